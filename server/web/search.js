// Turns the page's state into requests.
import { chosenFiles } from "./files.js";
import { readState } from "./state.js";
import { linesOf, readTyped } from "./typed.js";

/**
 * @typedef {import("./api.js").Options} Options
 * @typedef {"match" | "replace" | "grep"} Route
 * @typedef {import("./typed.js").Typed & {view: Route, sets: string[], text: string, encoding: string,
 *           format: string, options: Record<Route, Options>}} Search
 */

const ARCHIVE = /\.(zip|jar|tar|tgz|tar\.\w+)$/i;

/** @param {string} text */
export function namesIn(text) {
  return text.split(/[\s,]+/).filter(Boolean);
}

/**
 * The options that a set can keep, without what is off or empty.
 * @param {URLSearchParams} state
 * @returns {Options}
 */
export function listOptionsOf(state) {
  const value = (/** @type {string} */ name) => state.get(name) || "";
  const extend = value("view") === "replace" ? value("extend") : "";
  const hasWords = value("whole_word") || ["wildcard", "domain"].includes(value("syntax"))
    || extend === "word";
  const switches = ["in_base64", "ignore_case", "ignore_accents", "whole_word", "collapse_spaces"];
  const strings = ["syntax", "normalize", "map_from", "map_to", "skip_chars",
    ...(hasWords ? ["word_chars"] : [])];
  return Object.fromEntries([
    ...switches.filter(value).map((name) => [name, true]),
    ...strings.filter(value).map((name) => [name, value(name)]),
    ...["unescape", "skip"].filter(value).map((name) => [name, state.getAll(name)]),
    ...[["fragments", Number(value("fragments"))],
      extend === "until" ? ["until", value("until")] : ["extend", extend]].filter(([, given]) => given)]);
}

/**
 * @param {URLSearchParams} state
 * @param {string} format
 * @returns {Record<Route, Options>}
 */
function optionsOf(state, format) {
  const value = (/** @type {string} */ name) => state.get(name) || "";
  const lists = (/** @type {string[]} */ names) => Object.fromEntries(
    names.map((name) => [name, linesOf(value(name))]).filter(([, list]) => list.length));
  const replace = { ...listOptionsOf(state), ...lists(["allow"]), ...(format ? { format } : {}),
    ...lists(["json", "ndjson", "sse"].includes(format) ? ["path"] : []) };
  const shared = Object.fromEntries(Object.entries(replace).filter(([name]) =>
    !/^(extend|until)$/.test(name)));
  const mode = value("mode");
  return {
    match: mode === "overlapping" ? shared : { ...shared, mode },
    replace: { ...replace, ...lists(["ndjson", "sse"].includes(format) ? ["join"] : []), mode,
      [value("how")]: value(value("how")) },
    grep: { ...shared, lines: true,
      ...Object.fromEntries(["invert", "whole_line"].filter(value).map((name) => [name, true])) },
  };
}

/** @returns {Search} */
export function readSearch(state = readState()) {
  const { view, set, sets, patterns, split, text, encoding, format: chosen } = Object.fromEntries(state);
  const hasArchive = view !== "replace" && chosenFiles().some(({ name }) => ARCHIVE.test(name));
  const format = chosen || (hasArchive ? "archive" : "");
  return { view: /** @type {Route} */ (view), sets: [...new Set(namesIn(`${set} ${sets}`))], text, encoding,
    format, options: optionsOf(state, format), ...readTyped(set ? "" : patterns, set ? "" : split) };
}

/** @param {Search} search */
export function hasList({ sets, patterns }) {
  return sets.length + patterns.length > 0;
}

/**
 * Only the JSON form can carry typed labels, which a template may need.
 * @param {Search} search
 */
export function needsJson({ labels, options, view }) {
  return labels !== null && String(options[view].template).includes("{label}");
}

/**
 * A file, and a text with a format, go in the stream form. Other texts go in the JSON form.
 * @param {Search} search
 * @param {Route} route
 * @param {string | File} input
 * @param {Options} more
 * @returns {import("./api.js").Call}
 */
export function callOf({ sets, patterns, labels, encoding, options }, route, input, more) {
  const given = { ...options[route], ...more };
  if (typeof input === "string" && !given.format) {
    return { path: route, body: {
      ...(patterns.length ? { patterns, ...(labels && route !== "grep" ? { labels } : {}) } : {}),
      ...(sets.length > 1 ? { sets } : sets.length ? { set: sets[0] } : {}), ...given, text: input } };
  }
  /** @type {Options} */
  const decoding = typeof input === "string" || encoding === "auto" ? {} : { encoding };
  return { path: route, query: { pattern: patterns, set: sets, ...given, ...decoding }, body: input };
}
