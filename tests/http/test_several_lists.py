"""A request's own patterns and several sets, each with its own options, in one search."""
import collections
import json
import random

import pytest

import oracle
from duplex import Duplex
from grepping import answer_of, grepped, random_choice
from harness import query

JSON = {"Content-Type": "application/json"}
MODES = ["overlapping", "leftmost-longest", "leftmost-first"]
SWITCHES = ["ignore_case", "whole_word"]


def store(kmpd, name, patterns, **more):
    reply = kmpd.put_set(name, {"patterns": patterns, **more}, JSON)
    assert reply.status in (200, 201), reply.body
    return reply.headers["etag"]


class Company:
    """Random lists. The sets are stored once, since that is the slow part."""

    def __init__(self, kmpd, seed):
        chance = self.chance = random.Random(seed)
        self.letters = chance.choice(oracle.ALPHABETS[:4])
        self.sets = {f"s{number}": (self.words(), {name: chance.random() < 0.5 for name in SWITCHES
                                                   if chance.random() < 0.6}) for number in range(3)}
        for name, (patterns, own) in self.sets.items():
            store(kmpd, name, patterns, **own)

    def words(self, longest=3):
        return ["".join(self.chance.choices(self.letters, k=self.chance.randint(1, longest)))
                for _ in range(self.chance.randint(1, 3))]

    def choose(self):
        """The options of the next request."""
        chance = self.chance
        own = self.words() if chance.random() < 0.5 else None
        names = chance.sample(sorted(self.sets), chance.randint(1 if own else 2, 3))
        switches = {name: chance.random() < 0.4 for name in SWITCHES}
        self.allow = self.words(4) if chance.random() < 0.3 else None
        self.lists = [(None, own, switches)] * bool(own) + [
            (name, self.sets[name][0], {**switches, **self.sets[name][1]}) for name in names]
        return {"pattern": own, "set": names, "allow": self.allow, **switches}

    def text(self):
        parts = [*self.letters, *(self.allow or []), *(word for _, words, _ in self.lists for word in words)]
        return ("-" + "".join(self.chance.choices(parts, k=self.chance.randint(0, 20)))).encode()

    def find(self, text, mode="overlapping"):
        """(start, end, list, index), as each list would be searched alone, merged, and chosen."""
        found = []
        for number, (_, patterns, options) in enumerate(self.lists):
            phrases = oracle.find(self.allow or [], text, **options)
            found += [(start, end, number, index) for start, end,
                      index in oracle.find(patterns, text, **options)
                      if not any(first <= start and end <= last for first, last, _ in phrases)]
        if mode == "overlapping":
            return sorted(found, key=lambda match: (match[1], match))
        chosen = []
        for match in sorted(found, key=lambda m: (m[0], -m[1] * (mode == "leftmost-longest"), m[2:])):
            if not chosen or match[0] >= chosen[-1][1]:
                chosen.append(match)
        return chosen

    def place(self, number, index):
        name = self.lists[number][0]
        return {"pattern": index, **({"set": name} if name else {})}

    def matches(self, text, mode):
        return [{"start": start, "end": end, **self.place(*rest)} for start, end,
                *rest in self.find(text, mode)]

    def tally(self, text, mode):
        counts = collections.Counter(match[2:] for match in self.find(text, mode))
        return [{**self.place(number, index), "entry": self.lists[number][1][index], "count": count}
                for (number, index), count in sorted(counts.items(), key=lambda row: (-row[1], row[0]))]

    def replaced(self, text, mode):
        """With the template <{entry}>."""
        out, end = b"", 0
        found = self.find(text, mode)
        for start, stop, number, index in sorted(found, key=lambda m: (m[0], -m[1], m[2:])):
            if start >= end:
                out += text[end:start] + f"<{self.lists[number][1][index]}>".encode()
            end = max(end, stop)
        return out + text[end:]


def searches(kmpd, companies, each):
    for seed in range(companies):
        company = Company(kmpd, seed)
        for turn in range(each):
            yield company, company.choose(), company.chance.choice(MODES), (seed, turn)


def test_match_agrees_with_the_oracle(kmpd):
    total = 0
    for company, options, mode, seed in searches(kmpd, 10, 20):
        text = company.text()
        answer = kmpd.post("/match", oracle.random_cuts(company.chance, text), mode=mode, tally=True,
                           **options).ok()
        assert answer["matches"] == company.matches(text, mode), seed
        assert answer["tally"] == company.tally(text, mode) and "borders" not in answer, seed
        total += answer["count"]
    assert total > 1000


def test_replace_and_grep_agree_with_the_oracle(kmpd):
    for company, options, mode, seed in searches(kmpd, 8, 15):
        text = company.text()
        reply = kmpd.post("/replace", oracle.random_cuts(company.chance, text), mode=mode,
                          template="<{entry}>",
                          **options)
        assert reply.body == company.replaced(text, mode), seed
        lines = [company.text()[1:company.chance.randint(1, 6)].decode(errors="ignore") for _ in range(6)]
        text = "\n".join(lines).encode()
        whole, choice = company.chance.random() < 0.3, random_choice(company.chance)

        def is_match(line):
            return any(not whole or match[:2] == (0, len(line)) for match in company.find(line))

        reply = kmpd.post("/grep", oracle.random_cuts(company.chance, text), whole_line=whole, **options,
                          **choice)
        assert answer_of(reply) == grepped(text, is_match, **choice), seed


def test_cursors_live_and_many_texts_agree_with_the_oracle(kmpd):
    for company, options, mode, seed in searches(kmpd, 6, 10):
        text, cursor, found = company.text(), None, []
        pieces = oracle.random_cuts(company.chance, text)[:4]
        text = b"".join(pieces)
        for number, piece in enumerate(pieces, 1):
            answer = kmpd.post("/match", piece, mode=mode, more=number < len(pieces), cursor=cursor,
                               **options).ok()
            cursor = answer.get("cursor")
            found += answer["matches"]
        assert found == company.matches(text, mode), seed
        with Duplex(kmpd, f"/match?{query(mode=mode, **options)}") as live:
            live.send(*pieces)
            live.end()
            assert live.read_lines()[:-1] == found, seed
        texts = [company.text() for _ in range(5)]
        request = {{"pattern": "patterns", "set": "sets"}.get(name, name): value
                   for name, value in options.items() if value is not None}
        answer = kmpd.post("/match",
                           {**request, "mode": mode, "texts": [text.decode() for text in texts]}).ok()
        assert [result["matches"] for result in answer["results"]] == [
            company.matches(text, mode) for text in texts], seed


def test_labels_belong_to_their_lists(kmpd):
    store(kmpd, "fruit", ["fig"], labels=["sweet"])
    store(kmpd, "bare", ["leek"])
    request = {"patterns": ["nut"], "labels": ["hard"], "sets": ["fruit", "bare"], "text": "fig nut leek"}
    assert [(match.get("set"), match.get("label"))
            for match in kmpd.post("/match", request).ok()["matches"]] == [
        ("fruit", "sweet"), (None, "hard"), ("bare", None)]
    answer = kmpd.post("/replace", {**request, "template": "{entry}={label}"}).ok()
    assert answer["text"] == "fig=sweet nut=hard leek="
    assert "the set `bare` has no labels" in answer["warnings"][0]
    assert kmpd.post("/match", {"sets": ["fruit"], "text": "fig"}).ok()["matches"] == [
        {"start": 0, "end": 3, "pattern": 0, "label": "sweet"}]


def test_both_strands_number_each_list_by_itself(kmpd):
    store(kmpd, "sites", ["GGG", "AAC"])
    result, = kmpd.post("/match?pattern=CC&set=sites&format=fasta&both_strands&tally",
                        ">r\nGTTCCT\n").ok()["results"]
    assert result["matches"] == [{"start": 0, "end": 3, "pattern": 1, "strand": "-", "set": "sites"},
                                 {"start": 3, "end": 5, "pattern": 0, "strand": "+"}]
    assert [row["entry"] for row in result["tally"]] == ["CC", "AAC"]


def test_no_list_is_compiled_again_for_its_company(kmpd):
    for name in "abc":
        store(kmpd, f"kept-{name}", [f"kept {name}"], ignore_case=name == "b")
    for path in ("/match?set=kept-a&set=kept-b", "/match?set=kept-c&set=kept-a&mode=leftmost-first",
                 "/replace?set=kept-b&set=kept-c&set=kept-a&mask=*"):
        assert kmpd.post(path, "text").headers["kmpd-cache"] == "hit", path


def test_if_match_holds_if_each_set_has_one_of_the_tags(kmpd):
    one, two = store(kmpd, "one", ["x"]), store(kmpd, "two", ["y"])
    path = "/match?set=one&set=two&pattern=z"
    assert kmpd.post(path, "xyz", {"If-Match": f'{two}, "other", {one}'}).ok()["count"] == 3
    kmpd.post(path, "xyz", {"If-Match": one}).problem(412, "precondition_failed", "`two`")


@pytest.mark.parametrize("route, options, status, words", [
    ("/match", {"counts": True}, 400, ["`counts`", "`tally`"]),
    ("/replace", {"replacements": ["a", "b"]}, 400, ["`replacements`", "`template`"]),
    ("/match", {"labels": ["a"]}, 400, ["`labels`"]),
    ("/match", {"sets": ["one", "none"]}, 404, ["`none`"])])
def test_what_several_lists_refuse(kmpd, route, options, status, words):
    store(kmpd, "one", ["x"])
    store(kmpd, "two", ["y"])
    reply = kmpd.post(route, {"sets": ["one", "two"], "text": "", **options})
    assert reply.status == status and all(word in reply.json["detail"] for word in words), reply.body


@pytest.mark.parametrize("own, masked", [
    ({"extend": "word"}, "X, b c\nd"), ({"extend": "word", "word_chars": ","}, "X b c\nd"),
    ({"extend": "line"}, "X\nd"), ({"extend": "text"}, "X"), ({"until": "b "}, "Xc\nd")])
def test_a_stretch_belongs_to_its_list_and_to_replace(kmpd, own, masked):
    store(kmpd, "openers", ["sk-"], **own)
    request = {"set": "openers", "pattern": "go", "text": "gone sk-a, b c\nd"}
    assert kmpd.post("/replace", {**request, "replacement": "X"}).ok()["text"] == "Xne " + masked
    assert [match["end"]
            for match in kmpd.post("/match", {**request, "mode": "leftmost-first"}).ok()["matches"]] == [2, 8]
    kmpd.post("/replace", {**request, "mask": "*", "mode": "leftmost-longest"}).problem(
        400, "invalid_request", "`mode`", f"`{next(iter(own))}`", "`openers`")


@pytest.mark.parametrize("option",
                         [{"extend": "word"}, {"until": "."}, {"fragments": 6}, {"in_base64": True}])
def test_options_for_secrets_make_matches_overlap(kmpd, option):
    request = {"pattern": "474747", "text": "47474747", "mask": "*", **option}
    assert kmpd.post("/replace", request).ok()["text"] == "*" * 8
    assert kmpd.post("/replace", {**request, "mode": "overlapping"}).ok()["text"] == "*" * 8
    kmpd.post("/replace", {**request, "mode": "leftmost-first"}).problem(400, "invalid_request", "`mode`",
                                                                         *option)


def test_an_entry_is_shown_as_it_was_given(kmpd):
    request = {"pattern": "*cat*", "syntax": "wildcard", "text": "concatenate"}
    answer = kmpd.post("/match", {**request, "tally": True}).ok()
    assert (answer["tally"][0]["entry"], answer["borders"]) == ("*cat*", [0, 0, 0, 0, 1])
    assert kmpd.post("/replace", {**request, "template": "[{entry}]"}).ok()["text"] == "con[*cat*]enate"


def test_allowed_phrases_are_literal_and_read_as_each_list_is(kmpd):
    store(kmpd, "stars", ["cat*"], syntax="wildcard", ignore_case=True)
    store(kmpd, "exact", ["log"])
    reply = kmpd.post("/match?set=stars&set=exact&allow=CATALOG&allow=cats*", "catalog cats",
                      {"Accept": "application/x-ndjson"})
    assert [(line["set"], line["start"]) for line in map(json.loads, reply.body.splitlines()[:-1])] == [
        ("exact", 4), ("stars", 8)]


def test_word_chars_need_only_one_list_that_uses_them(kmpd):
    kmpd.put_set("of-words", {"patterns": ["cat"], "whole_word": True}).ok(201)
    kmpd.put_set("of-parts", {"patterns": ["dog"]}).ok(201)
    for names in (["of-words", "of-parts"], ["of-parts", "of-words"]):
        answer = kmpd.post("/replace", "cat-dog cat", set=names, word_chars="-", mask="*")
        assert answer.body == b"cat-*** ***"
    kmpd.post("/match", "a", pattern="a", set="of-parts", word_chars="-").problem(400, "invalid_request",
                                                                                  "`word_chars`")
