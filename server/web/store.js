// Stores a set, and asks before it replaces one.
import { Refusal, ask } from "./api.js";
import { byId } from "./dom.js";
import { listOptionsOf, readSearch } from "./search.js";
import { pathOf, refreshSets } from "./sets.js";
import { change, readState } from "./state.js";

/**
 * @param {string} name
 * @param {Pick<import("./api.js").Call, "query" | "body">} content
 * @param {import("./api.js").Watcher} watcher
 * @returns {Promise<import("./api.js").StoredSet | null>} null if the user keeps the old one
 */
export function putSet(name, content, watcher = {}) {
  const put = (/** @type {Record<string, string>} */ headers) =>
    ask({ method: "PUT", path: pathOf(name), ...content, headers }, watcher);
  return put({ "If-None-Match": "*" }).catch((error) => {
    if (!(error instanceof Refusal && error.status === 412)) throw error;
    return window.confirm(`There is a set called ${name} already. Replace it?`) ? put({}) : null;
  });
}

/** Makes a set of the typed patterns and their options, and goes on searching with that. */
export async function storeTyped() {
  const name = (window.prompt("Store these patterns and their options as a set called:") || "").trim();
  if (!name) return;
  const { patterns, labels } = readSearch();
  const body = { patterns, ...(labels ? { labels } : {}), ...listOptionsOf(readState()) };
  const answer = await putSet(name, { body });
  if (!answer) return;
  await refreshSets();
  change({ set: name });
  byId("example-note").textContent = [`Stored as ${name}.`, ...answer.warnings || []].join(" ");
}
