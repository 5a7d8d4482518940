// States of the page that show what kmpd is for. The address #example=NAME opens one.

/** @typedef {{title: string, note?: string, state: Record<string, string | string[]>}} Example */

const PEOPLE = {
  patterns: "Zoë Martin => person\nOkafor => person\nSão Paulo => place\nZürich => place\n"
    + "Bluebird => project",
  split: "arrow", ignore_case: "on", ignore_accents: "on", whole_word: "on",
  text: "Zoe Martin flew from Zurich to SÃO PAULO for Bluebird. Dr Okafor, who runs Bluebird, stayed in "
    + "Zürich to watch the bluebirds, and will brief Zoë Martin on Monday.",
};

const LOG = "09:14:02 INFO  listening on :443\n09:14:09 ERROR disk 2 is full\n09:14:10 INFO  retrying\n"
  + "09:14:41 WARN  timeout after 30 s\n09:15:00 INFO  all is well\n09:15:07 ERROR timeout at the gateway";

const PASSWORD = 'tr0ub"4dor\\&3';
const JSON_LOG = [
  { time: 1748291300, msg: "login", password: PASSWORD },
  { time: 1748291301, url: `/db?pw=${encodeURIComponent(PASSWORD)}` },
  { time: 1748291302, body: JSON.stringify({ pw: PASSWORD }) },
  { time: 1748291303, msg: "sent PIN 482913" }].map((line) => JSON.stringify(line)).join("\n");

const EVENTS = "Sure|!| The| sta|ging| key| is| sk|-li|ve|-7f|3a9|c|,| and| Dr| O|ka|for| can| ro|tate| it|."
  .split("|").map((content) => `data: ${JSON.stringify({ choices: [{ delta: { content } }] })}\n\n`).join("");

/** @type {Record<string, Example>} */
export const SHOWCASE = {
  "overlaps": { title: "Overlaps", state: {} },
  "names": { title: "Tag names", state: PEOPLE },
  "redact": { title: "Redact",
    state: { ...PEOPLE, view: "replace", how: "template", template: "<{label}>" } },
  "disguises": { title: "See through disguises", state: {
    patterns: "free money\ncasino\nbet", allow: "alphabet", ignore_case: "on", ignore_accents: "on",
    normalize: "nfkc", skip: ["spaces", "punctuation", "invisible"],
    text: "F.R.E.E  m-o-n-e-y at our ｃａｓｉｎｏ!\nPlace a b\u200be\u200bt in the Cásíñó tonight.\n"
      + "The alphabet is innocent." } },
  "log": { title: "Filter a log", state: { patterns: "ERROR\ntimeout", view: "grep", text: LOG } },
  "json-log": { title: "A secret in a JSON log",
    note: "The password is masked however it was escaped, and each line stays valid JSON. The timestamps "
      + "hold the PIN's digits, and are left alone.",
    state: { patterns: `${PASSWORD}\n482913`, text: JSON_LOG, view: "replace", format: "ndjson",
      unescape: ["backslash", "percent"], how: "replacement", replacement: "[secret]" } },
  "events": { title: "A model's stream",
    note: "No single event holds the key or the name. Their tokens are searched as one text.",
    state: { patterns: "sk-live-7f3a9c\nOkafor", text: `${EVENTS}data: [DONE]\n\n`, view: "replace",
      format: "sse", join: "/choices/*/delta/content" } },
};

const WORDS = { patterns: "rat => insult\ncasino => gambling\npoker => gambling", split: "arrow",
  ignore_case: "on", ignore_accents: "on" };
const DISK = { patterns: "disk\nfull", text: "disk 2 is full" };

/**
 * The tasks of docs/guide.md, under the names of its anchors.
 * @type {Record<string, Example>}
 */
export const GUIDE = {
  "find-a-string": { title: "Find a string", state: DISK,
    note: "The raw answer, below, has each match's offsets and the index of its pattern." },
  "search-a-file": { title: "Search a file", state: { patterns: "ERROR", view: "grep", text: LOG },
    note: "Drop a file of your own on the text. It may have any size, and be compressed or an archive." },
  "store-a-list": { title: "Store a list", state: { ...WORDS, text: "Meet me at the casino" },
    note: "Press Store to keep these patterns and their options on the server, under a name." },
  "see-which-entry-matched": { title: "See which entry matched",
    state: { ...WORDS, text: "Poker, Cásino, POKER" },
    note: "Each match has its entry's label, and the tally counts the entries as they were given." },
  "mask-what-matches": { title: "Mask what matches",
    state: { ...WORDS, view: "replace", text: "Poker at the Cásino" },
    note: "Each character of a match becomes a star. A template can write its label instead." },
  "add-an-exception": { title: "Add an exception",
    state: { ...WORDS, view: "replace", whole_word: "on", allow: "lab rat",
      text: "a pirate, a lab rat, you rat" },
    note: "Whole words spares the pirate. The phrase at Except in, under More options, spares the lab rat." },
  "call-it-from-python": { title: "Call it from Python", state: { ...DISK, language: "python" },
    note: "The program below needs only Python's own library." },
  "call-it-from-node": { title: "Call it from Node", state: { ...DISK, language: "javascript" },
    note: "Save the program below as search.mjs, and run it with Node 20 or later." },
  "why-did-it-find-nothing": { title: "Why did it find nothing?", state: { patterns: "error", text: LOG },
    note: "Matching is exact unless you say otherwise. The page tries each option for you." },
};

/** @param {string} name */
export function exampleCalled(name) {
  return new Map(Object.entries({ ...SHOWCASE, ...GUIDE })).get(name);
}

/** @param {Example} example */
export function stateOf({ state }) {
  return new URLSearchParams(Object.entries(state).flatMap(([name, values]) =>
    [values].flat().map((value) => [name, value])));
}
