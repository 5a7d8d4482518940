// The views of /replace and /grep: the start of each answer, and all of it to download.
import { ask, latestOnly, send, unlessStale } from "./api.js";
import { byId, clipped, control, counted, html, note, offer, sizeOf } from "./dom.js";
import { forEachInput, headOf } from "./files.js";
import { highlighted, paletteOf } from "./highlight.js";
import { findMatches } from "./matches.js";
import { callOf, needsJson } from "./search.js";

/**
 * @typedef {import("./search.js").Search} Search
 * @typedef {import("./api.js").Answer & {blob: Blob}} Output
 */

const SHOWN_BYTES = 30000;
const SHOWN_MATCHES = 10000;

const fileChoice = control("shown", HTMLSelectElement);
const download = control("download", HTMLAnchorElement);
/** @type {{search: Search, answers: (Output & {input: string | File})[]}} */
let shown;

/**
 * @param {Search} search
 * @param {string | File} input
 * @param {import("./api.js").Watcher} watcher
 * @returns {Promise<Output>}
 */
async function fetchOutput(search, input, watcher) {
  if (typeof input === "string") {
    const answer = await ask(callOf(search, search.view, input, {}), watcher);
    return { ...answer, blob: new Blob([answer.text]) };
  }
  if (needsJson(search)) {
    throw new Error("With files, {label} needs a stored set. Make one of these patterns, under Sets.");
  }
  const request = await send(callOf(search, search.view, input, { unpack: true }), watcher);
  const header = (/** @type {string} */ name) => request.getResponseHeader(`Kmpd-${name}`) || "";
  return { blob: request.response, count: Number(header("Count")), encoding: header("Encoding"),
    warnings: [header("Warning")].filter(Boolean) };
}

/**
 * The text, with the matches that the view's route sees.
 * @param {Search} search
 * @param {string} text
 * @param {AbortSignal} signal
 */
async function marked(search, text, signal) {
  const mode = search.view === "grep" ? "overlapping" : search.options.replace.mode;
  const options = { ...search.options, match: { ...search.options.match, mode } };
  const { matches, tally } = await findMatches({ ...search, options }, text, SHOWN_MATCHES, { signal });
  const applying = search.view === "replace" ? matches
    : matches.filter(({ start, end }) => !text.slice(start, end).includes("\n"));
  return highlighted(text, applying, paletteOf(tally));
}

/**
 * @param {Search} search
 * @param {string} answer lines, each after its number and a colon
 * @param {AbortSignal} signal
 */
async function numbered(search, answer, signal) {
  const lines = [...answer.matchAll(/(\d+):([^\r\n]*)/g)];
  const text = lines.map((line) => line[2]).join("\n");
  const pieces = search.options.grep.invert ? [text] : await marked(search, text, signal);
  return html("div", { class: "numbered" }, html("div", {}, lines.map((line) => line[1]).join("\n")),
    html("div", {}, ...pieces));
}

/**
 * @param {Search} search
 * @param {string | File} input
 * @param {AbortSignal} signal
 */
async function original(search, input, signal) {
  const text = typeof input === "string" ? clipped(input, SHOWN_BYTES)
    : await unlessStale(headOf(input, search.encoding, SHOWN_BYTES), signal);
  return text === null ? null : marked(search, text, signal);
}

/** @param {AbortSignal} signal */
async function showChosen(signal) {
  const { search, answers } = shown;
  const { input, blob } = answers[fileChoice.selectedIndex];
  const isGrep = search.view === "grep";
  const head = await unlessStale(blob.slice(0, SHOWN_BYTES).text(), signal);
  const before = isGrep ? null : await original(search, input, signal);
  byId("output").replaceChildren(isGrep ? await numbered(search, head, signal) : head);
  byId("original").replaceChildren(...before || []);
  byId("original-side").hidden = !before;
  byId("output-note").textContent = blob.size > SHOWN_BYTES
    ? `The first ${sizeOf(SHOWN_BYTES)} of ${sizeOf(blob.size)} are shown.` : "";
  URL.revokeObjectURL(download.href);
  // With a type of its own, the browser could open the text as a page.
  download.href = URL.createObjectURL(blob.slice(0, blob.size, "application/octet-stream"));
  const name = typeof input === "string" ? "text.txt" : input.name.replace(/\.(b?gz|zst|xz|bz2)$/i, "");
  download.download = `${isGrep ? "lines" : "replaced"}-${name}`;
}

/**
 * @param {Search} search
 * @param {AbortSignal} signal
 */
export async function showOutput(search, signal) {
  const describe = (/** @type {number} */ count) => search.view === "grep" ? counted(count, "line", "lines")
    : counted(count, "replacement", "replacements");
  const { answers, notes } = await forEachInput(search.text, signal,
    (input, watcher) => fetchOutput(search, input, watcher), describe);
  shown = { search, answers };
  const names = answers.map(({ input }) => input instanceof File ? input.name : "");
  offer(fileChoice, names.map((name) => [name, name]));
  fileChoice.hidden = answers.length < 2;
  if (answers.length) await showChosen(signal);
  byId("output-answer").hidden = answers.length === 0;
  return { summary: describe(answers.reduce((sum, answer) => sum + answer.count, 0)), notes };
}

fileChoice.addEventListener("change",
  latestOnly(showChosen, (error) => byId("messages").append(note("error", error.message))));
