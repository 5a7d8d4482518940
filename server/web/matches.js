// The view of /match.
import { ask } from "./api.js";
import { CONTEXT, browse } from "./browse.js";
import { byId, clipped, counted, sizeOf } from "./dom.js";
import { chosenFiles, forEachInput } from "./files.js";
import { idOf, inOrder, paletteOf } from "./highlight.js";
import { callOf } from "./search.js";
import { showTally, summed } from "./tally.js";

/** @typedef {import("./search.js").Search} Search */

const MOST_LISTED = 100000;
const MOST_WARNINGS = 10;
/** @type {Record<string, string[]>} What the texts of a format are called. */
const TEXTS = { json: ["value", "values"], ndjson: ["value", "values"], archive: ["file", "files"],
  fasta: ["record", "records"] };

/**
 * An answer for many texts as one for a single text, whose matches say where they are.
 * @param {import("./api.js").MatchAnswer} answer
 * @param {import("./api.js").MatchResult[]} results
 * @param {number} limit
 * @returns {import("./api.js").MatchAnswer}
 */
function flattened(answer, results, limit) {
  const matches = results.flatMap(({ name, line, matches: own }) => inOrder(own).map((match) =>
    ({ ...match, where: [line && `line ${line}`, name].filter(Boolean).join(" ") })));
  const warnings = results.flatMap(({ name, warnings: own = [] }) =>
    own.map((warning) => name && !warning.includes(name) ? `${clipped(name, 100)}: ${warning}` : warning));
  return { ...answer, matches: matches.slice(0, limit), bytes: 0,
    tally: answer.tally || results.flatMap(({ tally }) => tally),
    warnings: [...answer.warnings || [], ...warnings.slice(0, MOST_WARNINGS)] };
}

/**
 * @param {Search} search
 * @param {string | File} input
 * @param {number} limit
 * @param {import("./api.js").Watcher} watcher
 */
export async function findMatches(search, input, limit, watcher) {
  const { labels, format } = search;
  const isStreamed = input instanceof File || format !== "";
  const raw = await ask(callOf(search, "match", input, { limit, lines: true, tally: true, borders: false,
    ...(isStreamed ? { unit: "char", context: CONTEXT, unpack: true } : { unit: "utf16" }),
    ...(format ? { matching_only: true } : {}) }), watcher);
  /** @type {import("./api.js").MatchAnswer} */
  const answer = raw.results ? flattened(raw, raw.results, limit) : { ...raw, matches: inOrder(raw.matches) };
  // A query cannot carry labels.
  if (isStreamed && labels) {
    for (const item of [...answer.matches, ...answer.tally]) if (!item.set) item.label = labels[item.pattern];
  }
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
    if (!(input instanceof File && files.length > 1)) return answer;
    return { ...answer, matches: answer.matches.map((match) =>
      ({ ...match, where: [input.name, match.where].filter(Boolean).join(" ") })) };
  }, describe);
  const count = answers.reduce((sum, answer) => sum + answer.count, 0);
  const bytes = answers.reduce((sum, answer) => sum + answer.bytes, 0);
  const texts = answers.reduce((sum, answer) => sum + (answer.texts || 0), 0);
  const matches = answers.flatMap((answer) => answer.matches);
  const tally = summed(answers.flatMap((answer) => answer.tally), idOf);
  const palette = paletteOf(tally);
  byId("listed").textContent = count === matches.length ? ""
    : `the first ${limit.toLocaleString("en")}${files.length > 1 ? " of each file" : ""}`;
  byId("match-answer").hidden = false;
  browse({ text: files.length || search.format ? null : search.text, matches, palette });
  showTally(tally, palette);
  const [one, many] = TEXTS[search.format] || TEXTS.fasta;
  const searched = search.format ? counted(texts, one, many) : sizeOf(bytes);
  return { summary: `${describe(count)} in ${searched}`, count, notes };
}
