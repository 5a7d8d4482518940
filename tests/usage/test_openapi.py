"""/openapi.json is valid, leaves nothing out, and describes the real answers."""
import json
import re
from pathlib import Path

import jsonschema
import pytest

from harness import FIXTURES, ROOT, query

STRUCTURE = Path("/usr/share/openapi-specification/schemas/v3.0/schema.json")
OF_LIST_FILES = {"format", "path", "column", "label_column", "header", "separator", "comment", "trim"}


@pytest.fixture(scope="module")
def spec(kmpd):
    return kmpd.get("/openapi.json").ok()


def follow(spec, node):
    return jsonschema.RefResolver("", spec).resolve(node["$ref"])[1] if "$ref" in node else node


def validate(spec, schema, value):
    jsonschema.Draft202012Validator(schema, jsonschema.RefResolver("", spec)).validate(value)


def test_it_is_valid(spec):
    """Debian has OpenAPI's schema only up to 3.0. Version 3.1 keeps that structure, and puts JSON
    Schema 2020-12 inside it, so each part is checked against its own schema."""
    def without_schemas(node):
        if isinstance(node, list):
            return [without_schemas(item) for item in node]
        if not isinstance(node, dict):
            return node
        if "schema" in node:
            jsonschema.Draft202012Validator.check_schema(node["schema"])
        return {name: {} if name in ("schema", "schemas") else without_schemas(value)
                for name, value in node.items()}

    assert spec["openapi"] == "3.1.0"
    jsonschema.validate({**without_schemas(spec), "openapi": "3.0.3"},
                        json.loads(STRUCTURE.read_text()))
    for schema in spec["components"]["schemas"].values():
        jsonschema.Draft202012Validator.check_schema(schema)
        for example in schema.get("examples", []):
            validate(spec, schema, example)
    for reference in re.findall(r'"\$ref": "(.*?)"', json.dumps(spec)):
        assert follow(spec, {"$ref": reference})


def test_it_has_every_route_and_error(spec):
    sources = "".join(path.read_text() for path in (ROOT / "server/routes").glob("*.c"))
    routes = re.findall(r'_route = \{\s*"([A-Z]+)",\s*"(/.*?)"', sources)
    assert {(method.lower(), re.sub(r"(?<=.)/$", "/{name}", path)) for method, path in routes} == {
        (method, path) for path, item in spec["paths"].items() for method in item
        if method != "parameters"}
    errors = re.findall(r'\{(\d+), ".*", "(\w+)"\}', (ROOT / "server/http/problem.c").read_text())
    assert {code for _, code in errors} == set(
        spec["components"]["schemas"]["Problem"]["properties"]["code"]["enum"])
    for status, code in errors:
        assert code in spec["components"]["responses"][f"Error{status}"]["description"]
        assert f"`{code}`" in (ROOT / "docs/api.md").read_text()


def listed_in(reply):
    return set(reply.ok(400)["detail"].rsplit(": ", 1)[1].rstrip(".").split(", "))


def check_choices(schema, parameter, ask):
    """The refusal of an unknown choice names those that the route takes."""
    choices = schema.get("items", schema).get("enum")
    if choices and parameter["in"] == "query" and parameter["name"] != "fields":
        assert listed_in(ask(f"{parameter['name']}=unknown")) == set(choices)


@pytest.mark.parametrize("method, path", [("post", "/match"), ("post", "/replace"), ("post", "/grep"),
                                          ("post", "/analyze"), ("put", "/sets/{name}"),
                                          ("patch", "/sets/{name}")])
def test_it_has_every_option(kmpd, spec, method, path):
    def ask(name):
        return kmpd.request(method.upper(), f"{path.format(name='s')}?{name}", "")

    operation, known = spec["paths"][path][method], listed_in(ask("unknown"))
    body = follow(spec, operation["requestBody"]["content"]["application/json"]["schema"])
    parameters = [follow(spec, parameter) for parameter in operation.get("parameters", [])]
    assert set(body["properties"]) == known - (OF_LIST_FILES if method == "put" else set())
    assert {parameter["name"] for parameter in parameters if parameter["in"] == "query"} == {
        name for name in known if b"belongs in a JSON body" not in ask(name).body}
    needed = "pattern=a&" * ("pattern" in known) + "mask=*&" * ("mask" in known)
    for parameter in parameters:
        check_choices(follow(spec, parameter["schema"]), parameter, lambda option: ask(needed + option))


def test_it_has_every_field(kmpd, spec):
    known = listed_in(kmpd.post("/analyze?fields=unknown", "")) | {"length", "unit"}
    assert set(spec["components"]["schemas"]["fields"]["items"]["enum"]) == known
    assert all(f"`{name}`" in (ROOT / "docs/analyze.md").read_text() for name in known)


def check(spec, method, path, reply):
    template = re.sub(r"^/(sets|web)/.*", r"/\1/{name}", path.split("?")[0])
    described = follow(spec, spec["paths"][template][method.lower()]["responses"][str(reply.status)])
    assert {name for name in reply.headers if name.startswith("kmpd-") or name == "etag"} <= {
        name.lower() for name in described.get("headers", {})}
    if reply.body:
        media_type = reply.headers["content-type"].split(";")[0]
        schema = follow(spec, described["content"][media_type]["schema"])
        if template == "/replace" and "format=" in path and reply.status == 200:
            return  # the caller's own document
        if media_type.endswith("ndjson") and template != "/grep":
            validate(spec, schema["contentSchema"], [json.loads(line) for line in reply.body.splitlines()])
        is_json = re.search(r"[/+]json$", media_type)
        validate(spec, schema, dict(reply.json) if is_json else reply.body.decode(errors="replace"))


def test_real_answers_fit_it(kmpd, spec):
    cases = map(json.loads, (FIXTURES / "contract.jsonl").read_text().splitlines())
    everything = query(pattern="a", lines=True, context=1, counts=True, more=True)
    calls = [(case.get("method", "POST"), case["path"], case.get("json", case.get("body")),
              case.get("headers", {}))
             for case in cases if case["path"] != "/nowhere" and case.get("status") != 405] + [
        ("POST", f"/match?{everything}", "\ufeffab"), ("POST", "/match?pattern=a", b"\xff\xfea\0"),
        ("POST", f"/match?{everything}", "aab", {"Accept": "application/x-ndjson"}),
        ("POST", "/replace?pattern=a&mask=*&more", b"\x1f\x8b\x08a"),
        ("POST", "/replace?pattern=a&mask=*", b"\xff\xfea\0"),
        ("POST", "/replace", {"pattern": "a", "text_base64": "YQ", "mask": "*", "more": True}),
        ("POST", "/grep?pattern=a", "a"),
        ("POST", "/match?pattern=A&format=fasta&both_strands&counts", ">a\nA"),
        ("POST", "/match", {"pattern": "a", "texts": ["\ufeffa"]}, {"Accept": "application/x-ndjson"}),
        ("POST", "/replace", {"pattern": "a", "texts": ["a"], "mask": "*"},
         {"Accept": "application/x-ndjson"}),
        ("POST", "/analyze?fields=all&pattern=a", "ab\n"), ("PUT", "/sets/s", "a \nb"),
        ("PUT", "/sets/s", "a"), ("PUT", "/sets/s", "a", {"If-None-Match": "*"}), ("GET", "/sets"),
        ("PUT", "/sets/s?column=1&label_column=2", "a,b"), ("PATCH", "/sets/s", {"add": ["c"]}),
        ("POST", "/match?set=s&tally", "a"), ("PUT", "/sets/e", {"patterns": []}), ("GET", "/sets/e"),
        ("GET", "/sets/s"), ("GET", "/sets/s", None, {"If-None-Match": "*"}), ("DELETE", "/sets/s"),
        ("GET", "/sets/s"), ("GET", "/healthz"), ("GET", "/metrics"), ("GET", "/"),
        ("GET", "/web/app.js"), ("GET", "/readyz"), ("POST", "/match?pattern=a&strict", b"\x1f\x8b\x08a"),
        ("POST", "/grep?pattern=a", b"%PDF-1.7\n"), ("PATCH", "/sets/e?syntax=domain&skip=spaces"),
        ("PATCH", "/sets/e", {"add": ["a"], "syntax": None, "unescape": [], "extend": "word"}),
        ("GET", "/sets/e"), ("GET", "/sets"), ("POST", "/match?pattern=a&set=e&tally", "a"),
        ("POST", "/match?pattern=a&format=ndjson&lines&context=1&tally", '{"k":"a"}\na'),
        ("POST", "/match?pattern=a&format=archive", "a"), ("POST", "/grep?pattern=a&format=ndjson", '"a"')]
    for call in calls:
        check(spec, *call[:2], kmpd.request(*call))
