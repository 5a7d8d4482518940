// A call as a program that prints its answer. What users typed stands only inside string literals, and the
// token only as the variable TOKEN.
import { token, typeOf, urlOf } from "./api.js";

/**
 * @typedef {import("./api.js").Call} Call
 * @typedef {(call: Call, paths: string[]) => string} Writer with paths, those files are the bodies
 */

/** @param {string} word */
function quoted(word) {
  return /^[\w./-]+$/.test(word) ? word : `'${word.split("'").join("'\\''")}'`;
}

/** @type {Writer} */
function curl(call, paths) {
  const start = `curl ${quoted(urlOf(call))}${token() ? ' -H "Authorization: Bearer $TOKEN"' : ""}`;
  if (!paths.length) {
    return typeof call.body === "string"
      ? `${start} -H 'Content-Type: ${typeOf(call)}' --data-raw ${quoted(call.body)}`
      : `${start} -d ${quoted(JSON.stringify(call.body))}`;
  }
  const upload = paths.some((path) => /[[\]{}]/.test(path)) ? "-g -X POST -T" : "-X POST -T";
  if (paths.length === 1) return `${start} ${upload} ${quoted(paths[0])}`;
  if (call.path !== "match") {
    return `for f in ${paths.map(quoted).join(" ")}; do ${start} ${upload} "$f"; done`;
  }
  return [start, ...paths.map((path) => quoted(`file=@"${path.replace(/["\\]/g, "\\$&")}"`))].join(" -F ");
}

/**
 * Strings, numbers and lists of strings are written alike in JSON, JavaScript and Python.
 * @param {unknown} value
 * @param {string} yes how the language says true
 * @returns {string}
 */
function literal(value, yes = "true") {
  if (Array.isArray(value)) return `[${value.map((item) => literal(item)).join(", ")}]`;
  if (typeof value !== "object") return value === true ? yes : JSON.stringify(value);
  const members = Object.entries(value || {}).map(([name, item]) =>
    `    "${name}": ${literal(item, yes)},\n`);
  return `{\n${members.join("")}}`;
}

/** @type {Writer} */
function python(call, paths) {
  const isJson = !paths.length && typeof call.body !== "string";
  const modules = [isJson && "json", token() && "os", "urllib.request"].filter(Boolean).join(", ");
  const access = token() ? ', "Authorization": "Bearer " + os.environ["TOKEN"]' : "";
  const send = (/** @type {string} */ body, indent = "") => [
    `${indent}request = urllib.request.Request(url, ${body}, headers)`,
    `${indent}print(urllib.request.urlopen(request).read().decode(), end="")`];
  return [`import ${modules}`,
    paths.length ? `paths = ${literal(paths)}` : `body = ${literal(call.body, "True")}`,
    `url = ${literal(urlOf(call))}`, `headers = {"Content-Type": "${typeOf(call)}"${access}}`,
    ...(paths.length ? ["for path in paths:", '    with open(path, "rb") as file:',
      ...send("file", "        ")]
      : send(isJson ? "json.dumps(body).encode()" : "body.encode()"))].join("\n");
}

/** @type {Writer} */
function javascript(call, paths) {
  const access = token() ? ', Authorization: "Bearer " + process.env.TOKEN' : "";
  const send = (/** @type {string} */ body, indent = "") => [
    `${indent}const answer = await fetch(url, { method: "POST", headers, body${body} });`,
    `${indent}console.log((await answer.text()).replace(/\\n$/, ""));`];
  return [...(paths.length ? ['import { openAsBlob } from "node:fs";', `const paths = ${literal(paths)};`]
    : [`const body = ${literal(call.body)};`]),
  `const url = ${literal(urlOf(call))};`, `const headers = { "Content-Type": "${typeOf(call)}"${access} };`,
  ...(paths.length ? ["for (const path of paths) {", ...send(": await openAsBlob(path)", "  "), "}"]
    : send(typeof call.body === "string" ? "" : ": JSON.stringify(body)"))].join("\n");
}

/** @type {Record<string, Writer>} */
export const WRITERS = { curl, python, javascript };
