"""Labels in matches, and the tally."""
import collections
import json
import random

import pytest


@pytest.mark.parametrize("mode", ["overlapping", "leftmost-longest", "leftmost-first"])
@pytest.mark.parametrize("max_cache", ["1M", "200", "0"])
def test_labels_and_the_tally_agree_with_the_matches(start, mode, max_cache):
    kmpd, chance = start("--max-cache", max_cache), random.Random(mode)
    for _ in range(20):
        patterns = ["".join(chance.choices('aé"', k=chance.randint(1, 3))) for _ in range(6)]
        labels = chance.choices(["", "x", '"\n\0', "é" * 3000], k=len(patterns))
        asked = {"text": "".join(chance.choices('aé"', k=30)), "mode": mode}
        plain = kmpd.post("/match", {"patterns": patterns, **asked}).ok()["matches"]
        totals = collections.Counter(match["pattern"] for match in plain)
        kmpd.put_set("s", {"patterns": patterns, "labels": labels})
        for source in [{"patterns": patterns, "labels": labels}, {"set": "s"}]:
            answer = kmpd.post("/match", {**source, **asked, "tally": True, "limit": 5}).ok()
            assert answer["matches"] == [{**match, "label": labels[match["pattern"]]} for match in plain[:5]]
            assert answer["tally"] == [
                {"pattern": index, "entry": patterns[index], "count": totals[index], "label": labels[index]}
                for index in sorted(totals, key=lambda index: (-totals[index], index))]


def test_a_list_without_labels_gets_none_and_bytes_come_as_base64(kmpd):
    kmpd.put_set("bytes", {"patterns_base64": ["/w", "YQ"]}).ok(201)
    for source in ["set=bytes", "pattern_base64=_w&pattern_base64=YQ"]:
        answer = kmpd.post(f"/match?{source}&tally&counts=false", b"a\xffa").ok()
        assert answer["tally"] == [{"pattern": 1, "entry": "a", "count": 2},
                                   {"pattern": 0, "entry_base64": "/w==", "count": 1}]
        assert "label" not in answer["matches"][0] and "counts" not in answer


def test_labels_in_lines_of_json_and_beside_context(kmpd):
    reply = kmpd.post("/match", {"pattern": "b", "labels": ["x"], "text": "abc", "context": 1, "tally": True},
                      {"Accept": "application/x-ndjson"})
    match, last = map(json.loads, reply.body.splitlines())
    assert (match["label"], match["after"], last["tally"][0]["label"]) == ("x", "c", "x")


@pytest.mark.parametrize("asked, words", [
    ({"patterns": ["a", "b"], "labels": ["x"]}, ["`labels`", "`patterns`"]),
    ({"set": "s", "labels": ["x"]}, ["`labels`", "`set`"]), ({"pattern": "a", "labels": [1]}, ["strings"])])
def test_labels_that_do_not_fit(kmpd, asked, words):
    kmpd.post("/match", {**asked, "text": ""}).problem(400, "invalid_request", *words)


def test_each_of_many_texts_has_its_tally_and_strands_count_together(kmpd):
    kmpd.put_set("sites", {"patterns": ["GG", "AAC"], "labels": ["x", "y"]}).ok(201)
    reply = kmpd.post("/match?set=sites&tally&format=fasta&both_strands", ">a\nAACGTTAGG\n>b\nCC\n")
    results = reply.ok()["results"]
    assert [match["label"] for match in results[0]["matches"]] == ["y", "y", "x"]
    assert [[(total["entry"], total["count"]) for total in result["tally"]] for result in results] == [
        [("AAC", 2), ("GG", 1)], [("GG", 1)]]
