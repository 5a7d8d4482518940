// Stores a list file as a set, after a preview in which its columns are chosen.
import { latestOnly, unlessStale } from "./api.js";
import { byId, clipped, control, counted, html, note, offer, warningsOf } from "./dom.js";
import { headOf } from "./files.js";
import { openSet, report, tell } from "./sets.js";
import { putSet } from "./store.js";
import { guessColumns, guessFormat, guessHeader, guessSeparator, rowsOf } from "./table.js";

const HEAD_BYTES = 32768;
const SHOWN_ROWS = 8;
const EVERY_CELL = "*";
const MOST_COLUMNS = 200;
/** Stands for a table that cannot be previewed, so that its columns can still be chosen. */
const UNSEEN_ROWS = [Array(10).fill("")];

const [encoding, separator, header, column, labelColumn, format, syntax] =
  ["import-encoding", "separator", "header", "column", "label-column", "import-format", "import-syntax"]
    .map((id) => control(id, HTMLSelectElement));
const [name, comment, trim, path, labelMember] =
  ["import-name", "comment", "trim", "import-path", "label-member"].map((id) =>
    control(id, HTMLInputElement));
const progress = control("import-progress", HTMLProgressElement);

let file = new File([], "");
/** @type {string | null} */
let head = null;

function readRows() {
  return head === null ? UNSEEN_ROWS : rowsOf(head, separator.value, comment.value);
}

/** Offers the rows as headers, and the columns by their names. */
function offerColumns() {
  const rows = readRows();
  offer(header, [["0", "none"], ...rows.slice(0, SHOWN_ROWS).map((row, index) =>
    [String(index + 1), clipped([`row ${index + 1}`, ...row.filter(Boolean)].join(" · "), 40)])]);
  const headings = separator.value && rows[Number(header.value) - 1] || [];
  const width = Math.min(Math.max(1, ...rows.map((row) => row.length)), MOST_COLUMNS);
  const columns = Array.from({ length: width }, (_, index) =>
    [String(index + 1), clipped(headings[index] || `column ${index + 1}`, 30)]);
  offer(column, separator.value ? [...columns, [EVERY_CELL, "every cell"]] : columns);
  offer(labelColumn, [["", "no labels"], ...columns]);
  return { columns, body: rows.slice(separator.value ? Number(header.value) : 0) };
}

function showPreview() {
  const { columns, body } = offerColumns();
  const isTable = separator.value !== "";
  const takesAll = column.value === EVERY_CELL;
  const colours = format.value ? {}
    : { [isTable ? labelColumn.value : ""]: "hue-1", [column.value]: "hue-0" };
  const row = (/** @type {string} */ tag, /** @type {string[]} */ cells) => html("tr", {},
    ...columns.map(([number], index) => html(tag, { class: takesAll ? "hue-0" : colours[number] || "" },
      clipped(cells[index] || "", 100).replace(/\r\n?|\n/g, "↵"))));
  byId("preview").replaceChildren(html("table", {}, isTable ? row("th", columns.map(([, text]) => text)) : "",
    ...body.slice(0, SHOWN_ROWS).map((cells) => row("td", cells))));
  const kinds = { tabular: isTable, lined: !format.value, nested: format.value.endsWith("json") };
  for (const [kind, applies] of Object.entries(kinds)) {
    for (const label of document.querySelectorAll(`.${kind}`)) label.toggleAttribute("hidden", !applies);
  }
  labelColumn.disabled = takesAll;
  byId("trim-row").hidden = isTable || format.value !== "";
  byId("preview").hidden = head === null;
  byId("preview-note").textContent = head === null
    ? "There is no preview: this file is compressed, is not text, or needs its encoding chosen."
    : head.includes("\ufffd") ? "Some characters could not be read. Choose the file's encoding." : "";
}

/** Only a first guess, which the preview shows. */
function guessLayout() {
  const rows = readRows();
  const headerRow = guessHeader(rows.slice(0, SHOWN_ROWS));
  offerColumns();
  header.value = String(headerRow);
  const isOneLine = head !== null && !headerRow && rows.length === 1 && rows[0].length > 2;
  [column.value, labelColumn.value] = isOneLine ? [EVERY_CELL, ""] : guessColumns(rows, headerRow);
}

const readFile = latestOnly(async (signal) => {
  head = await unlessStale(headOf(file, encoding.value, HEAD_BYTES), signal);
  format.value = guessFormat(file.name, head || "");
  comment.value = (!format.value && /^([#!]) /m.exec(head || "") || ["", ""])[1];
  const found = format.value ? "" : guessSeparator(head || "", comment.value);
  if (![...separator.options].some(({ value }) => value === found)) separator.add(new Option(found, found));
  separator.value = found;
  guessLayout();
  showPreview();
  byId("import").hidden = false;
}, report);

/** @param {File[]} files */
export async function importList(files) {
  [file] = files;
  await openSet("");
  if (files.length > 1) tell(note("warning", "A set is made of one file. This is the first of yours."));
  byId("import-title").textContent = `Import ${clipped(file.name, 60)}`;
  name.value = file.name.replace(/(\.\w{1,4})+$/, "").replace(/[^\w.-]+|^\./g, "-").slice(0, 64);
  encoding.value = "auto";
  syntax.value = path.value = labelMember.value = "";
  await readFile();
  byId("import-title").focus();
}

/** The server passes over the rows above a header only if the columns are given by name. */
function columnOptions() {
  const row = Number(header.value);
  const names = row > 1 ? readRows()[row - 1] : [];
  const named = (/** @type {string} */ number) => names[Number(number) - 1] || number;
  return { separator: separator.value, column: named(column.value), header: row === 1,
    label_column: labelColumn.disabled ? "" : labelColumn.value && named(labelColumn.value) };
}

function layoutOptions() {
  if (format.value === "fasta") return { format: format.value };
  if (format.value) return { format: format.value, path: path.value, label_column: labelMember.value };
  return { ...(separator.value ? columnOptions() : { trim: trim.checked }), comment: comment.value };
}

async function store() {
  const options = { ...layoutOptions(), syntax: syntax.value, encoding: encoding.value, unpack: true };
  const query = Object.fromEntries(Object.entries(options).filter(([, value]) => value));
  const answer = await putSet(name.value.trim(), { query, body: file },
    { onProgress: (share) => { progress.value = share; } });
  if (!answer) return;
  await openSet(answer.name, note("success", `Stored ${counted(answer.size, "pattern", "patterns")}.`),
    ...warningsOf(answer));
}

/** @param {boolean} isBusy */
function setBusy(isBusy) {
  control("store", HTMLButtonElement).disabled = isBusy;
  [progress.hidden, progress.value] = [!isBusy, 0];
}

byId("import").addEventListener("input", ({ target }) => {
  if (target === format) separator.value = "";
  if (target === separator) guessLayout();
  if (target === encoding) readFile();
  else showPreview();
});
byId("import").addEventListener("submit", () => {
  tell();
  setBusy(true);
  store().catch(report).finally(() => setBusy(false));
});
byId("cancel-import").addEventListener("click", () => {
  openSet("");
  byId("choose-list").focus();
});
