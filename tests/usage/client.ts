// A client generated from /openapi.json. test_client.py compiles it and runs it against a daemon.
import createClient, { type MethodResponse } from "openapi-fetch";
import type { paths } from "./api.js";

declare const process: { argv: string[] };
const client = createClient<paths>({ baseUrl: process.argv[2] });
const called = new Set<string>();
client.use({ onRequest: ({ request, schemaPath }) => void called.add(`${request.method} ${schemaPath}`) });

function same<T>(actual: T, expected: T) {
  const [left, right] = [actual, expected].map((value) => JSON.stringify(value));
  if (left !== right) throw new Error(`${left} is not ${right}`);
}

/** The client would otherwise quote a text as JSON. */
function plain(body: string) {
  return { body, bodySerializer: () => body, headers: { "Content-Type": "text/plain" } };
}

// Every field of a JSON answer must be readable, whatever else its route may answer.
type Search = "/match" | "/replace" | "/grep";
type Json<P extends Search> = paths[P]["post"]["responses"][200]["content"]["application/json"];
type Hidden = { [P in Search]: Exclude<keyof Json<P>, keyof MethodResponse<typeof client, "post", P>> };
true satisfies [Hidden[Search]] extends [never] ? true : false;

same((await client.POST("/match", { body: { pattern: "a", text: "aa" } })).data?.count, 2);
const streamed = await client.POST("/match", {
  params: { query: { pattern: ["b&b", "É"], ignore_case: true, unit: "char", context: 0 } },
  ...plain("é b&b") });
same(streamed.data?.matches?.map((match) => [match.start, match.text]), [[0, "é"], [2, "b&b"]]);
const live = await client.POST("/match", {
  params: { query: { pattern: ["a"], live: true } }, ...plain("aa"), parseAs: "text" });
same(live.data?.trim().split("\n").length, 3);

const loose = await client.POST("/match", { ...plain("t.e a, team"), params: { query: {
  pattern: ["tea"], skip: ["spaces", "punctuation"], allow: ["team", "a,b"], normalize: "nfkc" } } });
same(loose.data?.count, 1);
const many = await client.POST("/match", {
  body: { patterns: ["a"], labels: ["vowel"], texts: ["b", "aa"], tally: true, matching_only: true } });
same(many.data?.results?.map(({ index, tally }) => [index, tally?.[0].label]), [[1, "vowel"]]);
const upload = new FormData();
upload.append("file", new Blob(["aa"]), "a.txt");
const parts = await client.POST("/match", {
  params: { query: { pattern: ["a"] } }, body: { file: ["aa"] }, bodySerializer: () => upload });
same(parts.data?.results?.[0].name, "a.txt");

same((await client.POST("/grep", { body: { pattern: "a", text: "a\nb", invert: true } })).data?.text, "b\n");
same((await client.POST("/grep", {
  params: { query: { pattern: ["a"], lines: true } }, ...plain("a"), parseAs: "text" })).data, "1:a\n");

same((await client.POST("/replace", { body: { pattern: "a", texts: ["cat"], template: "<{text}>" } }))
  .data?.results?.[0].text, "c<a>t");
same((await client.POST("/replace", { body: { pattern: "a", text: "cat", mask: "*" } })).data?.text, "c*t");
same((await client.POST("/replace", {
  params: { query: { pattern: ["a"], replacement: "u" } }, ...plain("cat"), parseAs: "text" })).data, "cut");

const analysis = await client.POST("/analyze", {
  params: { query: { fields: ["period", "z"] } }, ...plain("abab") });
same([analysis.data?.period, analysis.data?.z], [2, [4, 0, 2, 0]]);

const path = { name: "pets" };
same((await client.PUT("/sets/{name}", { params: { path }, body: { patterns: ["cat"] } })).data?.size, 1);
const table = await client.PUT("/sets/{name}", {
  params: { path, query: { column: "1", label_column: "2" } }, ...plain("cat;purrs") });
same(table.data?.separator, ";");
same((await client.PATCH("/sets/{name}", { params: { path }, body: { add: ["dog"] } })).data?.added, 1);
same((await client.GET("/sets/{name}", { params: { path } })).data?.labels, ["purrs", ""]);
same((await client.GET("/sets")).data?.sets.map((set) => set.name), ["pets"]);

const own = { ignore_case: true, syntax: "wildcard" } as const;
await client.PATCH("/sets/{name}", { params: { path }, body: { ...own, add: ["fish*"], until: ";" } });
await client.PATCH("/sets/{name}", { params: { path }, body: { until: null } });
same((await client.GET("/sets/{name}", { params: { path } })).data?.options?.syntax, "wildcard");
const secrets = await client.PUT("/sets/{name}", { ...plain('[{"value":"p/ssword1","id":"db"}]'), params: {
  path: { name: "secrets" },
  query: { format: "json", path: ["/*/value"], label_column: "id", unescape: ["percent", "html"], fragments: 8,
    in_base64: true } } });
same(secrets.data?.size, 1);
const several = await client.POST("/match", { body: {
  patterns: ["tea"], map_from: "3", map_to: "e", sets: ["pets", "secrets"], text: "t3a FISHES p%2Fssword" } });
same(several.data?.matches?.map(({ set, label }) => [set, label]),
  [[undefined, undefined], ["pets", ""], ["secrets", "db"]]);
const values = await client.POST("/match", { ...plain('{"a":"cat","b":["dog"]}'), params: { query: {
  set: ["pets", "secrets"], format: "ndjson", path: ["/b"] } } });
same(values.data?.results?.map(({ line, name, count }) => [line, name, count]), [[1, "/b/0", 1]]);
const events = await client.POST("/replace", { ...plain('data: "c"\n\ndata: "ats"\n\n'), parseAs: "text",
  params: { query: { pattern: ["cat"], format: "sse", join: [""], extend: "word", mask: "*" } } });
same(events.data?.replace(/[^*]/g, ""), "****");
same((await client.POST("/grep", { ...plain("a\nb"), parseAs: "text",
  params: { query: { pattern: ["b"], format: "archive" } } })).data, "b\n");
same((await client.PUT("/sets/{name}", { params: { path, query: { strict: true } }, ...plain("192.0.2.0/24") }))
  .error?.code, "doubtful_input");

same((await client.DELETE("/sets/{name}", { params: { path } })).response.status, 204);
same((await client.GET("/sets/{name}", { params: { path } })).error?.code, "not_found");

same((await client.GET("/healthz")).data?.status, "ok");
same((await client.GET("/readyz")).data?.status, "ok");
same((await client.GET("/metrics", { parseAs: "text" })).data?.includes("kmpd_"), true);
same((await client.GET("/openapi.json")).response.status, 200);
same((await client.GET("/", { parseAs: "text" })).data?.includes("<html"), true);
same((await client.GET("/web/{name}", { params: { path: { name: "icon.svg" } }, parseAs: "text" }))
  .data?.startsWith("<svg"), true);

// @ts-expect-error: the types know the modes
same((await client.POST("/match", { body: { pattern: "a", text: "a", mode: "all" } })).error?.status, 400);
// @ts-expect-error: and which formats a route takes
same((await client.POST("/match", { params: { query: { format: "sse" } }, ...plain("") })).error?.status, 400);

console.log(JSON.stringify([...called]));
