"""/match in both forms: options, and malformed input."""
import base64
import json
import random

import pytest

from harness import MIB, run


def test_the_command_that_it_suggests_works(kmpd):
    assert json.loads(run("sh", "-c", kmpd.suggestion))["count"] == 2


def test_a_pipe_through_the_curl_command(kmpd):
    answer = run("curl", "-sS", "-X", "POST", "-T", "-", f"{kmpd.url}/match?pattern=ERROR&limit=1",
                 input=b"ok\nERROR\n" * MIB)
    assert json.loads(answer)["count"] == MIB


def test_the_cache_header(kmpd):
    replies = [kmpd.post("/match", "", pattern="first time"),
               kmpd.post("/match", {"patterns": ["first time"], "text": ""})]
    assert [reply.headers["kmpd-cache"] for reply in replies] == ["miss", "hit"]


@pytest.mark.parametrize("count", [0, 2, 200_000])
def test_ndjson_and_json_agree_also_when_spooled(kmpd, count):
    whole = kmpd.post("/match", b"a" * count, pattern="a").ok()
    reply = kmpd.post("/match", b"a" * count, {"Accept": "text/html, application/x-ndjson"},
                      pattern="a")
    *lines, last = map(json.loads, reply.body.splitlines())
    assert reply.headers["content-type"] == "application/x-ndjson"
    assert lines == [{"start": at, "end": at + 1, "pattern": 0} for at in range(count)]
    assert {**last, "matches": lines} == whole


def test_lists_in_the_query(kmpd):
    answer = kmpd.post("/match?pattern=a&pattern=ab&counts&limit=1&", "abab").ok()
    assert (answer["counts"], answer["count"], answer["truncated"]) == ([2, 2], 4, True)
    assert "borders" not in answer


@pytest.mark.parametrize("spelling", ["+/8=", "%2B%2F8%3D", "-_8", "-_8=", "%2B/8"])
def test_every_spelling_of_base64(kmpd, spelling):
    assert kmpd.post(f"/match?pattern_base64={spelling}", b"\xfb\xff").ok()["count"] == 1


def test_options_may_come_from_the_query_and_the_body(kmpd):
    answer = kmpd.post("/match?limit=0&borders=0", {"pattern": "a", "text": "aa"}).ok()
    assert answer == {"count": 2, "matches": [], "truncated": True, "bytes": 2, "unit": "byte"}
    kmpd.post("/match?limit=0", {"pattern": "a", "text": "", "limit": 0}).problem(
        400, "invalid_request", "`limit`", "twice")


@pytest.mark.parametrize("times", [1, 50])
def test_every_escape_in_short_and_long_strings(kmpd, times):
    escaped = r'\"\\\/\b\f\n\r\t\u0000\\u0000\u00e9\u4E2D\ud83d\uDE00\udbff\udfffé' * times
    body = '{"pattern":"x","replacement":"","text":"%s"}' % escaped
    assert kmpd.post("/replace", body).ok()["text"] == json.loads(body)["text"]
    assert kmpd.post("/match", '{"text":"","pattern":"%s"}' % escaped).ok()["period"] == 30
    kmpd.post("/match", '{"%s":1}' % escaped).problem(400, "invalid_request", "not an option")


def test_escapes_at_every_spacing(kmpd):
    chance = random.Random(1)
    pieces = [r"\n", r"\t", r"\r", r"\\", r'\"', r"\u00e9", r"\u0000", "n", "é中", "plain", "x" * 17]
    for _ in range(200):
        escaped = "".join(chance.choices(pieces, k=chance.randrange(60)))
        body = '{"pattern":"?","replacement":"","text":"%s"}' % escaped
        assert kmpd.post("/replace", body).ok()["text"] == json.loads(body)["text"]


@pytest.mark.parametrize("fault", [b"\\x", b"\x1f", b"\x80", b"\xd0\\n"])
def test_a_fault_in_a_long_string_is_found_wherever_it_lies(kmpd, fault):
    for size in range(34):
        start = b'{"text":"' + b"a" * size + [b"\\n", b"\\\\", "é".encode()][size % 3]
        kmpd.post("/match", start + fault + b"n" * 40 + b'"}').problem(
            400, "invalid_json", f"byte {len(start)}:")


def test_patterns_that_differ_in_one_byte_are_told_apart(kmpd):
    patterns = ["a" * at + "b" + "a" * (size - at) for size in (7, 211, 212) for at in (0, 1, 2, 1, 0)]
    for pattern in patterns:
        answer = kmpd.post("/match", {"pattern": pattern, "text": "a" * 300 + "b" + "a" * 300}).ok()
        assert [match["start"] for match in answer["matches"]] == [300 - pattern.index("b")]


def test_a_pattern_of_a_mebibyte(kmpd):
    pattern = bytes(range(256)) * 4096
    answer = kmpd.post("/match", {"pattern_base64": base64.b64encode(pattern).decode(),
                                  "text_base64": base64.encodebytes(pattern * 2).decode(),
                                  "limit": 0}).ok()
    assert (answer["count"], answer["period"], answer["borders"][-1]) == (4097, 256, MIB - 256)


def test_the_portable_kernel_can_be_forced(start):
    kmpd = start("--kernel", "portable")
    assert kmpd.post("/match", b"x" * 5000 + b"needle", pattern="needle").ok()["count"] == 1


@pytest.mark.parametrize("body, offset", [
    (b"", 0), (b"hello", 0), (b'{"text":"a', 10), (b'{"text":"a\nb"}', 10), (b'{"text":"\0"}', 9),
    (b'{"text":"\xff"}', 9), (b'{"text":"\xc0\x80"}', 9), (b'{"text":"\\x"}', 9),
    (b'{"text":"\\ud83d"}', 9), (b'{"text":"\\ude00\\ud83d"}', 9), (b'{"limit":01}', 10),
    (b'{"limit":1.}', 11), (b'{"limit":+1}', 9), (b'{"limit":1e}', 11), (b'{"limit":1,}', 11),
    (b"{'text':1}", 1), (b'{"text" 1}', 8), (b'{"a":[1,]}', 8), (b"{}{}", 2), (b"{}\0", 2),
    (b'{"a":tru}', 5), (b"[" * 17, 17), (b"\x0c{}", 0)])
def test_malformed_json_is_refused_at_its_offset(kmpd, body, offset):
    kmpd.post("/match", body).problem(400, "invalid_json", f"byte {offset}")


@pytest.mark.parametrize("change, word", [
    ({"Limit": 1}, "Limit"), ({"limit": "1"}, "limit"), ({"limit": 1.5}, "limit"),
    ({"limit": -1}, "limit"), ({"limit": 1e30}, "limit"), ({"limit": None}, "limit"),
    ({"lines": 1}, "lines"), ({"context": 257}, "context"), ({"mode": "any"}, "leftmost-first"),
    ({"unit": "char\0"}, "unit"), ({"text\0x": ""}, "text"), ({"pattern": ["a"]}, "pattern"),
    ({"patterns": ["a"]}, "exclude"), ({"text_base64": ""}, "exclude"), ({"mask": "*"}, "mask"),
    ({"pattern": ..., "patterns": []}, "empty"), ({"pattern": ..., "patterns": ["a", ""]}, "index 1"),
    ({"pattern": ..., "patterns": [1]}, "patterns"), ({"pattern": ...}, "pattern"),
    ({"text": ...}, "text"), ({"text": ..., "text_base64": "a"}, "base64"),
    ({"text": ..., "text_base64": "YQ="}, "base64"), ({"text": ..., "text_base64": "YQ==YQ"}, "base64"),
    ({"encoding": "latin1"}, "text_base64")])
def test_bad_members_are_named(kmpd, change, word):
    body = {name: value for name, value in {"pattern": "a", "text": "a", **change}.items()
            if value is not ...}
    kmpd.post("/match", body).problem(400, "invalid_request", word)


@pytest.mark.parametrize("options, word", [
    ("pattern=", "empty"), ("pattern", "empty"), ("pattern=a&limit", "limit"),
    ("pattern=a&limit=1&limit=1", "twice"), ("pattern=a&limit=99999999999999999999", "limit"),
    ("pattern=a&lines=yes", "lines"), ("pattern=a&PATTERN=b", "PATTERN"), ("patterns=a", "repeat"),
    ("pattern=a&text=b", "text"), ("pattern=a&pattern_base64=YQ", "exclude"),
    ("pattern=a&%ff%22=1", '\ufffd"'),
    ("pattern=a&encoding=nope", "nope"), ("pattern=a&encoding", "encoding"),
    ("pattern=a&encoding=ascii//IGNORE", "unknown")])
def test_bad_query_options_are_named(kmpd, options, word):
    kmpd.post(f"/match?{options}", "a").problem(400, "invalid_request", word)


def test_wrong_doors(kmpd):
    kmpd.post("/match", "[]").problem(400, "invalid_request", "object")
    kmpd.post("/match/", "").problem(404, "not_found")
    kmpd.post("/match%00x?pattern=a", "").problem(400, "invalid_request", "%00")
    kmpd.get("/web/nothing").problem(404, "not_found")
    reply = kmpd.request("PUT", "/match?pattern=a", "a")
    reply.problem(405, "method_not_allowed", "-X POST")
    assert reply.headers["allow"] == "POST"
    assert kmpd.post("/sets/x", "").headers["allow"] == "PUT, GET, HEAD, PATCH, DELETE"


def test_one_connection_serves_on_after_errors_and_in_a_pipeline(kmpd):
    message = b"POST /match?%s HTTP/1.1\r\nHost: x\r\nContent-Length: 2\r\n%s\r\naa"
    with kmpd.connect(message % (b"x", b"") + message % (b"", b"")
                      + message % (b"pattern=a", b"Connection: close\r\n")) as client:
        answers = client.makefile("rb").read()
    assert answers.count(b"HTTP/1.1 400") == 2 and b'"count":2' in answers
