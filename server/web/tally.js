// How often each pattern occurred, as bars, and each label.
import { byId, clipped, html, visible } from "./dom.js";

/**
 * @typedef {import("./api.js").Total} Total
 * @typedef {import("./highlight.js").Palette} Palette
 */

const FIRST_BARS = 6;
const MORE_BARS = 50;
const LABELS = 8;

/** @type {{tally: Total[], palette: Palette}} */
let shown = { tally: [], palette: () => "" };

/**
 * Adds up the totals with equal keys. The greatest comes first.
 * @param {Total[]} totals
 * @param {(total: Total) => unknown} keyOf
 * @returns {Total[]}
 */
export function summed(totals, keyOf) {
  const sums = new Map();
  for (const total of totals) {
    const sum = sums.get(keyOf(total));
    if (sum) sum.count += total.count;
    else sums.set(keyOf(total), { ...total });
  }
  return [...sums.values()].sort((a, b) => b.count - a.count || a.pattern - b.pattern);
}

/**
 * @param {string} label
 * @param {string} colour
 */
export function chip(label, colour) {
  return html("mark", { class: `chip clipped ${colour}` }, clipped(label, 100));
}

/** @param {Total} total */
function barOf(total) {
  const name = total.entry === undefined ? `base64:${total.entry_base64}` : total.entry;
  const bar = html("span", { class: `bar ${shown.palette(total)}`, title: total.label || "" });
  bar.style.width = `${100 * total.count / shown.tally[0].count}%`;
  const text = clipped(name, 100);
  return html("li", {}, html("code", { class: "clipped" }, text.trim() === text ? text : visible(text),
    total.set ? html("small", {}, ` ${total.set}`) : ""), bar,
    html("span", { class: "count" }, total.count.toLocaleString("en")));
}

/** @param {number} count */
function showBars(count) {
  const left = shown.tally.length - count;
  byId("tally").replaceChildren(...shown.tally.slice(0, count).map(barOf));
  byId("whole-tally").hidden = left <= 0;
  byId("whole-tally").textContent = `Show more (${left.toLocaleString("en")} left)`;
}

/**
 * @param {Total[]} tally
 * @param {Palette} palette
 */
export function showTally(tally, palette) {
  shown = { tally, palette };
  showBars(tally.length <= FIRST_BARS + 2 ? tally.length : FIRST_BARS);
  const labels = summed(tally.filter(({ label }) => label), ({ label }) => label);
  byId("legend").replaceChildren(...labels.slice(0, LABELS).map((total) => html("li", {},
    chip(`${clipped(total.label || "", 20)} × ${total.count.toLocaleString("en")}`, palette(total)))),
  ...(labels.length > LABELS ? [html("li", { class: "quiet" }, `and ${labels.length - LABELS} more`)] : []));
}

byId("whole-tally").addEventListener("click", () => showBars(byId("tally").children.length + MORE_BARS));
