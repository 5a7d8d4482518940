// Requests to kmpd, and the shapes of its answers.
import { byId, control } from "./dom.js";

/**
 * @typedef {Record<string, string | number | boolean | string[] | null>} Options
 * @typedef {{path: string, method?: string, query?: Options, body?: Options | File | string,
 *            headers?: Record<string, string>}} Call
 * @typedef {{signal?: AbortSignal, onProgress?: (share: number) => void}} Watcher
 * @typedef {{start: number, end: number, pattern: number, set?: string, label?: string, line: number,
 *            column: number, before?: string, text?: string, after?: string, where?: string}} Match
 * @typedef {{pattern: number, set?: string, entry?: string, entry_base64?: string, label?: string,
 *            count: number}} Total
 * @typedef {{count: number, encoding?: string, warnings?: string[]}} Answer
 * @typedef {Answer & {matches: Match[], bytes: number, tally: Total[], texts?: number}} MatchAnswer
 * @typedef {MatchAnswer & {name?: string, line?: number}} MatchResult
 * @typedef {{alphabet: number[], next: number[][]}} Automaton
 * @typedef {{borders: number[], period: number, automaton?: Automaton}} Analysis
 * @typedef {{name: string, size: number, patterns?: string[], patterns_base64?: string[], labels?: string[],
 *            options?: Options, added?: number, removed?: number, warnings?: string[]}} StoredSet
 */

export class Refusal extends Error {
  /**
   * @param {number} status
   * @param {string} detail
   * @param {string} body
   */
  constructor(status, detail, body) {
    super(detail);
    this.body = body;
    this.status = status;
  }
}

export function token() {
  return control("token", HTMLInputElement).value.trim();
}

/** @param {Call} call */
export function typeOf({ body, query = {} }) {
  if (!(body instanceof File || typeof body === "string")) return "application/json";
  return query.format === "sse" ? "text/event-stream" : "text/plain";
}

/**
 * Commas and slashes stay readable.
 * @param {string} name
 * @param {unknown} value
 */
function parameter(name, value) {
  return String(new URLSearchParams({ [name]: String(value) })).replace(/%2[CF]/g, decodeURIComponent);
}

/**
 * A list is a repeated name, but for the two that take commas.
 * @param {Call} call
 */
export function urlOf({ path, query = {} }) {
  const parts = Object.entries(query).flatMap(([name, value]) => value === true ? name
    : (["skip", "unescape"].includes(name) ? [value] : [value].flat()).map((item) => parameter(name, item)));
  return new URL(parts.length ? `${path}?${parts.join("&")}` : path, document.baseURI).href;
}

/** @param {XMLHttpRequest} request */
async function refusalOf(request) {
  if (request.status === 401 && byId("token-row").hidden) {
    byId("token-row").hidden = false;
    byId("token").focus();
  }
  const isProblem = request.getResponseHeader("Content-Type") === "application/problem+json";
  const body = await request.response.text();
  return new Refusal(request.status,
    isProblem ? JSON.parse(body).detail : `The answer was HTTP ${request.status}.`, body);
}

/**
 * XMLHttpRequest streams a file from disk and, unlike fetch, reports how far it has come.
 * @param {Call} call
 * @param {Watcher} watcher
 * @returns {Promise<XMLHttpRequest>} whose response is a Blob
 */
export function send(call, { signal, onProgress } = {}) {
  const { method = "POST", body, headers } = call;
  const isFile = body instanceof File;
  return new Promise((resolve, reject) => {
    const request = new XMLHttpRequest();
    request.open(method, urlOf(call));
    request.responseType = "blob";
    if (body !== undefined) request.setRequestHeader("Content-Type", typeOf(call));
    if (token()) request.setRequestHeader("Authorization", `Bearer ${token()}`);
    for (const [name, value] of Object.entries(headers || {})) request.setRequestHeader(name, value);
    if (onProgress) request.upload.onprogress = (event) => onProgress(event.loaded / event.total || 0);
    request.onload = () => request.status < 300 ? resolve(request) : refusalOf(request).then(reject, reject);
    request.onerror = () => reject(new Error("The request failed. Is kmpd still running"
      + (isFile ? ", and is this a file that has not changed since you chose it?" : "?")));
    request.onabort = () => reject(new Error("The request was replaced by a newer one."));
    if (signal) signal.addEventListener("abort", () => request.abort());
    request.send(isFile || typeof body === "string" ? body : JSON.stringify(body));
  });
}

/**
 * Waits for a promise, and fails if newer work has begun meanwhile.
 * @template T
 * @param {Promise<T>} promise
 * @param {AbortSignal} [signal]
 */
export async function unlessStale(promise, signal) {
  const value = await promise;
  if (signal) signal.throwIfAborted();
  return value;
}

/**
 * @param {Call} call
 * @param {Watcher} watcher
 * @returns {Promise<any>} the JSON answer
 */
export async function ask(call, watcher = {}) {
  const { response } = await send(call, watcher);
  return JSON.parse(await unlessStale(response.text(), watcher.signal));
}

/**
 * Makes `work` cancel its own earlier run, whose failure is then not reported. `cancel` does only that.
 * @param {(signal: AbortSignal) => Promise<void>} work
 * @param {(error: Error) => void} report
 */
export function latestOnly(work, report) {
  let running = new AbortController();
  return Object.assign(() => {
    running.abort();
    const { signal } = running = new AbortController();
    return work(signal).catch((error) => signal.aborted || report(error));
  }, { cancel: () => running.abort() });
}
