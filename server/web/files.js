// The files that stand in for the typed text, each with its progress.
import { Refusal } from "./api.js";
import { button, byId, control, html, note, offer, sizeOf, warningsOf } from "./dom.js";
import { change } from "./state.js";

/** @typedef {import("./api.js").Watcher} Watcher */

/** @type {{file: File, row: HTMLElement, status: HTMLElement, progress: HTMLProgressElement}[]} */
let chosen = [];

export function chosenFiles() {
  return chosen.map(({ file }) => file);
}

/** @param {typeof chosen} entries */
function choose(entries) {
  chosen = entries;
  byId("files").replaceChildren(...chosen.map(({ row }) => row));
  byId("text").hidden = chosen.length > 0;
  byId("chosen").hidden = chosen.length === 0;
  change({});
}

/** @param {File} file */
function entryOf(file) {
  const status = html("span", { class: "quiet" }, sizeOf(file.size));
  const progress = document.createElement("progress");
  progress.setAttribute("aria-label", file.name);
  const remove = button({ class: "plain cross", "aria-label": `Remove ${file.name}` }, "×", () => {
    choose(chosen.filter((entry) => entry.file !== file));
    byId("choose").focus();
  });
  const row = html("li", {}, html("span", { class: "grow clipped" }, file.name), status, remove, progress);
  return { file, row, status, progress };
}

/**
 * A file takes the place of one with its name.
 * @param {File[]} files
 */
export function addFiles(files) {
  const names = new Set(files.map((file) => file.name));
  choose([...chosen.filter(({ file }) => !names.has(file.name)), ...files.map(entryOf)]);
}

export function forgetFiles() {
  choose([]);
}

/**
 * @param {(typeof chosen)[0]} entry
 * @param {number} share
 * @param {(string | undefined)[]} facts
 */
function showState({ file, status, progress }, share, ...facts) {
  status.textContent = [sizeOf(file.size), ...facts].filter(Boolean).join(" · ");
  progress.value = share;
}

/**
 * Runs `job` on the text, or on one file after the other. A file that fails does not stop the rest.
 * @template {import("./api.js").Answer} T
 * @param {string} text
 * @param {AbortSignal} signal
 * @param {(input: string | File, watcher: Watcher) => Promise<T>} job
 * @param {(count: number) => string} describe
 * @returns {Promise<{answers: (T & {input: string | File})[], notes: HTMLElement[]}>}
 */
export async function forEachInput(text, signal, job, describe) {
  if (!chosen.length) {
    const answer = await job(text, { signal });
    return { answers: [{ ...answer, input: text }], notes: warningsOf(answer) };
  }
  const answers = [];
  const notes = [];
  const failures = new Set();
  for (const entry of chosen) showState(entry, 0);
  for (const entry of chosen) {
    try {
      const answer = await job(entry.file, { signal, onProgress: (share) => showState(entry, share) });
      showState(entry, 1, answer.encoding, describe(answer.count));
      answers.push({ ...answer, input: entry.file });
      notes.push(...warningsOf(answer, `${entry.file.name}: `));
    } catch (error) {
      if (signal.aborted || error instanceof Refusal && error.status === 401) throw error;
      const { message } = /** @type {Error} */ (error);
      showState(entry, 0, "failed");
      failures.add(message);
      notes.push(note("error", `${entry.file.name}: ${message}`));
    }
  }
  if (!answers.length && failures.size === 1) throw new Error([...failures][0]);
  return { answers, notes };
}

/** Names that iconv and browsers both know. */
const ENCODINGS = [["auto", "UTF-8, or as marked"], ["utf-16le", "UTF-16 LE"], ["utf-16be", "UTF-16 BE"],
  ["windows-1252", "Western (1252)"], ["windows-1250", "Central European (1250)"],
  ["windows-1251", "Cyrillic (1251)"], ["koi8-r", "Cyrillic (KOI8-R)"], ["windows-1253", "Greek (1253)"],
  ["windows-1254", "Turkish (1254)"], ["windows-1255", "Hebrew (1255)"], ["windows-1256", "Arabic (1256)"],
  ["gb18030", "Chinese (GB18030)"], ["big5", "Chinese (Big5)"], ["windows-31j", "Japanese (Shift JIS)"],
  ["euc-jp", "Japanese (EUC-JP)"], ["euc-kr", "Korean (EUC-KR)"], ["binary", "binary"]];

/** @param {string} id */
export function offerEncodings(id) {
  offer(control(id, HTMLSelectElement), ENCODINGS);
}

/**
 * The start of a file, decoded as the server would.
 * @param {Blob} file
 * @param {string} encoding
 * @param {number} size
 * @returns {Promise<string | null>} null if it is not text that the browser can read
 */
export async function headOf(file, encoding, size) {
  const bytes = new Uint8Array(await file.slice(0, size).arrayBuffer());
  const magic = String.fromCharCode(...bytes.slice(0, 4));
  if (["\x1f\x8b", "(\xb5/\xfd", "\xfd7zX", "BZh9"].some((packed) => magic.startsWith(packed))) return null;
  const marked = { "\xff\xfe": "utf-16le", "\xfe\xff": "utf-16be" }[magic.slice(0, 2)];
  try {
    const decoder = new TextDecoder(encoding === "auto" ? marked || "utf-8" : encoding);
    const text = decoder.decode(bytes, { stream: file.size > size });
    return text.includes("\0") ? null : text;
  } catch (error) {
    return null;
  }
}
