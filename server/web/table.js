// Reads the first rows of a list file for the preview. The server reads the file itself.

const SEPARATORS = ["\t", "=>", ";", ",", "|", "，"];
const ROWS = 40;
const BLANK_LINES = /(?:[ \t]*[\r\n])*/y;
const REST_OF_LINE = /[^\r\n]*/y;

/**
 * Matches a cell, quoted or not, and the separator after it, if there is one.
 * @param {string} separator a space is a run of blanks
 */
function cellPattern(separator) {
  const between = separator === " " ? "[ \\t]+" : separator.replace(/\W/g, "\\$&");
  return new RegExp(` *(?:"((?:[^"]|"")*)" *|([^\\r\\n]*?))(?:(${between})|(?=[\\r\\n]|$))`, "y");
}

/**
 * @param {string} text
 * @param {string} separator empty for a plain list
 * @param {string} comment
 * @returns {string[][]} without blank lines, comments and Excel's `sep=` line
 */
export function rowsOf(text, separator, comment) {
  let at = 0;
  const take = (/** @type {RegExp} */ pattern) => {
    pattern.lastIndex = at;
    const found = pattern.exec(text) || [""];
    at += found[0].length;
    return found;
  };
  const cell = cellPattern(separator);
  const takeCells = () => {
    const cells = [];
    for (let goesOn = true; goesOn;) {
      const [, quoted, plain = "", after] = take(cell);
      cells.push((quoted === undefined ? plain : quoted.replace(/""/g, '"')).trim());
      goesOn = Boolean(after);
    }
    return cells;
  };
  const rows = [];
  if (separator && /^sep=/i.test(text)) take(REST_OF_LINE);
  for (take(BLANK_LINES); at < text.length && rows.length < ROWS; take(BLANK_LINES)) {
    if (comment && text.startsWith(comment, at)) take(REST_OF_LINE);
    else rows.push(separator ? takeCells() : [take(REST_OF_LINE)[0]]);
  }
  return rows;
}

/**
 * The separator that splits most rows, if it splits more than half.
 * @param {string} text
 * @param {string} comment
 */
export function guessSeparator(text, comment) {
  const declared = /^sep=(.)/i.exec(text);
  if (declared) return declared[1];
  const shares = SEPARATORS.map((separator) => {
    const rows = rowsOf(text, separator, comment);
    return rows.filter((row) => row.length > 1 && (row[0] || row[1])).length / rows.length || 0;
  });
  const best = Math.max(...shares);
  return best > 0.5 ? SEPARATORS[shares.indexOf(best)] : "";
}

/**
 * @param {string} name
 * @param {string} text empty if it cannot be read
 * @returns {string} the option `format`, or nothing for lines
 */
export function guessFormat(name, text) {
  if (/\.(jsonl|ndjson)\b/i.test(name) || /^\s*\{".*\}\s*[\r\n]\{"/.test(text)) return "ndjson";
  if (/\.json\b/i.test(name) || /^\s*(\[\s*[{"]|\{\s*")/.test(text)) return "json";
  return /\.(fasta|fa|fna|faa)\b/i.test(name) || /^\s*>.*\s+[A-Zacgtun]{8}/.test(text) ? "fasta" : "";
}

const PATTERN_HEADING = /^(pattern|term|word|keyword|phrase|entry|name|domain)s?$/i;
const LABEL_HEADING = /^(label|category|type|tag|kind)s?$/i;

/**
 * The first row of several values, if it has a usual heading. Rows above it are titles.
 * @param {string[][]} rows
 * @returns {number} from 1, or 0 for none
 */
export function guessHeader(rows) {
  const first = rows.findIndex((row) => row.filter(Boolean).length > 1);
  const isHeading = (/** @type {string} */ cell) => PATTERN_HEADING.test(cell) || LABEL_HEADING.test(cell);
  return first >= 0 && rows[first].some(isHeading) ? first + 1 : 0;
}

/**
 * By their headings, or else the first two columns that are not numbers.
 * @param {string[][]} rows
 * @param {number} header from guessHeader
 * @returns {string[]} the numbers of the patterns' column and of the labels', which may be empty
 */
export function guessColumns(rows, header) {
  const headings = rows[header - 1] || [];
  const body = rows.slice(header);
  const worded = [...(body[0] || []).keys()].filter((index) =>
    body.some((row) => /[^\d\s.]/.test(row[index] || "")));
  const headed = (/** @type {RegExp} */ heading) =>
    [...headings.keys()].filter((index) => heading.test(headings[index]));
  const labelled = headed(LABEL_HEADING);
  const [patterns = 0] = [...headed(PATTERN_HEADING), ...worded.filter((index) => !labelled.includes(index))];
  const labels = [...labelled, ...worded].find((index) => index !== patterns);
  return [String(patterns + 1), labels === undefined ? "" : String(labels + 1)];
}
