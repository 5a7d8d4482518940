// The card that looks into one of the patterns.
import { ask, latestOnly } from "./api.js";
import { LONGEST_DRAWN, showAutomaton } from "./automaton.js";
import { byId, clipped, control, offer, visible } from "./dom.js";
import { chosenFiles } from "./files.js";
import { readSearch } from "./search.js";
import { showStructure } from "./structure.js";

const OFFERED_PATTERNS = 50;

const card = control("inside", HTMLDetailsElement);
const inspected = control("inspected", HTMLSelectElement);

export const inspect = latestOnly(async (signal) => {
  const { patterns, text } = readSearch();
  card.hidden = patterns.length === 0;
  if (card.hidden || !card.open) return;
  offer(inspected, patterns.slice(0, OFFERED_PATTERNS).map((pattern, index) =>
    [String(index), visible(clipped(pattern, 30))]));
  const pattern = patterns[inspected.selectedIndex];
  const fields = ["borders", "period", ...([...pattern].length <= LONGEST_DRAWN ? ["automaton"] : [])];
  /** @type {import("./api.js").Analysis} */
  const analysis = await ask({ path: "analyze", body: { text: pattern, unit: "char", fields } }, { signal });
  showStructure(pattern, analysis);
  showAutomaton(analysis.automaton, chosenFiles().length ? null : text);
}, (error) => {
  byId("automaton-note").textContent = error.message;
  for (const id of ["borders", "period", "period-note", "automaton"]) byId(id).replaceChildren();
  byId("stepper").hidden = true;
});

card.addEventListener("toggle", inspect);
inspected.addEventListener("change", inspect);
