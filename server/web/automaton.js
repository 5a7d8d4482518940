// Draws the automaton that /analyze gives, and steps it through the text.
import { byId, clipped, control, html, svg, visible } from "./dom.js";

/** @typedef {import("./api.js").Automaton} Automaton */

export const LONGEST_DRAWN = 16;
const STEPPED_CHARACTERS = 5000;
const TAPE_SIDE = 40;
const RADIUS = 16;
const SPACING = 68;

const position = control("position", HTMLInputElement);
/** The characters to read, and the state before each and after the last. */
let run = { characters: [""], states: [0], accepting: 0 };

/** @param {number} state */
function centre(state) {
  return 2 * RADIUS + state * SPACING;
}

/**
 * Edges back bend below the states if they lead to state 1, and otherwise above.
 * @param {number} from
 * @param {number} to
 * @returns {{path: string, x: number, y: number}} with the place of the label
 */
function course(from, to) {
  const [start, end] = [centre(from), centre(to)];
  const x = (start + end) / 2;
  if (to > from) return { path: `M${start + RADIUS},0 H${end - RADIUS}`, x, y: -11 };
  if (to === from) {
    return { path: `M${start + 8},-14 C${start + 24},-50 ${start - 24},-50 ${start - 8},-14`, x, y: -42 };
  }
  const side = to === 1 ? 1 : -1;
  const edge = side * RADIUS;
  const bend = side * (24 + 16 * (from - to));
  return { path: `M${start},${edge} Q${x},${edge + bend} ${end},${edge}`, x, y: edge + bend / 2 };
}

/** @param {Automaton} automaton */
function drawing({ alphabet, next }) {
  const edges = next.flatMap((row, from) => row.flatMap((to, column) =>
    to ? [{ from, to, letter: String.fromCodePoint(alphabet[column]), ...course(from, to) }] : []));
  // Short edges are drawn last, so that no long one crosses out their labels.
  edges.sort((a, b) => b.from - b.to - (a.from - a.to));
  const top = Math.min(...edges.map(({ y }) => y), -RADIUS) - 12;
  const height = Math.max(...edges.map(({ y }) => y), RADIUS) + 12 - top;
  const width = centre(next.length - 1) + 2 * RADIUS;
  const arrow = svg("marker", { id: "arrow", markerUnits: "userSpaceOnUse", orient: "auto",
    markerWidth: 9, markerHeight: 8, refX: 9, refY: 4 }, svg("path", { d: "M0,0 L9,4 L0,8 Z" }));
  return svg("svg", { width, height, viewBox: `0 ${top} ${width} ${height}`, role: "img",
    "aria-label": `${next.length} states in a row; the last one is a match` }, arrow,
  ...edges.map(({ from, to, letter, path, x, y }) => svg("g", { class: "edge", id: `edge-${from}-${to}` },
    svg("path", { d: path, "marker-end": "url(#arrow)" }), svg("text", { x, y }, visible(letter)))),
  ...next.map((_, state) => svg("g", { id: `state-${state}` },
    ...(state === next.length - 1 ? [RADIUS, RADIUS - 4] : [RADIUS]).map((r) =>
      svg("circle", { cx: centre(state), r })),
    svg("text", { x: centre(state) }, String(state)))));
}

/** @param {number} read */
function showTape(read) {
  const part = (/** @type {number} */ from, /** @type {number} */ to) =>
    visible(run.characters.slice(Math.max(from, 0), to).join(""));
  const live = read - run.states[read];
  byId("tape").replaceChildren(
    html("span", { class: "read" }, part(read - TAPE_SIDE, live),
      html("mark", { class: "hue-0" }, part(live, read))),
    html("span", { class: "unread" }, part(read, read + TAPE_SIDE)));
}

function showStep() {
  const read = position.valueAsNumber;
  const [before, state] = [run.states[read - 1], run.states[read]];
  for (const part of byId("automaton").querySelectorAll("g")) {
    part.classList.toggle("current", [`state-${state}`, `edge-${before}-${state}`].includes(part.id));
  }
  byId("automaton").scrollLeft = centre(state) - byId("automaton").clientWidth / 2;
  showTape(read);
  byId("step-note").textContent = read === 0 ? "State 0: nothing is read yet."
    : `Read ${visible(run.characters[read - 1])}: state ${before} → ${state}.`
      + (state === run.accepting ? " A match ends here." : "");
}

/**
 * @param {Automaton | undefined} automaton
 * @param {string | null} text null for a file
 */
export function showAutomaton(automaton, text) {
  byId("automaton").hidden = !automaton;
  byId("stepper").hidden = !automaton || !text;
  byId("automaton-note").textContent = automaton
    ? "A state is how many characters match so far, in exact case. Any other character leads to 0."
    : `It is drawn for patterns of up to ${LONGEST_DRAWN} characters.`;
  if (!automaton) return;
  const characters = [...clipped(text || "", STEPPED_CHARACTERS)];
  run = { characters, states: [0], accepting: automaton.next.length - 1 };
  for (const character of characters) {
    const column = automaton.alphabet.indexOf(character.codePointAt(0) || 0);
    run.states.push(column < 0 ? 0 : automaton.next[run.states[run.states.length - 1]][column]);
  }
  position.max = String(characters.length);
  byId("automaton").replaceChildren(drawing(automaton));
  showStep();
}

/** @param {number} steps */
function move(steps) {
  position.valueAsNumber += steps;
  showStep();
}

position.addEventListener("input", showStep);
byId("step").addEventListener("click", () => move(1));
byId("back").addEventListener("click", () => move(-1));
