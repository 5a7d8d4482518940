"""Loose reading, allowed phrases and dictionaries, together with many texts and /grep."""
import random
import re
import unicodedata

import pytest

import oracle
from duplex import Duplex
from grepping import answer_of, grepped, random_choice

PIECES = ["a", "b", "A", " ", " ", "\t", ".", "-", "é", "e\u0301", "\u0301", "ﬁ", "f", "i", "\u200b"]
LINE_ENDS = ["\n", "\r\n", "\r"]
READINGS = [{"skip": "newlines"}, {"skip": "spaces"}, {"skip": "punctuation,invisible"},
            {"skip_chars": "\n-"},
            {"collapse_spaces": True}, {"normalize": "nfkc"}, {"ignore_accents": True}, {"ignore_case": True},
            {"whole_word": True}, {"whole_word": True, "word_chars": "-\n"}]


def random_search(chance):
    """Options, and a function that makes up texts for them."""
    letters = chance.sample(PIECES, 4) + chance.sample(LINE_ENDS, 1)

    def made_up(most, parts=letters, least=1):
        return "".join(chance.choices(parts, k=chance.randint(least, most)))

    options = {"patterns": [made_up(3) for _ in range(chance.randint(1, 3))]}
    for reading in chance.sample(READINGS, chance.randint(0, 3)):
        options.update(reading)
    if chance.random() < 0.4:
        options["allow"] = [made_up(1, least=0) + chance.choice(options["patterns"]) + made_up(2)]
    return options, lambda most: made_up(most, letters + options["patterns"] + options.get("allow", []), 0)


def test_grep_searches_each_line_as_a_text_of_its_own(kmpd):
    total = 0
    for seed in range(600):
        chance = random.Random(seed)
        options, made_up = random_search(chance)
        text, choice = "x" + made_up(60), random_choice(chance)
        lines = re.split(r"\r\n|\r|\n", text)
        results = kmpd.post("/match", {**options, "texts": lines, "matching_only": True}).ok()["results"]
        expected = grepped(text.encode(), {lines[each["index"]].encode() for each in results}.__contains__,
                           **choice)
        reply = kmpd.post("/grep", oracle.random_cuts(chance, text.encode()), pattern=options.pop("patterns"),
                          **options, **choice)
        assert answer_of(reply) == expected, seed
        total += len(results)
    assert total > 1000


def test_a_whole_line_is_judged_as_it_is_read(kmpd):
    readings = [({"skip": "spaces"}, lambda text: re.sub(r"\s", "", text)),
                ({"skip_chars": "-."}, lambda text: re.sub(r"[-.]", "", text)),
                ({"collapse_spaces": True, "whole_word": True}, lambda text: re.sub(r"\s+", " ", text)),
                ({"normalize": "nfkc"}, lambda text: unicodedata.normalize("NFKC", text))]
    total = 0
    for seed in range(300):
        chance = random.Random(seed)
        (options, made_up), (reading, read) = random_search(chance), chance.choice(readings)
        allow = chance.choice([[], [options["patterns"][0]]])
        wanted = set(map(read, options["patterns"])) - set(map(read, allow)) - {""}
        text = "".join(made_up(3) + chance.choice(LINE_ENDS) for _ in range(20)).encode()
        expected = grepped(text, lambda line: read(line.decode()) in wanted, lines=True)
        reply = kmpd.post("/grep", oracle.random_cuts(chance, text), pattern=options["patterns"], allow=allow,
                          whole_line=True, lines=True, **reading)
        assert answer_of(reply) == expected, seed
        total += expected[1]
    assert total > 300


@pytest.mark.parametrize("options",
                         ["skip=newlines", "normalize=nfkc&whole_word", "collapse_spaces&whole_line",
                          "allow=ab%0Ac&skip=spaces"])
def test_a_live_line_does_not_wait_for_the_next(kmpd, options):
    with Duplex(kmpd, f"/grep?pattern=ab&pattern=abc&{options}") as live:
        for _ in range(2):
            live.send(b"ab\n")
            assert live.read_chunk() == b"ab\n"


def test_a_pattern_that_no_line_can_hold_gets_a_warning(kmpd):
    request = {"patterns": ["a", "b\n"], "text": "b\n"}
    assert "line end" in kmpd.post("/grep", request).ok()["warnings"][0]
    assert kmpd.post("/grep", {**request, "skip": "newlines"}).ok() == {"text": "b\n", "count": 1}


@pytest.mark.parametrize("route, extras", [
    ("/match", [{"tally": True}, {"mode": "leftmost-first", "context": 1}, {"unit": "char", "lines": True}]),
    ("/replace", [{"template": "<{label}|{text}>"}, {"mask": "*", "mode": "overlapping"},
                  {"template": "[{text}]", "mode": "overlapping"}])], ids=["match", "replace"])
def test_no_text_leaves_a_trace_in_the_next(kmpd, route, extras):
    total = 0
    for seed in range(200):
        chance = random.Random(seed)
        options, made_up = random_search(chance)
        options.update(chance.choice(extras),
                       labels=[f"L{index}" for index in range(len(options["patterns"]))])
        texts, only = [made_up(12) for _ in range(4)], chance.random() < 0.5
        alone = [kmpd.post(route, {**options, "text": text}).ok() for text in texts]
        expected = [{"index": index, **{name: value for name, value in answer.items()
                                        if name not in ("unit", "period", "borders", "warnings")}}
                    for index, answer in enumerate(alone) if answer["count"] or not only]
        many = kmpd.post(route, {**options, "texts": texts, "matching_only": only}).ok()
        assert (many["results"], many.get("warnings")) == (expected, alone[0].get("warnings")), seed
        total += many["count"]
    assert total > 500


def test_both_strands_with_labels_a_tally_and_allowed_phrases(kmpd):
    kmpd.put_set("strands", {"patterns": ["-", "AAC", "GATC"], "labels": ["none", "site", "palindrome"]})
    answer = kmpd.post("/match", ">r\nAAC.GTT\n.GA-TC.\nGTTA", set="strands", format="fasta",
                       both_strands=True,
                       tally=True, allow="TAAC", skip_chars="-").ok()
    result, = answer["results"]
    assert [(match["start"], match["strand"], match["label"]) for match in result["matches"]] == [
        (0, "+", "site"), (4, "-", "site"), (8, "+", "palindrome"), (8, "-", "palindrome")]
    assert [(each["pattern"], each["entry"], each["count"]) for each in result["tally"]] == [
        (1, "AAC", 2), (2, "GATC", 2)]
    assert answer["warnings"] == kmpd.post("/match", "", set="strands", skip_chars="-").ok()["warnings"]
