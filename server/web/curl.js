// The search as a command for a POSIX shell, without the options that only this page needs.
import { token, urlOf } from "./api.js";
import { byId, clipped, copyOnClick } from "./dom.js";
import { callOf, needsJson } from "./search.js";

/** @typedef {import("./search.js").Search} Search */

const LONGEST_QUOTED_TEXT = 400;
const LONGEST_SHOWN = 5000;
const STAND_IN = new File([], "text.txt");

let command = "";

/** @param {string} word */
function quoted(word) {
  return /^[\w./-]+$/.test(word) ? word : `'${word.split("'").join("'\\''")}'`;
}

/**
 * The token itself is left out.
 * @param {import("./api.js").Call} call
 */
function curl(call) {
  return `curl ${quoted(urlOf(call))}${token() ? ' -H "Authorization: Bearer $TOKEN"' : ""}`;
}

/**
 * @param {Search} search
 * @param {File[]} files
 */
function commandForFiles(search, files) {
  const paths = files.map((file) => `./${file.name}`);
  const isPacked = paths.some((path) => /\.(b?gz|zst|xz|bz2)$/i.test(path));
  const start = curl(callOf(search, search.view, files[0], isPacked ? { unpack: true } : {}));
  const upload = paths.some((path) => /[[\]{}]/.test(path)) ? "-g -X POST -T" : "-X POST -T";
  if (files.length === 1) return `${start} ${upload} ${quoted(paths[0])}`;
  if (search.view !== "match") {
    return `for f in ${paths.map(quoted).join(" ")}; do ${start} ${upload} "$f"; done`;
  }
  return [start, ...paths.map((path) => quoted(`file=@"${path.replace(/["\\]/g, "\\$&")}"`))].join(" -F ");
}

/**
 * @param {Search} search
 * @param {File[]} files
 */
export function showCommand(search, files) {
  const isLong = !files.length && search.text.length > LONGEST_QUOTED_TEXT && !needsJson(search);
  byId("command").hidden = !search.set && !search.patterns.length;
  byId("curl-note").textContent = isLong ? `once the text is saved as ${STAND_IN.name}` : "";
  const call = callOf(search, search.view, search.text, {});
  if (files.length) command = commandForFiles(search, files);
  else if (isLong) command = commandForFiles({ ...search, encoding: "auto" }, [STAND_IN]);
  else command = `${curl(call)} -d ${quoted(JSON.stringify(call.body))}`;
  byId("curl").textContent = clipped(command, LONGEST_SHOWN);
}

copyOnClick("copy", () => command);
