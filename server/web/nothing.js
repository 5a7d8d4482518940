// When nothing matches, tries one change at a time, and offers those that find something.
import { Refusal, send } from "./api.js";
import { button, byId, counted, html } from "./dom.js";
import { chosenFiles } from "./files.js";
import { callOf, readSearch } from "./search.js";
import { sizeOfSet } from "./sets.js";
import { readState, restore } from "./state.js";
import { linesOf } from "./typed.js";

/** @typedef {{caption: string, state: URLSearchParams}} Trial */

/** Each trial sends the text again, and has the lists compiled again. */
const LARGEST_TRIED = { bytes: 2000000, patterns: 20000 };
const MOST_OFFERED = 4;

/** The caption, the field and its value, likeliest first. An empty value turns the field off. */
const CHANGES = [
  ["Ignore case", "ignore_case", "on"], ["Not only whole words", "whole_word", ""],
  ["Not only whole lines", "whole_line", ""], ["Drop the exceptions", "allow", ""],
  ["Search all paths", "path", ""], ["Read the text as plain", "format", ""],
  ["Read patterns as literal", "syntax", ""], ["Ignore accents", "ignore_accents", "on"],
  ["Read Ａ and ﬁ as A and fi", "normalize", "nfkc"], ["Read a run of spaces as one", "collapse_spaces", "on"],
  ["Skip line ends", "skip", "newlines"], ["Skip invisible characters", "skip", "invisible"],
  ["Skip punctuation", "skip", "punctuation"], ["Skip spaces", "skip", "spaces"],
  ["Undo backslash escapes", "unescape", "backslash"], ["Undo %XX escapes", "unescape", "percent"],
  ["Undo HTML escapes", "unescape", "html"], ["Undo colour codes", "unescape", "ansi"],
  ["Look inside base64", "in_base64", "on"]];

/**
 * Other syntaxes also ignore case, so they are tried only on patterns that have their signs.
 * @param {string} typed
 */
function changesOfPatterns(typed) {
  const trimmed = linesOf(typed).map((line) => line.trim()).filter(Boolean).join("\n");
  return [
    ...(trimmed && trimmed !== linesOf(typed).join("\n") ? [["Trim the patterns", "patterns", trimmed]] : []),
    ...(/^\*|\*$/m.test(typed) ? [["Read stars as wildcards", "syntax", "wildcard"]] : []),
    ...(/^[|.*]|\[\.\]/m.test(typed) ? [["Read patterns as domains", "syntax", "domain"]] : []),
    ...(/^[ACGT]*[NRYSWKMBDHVU][A-Z]*$/m.test(typed) && !/[^ACGTNRYSWKMBDHVU\n]/.test(typed)
      ? [["Read IUPAC codes", "syntax", "iupac"]] : [])];
}

/** @returns {Trial[]} */
function trials() {
  const now = readState();
  const call = (/** @type {URLSearchParams} */ state) => {
    const search = readSearch(state);
    return JSON.stringify(callOf(search, search.view, "", {}));
  };
  const [first, ...rest] = CHANGES;
  return [first, ...changesOfPatterns(String(now.get("patterns"))), ...rest].map(([caption, name, value]) => {
    const state = readState();
    const others = ["skip", "unescape"].includes(name) ? now.getAll(name).filter((old) => old !== value) : [];
    const isNew = !now.getAll(name).includes(value);
    if (isNew) state.set(name, value);
    if (isNew) for (const old of others) state.append(name, old);
    return { caption, state };
  }).filter(({ state }) => call(state) !== call(now));
}

/**
 * @param {Trial} trial
 * @param {(string | File)[]} inputs
 * @param {AbortSignal} signal
 */
async function countOf({ state }, inputs, signal) {
  const search = readSearch(state);
  let count = 0;
  try {
    for (const input of inputs) {
      const request = await send(callOf(search, search.view, input, { ...(search.view === "replace" ? {}
        : { limit: 0 }), ...(input instanceof File ? { unpack: true } : {}) }), { signal });
      count += Number(request.getResponseHeader("Kmpd-Count")
        || JSON.parse(await request.response.text()).count);
    }
  } catch (error) {
    // Some options do not go together.
    if (!(error instanceof Refusal)) throw error;
  }
  return count;
}

/**
 * @param {import("./search.js").Search} search
 * @param {AbortSignal} signal
 */
export async function explainNothing(search, signal) {
  const files = chosenFiles();
  const bytes = files.length ? files.reduce((sum, file) => sum + file.size, 0) : search.text.length;
  const patterns = search.sets.reduce((sum, name) => sum + sizeOfSet(name), search.patterns.length);
  if (!bytes || bytes > LARGEST_TRIED.bytes || patterns > LARGEST_TRIED.patterns) return;
  const tried = trials();
  const counts = await Promise.all(tried.map((trial) =>
    countOf(trial, files.length ? files : [search.text], signal)));
  signal.throwIfAborted();
  const [one, many] = search.view === "grep" ? ["line", "lines"] : ["match", "matches"];
  const offers = tried.flatMap(({ caption, state }, index) => !counts[index] ? []
    : button({ class: "small" }, `${caption}: ${counted(counts[index], one, many)}`, () => restore(state)));
  const lead = offers.length ? "One change would find something:" : "No single option would find anything.";
  byId("nothing").replaceChildren(html("span", { class: "quiet" }, lead), ...offers.slice(0, MOST_OFFERED));
}
