// The lines of /grep's answer. A long one is wrapped, and shortened between its matches, so that all show.
import { boundary, html } from "./dom.js";
import { highlighted } from "./highlight.js";
import { findMarks } from "./marks.js";

/** @typedef {import("./api.js").Match} Match */

/** Of a longer line, this many characters stay on each side of a match. */
const LONG_LINE = 240;
const REACH = 40;
const LONGEST_READ = 16000000;
/** In an archive, the member's name comes before the number. */
const LINE = /((?:[^\r\n]*?:)??\d+):([^\r\n]*)/g;

/**
 * The first `size` bytes of the answer, and the rest of the line that they end in, whose match may be there.
 * @param {Blob} blob
 * @param {number} size
 */
export async function wholeLinesOf(blob, size) {
  const rest = new Uint8Array(await blob.slice(size, LONGEST_READ).arrayBuffer());
  const lineEnd = rest.findIndex((byte) => byte === 10 || byte === 13);
  return blob.slice(0, size + (lineEnd < 0 ? rest.length : lineEnd + 1));
}

/**
 * @param {Match[]} matches of the line, in order
 * @param {number} from
 * @param {number} to
 * @returns {number[][]} the start and end of each part to show
 */
function partsOf(matches, from, to) {
  if (to - from <= LONG_LINE || !matches.length) return [[from, to]];
  /** @type {number[][]} */
  const parts = [];
  for (const { start, end } of matches) {
    const [left, right] = [Math.max(start - REACH, from), Math.min(end + REACH, to)];
    const last = parts[parts.length - 1];
    if (last && left <= last[1] + REACH) last[1] = Math.max(last[1], right);
    else parts.push([left, right]);
  }
  return parts;
}

/**
 * @param {import("./marks.js").Marked} marked
 * @param {number} from
 * @param {number} to
 */
function drawLine({ text, matches, palette }, from, to) {
  const own = matches.filter(({ start, end }) => start >= from && end <= to);
  const parts = partsOf(own, from, to).map((part) => part.map((offset) => boundary(text, offset)));
  const gap = (/** @type {boolean} */ isCut) => isCut ? html("span", { class: "quiet" }, " … ") : "";
  const pieces = parts.flatMap(([start, end]) =>
    [gap(start > from), ...highlighted(text, own, palette, start, end)]);
  return html("span", {}, ...pieces, gap(parts[parts.length - 1][1] < to));
}

/**
 * @param {import("./search.js").Search} search
 * @param {string} answer lines, each after its number and a colon
 * @param {AbortSignal} signal
 */
export async function numbered(search, answer, signal) {
  const lines = [...answer.matchAll(LINE)];
  const text = lines.map((line) => line[2]).join("\n");
  const marked = search.options.grep.invert ? { text, matches: [], palette: () => "" }
    : await findMarks(search, text, signal);
  let next = 0;
  return html("div", { class: "numbered" }, ...lines.flatMap(([, number, line]) => {
    const from = next;
    next += line.length + 1;
    return [html("span", { class: "place" }, number), drawLine(marked, from, next - 1)];
  }));
}
