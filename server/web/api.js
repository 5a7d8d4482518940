// Requests to kmpd, and the curl commands that do the same.

/**
 * @typedef {{path: string, body: string | File, headers: Record<string, string>}} Call
 * @typedef {{mode: string, ignore_case: boolean, whole_word: boolean}} Options
 * @typedef {{start: number, end: number, pattern: number, line: number, column: number,
 *            before: string, text: string, after: string}} Match
 * @typedef {{count: number, matches: Match[], truncated: boolean, bytes: number, counts: number[],
 *            encoding?: string, warnings?: string[]}} MatchAnswer
 * @typedef {{alphabet: number[], next: number[][]}} Automaton
 * @typedef {{borders: number[], period: number, automaton?: Automaton}} Analysis
 */

const MATCHES_IN_TEXT = 2000;
const MATCHES_IN_FILE = 200;

export class Refusal extends Error {
  /**
   * @param {number} status
   * @param {string} detail
   */
  constructor(status, detail) {
    super(detail);
    this.status = status;
  }
}

/** @param {Options} options */
function withoutDefaults(options) {
  return Object.entries(options).filter(([, value]) => value && value !== "overlapping");
}

/**
 * @param {string[]} patterns
 * @param {string} text
 * @param {Options} options
 * @returns {Call}
 */
export function searchText(patterns, text, options) {
  const body = { patterns, text, ...Object.fromEntries(withoutDefaults(options)),
    unit: "utf16", counts: true, limit: MATCHES_IN_TEXT };
  return { path: "match", body: JSON.stringify(body), headers: {} };
}

/**
 * @param {string[]} patterns
 * @param {File} file
 * @param {Options} options
 * @returns {Call}
 */
export function searchFile(patterns, file, options) {
  const query = new URLSearchParams(patterns.map((pattern) => ["pattern", pattern]));
  for (const [name, value] of withoutDefaults(options)) query.append(name, String(value));
  /** @type {Record<string, string>} */
  const headers = { "Content-Type": "text/plain" };
  if (file.name.endsWith(".gz")) headers["Content-Encoding"] = "gzip";
  if (file.name.endsWith(".zst")) headers["Content-Encoding"] = "zstd";
  const path = `match?${query}&unit=char&lines&context=30&counts&limit=${MATCHES_IN_FILE}`;
  return { path, body: file, headers };
}

/**
 * @param {string} pattern
 * @param {string[]} fields
 * @returns {Call}
 */
export function analyze(pattern, fields) {
  const body = JSON.stringify({ text: pattern, unit: "char", fields });
  return { path: "analyze", body, headers: { "Content-Type": "application/json" } };
}

/**
 * XMLHttpRequest streams a file from disk and, unlike fetch, reports how far it has come.
 * @param {Call} call
 * @param {string} token
 * @param {AbortSignal} signal
 * @param {(share: number) => void} [onProgress]
 * @returns {Promise<unknown>}
 */
export function send(call, token, signal, onProgress) {
  return new Promise((resolve, reject) => {
    const request = new XMLHttpRequest();
    request.open("POST", call.path);
    request.responseType = "json";
    for (const [name, value] of Object.entries(call.headers)) request.setRequestHeader(name, value);
    if (token) request.setRequestHeader("Authorization", `Bearer ${token}`);
    if (onProgress) request.upload.onprogress = (event) => onProgress(event.loaded / event.total || 0);
    request.onload = () => {
      const { status, response } = request;
      if (status === 200 && response) resolve(response);
      else reject(new Refusal(status, response ? response.detail : `The answer was HTTP ${status}.`));
    };
    request.onerror = () => reject(new Error("The request failed. Is kmpd still running?"));
    request.onabort = () => reject(new Error("The request was replaced by a newer one."));
    signal.addEventListener("abort", () => request.abort());
    request.send(call.body);
  });
}

/** @param {string} word */
function quoted(word) {
  return `'${word.split("'").join("'\\''")}'`;
}

/**
 * For a POSIX shell. The token itself is left out.
 * @param {Call} call
 * @param {boolean} hasToken
 */
export function curlCommand(call, hasToken) {
  const words = ["curl", quoted(new URL(call.path, document.baseURI).href)];
  if (hasToken) words.push('-H "Authorization: Bearer $TOKEN"');
  for (const header of Object.entries(call.headers)) words.push("-H", quoted(header.join(": ")));
  if (typeof call.body === "string") words.push("-d", quoted(call.body));
  else words.push("-g -X POST -T", quoted(`./${call.body.name}`));
  return words.join(" ");
}
