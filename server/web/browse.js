// Steps through the matches. Only what lies around the current one is drawn, so their number hardly matters.
import { boundary, byId, clipped, control, html } from "./dom.js";
import { highlighted } from "./highlight.js";
import { chip } from "./tally.js";

/**
 * @typedef {import("./api.js").Match} Match
 * @typedef {{text: string | null, matches: Match[], palette: import("./highlight.js").Palette}} Found
 */

export const CONTEXT = 40;
const ROWS = { underText: 6, alone: 12 };
/** The drawn text reaches this far on each side. */
const REACH = { matches: 500, characters: 10000 };

const number = control("current", HTMLInputElement);
/** @type {Found} */
let found = { text: null, matches: [], palette: () => "" };
/** The columns that some match needs. */
let has = { where: false, set: false, label: false };
let current = 0;
let drawn = { from: 0, to: 0 };

function rows() {
  return found.text === null ? ROWS.alone : ROWS.underText;
}

/** @param {string} text */
function drawText(text) {
  const { matches, palette } = found;
  const [first, last] = [matches[current - REACH.matches], matches[current + REACH.matches]];
  const here = matches[current] || { start: 0 };
  const from = boundary(text, Math.max(here.start - REACH.characters, first ? first.start : 0));
  const to = boundary(text, Math.min(here.start + REACH.characters, last ? last.start + 1 : Infinity));
  const gap = (/** @type {boolean} */ isCut) => isCut ? html("span", { class: "quiet" }, " … ") : "";
  byId("matches").replaceChildren(gap(from > 0), ...highlighted(text, matches, palette, from, to),
    gap(to < text.length));
  drawn = { from, to };
}

/** @param {string} text */
function markInText(text) {
  const { start, end } = found.matches[current];
  if (start < drawn.from || start >= drawn.to) drawText(text);
  const pane = byId("matches");
  const marks = [...pane.querySelectorAll("mark")];
  const isPart = (/** @type {number} */ offset) => offset >= start && offset < end;
  const [first] = marks.filter((mark) =>
    mark.classList.toggle("current", isPart(Number(mark.dataset.start))));
  const top = first ? first.offsetTop - pane.scrollTop : 0;
  if (top < 0 || top > pane.clientHeight - 24) pane.scrollTop += top - pane.clientHeight / 2;
}

/**
 * The match within its line. A file's matches bring their own context.
 * @param {Match} match
 */
function excerptOf({ start, end, before = "", text = "", after = "" }) {
  const whole = found.text;
  const parts = whole === null ? [before, text, after]
    : [whole.slice(boundary(whole, start - CONTEXT), start), whole.slice(start, end),
      whole.slice(end, boundary(whole, end + CONTEXT))];
  return [parts[0].replace(/^[^]*[\r\n]/, ""), clipped(parts[1], 200).replace(/\r\n?|\n/g, "↵"),
    parts[2].replace(/[\r\n][^]*/, "")];
}

/**
 * @param {Match} match
 * @param {number} index
 * @returns {[string, string, Node | string][]} the class, the heading and the content of each
 */
function cellsOf(match, index) {
  const [before, text, after] = excerptOf(match);
  const colour = found.palette(match);
  /** @type {ReturnType<typeof cellsOf>} */
  const cells = [["number", "No.", String(index + 1)],
    ["place", has.where ? "At" : "Line", `${match.line}:${match.column}`],
    ["excerpt", "Match", html("span", {}, html("span", { class: "before" }, before),
      html("mark", { class: `clipped ${colour}` }, text), html("span", { class: "after clipped" }, after))]];
  const { where = "" } = match;
  if (has.where) cells.splice(1, 0, ["where", "In", html("span", { title: where }, where)]);
  if (has.set) cells.push(["set", "Set", match.set || ""]);
  if (has.label) cells.push(["label", "Label", match.label ? chip(match.label, colour) : ""]);
  return cells;
}

function drawTable() {
  const first = current - current % rows();
  const page = found.matches.slice(first, first + rows()).map((match, nth) => cellsOf(match, first + nth));
  const head = page[0].map(([kind, heading]) => html("th", { class: kind, scope: "col" }, heading));
  const body = page.map((cells, nth) =>
    html("tr", { "data-match": first + nth, "aria-current": String(first + nth === current) },
      ...cells.map(([kind, , content]) => html("td", { class: kind }, content))));
  byId("table").replaceChildren(html("table", {}, html("thead", {}, html("tr", {}, ...head)),
    html("tbody", {}, ...body)));
}

/** @param {number} index */
function goTo(index) {
  current = Math.min(Math.max(index, 0), found.matches.length - 1);
  if (document.activeElement !== number) number.value = String(current + 1);
  drawTable();
  if (found.text !== null) markInText(found.text);
}

/**
 * For a user's own move, which a screen reader should speak.
 * @param {number} index
 */
function visit(index) {
  goTo(index);
  const match = found.matches[current];
  byId("said").textContent = `Match ${current + 1}, line ${match.line}: ${excerptOf(match).join("")}`;
}

/** @param {Found} next */
export function browse(next) {
  found = next;
  const some = (/** @type {keyof has} */ name) => found.matches.some((match) => match[name] !== undefined);
  has = { where: some("where"), set: some("set"), label: some("label") };
  current = 0;
  number.max = String(found.matches.length);
  byId("total").textContent = `of ${found.matches.length.toLocaleString("en")}`;
  byId("found").hidden = found.matches.length === 0;
  byId("matches").hidden = found.text === null;
  if (found.text !== null) drawText(found.text);
  if (found.matches.length) goTo(0);
}

/** @param {MouseEvent} event */
function onClick({ target }) {
  const chosen = target instanceof Element && target.closest("[data-match]");
  if (chosen) visit(Number(chosen.getAttribute("data-match")));
}

byId("next").addEventListener("click", () => visit((current + 1) % found.matches.length));
byId("previous").addEventListener("click", () => visit((current || found.matches.length) - 1));
byId("table").addEventListener("click", onClick);
byId("matches").addEventListener("click", onClick);
byId("table").addEventListener("keydown", (event) => {
  const step = { ArrowDown: 1, ArrowUp: -1, PageDown: rows(), PageUp: -rows(), End: Infinity,
    Home: -Infinity }[event.key];
  if (!step) return;
  event.preventDefault();
  visit(current + step);
});
number.addEventListener("input", () => number.value && visit(Math.floor(number.valueAsNumber) - 1));
number.addEventListener("blur", () => { number.value = String(current + 1); });
