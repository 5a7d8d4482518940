"""Loose readings, allowed phrases, runs and templates."""
import random
import unicodedata

import pytest

import oracle
from duplex import Duplex
from harness import MIB, query

LETTERS = ["a", "A", "é", "e\u0301", "e", "ệ", "e\u0302\u0323", "ａ", "ﬁ", "f", "i", "ß", "s", " ", "\r\n",
           "-", "\u200b", "😀"]


def read(text, normalize=None, ignore_case=False, ignore_accents=False, skip=(), collapse_spaces=False):
    """(symbol, start, end) for the letters above, by Python's own Unicode data."""
    form = (normalize or ("nfc" if ignore_accents else "")).upper()
    starts = [at for at, code in enumerate(text) if not (form and at and unicodedata.combining(code))]
    symbols = []
    for start, end in zip(starts, [*starts[1:], len(text)]):
        codes = unicodedata.normalize(form, text[start:end]) if form else text[start:end]
        if ignore_case:
            codes = codes.casefold() if form == "NFKC" else codes.lower()
        if ignore_accents:
            codes = unicodedata.normalize("NFD", codes)[0] if len(codes) == 1 else codes
        for code in codes:
            classes = {"newlines": code in "\r\n", "spaces": code.isspace(), "invisible": code == "\u200b",
                       "punctuation": unicodedata.category(code)[0] in "PS"}
            code = " " if collapse_spaces and code.isspace() else code
            repeats = collapse_spaces and code == " " and symbols and symbols[-1][0] == " "
            if not repeats and not any(classes[name] for name in skip):
                symbols.append((code, start, end))
    return symbols


def find(patterns, text, allow=(), **reading):
    symbols = read(text, **reading)
    spelled = "".join(code for code, _, _ in symbols)

    def occurrences(entries):
        keys = ["".join(code for code, _, _ in read(entry, **reading)) for entry in entries]
        return sorted((at + len(key), at, index) for index, key in enumerate(keys)
                      for at in range(len(spelled)) if key and spelled.startswith(key, at))

    return [{"start": symbols[start][1], "end": symbols[end - 1][2], "pattern": index}
            for end, start, index in occurrences(patterns)
            if not any(first <= start and end <= last for last, first, _ in occurrences(allow))]


def random_search(chance):
    letters = chance.sample(LETTERS, 6)
    words = ["".join(chance.choices(letters, k=chance.randint(1, 3))) for _ in range(4)]
    options = {name: chance.random() < 0.3 for name in ("ignore_case", "ignore_accents", "collapse_spaces")}
    classes = ["newlines", "spaces", "punctuation", "invisible"]
    options.update(normalize=chance.choice([None, "nfc", "nfkc"]),
                   skip=chance.sample(classes, chance.randrange(3)),
                   allow=[words[0] + words[3], words[3] + words[1]][:chance.randrange(3)])
    return words[:3], "".join(chance.choices(letters + words, k=16)), options


def in_pieces(kmpd, route, pieces, **options):
    cursor = None
    for number, piece in enumerate(pieces, 1):
        reply = kmpd.post(route, piece, cursor=cursor, more=number < len(pieces), **options)
        assert reply.status == 200, reply.body
        cursor = reply.json.get("cursor") if route == "/match" else reply.headers.get("kmpd-cursor")
        yield reply


def test_searches_agree_with_pythons_unicode_data(kmpd):
    matches = 0
    for seed in range(200):
        chance = random.Random(seed)
        patterns, text, options = random_search(chance)
        expected = find(patterns, text, **options)
        pieces = oracle.random_cuts(chance, text.encode())
        replies = in_pieces(kmpd, "/match", pieces, pattern=patterns, unit="char", **options)
        assert [match for reply in replies for match in reply.json["matches"]] == expected, seed
        covered = {at for match in expected for at in range(match["start"], match["end"])}
        replies = in_pieces(kmpd, "/replace", pieces, pattern=patterns, mode="overlapping", mask="█",
                            **options)
        assert b"".join(reply.body for reply in replies).decode() == "".join(
            "█" if at in covered else code for at, code in enumerate(text)), seed
        matches += len(expected)
    assert matches > 1000


def test_many_texts_lines_and_records_are_read_loosely(kmpd):
    answer = kmpd.post("/replace", {"pattern": "cafe", "texts": ["café", "ca", "fe", "c-a-f-e decafe"],
                                    "ignore_accents": True, "skip": "punctuation", "allow": ["decafe"],
                                    "template": "<{text}>", "mode": "overlapping"}).ok()
    assert [result["text"] for result in answer["results"]] == ["<café>", "ca", "fe", "<c-a-f-e> decafe"]
    lines = "a pirate\nr a t\nra\nt\nrát"
    assert kmpd.post("/grep", lines, pattern="rat", allow="pirate", skip="spaces",
                     ignore_accents=True).body.decode() == "r a t\nrát\n"
    answer = kmpd.post("/match", ">s\nAC-\nG\n", pattern="ACG", format="fasta", skip_chars="-").ok()
    assert answer["count"] == 1


def test_allowed_phrases_come_from_the_query_and_a_set_together(kmpd):
    kmpd.put_set("harmless", "pirate")
    options = {"pattern": "rat", "allow_set": "harmless", "replacement": "X"}
    assert kmpd.post("/replace", "pirate rat, a rat,b", allow=["rat,b", "z"], **options).body == (
        b"pirate X, a rat,b")
    kmpd.put_set("harmless", {"patterns": []}, {"Content-Type": "application/json"})
    assert kmpd.post("/replace", "pirate", **options).body == b"piXe"
    kmpd.post("/match", "", pattern="rat", allow_set="unknown").problem(404, "not_found", "unknown")


def test_new_phrases_do_not_compile_the_patterns_again(start):
    kmpd = start()
    kmpd.post("/match", "", pattern="rat", allow="pirate").ok()
    misses = kmpd.metric("cache_misses_total")
    assert kmpd.post("/match", "", pattern="rat", allow="rate").headers["kmpd-cache"] == "miss"
    assert kmpd.post("/match", "", pattern="rat", allow="rate").headers["kmpd-cache"] == "hit"
    assert kmpd.metric("cache_misses_total") == misses + 1


def test_a_pattern_with_nothing_left_is_named(kmpd):
    patterns = ["x", "$$", "!", "😀", "?", "-"]
    (warning,) = kmpd.post("/match", {"patterns": patterns, "texts": ["x"], "skip": "punctuation"}).ok()[
        "warnings"]
    assert "entry 1 (`$$`)" in warning and "`😀`" in warning and "and 2 more" in warning
    header = kmpd.post("/replace", "", pattern="x", allow="😀", skip="punctuation", mask="*").headers[
        "kmpd-warning"]
    assert header.isascii() and "`allow`" in header and "entry 0" in header


def test_text_that_cannot_be_normalised_gets_a_warning(kmpd):
    answer = kmpd.post("/match", "Málaga".encode("latin1"), pattern="Malaga", ignore_accents=True).ok()
    assert answer["count"] == 0 and "encoding=" in answer["warnings"][0]


def test_templates(kmpd):
    kmpd.request("PUT", "/sets/kinds?column=1&label_column=2", "4747,pin\nzz,\n")
    for template, expected in [("[{label}]", "[pin] []"), ("{text}/{entry}", "474747/4747 ZZ/zz"),
                               ("", " "), ("{{{text}}}", "{474747} {ZZ}"), ("{{text}}", "{text} {text}")]:
        assert kmpd.post("/replace", "474747 ZZ", set="kinds", mode="overlapping", ignore_case=True,
                         template=template).body.decode() == expected


def test_random_templates_are_read_as_python_reads_them(kmpd):
    chance = random.Random(1)
    for _ in range(300):
        template = "".join(chance.choices(["{", "}", "{{", "}}", "{text}", "{entry}", "{label}", "é\0"], k=4))
        reply = kmpd.post("/replace", "A", pattern="a", ignore_case=True, template=template)
        try:
            expected = template.format(text="A", entry="a", label="")
        except (ValueError, KeyError, IndexError):
            expected = None
        if expected is None or expected.count("A") > 1:
            reply.problem(400, "invalid_request", "`template`")
        else:
            assert reply.body.decode() == expected, template


def test_a_run_longer_than_the_memory_limit(start):
    kmpd = start("--max-memory", "16M")
    with Duplex(kmpd, f"/replace?{query(pattern='4747', mode='overlapping', template='<{entry}>')}") as live:
        live.send(*[b"47" * (MIB // 2)] * 20, b"!")
        live.end()
        assert (live.read_rest(), live.trailers["kmpd-count"]) == (b"<4747>!", "1")


@pytest.mark.parametrize("options, steps", [
    ({"pattern": "cafe", "ignore_accents": True},
     [("un cafe", "un "), ("\u0301 ", "***** "), ("x\n", "x\n")]),
    ({"pattern": "4747", "mode": "overlapping"}, [("a4747", "a****"), ("47", "**"), ("4.", "4.")]),
    ({"pattern": "rat", "allow": "pirate"}, [("pirat", "pi"), ("e", "rate"), (" rat", " ***")]),
    ({"pattern": "ab", "skip": "spaces"}, [("xa ", "x"), (" " * 64, "a" + " " * 65)])])
def test_a_live_answer_has_what_is_decided(kmpd, options, steps):
    with Duplex(kmpd, f"/replace?{query(mask='*', **options)}") as live:
        for sent, expected in steps:
            live.send(sent.encode())
            got = b""
            while len(got) < len(expected.encode()):
                got += live.read_chunk()
            assert got.decode() == expected


@pytest.mark.parametrize("options, words", [
    ({"normalize": "nfd"}, ["nfc, nfkc"]), ({"skip": "digits"}, ["`digits`", "punctuation"]),
    ({"skip": ""}, ["class"]), ({"word_chars": "-"}, ["`word_chars`", "`whole_word`"]),
    ({"skip_chars": b"\xc3"}, ["`skip_chars`", "UTF-8"]), ({"allow": ""}, ["`allow`", "empty"]),
    ({"template": "{text}{text}"}, ["twice"]), ({"template": "a{name}"}, ["byte 1", "{name}"]),
    ({"template": "{label}" * 101}, ["`template`", "more than 100"]),
    ({"template": "}"}, ["}}"]), ({"template": "x", "mask": "*"}, ["`mask`", "`template`"])])
def test_bad_options(kmpd, options, words):
    options = options if "template" in options else {**options, "mask": "*"}
    kmpd.post("/replace", "", pattern="a", **options).problem(400, "invalid_request", *words)
