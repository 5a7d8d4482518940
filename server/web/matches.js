// The view of /match.
import { ask } from "./api.js";
import { CONTEXT, browse } from "./browse.js";
import { byId, counted, sizeOf } from "./dom.js";
import { chosenFiles, forEachInput } from "./files.js";
import { inOrder, paletteOf } from "./highlight.js";
import { callOf } from "./search.js";
import { showTally, summed } from "./tally.js";

/** @typedef {import("./search.js").Search} Search */

const MOST_LISTED = 100000;

/**
 * @param {Search} search
 * @param {string | File} input
 * @param {number} limit
 * @param {import("./api.js").Watcher} watcher
 */
export async function findMatches(search, input, limit, watcher) {
  const { labels } = search;
  const isFile = input instanceof File;
  /** @type {import("./api.js").MatchAnswer} */
  const answer = await ask(callOf(search, "match", input, { limit, lines: true, tally: true, borders: false,
    ...(isFile ? { unit: "char", context: CONTEXT, unpack: true } : { unit: "utf16" }) }), watcher);
  // A query cannot carry labels.
  if (isFile && labels) {
    for (const item of [...answer.matches, ...answer.tally]) item.label = labels[item.pattern];
  }
  inOrder(answer.matches);
  return answer;
}

/** @param {number} count */
function describe(count) {
  return counted(count, "match", "matches");
}

/**
 * @param {Search} search
 * @param {AbortSignal} signal
 */
export async function showMatches(search, signal) {
  const files = chosenFiles();
  const limit = Math.ceil(MOST_LISTED / (files.length || 1));
  const { answers, notes } = await forEachInput(search.text, signal, async (input, watcher) => {
    const answer = await findMatches(search, input, limit, watcher);
    const file = input instanceof File && files.length > 1 ? input.name : undefined;
    return file ? { ...answer, matches: answer.matches.map((match) => ({ ...match, file })) } : answer;
  }, describe);
  const count = answers.reduce((sum, answer) => sum + answer.count, 0);
  const bytes = answers.reduce((sum, answer) => sum + answer.bytes, 0);
  const matches = answers.flatMap((answer) => answer.matches);
  const tally = summed(answers.flatMap((answer) => answer.tally), (total) => total.pattern);
  const palette = paletteOf(tally);
  byId("listed").textContent = count === matches.length ? ""
    : `the first ${limit.toLocaleString("en")}${files.length > 1 ? " of each file" : ""}`;
  byId("match-answer").hidden = false;
  browse({ text: files.length ? null : search.text, matches, palette });
  showTally(tally, palette);
  return { summary: `${describe(count)} in ${sizeOf(bytes)}`, notes };
}
