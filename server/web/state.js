// The page's state is the named controls of one form. As a query string, it is a link or an example.
import { byId, control, html } from "./dom.js";
import { exampleCalled, stateOf } from "./examples.js";

/** @typedef {HTMLInputElement | HTMLSelectElement | HTMLTextAreaElement} Field */

/** Browsers take longer URLs, but become slow. */
const LONGEST_LINK = 200000;

export const form = control("search", HTMLFormElement);
const fields = /** @type {Field[]} */ ([...form.elements]).filter((field) => field.name);
const names = [...new Set(fields.map((field) => field.name))];

/**
 * @param {Field} field
 * @returns {field is HTMLInputElement & {type: "checkbox" | "radio"}}
 */
function isTicked(field) {
  return field.type === "checkbox" || field.type === "radio";
}

export function readState() {
  return new URLSearchParams(fields.filter((field) => !isTicked(field) || field.checked)
    .map((field) => [field.name, field.value]));
}

const defaults = readState();

/** What differs from the first view. */
export function changes() {
  return new URLSearchParams([...readState()].filter(([name, value]) => defaults.get(name) !== value));
}

/**
 * @param {Field} field
 * @param {string[]} values
 */
function assign(field, values) {
  if (isTicked(field)) {
    const isNamed = values.includes(field.value);
    if (isNamed || field.type === "checkbox") field.checked = isNamed;
    return;
  }
  field.value = values[0];
  if (!(field instanceof HTMLSelectElement) || field.selectedIndex >= 0) return;
  // A set is named before the list of sets has come, and there are more encodings than are offered.
  if (["set", "encoding"].includes(field.name)) field.append(html("option", { value: values[0] }, values[0]));
  field.value = values[0];
  field.selectedIndex = Math.max(field.selectedIndex, 0);
}

/**
 * Changes the fields that `state` names, and has the page follow.
 * @param {Record<string, string> | URLSearchParams} state
 */
export function change(state) {
  const given = new URLSearchParams(state);
  for (const field of fields) if (given.has(field.name)) assign(field, given.getAll(field.name));
  form.dispatchEvent(new Event("restate"));
}

/**
 * The same, from the first view.
 * @param {URLSearchParams} state
 */
export function restore(state) {
  form.reset();
  byId("example-note").textContent = "";
  change(state);
}

/**
 * An element with data-when="NAME: A B" shows while that field is A or B; with no value, while it is empty.
 * Of several such conditions between bars, one is enough.
 */
export function showWhatApplies() {
  const state = readState();
  for (const element of /** @type {NodeListOf<HTMLElement>} */ (document.querySelectorAll("[data-when]"))) {
    element.hidden = !String(element.dataset.when).split(" | ").some((condition) => {
      const [name, values] = condition.split(/: ?/);
      return values.split(" ").includes(state.get(name) || "");
    });
  }
  const changed = changes();
  const tucked = names.filter((name) => changed.has(name) && byId("more").querySelector(`[name=${name}]`));
  byId("more-count").textContent = tucked.length ? `${tucked.length} in use` : "";
  if (state.get("set")) byId("set").hidden = false;
}

/**
 * Puts the state into the address's fragment, which no server is sent.
 * @returns {string[]} the fields that are too long for that, and are left empty
 */
export function updateLink() {
  const state = changes();
  const longestFirst = [...state].sort((a, b) => b[1].length - a[1].length);
  const emptied = [];
  for (const [name, value] of longestFirst) {
    if (value.length <= LONGEST_LINK && String(state).length <= LONGEST_LINK) break;
    state.set(name, "");
    emptied.push(name);
  }
  const address = new URL(location.href);
  address.hash = String(state);
  if (address.href !== location.href) history.replaceState(null, "", address);
  return emptied;
}

/** @param {string} name */
export function openExample(name) {
  const example = exampleCalled(name) || { title: "", state: {} };
  restore(stateOf(example));
  byId("example-note").textContent = example.note || "";
}

export function followLink() {
  const state = new URLSearchParams(location.hash.slice(1));
  // Links from release 1.1 name the labels' checkbox.
  if (state.has("labelled")) state.set("split", "arrow");
  if (state.has("example")) openExample(String(state.get("example")));
  else restore(state);
}
