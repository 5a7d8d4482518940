// Replays an event stream token by token, beside its masked copy. /replace keeps each event in its line.
import { boundary, byId, html } from "./dom.js";

const TOKEN_PAUSE_MS = 140;
const MOST_PLAYED = 400;

/** @type {string[][]} each token, as sent and as passed on */
let tokens = [];
let timer = 0;

/**
 * @param {any} value
 * @param {string[]} segments of a pointer
 * @returns {string}
 */
function stringsAt(value, [segment, ...rest]) {
  if (segment === undefined) return typeof value === "string" ? value : "";
  if (value === null || typeof value !== "object") return "";
  const inner = segment === "*" ? Object.values(value)
    : [value[segment.replace(/~1/g, "/").replace(/~0/g, "~")]];
  return inner.map((item) => stringsAt(item, rest)).join("");
}

/**
 * @param {string} line
 * @param {string[]} pointers
 */
function tokenIn(line, pointers) {
  try {
    const value = JSON.parse(line.replace(/^data:/, ""));
    return pointers.map((pointer) => stringsAt(value, pointer.split("/").slice(1))).join("");
  } catch (error) {
    return "";
  }
}

/**
 * Marks it from where it differs.
 * @param {string} token
 * @param {string} other the same token on the other side
 */
function drawToken(token, other) {
  const differs = token.split("").findIndex((unit, index) => unit !== other[index]);
  const same = differs < 0 ? token.length : boundary(token, differs);
  return html("span", { class: "token" }, token.slice(0, same),
    differs < 0 ? "" : html("mark", { class: "hue-0" }, token.slice(same)));
}

/**
 * Tokens that were changed wait for the last of their run, as they do in a live answer.
 * @param {number} count how many have been sent
 */
function showFirst(count) {
  const isChanged = (/** @type {number} */ index) => index < tokens.length
    && tokens[index][0] !== tokens[index][1];
  let passed = count;
  while (passed > 0 && isChanged(passed) && isChanged(passed - 1)) passed--;
  const side = (/** @type {number} */ which, /** @type {number} */ length) =>
    tokens.slice(0, length).flatMap((pair) => pair[which] ? drawToken(pair[which], pair[1 - which]) : []);
  byId("sent").replaceChildren(...side(0, count));
  byId("passed").replaceChildren(...side(1, passed));
  if (count < tokens.length) timer = window.setTimeout(showFirst, TOKEN_PAUSE_MS, count + 1);
}

/** @param {boolean} isAtOnce */
function play(isAtOnce) {
  window.clearTimeout(timer);
  showFirst(isAtOnce ? tokens.length : 0);
}

/**
 * @param {string[]} pointers those of `join`; with none, the player is hidden
 * @param {string} sent
 * @param {string} passed
 */
export function showPlayer(pointers, sent, passed) {
  const [before, after] = [sent, passed].map((text) => pointers.length ? text.split(/\r\n?|\n/) : []);
  tokens = before.slice(0, after.length).map((line, index) =>
    [tokenIn(line, pointers), tokenIn(after[index], pointers)])
    .filter((pair) => pair.some(Boolean)).slice(0, MOST_PLAYED);
  byId("player").hidden = tokens.length === 0;
  play(window.matchMedia("(prefers-reduced-motion: reduce)").matches);
}

byId("play").addEventListener("click", () => play(false));
