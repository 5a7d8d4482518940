// The views of /replace and /grep: the start of each answer, and all of it to download.
import { ask, latestOnly, send, unlessStale } from "./api.js";
import { byId, clipped, control, copyOnClick, counted, note, offer, sizeOf } from "./dom.js";
import { forEachInput, headOf } from "./files.js";
import { numbered, wholeLinesOf } from "./grep.js";
import { drawn, findMarks } from "./marks.js";
import { showPlayer } from "./player.js";
import { callOf, needsJson } from "./search.js";

/**
 * @typedef {import("./search.js").Search} Search
 * @typedef {import("./api.js").Answer & {blob: Blob}} Output
 */

const SHOWN_BYTES = 30000;
const LARGEST_COPIED = 10000000;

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
  if (typeof input === "string" && !search.format) {
    const answer = await ask(callOf(search, search.view, input, {}), watcher);
    return { ...answer, blob: new Blob([answer.text]) };
  }
  if (needsJson(search)) {
    throw new Error("With files or a format, {label} needs a stored set. Press Store, above the patterns.");
  }
  const request = await send(callOf(search, search.view, input, { unpack: true }), watcher);
  const header = (/** @type {string} */ name) => request.getResponseHeader(`Kmpd-${name}`) || "";
  return { blob: request.response, count: Number(header("Count")), encoding: header("Encoding"),
    warnings: [header("Warning")].filter(Boolean) };
}

/**
 * @param {Search} search
 * @param {string | File} input
 * @param {Blob} part of the answer
 * @param {AbortSignal} signal
 */
async function showReplaced(search, input, part, signal) {
  const replaced = await unlessStale(part.text(), signal);
  const text = typeof input === "string" ? clipped(input, SHOWN_BYTES)
    : await unlessStale(headOf(input, search.encoding, SHOWN_BYTES), signal);
  byId("original").replaceChildren(...text === null ? [] : drawn(await findMarks(search, text, signal)));
  byId("original-side").hidden = text === null;
  byId("output").replaceChildren(replaced);
  showPlayer(/** @type {string[]} */ (search.options.replace.join || []), text || "", replaced);
}

/**
 * @param {Search} search
 * @param {Blob} part of the answer
 * @param {AbortSignal} signal
 */
async function showLines(search, part, signal) {
  byId("output").replaceChildren(await numbered(search, await unlessStale(part.text(), signal), signal));
  byId("original-side").hidden = true;
  showPlayer([], "", "");
}

/** @param {AbortSignal} signal */
async function showChosen(signal) {
  const { search, answers } = shown;
  const { input, blob } = answers[fileChoice.selectedIndex];
  const isGrep = search.view === "grep";
  const part = isGrep ? await unlessStale(wholeLinesOf(blob, SHOWN_BYTES), signal)
    : blob.slice(0, SHOWN_BYTES);
  await (isGrep ? showLines(search, part, signal) : showReplaced(search, input, part, signal));
  byId("output-note").textContent = blob.size > part.size
    ? `The first ${sizeOf(part.size)} of ${sizeOf(blob.size)} are shown.` : "";
  byId("copy-output").hidden = blob.size > LARGEST_COPIED;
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
  const count = answers.reduce((sum, answer) => sum + answer.count, 0);
  return { summary: describe(count), count, notes };
}

copyOnClick("copy-output", () => shown.answers[fileChoice.selectedIndex].blob.text());
fileChoice.addEventListener("change",
  latestOnly(showChosen, (error) => byId("messages").append(note("error", error.message))));
