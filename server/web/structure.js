// Draws a pattern's border array and period.
import { byId, counted, html, visible } from "./dom.js";

const SHOWN_CHARACTERS = 200;

/**
 * @param {string[]} characters
 * @param {number[]} borders
 */
function borderTable(characters, borders) {
  const heads = characters.map((character) => html("th", { scope: "col" }, visible(character)));
  const cells = characters.map((_, index) =>
    html("td", { class: borders[index] ? "border" : "quiet" }, String(borders[index])));
  return html("table", {}, html("tr", {}, ...heads), html("tr", {}, ...cells));
}

/**
 * @param {string[]} characters
 * @param {number} period
 */
function repeats(characters, period) {
  return Array.from({ length: Math.ceil(characters.length / period) }, (_, index) => {
    const unit = characters.slice(index * period, (index + 1) * period);
    return html("mark", { class: unit.length < period ? "hue-2 partial" : "hue-2" },
      visible(unit.join("")));
  });
}

/**
 * @param {string} pattern
 * @param {import("./api.js").Analysis} analysis
 */
export function showStructure(pattern, { borders, period }) {
  const characters = [...pattern].slice(0, SHOWN_CHARACTERS);
  const cut = borders.length > characters.length ? ` The first ${SHOWN_CHARACTERS} are shown.` : "";
  byId("borders").replaceChildren(borderTable(characters, borders));
  byId("period").replaceChildren(...repeats(characters, period));
  byId("period-note").textContent = (period < borders.length
    ? `It repeats after ${counted(period, "character", "characters")}, so its matches can overlap.`
    : `It does not repeat: its period is its length, ${period}.`) + cut;
}
