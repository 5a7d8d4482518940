// Ties the parts together: whenever the state changes, the page asks the server and shows the answer.
import { Refusal, latestOnly } from "./api.js";
import { showCommand } from "./curl.js";
import { button, byId, clipped, control, copyOnClick, note } from "./dom.js";
import { EXAMPLES } from "./examples.js";
import { addFiles, chosenFiles, forgetFiles, offerEncodings } from "./files.js";
import { importList } from "./import.js";
import { inspect } from "./inside.js";
import { showMatches } from "./matches.js";
import { showOutput } from "./output.js";
import { firstLikeARegularExpression, readSearch } from "./search.js";
import { refreshSets, tell } from "./sets.js";
import { change, followLink, form, readState, restore, showWhatApplies, updateLink } from "./state.js";

/** Files are sent again for each search, so that waits for a longer pause. */
const TYPING_PAUSE_MS = { text: 150, files: 600 };

let timer = 0;
let shownView = "";

/** @param {{summary: string, notes: HTMLElement[]}} outcome */
function conclude({ summary, notes }) {
  byId("summary").textContent = summary;
  byId("messages").replaceChildren(...notes);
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
  const suspect = firstLikeARegularExpression(patterns);
  byId("hint").textContent = suspect === undefined ? ""
    : `“${clipped(suspect, 40)}” looks like a regular expression, but here each character stands for itself. `
      + "Give each alternative a line of its own, or see More options.";
}

const runSearch = latestOnly(async (signal) => {
  if (readState().get("page") !== "search") return;
  const search = readSearch();
  showHint(search.patterns);
  showCommand(search, chosenFiles());
  if (!search.set && !search.patterns.length) return showNoAnswer("Type a pattern");
  if (search.view !== shownView) showNoAnswer("Searching…");
  if (chosenFiles().length) byId("summary").textContent = "Searching…";
  shownView = search.view;
  byId("results").setAttribute("aria-busy", "true");
  conclude(await (search.view === "match" ? showMatches : showOutput)(search, signal));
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
  if (field.id === "token") tell();
  if (field.id === "token" || field.name === "page") refreshSets();
  const isTyped = ["text", "textarea", "password"].includes(field.type);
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

function link() {
  const missing = [...updateLink(), ...(chosenFiles().length ? ["files"] : [])];
  byId("link-note").textContent = missing.length
    ? `The link leaves out what is too large for it: the ${missing.join(" and the ")}.` : "";
  return location.href;
}

// Phones would otherwise change the case of what is typed.
for (const field of document.querySelectorAll("textarea, input")) field.setAttribute("autocapitalize", "off");
for (const [title, state] of Object.entries(EXAMPLES)) {
  byId("examples").append(button({ class: "small" }, title, () => {
    forgetFiles();
    restore(new URLSearchParams(state));
  }));
}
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
