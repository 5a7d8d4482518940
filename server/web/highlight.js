// Colours, and texts with their matches marked.
import { html } from "./dom.js";

/**
 * @typedef {import("./api.js").Match} Match
 * @typedef {{pattern: number, set?: string, label?: string}} Entry
 * @typedef {(item: Entry) => string} Palette gives a class
 */

const HUES = 8;

/**
 * An index tells entries apart only within one list.
 * @param {Entry} entry
 */
export function idOf({ pattern, set = "" }) {
  return `${set}/${pattern}`;
}

/**
 * A colour for each label, or else for each pattern, in the order of the list.
 * @param {import("./api.js").Total[]} tally
 * @returns {Palette}
 */
export function paletteOf(tally) {
  const keyOf = (/** @type {Entry} */ entry) => entry.label === undefined ? idOf(entry) : `:${entry.label}`;
  /** @type {Map<string, number>} */
  const hues = new Map();
  for (const key of [...tally].sort((a, b) => a.pattern - b.pattern).map(keyOf)) {
    if (!hues.has(key)) hues.set(key, hues.size % HUES);
  }
  return (entry) => `hue-${hues.get(keyOf(entry)) || 0}`;
}

/**
 * In reading order: by start, and the longer first.
 * @param {Match[]} matches
 */
export function inOrder(matches) {
  return matches.sort((a, b) => a.start - b.start || b.end - a.end);
}

/**
 * Cuts a part of the text wherever a match starts or ends. A piece belongs to the match that started
 * last, whose index it has as `data-match`.
 * @param {string} text
 * @param {Match[]} matches in order
 * @param {Palette} palette
 */
export function highlighted(text, matches, palette, from = 0, to = text.length) {
  /** By how much the number of open matches changes at each cut. */
  const steps = new Map([[from, 0], [to, 0]]);
  for (const { start, end } of matches) {
    if (end <= from || start >= to) continue;
    const [left, right] = [Math.max(start, from), Math.min(end, to)];
    steps.set(left, (steps.get(left) || 0) + 1).set(right, (steps.get(right) || 0) - 1);
  }
  const cuts = [...steps.keys()].sort((a, b) => a - b);
  /** @type {number[]} */
  const open = [];
  let [next, depth] = [0, 0];
  return cuts.slice(1).map((end, nth) => {
    const start = cuts[nth];
    depth += steps.get(start) || 0;
    while (next < matches.length && matches[next].start <= start) open.push(next++);
    while (open.length && matches[open[open.length - 1]].end <= start) open.pop();
    if (depth === 0) return text.slice(start, end);
    const index = open[open.length - 1];
    const { label } = matches[index];
    return html("mark", { class: palette(matches[index]) + (depth > 1 ? " overlap" : ""),
      "data-match": index, "data-start": start, ...(label ? { title: label } : {}) }, text.slice(start, end));
  });
}
