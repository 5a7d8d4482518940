// Shows an answer of /match.
import { byId, counted, html, visible } from "./dom.js";

/**
 * @typedef {import("./api.js").Match} Match
 * @typedef {import("./api.js").MatchAnswer} MatchAnswer
 */

const HUES = 6;
const LEGEND_ENTRIES = 24;

/** @param {number} pattern */
function hue(pattern) {
  return `hue-${pattern % HUES}`;
}

/**
 * Cuts the text wherever a match starts or ends. A piece takes the colour of its shortest match.
 * @param {string} text
 * @param {Match[]} matches
 */
function highlighted(text, matches) {
  const ends = matches.flatMap((match) => [match.start, match.end]);
  const cuts = [...new Set([0, ...ends, text.length])].sort((a, b) => a - b);
  const shortestFirst = [...matches].sort((a, b) => a.end - a.start - (b.end - b.start));
  return cuts.slice(1).map((end, index) => {
    const start = cuts[index];
    const covering = shortestFirst.filter((match) => match.start <= start && match.end >= end);
    if (covering.length === 0) return text.slice(start, end);
    return html("mark", {
      class: hue(covering[0].pattern) + (covering.length > 1 ? " overlap" : ""),
      title: covering.slice(0, 8).map((match) => `${match.start}–${match.end}`).join(", "),
    }, text.slice(start, end));
  });
}

/** @param {Match} match */
function excerpt(match) {
  const before = match.before.split(/[\r\n]/).slice(-1)[0];
  const after = match.after.split(/[\r\n]/)[0];
  return html("div", {}, html("span", { class: "place" }, `${match.line}:${match.column}`),
    before, html("mark", { class: hue(match.pattern) }, match.text), after);
}

/** @param {MatchAnswer} answer */
function summary(answer) {
  const found = counted(answer.count, "match", "matches");
  const decoded = answer.encoding ? `, decoded from ${answer.encoding}` : "";
  const shown = answer.truncated ? ` (the first ${answer.matches.length} shown)` : "";
  return `${found} in ${counted(answer.bytes, "byte", "bytes")}${decoded}${shown}`;
}

/**
 * @param {MatchAnswer} answer
 * @param {string[]} patterns
 * @param {string | null} text null for a file
 */
export function showMatches(answer, patterns, text) {
  byId("summary").textContent = summary(answer);
  byId("legend").replaceChildren(...patterns.slice(0, LEGEND_ENTRIES).map((pattern, index) =>
    html("li", {}, html("mark", { class: hue(index) }, visible(pattern)), ` × ${answer.counts[index]}`)));
  byId("messages").replaceChildren(...(answer.warnings || []).map((warning) =>
    html("p", { class: "warning" }, warning)));
  byId("matches").replaceChildren(
    ...(text === null ? answer.matches.map(excerpt) : highlighted(text, answer.matches)));
}

/**
 * @param {string} heading
 * @param {string} [error]
 */
export function showNoAnswer(heading, error) {
  byId("summary").textContent = heading;
  byId("messages").replaceChildren(...(error ? [html("p", { class: "error" }, error)] : []));
  byId("legend").replaceChildren();
  byId("matches").replaceChildren();
}
