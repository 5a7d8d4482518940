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
type Json<P extends "/match" | "/replace"> = paths[P]["post"]["responses"][200]["content"]["application/json"];
type Hidden<P extends "/match" | "/replace"> =
  Exclude<keyof Json<P>, keyof MethodResponse<typeof client, "post", P>>;
true satisfies [Hidden<"/match"> | Hidden<"/replace">] extends [never] ? true : false;

same((await client.POST("/match", { body: { pattern: "a", text: "aa" } })).data?.count, 2);
const streamed = await client.POST("/match", {
  params: { query: { pattern: ["b&b", "É"], ignore_case: true, unit: "char", context: 0 } }, ...plain("é b&b") });
same(streamed.data?.matches?.map((match) => [match.start, match.text]), [[0, "é"], [2, "b&b"]]);
const live = await client.POST("/match", {
  params: { query: { pattern: ["a"], live: true } }, ...plain("aa"), parseAs: "text" });
same(live.data?.trim().split("\n").length, 3);

same((await client.POST("/replace", { body: { pattern: "a", text: "cat", mask: "*" } })).data?.text, "c*t");
same((await client.POST("/replace", {
  params: { query: { pattern: ["a"], replacement: "u" } }, ...plain("cat"), parseAs: "text" })).data, "cut");

const analysis = await client.POST("/analyze", { params: { query: { fields: ["period", "z"] } }, ...plain("abab") });
same([analysis.data?.period, analysis.data?.z], [2, [4, 0, 2, 0]]);

const path = { name: "pets" };
same((await client.PUT("/sets/{name}", { params: { path }, body: { patterns: ["cat"] } })).data?.size, 1);
same((await client.GET("/sets/{name}", { params: { path } })).data?.patterns, ["cat"]);
same((await client.GET("/sets")).data?.sets.map((set) => set.name), ["pets"]);
same((await client.DELETE("/sets/{name}", { params: { path } })).response.status, 204);
same((await client.GET("/sets/{name}", { params: { path } })).error?.code, "not_found");

same((await client.GET("/healthz")).data?.status, "ok");
same((await client.GET("/metrics", { parseAs: "text" })).data?.includes("kmpd_"), true);
same((await client.GET("/openapi.json")).response.status, 200);
same((await client.GET("/", { parseAs: "text" })).data?.includes("<html"), true);
same((await client.GET("/web/{name}", { params: { path: { name: "icon.svg" } }, parseAs: "text" }))
  .data?.startsWith("<svg"), true);

// @ts-expect-error: the types know the modes
same((await client.POST("/match", { body: { pattern: "a", text: "a", mode: "all" } })).error?.status, 400);

console.log(JSON.stringify([...called]));
