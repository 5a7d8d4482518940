// Turns the page's state into requests.
import { readState } from "./state.js";

/**
 * @typedef {import("./api.js").Options} Options
 * @typedef {"match" | "replace" | "grep"} Route
 * @typedef {{view: Route, set: string, patterns: string[], labels: string[] | null, text: string,
 *            encoding: string, options: Record<Route, Options>}} Search
 */

const SWITCHES = ["ignore_case", "ignore_accents", "whole_word", "collapse_spaces"];
const STRINGS = ["normalize", "skip_chars"];

/** @param {string} text */
export function linesOf(text) {
  return text.split("\n").filter(Boolean);
}

/** @param {string} line */
function withLabel(line) {
  const arrow = line.lastIndexOf("=>");
  return arrow < 0 ? [line, ""] : [line.slice(0, arrow).trim(), line.slice(arrow + 2).trim()];
}

/**
 * @param {URLSearchParams} state
 * @returns {Record<Route, Options>} each without what is off or empty
 */
function optionsOf(state) {
  const value = (/** @type {string} */ name) => state.get(name) || "";
  const pick = (/** @type {string[]} */ switches, /** @type {string[]} */ strings) => Object.fromEntries([
    ...switches.filter(value).map((name) => [name, true]),
    ...strings.filter(value).map((name) => [name, value(name)])]);
  const reading = pick(SWITCHES, value("whole_word") ? [...STRINGS, "word_chars"] : STRINGS);
  if (state.has("skip")) reading.skip = state.getAll("skip");
  if (linesOf(value("allow")).length) reading.allow = linesOf(value("allow"));
  const mode = value("mode");
  return {
    match: mode === "overlapping" ? reading : { ...reading, mode },
    replace: { ...reading, mode, [value("how")]: value(value("how")) },
    grep: { ...reading, ...pick(["invert", "whole_line"], []), lines: true },
  };
}

/** @returns {Search} */
export function readSearch() {
  const state = readState();
  const { view, set, patterns, labelled, text, encoding } = Object.fromEntries(state);
  const lines = set ? [] : linesOf(patterns);
  const entries = labelled && !set ? lines.map(withLabel).filter(([pattern]) => pattern) : null;
  return { view: /** @type {Route} */ (view), set, text, encoding, options: optionsOf(state),
    patterns: entries ? entries.map(([pattern]) => pattern) : lines,
    labels: entries && entries.map(([, label]) => label) };
}

/**
 * Only the JSON form can carry typed labels, which a template may need.
 * @param {Search} search
 */
export function needsJson({ labels, options, view }) {
  return labels !== null && String(options[view].template).includes("{label}");
}

/**
 * A string goes in the JSON form, and a file in the stream form.
 * @param {Search} search
 * @param {Route} route
 * @param {string | File} input
 * @param {Options} more
 * @returns {import("./api.js").Call}
 */
export function callOf({ set, patterns, labels, encoding, options }, route, input, more) {
  if (typeof input === "string") {
    /** @type {Options} */
    const list = set ? { set } : { patterns, ...(labels && route !== "grep" ? { labels } : {}) };
    return { path: route, body: { ...list, ...options[route], ...more, text: input } };
  }
  const query = { ...(set ? { set } : { pattern: patterns }), ...options[route], ...more };
  return { path: route, query: encoding === "auto" ? query : { ...query, encoding }, body: input };
}

/** Escapes, repeats, classes, groups, alternatives, anchors, and the stars of globs. */
const REGULAR_EXPRESSION = [/\\[dwsbDWS](?![A-Za-z]{2})|\\\./, /[.\])][*+]|\{\d+(,\d*)?\}|\w\?\w$/,
  /\[(\^|[^\]]*\w-\w)[^\]]*\]/, /\(\?[:=!i<]/, /[^\s|]\|[^\s|]/, /^\^.|[^\s\d]\$$/, /^\*\.|\w\*$/];

/** @param {string[]} patterns */
export function firstLikeARegularExpression(patterns) {
  return patterns.slice(0, 1000).find((pattern) =>
    REGULAR_EXPRESSION.some((sign) => sign.test(pattern.slice(0, 200))));
}
