// The stored sets: their list, and the editor of one. Edits are patches, so none undoes another's.
import { Refusal, ask, latestOnly, send } from "./api.js";
import { button, byId, clipped, control, counted, html, note, offer, warningsOf } from "./dom.js";
import { paletteOf } from "./highlight.js";
import { listOptionsOf, namesIn } from "./search.js";
import { change, form, readState } from "./state.js";
import { chip } from "./tally.js";
import { linesOf } from "./typed.js";

/** @typedef {import("./api.js").StoredSet} StoredSet */

const SHOWN_ENTRIES = 100;
const LARGEST_FETCHED = 1000000;
const LARGEST_DESCRIBED = 20000;
const OFFERED_SETS = 12;

const source = control("set", HTMLSelectElement);
const entries = control("entries", HTMLTextAreaElement);
const label = control("label", HTMLInputElement);
const filter = control("filter", HTMLInputElement);
const alsoSearched = control("also", HTMLInputElement);
/** @type {StoredSet[]} */
let stored = [];
let openName = "";
/** The entry that the typed patterns will replace, if any. */
let edited = "";
/** @type {StoredSet} */
let open = { name: "", size: 0 };

/** @param {string} name */
export function pathOf(name) {
  if (!/^[\w-][\w.-]*$/.test(name)) {
    throw new Error("A set's name has only A-Z, a-z, 0-9 and . _ -, and does not start with a dot.");
  }
  return `sets/${name}`;
}

/**
 * One that is not listed, as to a token that only searches, may be of any size.
 * @param {string} name
 */
export function sizeOfSet(name) {
  return (stored.find((set) => set.name === name) || { size: Infinity }).size;
}

/** @param {HTMLElement[]} notes */
export function tell(...notes) {
  byId("set-messages").replaceChildren(...notes);
}

/** @param {Error} error */
export function report(error) {
  tell(note("error", error.message));
}

/** @param {number} size */
function describe(size) {
  return counted(size, "pattern", "patterns");
}

/** Puts an entry into the form, or with no arguments empties it. */
function edit(pattern = "", itsLabel = "") {
  [edited, entries.value, label.value] = [pattern, pattern, itsLabel];
  byId("add").textContent = pattern ? "Save" : "Add";
}

/**
 * @param {number} index
 * @param {string} colour
 */
function rowOf(index, colour) {
  const { patterns, patterns_base64: encoded = [], labels = [] } = open;
  const pattern = (patterns || encoded)[index];
  const text = clipped(patterns ? pattern : `base64:${pattern}`, 200).replace(/\r\n?|\n/g, "↵");
  const choose = () => {
    edit(pattern, labels[index]);
    entries.focus();
  };
  const remove = () => {
    byId("entry-list").focus();
    patch({ [patterns ? "remove" : "remove_base64"]: [pattern] });
  };
  const isTypable = patterns && !/[\r\n]/.test(pattern);
  return html("li", {}, isTypable ? button({ class: "plain grow clipped", title: "Edit" }, text, choose)
    : html("span", { class: "grow clipped" }, text), labels[index] ? chip(labels[index], colour) : "",
  button({ class: "plain cross", "aria-label": `Remove ${text}` }, "×", remove));
}

function showEntries() {
  const { patterns = open.patterns_base64, labels = [] } = open;
  const wanted = filter.value.toLowerCase();
  const passing = [...(patterns || []).keys()].filter((index) => !wanted
    || [(patterns || [])[index], labels[index] || ""].some((text) => text.toLowerCase().includes(wanted)));
  const shown = passing.slice(0, SHOWN_ENTRIES)
    .map((pattern) => ({ pattern, label: labels[pattern], count: 0 }));
  const palette = paletteOf(shown);
  byId("entry-list").replaceChildren(...shown.map((entry) => rowOf(entry.pattern, palette(entry))));
  byId("entries-note").textContent = !patterns ? "too many to list here"
    : `${shown.length.toLocaleString("en")} of ${(wanted ? passing.length : open.size).toLocaleString("en")}`
      + (wanted ? " that pass the filter" : "");
}

/**
 * @param {string} name
 * @param {string} about
 */
function itemOf(name, about) {
  return html("li", { "aria-current": String(name === openName) },
    button({ class: "plain grow clipped" }, name, () => openSet(name)),
    html("span", { class: "quiet" }, about));
}

/**
 * An unchanged list stays, so that it keeps the focus and loses no click.
 * @param {HTMLElement[]} items
 */
function showList(items) {
  const old = byId("sets").children;
  if (items.length === old.length && items.every((item, index) => item.isEqualNode(old[index]))) return;
  byId("sets").replaceChildren(...items);
}

/** A button for each set, which adds its name to those that are also searched, or takes it away. */
function offerSets() {
  const named = namesIn(alsoSearched.value);
  const toggle = (/** @type {string} */ name) => {
    const others = named.filter((other) => other !== name);
    change({ sets: (named.includes(name) ? others : [...others, name]).join(" ") });
    alsoSearched.focus();
  };
  byId("also-offers").replaceChildren(...stored.slice(0, OFFERED_SETS).map(({ name }) =>
    button({ class: "small clipped", "aria-pressed": String(named.includes(name)),
      "aria-label": `Also search ${name}` },
      `+ ${name}`, () => toggle(name))));
}

/** @param {[string, unknown]} option */
function spelled([name, value]) {
  return value === true ? name : `${name}=${value}`;
}

/** Says which options the chosen set brings. Only the whole set has them, so a large one is not asked. */
const describeChosen = latestOnly(async (signal) => {
  const name = source.value;
  const isSmall = sizeOfSet(name) <= LARGEST_DESCRIBED;
  /** @type {Partial<StoredSet>} */
  const { options } = isSmall ? await ask({ method: "GET", path: pathOf(name) }, { signal }) : {};
  byId("set-note").textContent = options
    ? `Its own options win over those below: ${clipped(Object.entries(options).map(spelled).join(", "), 300)}`
    : name && !isSmall ? "If it has options of its own, they win over those below." : "";
}, () => byId("set-note").replaceChildren());

function showOptions() {
  const options = Object.entries(open.options || {});
  const drop = (/** @type {string} */ name) => {
    byId("take-options").focus();
    patch(name.startsWith("map_") ? { map_from: null, map_to: null } : { [name]: null }, "option removed");
  };
  byId("set-options").replaceChildren(...options.map(([name, value]) => html("li", {},
    html("code", { class: "grow clipped" }, spelled([name, value])),
    button({ class: "plain cross", "aria-label": `Remove the option ${name}` }, "×", () => drop(name)))));
  byId("options-note").textContent = options.length ? "they win over a search's"
    : open.size > LARGEST_FETCHED ? "not fetched for so large a set" : "none: each search brings its own";
}

function takeOptions() {
  const options = listOptionsOf(readState());
  if (Object.keys(options).length) patch(options, "options stored");
  else tell(note("warning", "The search has no options. Choose some under Search, and come back."));
}

/** Fetches the list of sets, and the open one. */
export const refreshSets = latestOnly(async (signal) => {
  /** @type {{sets: StoredSet[], damaged?: string[]}} */
  const { sets, damaged = [] } = await ask({ method: "GET", path: "sets" }, { signal });
  stored = sets;
  offerSets();
  const isGone = source.value && !sets.some(({ name }) => name === source.value);
  offer(source, [["", "typed here"], ...sets.map(({ name, size }) => [name, `${name} (${describe(size)})`]),
    ...(isGone ? [[source.value, `${source.value} (not found)`]] : [])]);
  source.hidden = source.length < 2;
  describeChosen();
  showList([...sets.map(({ name, size }) => itemOf(name, describe(size))),
    ...damaged.map((name) => itemOf(name, "damaged"))]);
  const summary = sets.find(({ name }) => name === openName);
  const isListed = summary && summary.size <= LARGEST_FETCHED;
  open = isListed ? await ask({ method: "GET", path: pathOf(openName) }, { signal })
    : summary || { name: openName, size: 0, patterns: [] };
  byId("editor").hidden = !summary && !damaged.includes(openName);
  byId("set-title").replaceChildren(openName, " ",
    html("small", {}, summary ? describe(open.size) : "damaged"));
  showOptions();
  showEntries();
}, report);

/**
 * @param {string} name empty for none
 * @param {HTMLElement[]} notes
 */
export async function openSet(name, ...notes) {
  openName = name;
  filter.value = byId("changed").textContent = "";
  edit();
  byId("editor").hidden = byId("import").hidden = true;
  tell(...notes);
  await refreshSets();
  if (name) byId("set-title").focus();
}

/**
 * @param {import("./api.js").Options} body
 * @param {string} otherwise what to say if no entry came or went
 */
async function patch(body, otherwise = body.labels ? "labelled" : "nothing to change") {
  try {
    /** @type {StoredSet} */
    const answer = await ask({ method: "PATCH", path: pathOf(open.name), body });
    const { added, removed } = answer;
    byId("changed").textContent = [added && `${added} added`, removed && `${removed} removed`]
      .filter(Boolean).join(", ") || otherwise;
    tell(...warningsOf(answer));
    await refreshSets();
    return true;
  } catch (error) {
    report(/** @type {Error} */ (error));
    return false;
  }
}

/** @param {"add" | "remove"} action */
async function patchTyped(action) {
  if (!entries.reportValidity()) return;
  const list = linesOf(entries.value);
  const body = { [action]: list };
  if (action === "add" && (label.value || edited && open.labels)) body.labels = list.map(() => label.value);
  if (action === "add" && edited && !list.includes(edited)) body.remove = [edited];
  if (await patch(body)) edit();
  entries.focus();
}

async function createSet() {
  const field = control("new-name", HTMLInputElement);
  const name = field.value.trim();
  try {
    await send({ method: "PUT", path: pathOf(name), body: { patterns: [] },
      headers: { "If-None-Match": "*" } });
  } catch (error) {
    if (!(error instanceof Refusal && error.status === 412)) throw error;
    throw new Error(`There is a set called ${name} already. Choose another name.`);
  }
  field.value = "";
  await openSet(name);
  entries.focus();
}

async function deleteSet() {
  const { name } = open;
  if (!window.confirm(`Delete the set ${name}? That cannot be undone.`)) return;
  await send({ method: "DELETE", path: pathOf(name) });
  if (source.value === name) change({ set: "" });
  await openSet("", note("success", `Deleted ${name}.`));
  byId("new-name").focus();
}

byId("create").addEventListener("submit", () => createSet().catch(report));
byId("delete-set").addEventListener("click", () => deleteSet().catch(report));
byId("change").addEventListener("submit", () => patchTyped("add"));
byId("remove").addEventListener("click", () => patchTyped("remove"));
byId("use-set").addEventListener("click", () => {
  change({ page: "search", set: open.name });
  source.focus();
});
entries.addEventListener("input", () => entries.value || edit("", label.value));
entries.addEventListener("keydown", ({ key }) => key === "Escape" && edit());
byId("take-options").addEventListener("click", takeOptions);
form.addEventListener("restate", offerSets);
form.addEventListener("restate", describeChosen);
source.addEventListener("input", describeChosen);
alsoSearched.addEventListener("input", offerSets);
filter.addEventListener("input", showEntries);
