"""format=json, ndjson and sse, with path. test_json_join.py has join."""
import gzip
import http.client
import json
import random

import pytest

import json_oracle as oracle
from duplex import Duplex
from harness import MIB, query
from json_requests import MASK, SEED_FACTOR, cut, masked, post_cut, read_exactly

SEEDS = range(60 * SEED_FACTOR)


def random_body(rng, format):
    if format == "json":
        return [rng.choice(["", "\ufeff", "\n"]), *oracle.random_value(rng, blanks=("", "", " \r\n"))]
    return oracle.random_lines(rng, ["data: ", "data:", ""] if format == "sse" else [""])


def sizes(rng):
    return [1, rng.randint(2, 7), rng.randint(8, 60), MIB]


@pytest.mark.parametrize("format", ["json", "ndjson", "sse"])
def test_replacing_equals_replacing_in_each_value(kmpd, format):
    total = 0
    for seed in SEEDS:
        rng = random.Random(seed)
        tokens = random_body(rng, format)
        options = {**oracle.random_replacing(rng), "path": oracle.random_paths(rng) or [""]}
        body, (expected, count) = oracle.body_of(tokens), oracle.replace(tokens, **options)
        for size in sizes(rng):
            reply = post_cut(kmpd, "/replace", body, size, format=format, **options)
            assert (reply.body, reply.headers.get("kmpd-count")) == (expected, str(count)), (seed, size)
            untouched = post_cut(kmpd, "/replace", body, size, format=format, path="", **MASK)
            assert untouched.body == body, (seed, size)
        if format == "json":
            json.loads(reply.body)
        total += count
    assert total > len(SEEDS)


@pytest.mark.parametrize("format", ["json", "ndjson"])
def test_each_value_has_a_result(kmpd, format):
    for seed in SEEDS:
        rng = random.Random(seed)
        tokens = random_body(rng, format)
        options = {"pattern": oracle.random_patterns(rng), "path": oracle.random_paths(rng)}
        expected = [{"index": index, **result}
                    for index, result in enumerate(oracle.results(tokens, **options))]
        for size in sizes(rng):
            answer = post_cut(kmpd, "/match", oracle.body_of(tokens), size, format=format, unit="char",
                              **options).ok()
            assert answer["results"] == expected, (seed, size)
            assert answer["count"] == sum(result["count"] for result in expected)


def test_grep_gives_the_lines_with_a_matching_value(kmpd):
    for seed in SEEDS:
        rng = random.Random(seed)
        tokens = random_body(rng, "ndjson")
        body = oracle.body_of(tokens)
        options = {"pattern": oracle.random_patterns(rng), "path": oracle.random_paths(rng)}
        invert, lines, limit = rng.random() < 0.3, rng.random() < 0.5, rng.choice([None, None, 1])
        matched = {result["line"] for result in oracle.results(tokens, **options) if result["count"]}
        chosen = [b"%d:" % number * lines + line + b"\n" * (line[-1] not in b"\r\n")
                  for number, line in enumerate(body.splitlines(True), 1) if (number in matched) != invert]
        for size in sizes(rng):
            reply = post_cut(kmpd, "/grep", body, size, format="ndjson", invert=invert, lines=lines,
                             limit=limit, **options)
            assert reply.body == b"".join(chosen[:limit]), (seed, size)
            assert reply.headers["kmpd-count"] == str(len(chosen))


def test_what_is_json_agrees_with_python(kmpd):
    def refuse(name):
        raise ValueError(name)

    for seed in range(3 * len(SEEDS)):
        rng = random.Random(seed)
        body = bytearray(oracle.body_of(oracle.random_value(rng)))
        at = rng.randrange(len(body))
        body[at:at + rng.choice([0, 1, 1, 999])] = rng.choice([b"", *cut(b'"\\,:]}[{0-.eu \x01', 1)])
        replies = [post_cut(kmpd, "/replace", bytes(body), size, format="json", **MASK) for size in [1, MIB]]
        assert replies[0].body == replies[1].body, seed
        try:
            json.loads(body.decode("latin-1"), parse_constant=refuse)
        except ValueError:
            replies[0].problem(400, "invalid_json", "at byte")
        else:
            assert replies[0].body == body, seed


@pytest.mark.parametrize("body, words", [
    (b"", ["byte 0", "ends too early"]), (b'{"a":"b"', ["byte 8", "ends too early"]),
    (b'{"a":1}\n{"a":2}', ["byte 8", "format=ndjson"]), (b'["a\\x"]', ["byte 3", "escape"]),
    (b'["a\nb"]', ["byte 3", "control"]), (b"[1,]", ["byte 3", "comma"]),
    (b'{"a":1,}', ["byte 7", "comma"]), (b"[NaN]", ["byte 1", "NaN"]), (b"// a\n1", ["byte 0", "comments"]),
    (b"\xef\xbb\xbf[tru]", ["byte 4"]),
    (b"[" * 257 + b"]" * 257, ["byte 256", "nesting"])])
def test_a_body_that_is_no_json_is_refused_with_the_offset(kmpd, body, words):
    kmpd.post("/replace", body, format="json", **MASK).problem(400, "invalid_json", *words)
    kmpd.post("/match", body, format="json", pattern="a").problem(400, "invalid_json", *words)


@pytest.mark.parametrize("route, options, words", [
    ("/replace", {"path": "/a"}, ["`path`", "`format`"]),
    ("/match", {"path": "/a", "format": "fasta"}, ["`path`", "`format`"]),
    ("/replace", {"join": "/a", "format": "json"}, ["`join`", "`format`"]),
    ("/replace", {"format": "sse"}, ["`join`", "`path`"]),
    ("/replace", {"format": "json", "path": "$.a"}, ["JSON Pointer", "$.a"]),
    ("/replace", {"format": "sse", "join": "/a~b"}, ["`join`", "~0"]),
    ("/replace", {"format": "sse", "join": "/*" * 9}, ["8 stars"]),
    ("/replace", {"format": "json", "path": ["/a"] * 257}, ["256 pointers"]),
    ("/replace", {"format": "json", "more": True}, ["`more`", "`format`"]),
    ("/grep", {"format": "json"}, ["`format`"]), ("/match", {"format": "sse", "path": ""}, ["`format`"])])
def test_options_that_cannot_work(kmpd, route, options, words):
    searched = MASK if route == "/replace" else {"pattern": "a"}
    kmpd.post(f"{route}?{query(**searched, **options)}", b"{}").problem(400, "invalid_request", *words)


def test_the_json_form_takes_no_path(kmpd):
    request = {"pattern": "a", "text": "{}", "path": ["/a"]}
    kmpd.post("/match", request).problem(400, "invalid_request", "`path`")


@pytest.mark.parametrize("format, type", [("json", "application/json"), ("ndjson", "application/x-ndjson"),
                                          ("sse", "text/event-stream")])
def test_the_answer_has_the_type_of_the_format(kmpd, format, type):
    reply = kmpd.post("/replace?" + query(format=format, path="", **MASK), b"{}", {"Content-Type": type})
    assert reply.headers["content-type"] == type and "kmpd-warning" not in reply.headers


def test_what_is_no_unicode_is_copied(kmpd):
    body = b'["\xff\\ud83dhunter2\\ude00\xc3", "\\ud83d\\u0068unter2\\u0000"]'
    assert masked(kmpd, body, "json") == b'["\xff\\ud83d*******\\ude00\xc3", "\\ud83d*******\\u0000"]'
    assert masked(kmpd, body, "json", pattern="\ufffd") == body
    assert masked(kmpd, b'"a\xffb"', "json", pattern=b"\xff") == b'"a*b"'


def test_a_pattern_of_bytes_cuts_no_character(kmpd):
    for pattern in [b"\xe2", b"\x82", b"\xac"]:
        assert masked(kmpd, '["a€b\\u20acc"]', "json", pattern=pattern) == b'["a*b*c"]'
    assert masked(kmpd, '"hunter2"', "json", mask=None, replacement=b"\xff") == '"\ufffd"'.encode()


def test_numbers(kmpd):
    body = b"[474747, 4747, 47474, -4747, 4747.0, 14747]"
    assert masked(kmpd, body, "json", pattern="4747") == b'["******", "****", 47474, -4747, 4747.0, 14747]'
    assert masked(kmpd, b"4747", "json", pattern="4747", mask=None, template="{text}") == b'"4747"'
    assert masked(kmpd, b"[474747]", "json", pattern="4747", allow="747474") == b'["******"]'
    assert masked(kmpd, b"[4747]", "json", pattern="47", allow="4747") == b"[4747]"
    kmpd.put_set("pins", {"patterns": ["1", "4747"], "labels": ["one", "pin"]})
    result = kmpd.post("/match", body, format="json", set="pins", tally=True, context=2).ok()["results"][0]
    assert result["matches"] == [{"start": 0, "end": 6, "pattern": 1, "label": "pin", "before": "",
                                  "text": "474747", "after": ""}]
    assert result["tally"] == [{"pattern": 1, "entry": "4747", "label": "pin", "count": 1}]


def test_long_values_names_and_lines(kmpd):
    long = 'é\\"\\ud83d\\ude00 hunter\\u0032 ' * 12000
    body = f'{{"{long}":"{long}","n":{"1" * 200000},"m":[{"7," * 3000}"hunter2"],"\\u0061":"hunter2"}}'
    expected = body.replace(':"' + long, ':"' + long.replace("hunter\\u0032", "*******"))
    for format in ["json", "ndjson"]:
        assert masked(kmpd, body, format) == expected.replace("hunter2", "*******").encode()
        assert masked(kmpd, body, format, path="/a") == (body[:-9] + '*******"}').encode()
        kmpd.post("/match", body, format=format, pattern="a").problem(413, "too_large", "pointer", "`path`")
        answer = kmpd.post("/match", f'["{long}"]', format=format, pattern="hunter2", limit=0).ok()
        assert answer["results"][0]["count"] == 12000
    assert masked(kmpd, body[:-1], "ndjson") == body[:-1].replace("hunter2", "*******").encode()
    assert kmpd.post("/grep", f'["{long}"]\n[]', format="ndjson", pattern="r2").headers["kmpd-count"] == "1"


def test_nesting(kmpd):
    for format in ["json", "ndjson"]:
        body = "[" * 256 + '"hunter\\u0032"' + "]" * 256
        assert b"*******" in masked(kmpd, body, format, path="/*" * 256)
    assert b"*******" in masked(kmpd, "[" * 257 + '"hunter2"' + "]" * 257, "ndjson", path="/other")


def test_max_body_bounds_a_line_but_not_a_value(start):
    kmpd = start("--max-body", "1K")
    line = b'"' + b"a" * 1022 + b'"'
    for size in [7, MIB]:
        assert post_cut(kmpd, "/replace", line + b"\r\n", size, format="ndjson", **MASK).status == 200
        post_cut(kmpd, "/replace", b"{}\n " + line + b"\n", size, format="ndjson", **MASK).problem(
            413, "too_large", "Line 2", "max-body")
    body = b"[" + b",".join([line] * 100) + b"]"
    assert masked(kmpd, body, "json") == body
    post_cut(kmpd, "/replace", b"1" * 5000, 100, format="json", **MASK).problem(413, "too_large", "number")


def test_an_indented_value_is_no_json_lines(kmpd):
    reply = kmpd.post("/replace", json.dumps(["hunter2"], indent=1), format="ndjson", **MASK)
    assert json.loads(reply.body) == ["*******"] and "format=json" in reply.headers["kmpd-warning"]


def test_events(kmpd):
    copied = "\ufeff: hunter2\revent: hunter2\r\nid: hunter2\nretry: 1\ndata\ndata: [DONE]\n\n"
    searched = 'data:{"a":"hunter2"}\ndata: hunter2\n{"a":"hunter2"}\nError: hunter2\ndata: {"b":"hunter2'
    assert masked(kmpd, copied + searched, "sse", path="/a", pattern=["hunter2", "DONE", "data"]) == (
        copied + searched.replace("hunter2", "*******")).encode()
    assert masked(kmpd, "data: hunter2\n", "sse", path="", mask=None, replacement="\n") == b"data: \\n\n"


def test_grep_of_whole_lines_and_of_line_ends(kmpd):
    body = b'{"a":"err"}\n{"a":"error"}\n{"a":"x\\rerr"}\nerr\n'
    assert kmpd.post("/grep", body, format="ndjson", pattern="err", whole_line=True).body == (
        b'{"a":"err"}\n{"a":"x\\rerr"}\nerr\n')
    assert kmpd.post("/grep", body, format="ndjson", pattern="x\re").body == b'{"a":"x\\rerr"}\n'


def test_packed_encoded_and_multipart_bodies(kmpd):
    body, expected = '{"é":"hunter2"}\n', '{"é":"*******"}\n'.encode()
    multipart = {"Content-Type": "multipart/form-data; boundary=B"}
    part = b'--B\r\nContent-Disposition: form-data; name="f"; filename="a"\r\n\r\n%s\r\n' % gzip.compress(
        body.encode())
    for format in ["json", "ndjson"]:
        assert masked(kmpd, gzip.compress(body.encode()), format) == expected
        assert masked(kmpd, gzip.compress(body.encode()), format, {"Content-Encoding": "gzip"}) == expected
        assert masked(kmpd, body.encode("utf-16"), format) == expected
        assert masked(kmpd, body.encode("latin-1"), format, encoding="latin1") == expected
        assert masked(kmpd, part + b"--B--", format, multipart) == expected
        answer = kmpd.post("/match", part * 2 + b"--B--", multipart, format=format, pattern="hunter2").ok()
        assert [(result["name"], result.get("line", 1), result["count"])
                for result in answer["results"]] == [("/é", 1, 1)] * 2


@pytest.mark.parametrize("options, value, expected", [
    ({"ignore_case": True, "whole_word": True}, "a\\nHUNTER2 hunter2s", "a\\n******* hunter2s"),
    ({"skip": "newlines", "normalize": "nfkc"}, "\\uff48un\\r\\nter2", "*********"),
    ({"allow": 'hunter2"'}, 'hunter2\\" hunter2', 'hunter2\\" *******'),
    ({"unescape": "backslash"}, "hunter\\\\u0032!", "************!"),
    ({"extend": "line"}, "hunter2 \\u00e9\\nok", "*********\\nok"),
    ({"until": '"'}, 'hunter2 a\\"b hunter2 c', "**********b *********"),
    ({"pattern": "correct-horse", "fragments": 6}, "rect-hor", "********"),
    ({"pattern": "hun*", "syntax": "wildcard", "extend": "word"}, "shun hunter2", "shun *******"),
    ({"set": ["one", "two"]}, "hunter2 ONE two TWO", "******* *** *** TWO")])
def test_list_options(kmpd, options, value, expected):
    kmpd.put_set("one", {"patterns": ["one"], "ignore_case": True})
    kmpd.put_set("two", {"patterns": ["two"]})
    for size in [1, MIB]:
        reply = post_cut(kmpd, "/replace", f'["{value}","ok"]'.encode(), size, format="json",
                         **{**MASK, **options})
        assert reply.body.decode() == f'["{expected}","ok"]'


def test_a_live_answer_has_all_that_is_decided(kmpd):
    with Duplex(kmpd, "/replace?" + query(format="json", **MASK)) as duplex:
        duplex.send(b'{"a":"so hun')
        read_exactly(duplex, b'{"a":"so ')
        duplex.send(b'ter2", "b":')
        read_exactly(duplex, b'*******", "b":')
    with Duplex(kmpd, "/grep?format=ndjson&pattern=a") as duplex:
        duplex.send(b'["b"]\n["a"]\r')
        read_exactly(duplex, b'["a"]\r')
    with Duplex(kmpd, "/match?format=ndjson&pattern=a") as duplex:
        duplex.send(b'["a"]\n')
        assert json.loads(duplex.read_chunk())["name"] == "/0"


@pytest.mark.parametrize("format, rest", [("json", b'\x01ter2 hunter2"]'), ("ndjson", b"ter2" * 300)])
def test_a_live_error_lets_nothing_unsearched_out(start, format, rest):
    kmpd = start("--max-body", "1K")
    with Duplex(kmpd, "/replace?" + query(format=format, **MASK)) as duplex:
        duplex.send(b'["hun', rest)
        assert b"hun" not in duplex.read_rest() and duplex.trailers is None
    with pytest.raises(http.client.IncompleteRead):
        kmpd.without_expect("POST", "/replace?" + query(format=format, live=True, **MASK), b'["hun' + rest)


def test_a_request_whose_quotes_a_shell_has_removed(kmpd):
    for body in ["{pattern:a,text:b}", "'{pattern:a,text:b}'"]:
        kmpd.post("/match", body).problem(400, "invalid_json", "shell", "@body.json")
    assert "shell" not in kmpd.post("/match", '{pattern:"a"}').json["detail"]
