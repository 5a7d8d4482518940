// The typed patterns: the ways to split them, and guesses at what they were meant to be.

/**
 * @typedef {{patterns: string[], labels: string[] | null}} Typed
 * @typedef {{caption: string, state: Record<string, string>}} Offer
 * @typedef {{text: string, offers: Offer[]}} Hint
 */

/** @type {Record<string, string>} */
const BEFORE_LABEL = { arrow: "=>", tab: "\t", comma: "," };
const BETWEEN_PATTERNS = /[,\t，、]/;
const SAMPLE = { lines: 1000, characters: 200 };

/** @param {string} text */
export function linesOf(text) {
  return text.split("\n").filter(Boolean);
}

/**
 * @param {string} text
 * @param {string} split the value of that field
 * @returns {Typed}
 */
export function readTyped(text, split) {
  const lines = linesOf(text);
  if (split === "commas") {
    const cells = lines.flatMap((line) => line.split(BETWEEN_PATTERNS));
    return { patterns: cells.map((cell) => cell.trim()).filter(Boolean), labels: null };
  }
  const mark = BEFORE_LABEL[split];
  if (!mark) return { patterns: lines, labels: null };
  const entries = lines.map((line) => {
    const at = line.lastIndexOf(mark);
    return at < 0 ? [line, ""] : [line.slice(0, at).trim(), line.slice(at + mark.length).trim()];
  }).filter(([pattern]) => pattern);
  return { patterns: entries.map(([pattern]) => pattern), labels: entries.map(([, label]) => label) };
}

/**
 * @param {string[]} lines
 * @returns {Hint | undefined}
 */
function hintAtSplitting(lines) {
  const most = (/** @type {RegExp} */ shape) =>
    2 * lines.filter((line) => shape.test(line)).length >= Math.max(lines.length, 1);
  const asLabels = (/** @type {string} */ split) => ({ caption: "Read as labels", state: { split } });
  const asPatterns = { caption: "Split into patterns", state: { split: "commas" } };
  if (most(/\S\s*=>\s*\S/)) {
    return { text: "The => and what follows it are searched for too.", offers: [asLabels("arrow")] };
  }
  if (most(/\S *\t\s*\S/)) {
    return { text: "The tabs are searched for too.",
      offers: most(/^[^\t]*\t[^\t]*$/) ? [asLabels("tab"), asPatterns] : [asPatterns] };
  }
  if (!most(/\D[,，、]|[,，、]\D/)) return undefined;
  return { text: "A whole line is one pattern, with its commas.",
    offers: lines.length > 1 && most(/^[^,]+,[^,]+$/) ? [asLabels("comma"), asPatterns] : [asPatterns] };
}

/**
 * @param {string[]} patterns
 * @returns {Hint | undefined}
 */
function hintAtSyntax(patterns) {
  if (patterns.some((pattern) => /^(\|\||\*\.)[\w-]+\.[\w.-]+\^?$|\w\[\.\]\w/.test(pattern))) {
    return { text: "These look like rules for host names, but each character stands for itself.",
      offers: [{ caption: "Read as domains", state: { syntax: "domain" } }] };
  }
  if (!patterns.some((pattern) => /^\*[^*\s][^*]*$|^\*?[^*]*[^*\s.\])]\*$/.test(pattern))) return undefined;
  return { text: "A * matches only a *.",
    offers: [{ caption: "Read stars as wildcards", state: { syntax: "wildcard" } }] };
}

/** Escapes, repeats, classes, groups, alternatives and anchors. */
const REGULAR_EXPRESSION = [/\\[dwsbDWS](?![A-Za-z]{2})|\\\./, /[.\])][*+]|\{\d+(,\d*)?\}|\w\?\w$/,
  /\[(\^|[^\]]*\w-\w)[^\]]*\]/, /\(\?[:=!i<]/, /[^\s|]\|[^\s|]/, /^\^.|[^\s\d]\$$/];

/**
 * The first thing about the patterns that is probably not meant.
 * @param {string[]} patterns
 * @param {URLSearchParams} state
 * @returns {Hint | undefined}
 */
export function hintAt(patterns, state) {
  const sample = patterns.slice(0, SAMPLE.lines).map((pattern) => pattern.slice(0, SAMPLE.characters));
  const suspect = sample.find((pattern) => REGULAR_EXPRESSION.some((sign) => sign.test(pattern)));
  if (suspect === undefined) {
    return (state.get("split") ? undefined : hintAtSplitting(sample))
      || (state.get("syntax") ? undefined : hintAtSyntax(sample));
  }
  return { offers: [], text: `“${[...suspect].slice(0, 40).join("")}” looks like a regular expression, but `
    + "here each character stands for itself. Give each alternative its own line, or see More options." };
}
