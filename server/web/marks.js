// Finds what /replace or /grep acts on in a text, to mark it.
import { Refusal, send, unlessStale } from "./api.js";
import { highlighted, paletteOf } from "./highlight.js";
import { findMatches } from "./matches.js";
import { callOf } from "./search.js";

/**
 * @typedef {import("./search.js").Search} Search
 * @typedef {{text: string, matches: import("./api.js").Match[],
 *            palette: import("./highlight.js").Palette}} Marked
 */

const SHOWN_MATCHES = 10000;
/** Unicode keeps these two for a program's own use. */
const [OPENER, CLOSER] = ["\ufdd0", "\ufdd1"];

/**
 * Follows the text and its bracketed copy for as long as they agree. They part where a match spans events.
 * @param {string} text
 * @param {string} copy
 */
function bracketedIn(text, copy) {
  const pieces = copy.split(new RegExp(`[${OPENER}${CLOSER}]`), 2 * SHOWN_MATCHES + 1);
  const matches = [];
  for (let index = 1, end = 0, wasNumber = false; index < pieces.length; index += 2) {
    // A number that is replaced gains quotes.
    /** @type {string} */
    const between = pieces[index - 1].slice(Number(wasNumber));
    wasNumber = !text.startsWith(between, end);
    const start = end + between.length - Number(wasNumber);
    if (!text.startsWith(pieces[index], start)) break;
    end = start + pieces[index].length;
    matches.push({ start, end, pattern: 0, line: 0, column: 0 });
  }
  return matches;
}

/**
 * /match knows nothing of `extend` and `join`, and counts within JSON values. So /replace itself is asked to
 * put brackets around what it covers.
 * @param {Search} search
 * @param {string} text
 * @param {AbortSignal} signal
 * @returns {Promise<Marked>}
 */
async function byBrackets(search, text, signal) {
  const kept = Object.entries(search.options.replace).filter(([name]) => !/^(mask|replacement)$/.test(name));
  const options = { ...search.options, replace: Object.fromEntries(kept) };
  const call = callOf({ ...search, options }, "replace", text, { template: `${OPENER}{text}${CLOSER}` });
  const answer = await unlessStale((await send(call, { signal })).response.text(), signal);
  const matches = bracketedIn(text, call.query ? answer : JSON.parse(answer).text);
  return { text, matches, palette: () => "hue-0" };
}

/**
 * @param {Search} search
 * @param {string} text
 * @param {AbortSignal} signal
 * @returns {Promise<Marked>}
 */
async function byMatching(search, text, signal) {
  const mode = search.view === "grep" ? "overlapping" : search.options.replace.mode;
  const kept = Object.entries(search.options.match).filter(([name]) => name !== "format");
  const options = { ...search.options, match: { ...Object.fromEntries(kept), mode } };
  const { matches, tally } = await findMatches({ ...search, options, format: "" }, text, SHOWN_MATCHES,
    { signal });
  return { text, matches, palette: paletteOf(tally) };
}

/**
 * The start of a document may be no valid JSON. It then has no marks.
 * @param {Search} search
 * @param {string} text
 * @param {AbortSignal} signal
 * @returns {Promise<Marked>}
 */
export function findMarks(search, text, signal) {
  const { extend, until } = search.options.replace;
  const mayExtend = search.view === "replace" && (extend || until || search.sets.length);
  const find = mayExtend || ["json", "ndjson", "sse"].includes(search.format) ? byBrackets : byMatching;
  return find(search, text, signal).catch((error) => {
    if (!(error instanceof Refusal)) throw error;
    return { text, matches: [], palette: () => "" };
  });
}

/** @param {Marked} marked */
export function drawn({ text, matches, palette }) {
  return highlighted(text, matches, palette);
}
