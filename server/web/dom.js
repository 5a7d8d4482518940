// Elements are built here from text nodes only, so what users type can never become markup.

/**
 * @template {HTMLElement} T
 * @param {string} id
 * @param {new () => T} type
 * @returns {T}
 */
export function control(id, type) {
  const found = document.getElementById(id);
  if (!(found instanceof type)) throw new Error(`The page has no #${id} of that kind.`);
  return found;
}

/** @param {string} id */
export function byId(id) {
  return control(id, HTMLElement);
}

/**
 * @template {Element} T
 * @param {T} node
 * @param {Record<string, string | number>} attributes
 * @param {(Node | string)[]} children
 */
function fill(node, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, String(value));
  node.append(...children);
  return node;
}

/**
 * @param {string} tag
 * @param {Record<string, string | number>} attributes
 * @param {...(Node | string)} children
 */
export function html(tag, attributes, ...children) {
  return fill(document.createElement(tag), attributes, children);
}

/**
 * @param {string} tag
 * @param {Record<string, string | number>} attributes
 * @param {...(Node | string)} children
 */
export function svg(tag, attributes, ...children) {
  return fill(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);
}

/**
 * White space as something to look at.
 * @param {string} text
 */
export function visible(text) {
  return text.replace(/ /g, "␣").replace(/\r\n?|\n/g, "↵").replace(/\t/g, "⇥");
}

/**
 * @param {number} count
 * @param {string} one
 * @param {string} many
 */
export function counted(count, one, many) {
  return `${count.toLocaleString("en")} ${count === 1 ? one : many}`;
}

/** @param {number} bytes */
export function sizeOf(bytes) {
  const power = Math.min(Math.floor(Math.log10(bytes || 1) / 3), 4);
  return power < 2 && bytes < 10000 ? counted(bytes, "byte", "bytes")
    : `${Number((bytes / 1000 ** power).toPrecision(3))} ${" kMGT"[power]}B`;
}

/**
 * The nearest offset that does not split a surrogate pair.
 * @param {string} text
 * @param {number} offset
 */
export function boundary(text, offset) {
  const inside = Math.min(Math.max(offset, 0), text.length);
  return /[\udc00-\udfff]/.test(text.charAt(inside)) ? inside - 1 : inside;
}

/**
 * @param {string} text
 * @param {number} length
 */
export function clipped(text, length) {
  return text.length > length ? `${text.slice(0, boundary(text, length))}…` : text;
}

/**
 * @param {"error" | "warning" | "success"} kind
 * @param {string} text
 */
export function note(kind, text) {
  return html("p", { class: `${kind} note` }, text);
}

/** @param {{warnings?: string[]}} answer */
export function warningsOf({ warnings = [] }, prefix = "") {
  return warnings.map((warning) => note("warning", prefix + warning));
}

/**
 * @param {Record<string, string>} attributes
 * @param {string} text
 * @param {() => void} action
 */
export function button(attributes, text, action) {
  const made = html("button", { type: "button", ...attributes }, text);
  made.addEventListener("click", action);
  return made;
}

/**
 * Keeps the choice, if it is still there.
 * @param {HTMLSelectElement} select
 * @param {string[][]} choices the value and the text of each
 */
export function offer(select, choices) {
  const chosen = select.value;
  select.replaceChildren(...choices.map(([value, text]) => html("option", { value }, text)));
  select.selectedIndex = Math.max(choices.findIndex(([value]) => value === chosen), 0);
}

/**
 * Without HTTPS a page has no clipboard, so there the text is offered to be copied by hand.
 * @param {string} id of a button
 * @param {() => string | Promise<string>} text
 */
export function copyOnClick(id, text) {
  const source = byId(id);
  const caption = source.textContent;
  source.addEventListener("click", async () => {
    const copied = await text();
    (navigator.clipboard ? navigator.clipboard.writeText(copied) : Promise.reject()).then(() => {
      source.textContent = "Copied";
      window.setTimeout(() => { source.textContent = caption; }, 1500);
    }, () => window.prompt("Copy this:", copied));
  });
}
