"""What a cursor is tied to beyond the plain options, and `follow_set`."""
import json

import pytest

from harness import FIXTURES

JSON = {"Content-Type": "application/json"}


def store(kmpd, name, patterns, **more):
    assert kmpd.put_set(name, {"patterns": patterns, **more}, JSON).status in (200, 201)


def test_a_secret_is_added_while_a_log_is_masked(kmpd):
    options = {"set": "job", "mask": "*", "mode": "overlapping", "more": True, "follow_set": True}
    store(kmpd, "job", [])
    first = kmpd.post("/replace", {**options, "text": "start; "}).ok()
    kmpd.request("PATCH", "/sets/job", {"add": ["hunter2"]}, JSON).ok()
    second = kmpd.post("/replace", {**options, "text": "hunter2 hunt", "cursor": first["cursor"]}).ok()
    kmpd.request("PATCH", "/sets/job", {"add": ["unt", "k9"], "remove": ["hunter2"]}, JSON).ok()
    last = {**options, "text": "er2 k9", "cursor": second["cursor"], "more": False}
    kmpd.post("/replace", {**last, "follow_set": False}).problem(400, "invalid_request", "follow_set")
    assert [first["text"], second["text"], kmpd.post("/replace", last).ok()["text"]] == [
        "start; ", "******* ", "h***er2 **"]


def test_no_occurrence_is_reported_twice_or_lost(kmpd):
    store(kmpd, "words", ["ab", "abcd"])
    store(kmpd, "fine", ["zz"])
    options = {"set": "words", "allow_set": "fine", "follow_set": True}
    first = kmpd.post("/match", "abc", more=True, **options).ok()
    store(kmpd, "words", ["bcd", "ab"], labels=["new", "old"])
    store(kmpd, "fine", ["abcx"])
    assert first["matches"] == [{"start": 0, "end": 2, "pattern": 0}]
    assert kmpd.post("/match", "d", cursor=first["cursor"], **options).ok()["matches"] == [
        {"start": 1, "end": 4, "pattern": 0, "label": "new"}]


def test_an_open_run_is_closed_with_the_label_that_opened_it(kmpd):
    options = {"set": "pins", "template": "<{text}:{label}>", "mode": "overlapping", "follow_set": True}
    store(kmpd, "pins", ["4747"], labels=["old"])
    first = kmpd.post("/replace", "4747", more=True, **options)
    store(kmpd, "pins", ["x", "4747"], labels=["", "new"])
    last = kmpd.post("/replace", "47 4747", cursor=first.headers["kmpd-cursor"], **options)
    assert first.body + last.body == b"<474747:old> <4747:new>"
    assert (first.headers["kmpd-count"], last.headers["kmpd-count"]) == ("1", "1")


def test_a_new_label_is_a_change(kmpd):
    store(kmpd, "named", ["ab"], labels=["one"])
    cursor = kmpd.post("/match?set=named&more", "a").ok()["cursor"]
    store(kmpd, "named", ["ab"], labels=["two"])
    kmpd.post("/match", "b", set="named", cursor=cursor).problem(400, "invalid_request", "follow_set")


@pytest.mark.parametrize("change", [
    {"set": "other"}, {"allow": ["y"]}, {"allow_set": "other"}, {"template": "{text}."}, {"normalize": "nfc"},
    {"ignore_accents": True}, {"skip": ["spaces"]}, {"skip_chars": "+"}, {"collapse_spaces": True},
    {"word_chars": "+"}, {"mode": "overlapping"}, {"ignore_case": True}])
def test_following_waives_no_option(kmpd, change):
    store(kmpd, "one", ["ab"])
    store(kmpd, "other", ["abc"])
    request = {"set": "one", "allow": ["x"], "allow_set": "one", "template": "{text}", "skip_chars": "-",
               "whole_word": True, "word_chars": "-", "text": "a", "more": True, "follow_set": True}
    request["cursor"] = kmpd.post("/replace", request).ok()["cursor"]
    kmpd.post("/replace", request).ok()
    kmpd.post("/replace", {**request, **change}).problem(400, "invalid_request", "other patterns or options")


def test_following_waives_no_list_of_the_request(kmpd):
    request = {"patterns": ["ab"], "labels": ["x"], "text": "a", "more": True, "follow_set": True}
    request["cursor"] = kmpd.post("/match", request).ok()["cursor"]
    for change in ({"patterns": ["ac"]}, {"labels": ["y"]}):
        kmpd.post("/match", {**request, **change}).problem(400, "invalid_request", "other patterns")


def test_unsettled_text_that_fits_no_cursor(kmpd):
    options = {"pattern": "a" * 300, "skip": "spaces", "more": True}
    text = ("a" + " " * 60) * 299
    kmpd.post("/match", text, **options).problem(413, "too_large", "cursor", "more text")
    assert len(kmpd.post("/match", text + "b", **options).ok()["cursor"]) < 100


@pytest.mark.parametrize("case", json.loads((FIXTURES / "cursors-v2.json").read_text()))
def test_format_2_opens(kmpd, case):
    for name, content in case.get("sets", {}).items():
        store(kmpd, name, **content)
    answer = kmpd.post(case["route"], case["request"]).ok()
    assert {name: answer[name] for name in case["expect"]} == case["expect"]
