// Ties the parts together: whenever the state changes, the page asks the server and shows the answer.
import { Refusal, latestOnly } from "./api.js";
import { showCall, showCode } from "./call.js";
import { button, byId, control, copyOnClick, html, note } from "./dom.js";
import { GUIDE, SHOWCASE } from "./examples.js";
import { addFiles, chosenFiles, forgetFiles, offerEncodings } from "./files.js";
import { importList } from "./import.js";
import { inspect } from "./inside.js";
import { showMatches } from "./matches.js";
import { explainNothing } from "./nothing.js";
import { showOutput } from "./output.js";
import { hasList, readSearch } from "./search.js";
import { refreshSets, tell } from "./sets.js";
import { change, followLink, form, openExample, readState, showWhatApplies, updateLink } from "./state.js";
import { storeTyped } from "./store.js";
import { hintAt } from "./typed.js";

/** Files are sent again for each search, so that waits for a longer pause. */
const TYPING_PAUSE_MS = { text: 150, files: 600 };

const guide = control("guide", HTMLSelectElement);
let timer = 0;
let shownView = "";

/** @param {{summary: string, notes: HTMLElement[]}} outcome */
function conclude({ summary, notes }) {
  byId("summary").textContent = summary;
  // The page has said so already, and before any answer.
  const isSaid = (/** @type {HTMLElement} */ element) =>
    /regular expression/.test(String(element.textContent));
  byId("messages").replaceChildren(...notes.filter((element) => !isSaid(element) || !isSaid(byId("hint"))));
  byId("results").setAttribute("aria-busy", "false");
}

/**
 * @param {string} summary
 * @param {HTMLElement[]} notes
 */
function showNoAnswer(summary, ...notes) {
  byId("match-answer").hidden = byId("output-answer").hidden = true;
  conclude({ summary, notes });
}

/** @param {string[]} patterns */
function showHint(patterns) {
  const hint = hintAt(patterns, readState());
  byId("hint").replaceChildren(...!hint ? [] : [hint.text, ...hint.offers.flatMap(({ caption, state }) =>
    [" ", button({ class: "small" }, caption, () => change(state))])]);
}

const runSearch = latestOnly(async (signal) => {
  if (readState().get("page") !== "search") return;
  const search = readSearch();
  showHint(search.patterns);
  showCall();
  byId("nothing").replaceChildren();
  if (!hasList(search)) return showNoAnswer("Type a pattern");
  if (search.view !== shownView) showNoAnswer("Searching…");
  if (chosenFiles().length) byId("summary").textContent = "Searching…";
  shownView = search.view;
  byId("results").setAttribute("aria-busy", "true");
  const outcome = await (search.view === "match" ? showMatches : showOutput)(search, signal);
  conclude(outcome);
  const isInverted = search.view === "grep" && search.options.grep.invert;
  if (outcome.count === 0 && !isInverted) await explainNothing(search, signal);
}, (error) => showNoAnswer(error instanceof Refusal && error.status === 401 ? "Enter the token" : "No answer",
  note("error", error.message)));

/** @param {number} delay */
function refresh(delay) {
  showWhatApplies();
  window.clearTimeout(timer);
  timer = window.setTimeout(() => {
    byId("link-note").textContent = "";
    runSearch();
    inspect();
    updateLink();
  }, delay);
}

/** @param {Event} event */
function onInput({ target }) {
  const field = /** @type {HTMLInputElement} */ (target);
  if (field.id !== "token" && !(field.form === form && field.name)) return;
  if (field.name === "language") {
    showCode();
    return void updateLink();
  }
  if (["patterns", "text"].includes(field.name)) byId("example-note").textContent = "";
  if (field.id === "token") tell();
  if (field.id === "token" || field.name === "page") refreshSets();
  const isTyped = ["text", "textarea", "password", "number"].includes(field.type);
  refresh(isTyped ? TYPING_PAUSE_MS[chosenFiles().length ? "files" : "text"] : 0);
}

/** @param {DragEvent} event */
function onDrag(event) {
  if (!event.dataTransfer || !event.dataTransfer.types.includes("Files")) return;
  event.preventDefault();
  document.body.classList.toggle("dropping", event.type === "dragover");
  const files = event.type === "drop" ? [...event.dataTransfer.files] : [];
  if (!files.length) return;
  const isOnPatterns = event.target instanceof Node && byId("pattern-field").contains(event.target);
  if (!isOnPatterns && readState().get("page") === "search") return addFiles(files);
  change({ page: "sets" });
  importList(files);
}

/**
 * @param {string} buttonId
 * @param {string} inputId
 * @param {(files: File[]) => void} use
 */
function chooseFilesWith(buttonId, inputId, use) {
  const input = control(inputId, HTMLInputElement);
  byId(buttonId).addEventListener("click", () => input.click());
  input.addEventListener("change", () => {
    if (input.files && input.files.length) use([...input.files]);
    input.value = "";
  });
}

/** @param {string} name */
function tryExample(name) {
  forgetFiles();
  openExample(name);
  guide.value = name in GUIDE ? name : "";
}

function link() {
  const missing = [...updateLink(), ...(chosenFiles().length ? ["files"] : [])];
  byId("link-note").textContent = missing.length
    ? `The link leaves out what is too large for it: the ${missing.join(" and the ")}.` : "";
  return location.href;
}

// Phones would otherwise change the case of what is typed.
for (const field of document.querySelectorAll("textarea, input")) field.setAttribute("autocapitalize", "off");
for (const [name, { title }] of Object.entries(SHOWCASE)) {
  guide.before(button({ class: "small" }, title, () => tryExample(name)));
}
guide.append(...Object.entries(GUIDE).map(([value, { title }]) => html("option", { value }, title)));
guide.addEventListener("change", () => guide.value && tryExample(guide.value));
byId("store-typed").addEventListener("click", () => storeTyped().catch((error) =>
  byId("messages").replaceChildren(note("error", error.message))));
offerEncodings("encoding");
offerEncodings("import-encoding");
chooseFilesWith("choose", "file", addFiles);
chooseFilesWith("choose-list", "list-file", importList);
copyOnClick("link", link);
byId("forget").addEventListener("click", () => {
  forgetFiles();
  byId("text").focus();
});
form.addEventListener("restate", () => refresh(0));
document.addEventListener("input", onInput);
document.addEventListener("submit", (event) => event.preventDefault());
document.addEventListener("dragover", onDrag);
document.addEventListener("dragleave", onDrag);
document.addEventListener("drop", onDrag);
window.addEventListener("hashchange", followLink);
followLink();
refreshSets();
