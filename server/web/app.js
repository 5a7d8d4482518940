// Reads the form, asks the server, and hands the answers to the views.
import { Refusal, analyze, curlCommand, searchFile, searchText, send } from "./api.js";
import { LONGEST_DRAWN, showAutomaton } from "./automaton.js";
import { byId, control, html, visible } from "./dom.js";
import { showMatches, showNoAnswer } from "./matches.js";
import { showStructure } from "./structure.js";

const TYPING_PAUSE_MS = 150;
const INSPECTABLE_PATTERNS = 50;

const fileInput = control("file", HTMLInputElement);
const inspected = control("inspected", HTMLSelectElement);
const progress = control("progress", HTMLProgressElement);

/** @type {File | null} */
let file = null;
/** The request under way for each view, which a newer one cancels. */
const pending = { search: new AbortController(), inspect: new AbortController() };
let timer = 0;

function readForm() {
  return {
    patterns: control("patterns", HTMLTextAreaElement).value.split("\n").filter(Boolean),
    text: file ? null : control("text", HTMLTextAreaElement).value,
    token: control("token", HTMLInputElement).value.trim(),
    options: {
      mode: control("mode", HTMLSelectElement).value,
      ignore_case: control("ignore-case", HTMLInputElement).checked,
      whole_word: control("whole-word", HTMLInputElement).checked,
    },
  };
}

/** @param {keyof typeof pending} view */
function restart(view) {
  pending[view].abort();
  pending[view] = new AbortController();
  return pending[view].signal;
}

/** @param {unknown} error */
function report(error) {
  const needsToken = error instanceof Refusal && error.status === 401;
  if (needsToken && byId("token-row").hidden) {
    byId("token-row").hidden = false;
    byId("token").focus();
  }
  showNoAnswer(needsToken ? "Enter the token" : "No answer",
    error instanceof Error ? error.message : String(error));
}

async function search() {
  const { patterns, text, token, options } = readForm();
  const signal = restart("search");
  const call = file ? searchFile(patterns, file, options) : searchText(patterns, text || "", options);
  byId("curl").textContent = patterns.length ? curlCommand(call, token !== "") : "";
  byId("copy").textContent = "Copy";
  progress.hidden = !file || !patterns.length;
  progress.value = 0;
  if (file || !patterns.length) showNoAnswer(patterns.length ? "Searching…" : "Type a pattern");
  if (!patterns.length) return;
  try {
    const answer = await send(call, token, signal, (share) => { progress.value = share; });
    progress.value = 1;
    showMatches(/** @type {import("./api.js").MatchAnswer} */ (answer), patterns, text);
  } catch (error) {
    if (!signal.aborted) report(error);
  }
}

async function inspect() {
  const { patterns, text, token } = readForm();
  const signal = restart("inspect");
  const chosen = Math.max(Math.min(inspected.selectedIndex, patterns.length - 1), 0);
  inspected.replaceChildren(...patterns.slice(0, INSPECTABLE_PATTERNS).map((pattern) =>
    html("option", {}, visible([...pattern].slice(0, 30).join("")))));
  inspected.selectedIndex = chosen;
  const pattern = patterns[chosen];
  if (!pattern) {
    byId("inside").hidden = true;
    return;
  }
  const fields = ["borders", "period", ...([...pattern].length <= LONGEST_DRAWN ? ["automaton"] : [])];
  try {
    const answer = await send(analyze(pattern, fields), token, signal);
    const analysis = /** @type {import("./api.js").Analysis} */ (answer);
    byId("inside").hidden = false;
    showStructure(pattern, analysis);
    showAutomaton(analysis.automaton, text);
  } catch (error) {
    if (signal.aborted) return;
    byId("inside").hidden = true;
    report(error);
  }
}

function refresh() {
  search();
  inspect();
}

/** @param {FileList | null} files */
function useFile(files) {
  file = files && files.length ? files[0] : null;
  fileInput.value = "";
  byId("typed").hidden = file !== null;
  byId("forget").hidden = file === null;
  byId("file-name").textContent = file ? file.name : "or drop one here, of any size";
  refresh();
}

/** @param {DragEvent} event */
function onDrag(event) {
  if (!event.dataTransfer || !event.dataTransfer.types.includes("Files")) return;
  event.preventDefault();
  document.body.classList.toggle("dropping", event.type === "dragover");
  if (event.type === "drop") useFile(event.dataTransfer.files);
}

/** Without HTTPS a page may not write to the clipboard, so the command is selected in any case. */
async function copyCommand() {
  const selection = window.getSelection();
  if (selection) selection.selectAllChildren(byId("curl"));
  try {
    await navigator.clipboard.writeText(byId("curl").textContent || "");
    byId("copy").textContent = "Copied";
  } catch (error) {
    byId("copy").textContent = "Selected";
  }
}

// Phones would otherwise change the case of what is typed.
byId("search").setAttribute("autocapitalize", "off");
byId("search").addEventListener("input", (event) => {
  window.clearTimeout(timer);
  if (event.target !== fileInput) timer = window.setTimeout(refresh, TYPING_PAUSE_MS);
});
byId("search").addEventListener("submit", (event) => event.preventDefault());
byId("choose").addEventListener("click", () => fileInput.click());
byId("forget").addEventListener("click", () => {
  useFile(null);
  byId("text").focus();
});
byId("copy").addEventListener("click", copyCommand);
fileInput.addEventListener("change", () => useFile(fileInput.files));
inspected.addEventListener("change", inspect);
document.addEventListener("dragover", onDrag);
document.addEventListener("dragleave", onDrag);
document.addEventListener("drop", onDrag);
refresh();
