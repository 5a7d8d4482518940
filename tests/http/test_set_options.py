"""A set's own options: storing and changing them, and how they meet a request's."""
import random

import pytest

from harness import query
from test_sets import patch

CHOICES = {"normalize": ["nfc", "nfkc"], "ignore_case": [True, False], "ignore_accents": [True, False],
           "skip": [["spaces"], ["punctuation"]], "skip_chars": ["-", ""], "collapse_spaces": [True, False],
           "whole_word": [True, False], "unescape": [["percent"], ["backslash", "html"]]}


def options_of(kmpd, name):
    return kmpd.get(f"/sets/{name}").ok().get("options")


def test_options_come_back_and_the_etag_covers_them(kmpd):
    tags = set()
    every = [None, {"ignore_case": False}, {"ignore_case": True}, {"skip": []}, {"skip_chars": ""},
             {"skip": ["spaces", "punctuation"], "normalize": "nfc"}, {"syntax": "literal"},
             {"map_from": "\"\0", "map_to": "\\發"}, {"fragments": 6, "extend": "word", "word_chars": "-"}]
    for options in every:
        tag = kmpd.put_set("kept", {"patterns": ["a"], **(options or {})}).headers["etag"]
        assert options_of(kmpd, "kept") == options
        in_query = {name: value or "" if isinstance(value, list) else value
                    for name, value in (options or {}).items()}
        assert kmpd.put_set(f"kept?{query(**in_query)}", "a").headers["etag"] == tag
        tags.add(tag)
    assert len(tags) == len(every)
    assert kmpd.request("DELETE", "/sets/kept").status == 204


def test_a_patch_replaces_or_removes_only_what_it_names(kmpd):
    plain = kmpd.put_set("p", {"patterns": ["a"], "until": None}).headers["etag"]
    answer = patch(kmpd, "p", ignore_case=True, skip=["spaces"], until="x").ok()
    assert answer == {"name": "p", "size": 1, "added": 0, "removed": 0}
    patch(kmpd, "p", add=["b"]).ok()
    patch(kmpd, "p", extend="line").problem(400, "invalid_request", "`extend`", "`until`", "null")
    patch(kmpd, "p", extend="line", until=None, skip=["newlines"], remove=["b"]).ok()
    assert options_of(kmpd, "p") == {"ignore_case": True, "skip": ["newlines"], "extend": "line"}
    reply = kmpd.request("PATCH", "/sets/p?ignore_case=null&skip=null&extend=null", "")
    assert reply.headers["etag"] == plain and options_of(kmpd, "p") is None
    kmpd.post("/match", {"set": "p", "text": "", "ignore_case": None}).problem(400, "invalid_request", "null")


def test_a_search_is_that_of_the_same_list_with_the_merged_options(kmpd):
    def some_options():
        return {name: chance.choice(values) for name, values in CHOICES.items() if chance.random() < 0.4}

    chance, patterns = random.Random(1), ["café", "a b", "fi", "x-y"]
    text = "CAFÉ cafe cafe\u0301s a  b ab ﬁ fit f.i xy x-y a%20b caf\\u00e9"
    for step in range(160):
        if step % 8 == 0:
            own = some_options()
            kmpd.put_set("m", {"patterns": patterns, **own})
        asked = some_options()
        by_set = kmpd.post("/match", {"set": "m", "text": text, **asked}).ok()
        assert by_set == kmpd.post("/match", {"patterns": patterns, "text": text, **asked, **own}).ok()


@pytest.mark.parametrize("own, asked, expected", [
    ({"syntax": "wildcard"}, {"fragments": 6, "in_base64": True}, "X-tail secret; end"),
    ({"fragments": 6}, {"syntax": "wildcard"}, "X-tail X; end"),
    ({"fragments": 6, "extend": "word"}, {"until": ";"}, "X-tail X; end"),
    ({"until": ";"}, {"extend": "text"}, "X end"),
    ({"whole_word": False}, {"whole_word": True, "word_chars": "-"}, "X-tail secret; end"),
    ({"whole_word": True}, {"word_chars": "-"}, "secretive-tail secret; end"),
    ({"extend": "word"}, {"word_chars": "-"}, "X secret; end")])
def test_what_cannot_go_with_its_own_options_does_not_apply_to_a_set(kmpd, own, asked, expected):
    kmpd.put_set("c", {"patterns": ["secretive"], **own})
    request = {"set": "c", "text": "secretive-tail secret; end", "replacement": "X", **asked}
    assert kmpd.post("/replace", request).ok()["text"] == expected


def test_where_a_sets_own_options_do_not_count(kmpd):
    kmpd.put_set("o?ignore_case&extend=word&word_chars=-", "ab")
    assert kmpd.post("/match?set=o", "ABc").ok()["matches"] == [{"start": 0, "end": 2, "pattern": 0}]
    assert kmpd.post("/replace?pattern=b&allow_set=o&mask=*", "Ab ab").body == b"A* ab"


@pytest.mark.parametrize("options, words", [
    ({"extend": "word", "until": "x"}, ["`extend`", "`until`"]), ({"until": ""}, ["`until`", "empty"]),
    ({"fragments": 8, "syntax": "domain"}, ["`fragments`", "`syntax`"]), ({"fragments": 5}, ["6 to 256"]),
    ({"in_base64": True, "syntax": "iupac"}, ["`in_base64`", "`syntax`"]),
    ({"map_to": "a"}, ["`map_from`", "`map_to`"]), ({"map_from": "ab", "map_to": "é"}, ["has 2", "has 1"]),
    ({"word_chars": "-"}, ["`word_chars`", "`whole_word`"]), ({"unescape": ["url"]}, ["`url`", "percent"])])
def test_options_that_cannot_work(kmpd, options, words):
    kmpd.put_set("bad", "a")
    for reply in [kmpd.put_set("bad", {"patterns": ["b"], **options}), patch(kmpd, "bad", **options),
                  kmpd.post("/replace", {"pattern": "a", "text": "", "mask": "*", **options}),
                  kmpd.post("/replace", {"set": "bad", "text": "", "mask": "*", **options})]:
        reply.problem(400, "invalid_request", *words)
    assert kmpd.get("/sets/bad").ok() == {"name": "bad", "size": 1, "patterns": ["a"]}


def test_strict_stores_nothing(kmpd):
    doubtful = {"patterns": ["a", "..."], "skip": ["punctuation"]}
    kmpd.put_set("strict", {**doubtful, "strict": True}).problem(422, "doubtful_input", "entry 1")
    kmpd.put_set("strict?strict", "a \nb").problem(422, "doubtful_input", "spaces")
    kmpd.put_set("strict?strict", "a=1&b=c%20d").problem(422, "doubtful_input", "form")
    kmpd.get("/sets/strict").problem(404, "not_found")
    tag = kmpd.put_set("strict?strict&syntax=domain", "a.example").headers["etag"]
    patch(kmpd, "strict", add=["http://b/"], strict=True).problem(422, "doubtful_input", "host name")
    assert kmpd.get("/sets/strict").headers["etag"] == tag
    assert "host name" in patch(kmpd, "strict", add=["http://b/"]).ok()["warnings"][0]
    assert "entry 1" in kmpd.put_set("strict", doubtful).ok()["warnings"][0]


def test_the_strings_that_entries_stand_for_are_limited(start):
    kmpd = start("--max-patterns", 100, "--max-body", 1000)
    kmpd.put_set("s?syntax=iupac", "ACGT\nNNN").ok(201)
    for reply in [kmpd.put_set("s?syntax=iupac", "A\nC\nNNNN"), patch(kmpd, "s", add=["NNNN"])]:
        reply.problem(413, "too_large", "Entry 2", "max-patterns")
    kmpd.post("/match?syntax=iupac&pattern=NNN" + "A" * 20, "").problem(413, "too_large", "max-body")
    assert kmpd.metric("cache_misses_total") == 1


@pytest.mark.parametrize("name, meant", [
    ("ignorecase", "ignore_case"), ("ignoreCase", "ignore_case"), ("ignore-case", "ignore_case"),
    ("case_insensitive", "ignore_case"), ("ingore_case", "ignore_case"), ("whole_words", "whole_word"),
    ("normalise", "normalize"), ("colour", None), ("mask", None), ("x" * 300, None)])
def test_a_name_that_is_nearly_an_option(kmpd, name, meant):
    for reply in [kmpd.post(f"/match?pattern=a&{name}=1", ""), kmpd.post("/match", {name: True})]:
        reply.problem(400, "invalid_request", "not an option", "tally")
        detail = reply.json["detail"]
        assert f"did you mean `{meant}`" in detail if meant else "did you mean" not in detail


@pytest.mark.parametrize("members, words", [
    ({"sets": list("abcdefghi")}, ["more than 8"]), ({"sets": ["a", "a"]}, ["`a` twice"]),
    ({"set": "a", "sets": ["b"]}, ["`set` and `sets`"]), ({"sets": ["b"], "set": "a"}, ["`set` and `sets`"]),
    ({"sets": []}, ["empty"]), ({"pattern": "a", "format": "sse"}, ["not for this route", "ndjson"])])
def test_bad_names_of_sets_and_formats(kmpd, members, words):
    kmpd.post("/match", {**members, "text": ""}).problem(400, "invalid_request", *words)
