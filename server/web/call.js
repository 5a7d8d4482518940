// The search as a program would send it, without the options that only this page needs, and its raw answer.
import { Refusal, latestOnly, send, unlessStale } from "./api.js";
import { byId, clipped, copyOnClick, sizeOf } from "./dom.js";
import { chosenFiles } from "./files.js";
import { callOf, hasList, needsJson, readSearch } from "./search.js";
import { WRITERS } from "./snippets.js";
import { readState } from "./state.js";

const LONGEST_QUOTED = 2000;
const LONGEST_SHOWN = 5000;
/** More than this is sent a second time only if the user asks. */
const LARGEST_SENT_UNASKED = 100000;
const STAND_IN = "text.txt";

let code = "";

/**
 * A long text is sent from a file, and so is one with a NUL, which a shell cannot pass. That puts the
 * patterns into the URL, so there must be room for them.
 * @param {import("./search.js").Search} search
 */
function plainCall(search) {
  const files = chosenFiles();
  const isPacked = search.view === "match" && files.some(({ name }) => /\.(b?gz|zst|xz|bz2)$/i.test(name));
  const isSaved = !files.length && !needsJson(search) && String(search.patterns).length <= LONGEST_QUOTED
    && (search.text.length > LONGEST_QUOTED || search.text.includes("\0"));
  const call = isSaved
    ? callOf({ ...search, encoding: "auto" }, search.view, new File([search.text], STAND_IN), {})
    : callOf(search, search.view, files[0] || search.text, isPacked ? { unpack: true } : {});
  return { call, isSaved, paths: isSaved ? [STAND_IN] : files.map(({ name }) => `./${name}`) };
}

export function showCode() {
  const search = readSearch();
  const { call, isSaved, paths } = plainCall(search);
  code = WRITERS[String(readState().get("language"))](call, paths);
  byId("command").hidden = !hasList(search);
  byId("code-note").textContent = isSaved ? `once the text is saved as ${STAND_IN}` : "";
  byId("code").textContent = clipped(code, LONGEST_SHOWN);
}

/**
 * @param {string} status
 * @param {string} text
 */
function showRaw(status, text) {
  byId("raw-note").textContent = status;
  byId("raw").textContent = text;
}

const fetchRaw = latestOnly(async (signal) => {
  byId("ask-raw").hidden = true;
  const files = chosenFiles();
  const request = await send(plainCall(readSearch()).call, { signal });
  const { size } = request.response;
  const body = await unlessStale(request.response.slice(0, LONGEST_SHOWN).text(), signal);
  const headers = request.getAllResponseHeaders().match(/^kmpd-(?!cache).*/gm);
  const which = files.length > 1 ? ` · for ${files[0].name}` : "";
  showRaw(`HTTP ${request.status} · ${sizeOf(size)}${which}`,
    `${headers ? `${headers.join("\n")}\n\n` : ""}${body}${size > LONGEST_SHOWN ? "…" : ""}`);
}, (error) =>
  error instanceof Refusal ? showRaw(`HTTP ${error.status}`, error.body) : showRaw("", error.message));

export function showCall() {
  const search = readSearch();
  const [input = new Blob([search.text])] = chosenFiles();
  showCode();
  fetchRaw.cancel();
  if (!hasList(search)) return;
  if (input.size <= LARGEST_SENT_UNASKED) return void fetchRaw();
  showRaw("", "");
  byId("ask-raw").hidden = false;
}

copyOnClick("copy", () => code);
byId("ask-raw").addEventListener("click", fetchRaw);
