"""What an entry stands for (stars, domains, IUPAC codes, fragments, base64), and maps of characters."""
import base64
import json
import random
import re

import pytest

import oracle
from duplex import Duplex

CODES = dict(zip("RYSWKMBDHVNTU", "AG CTU CG ATU GTU AC CGTU AGTU ACTU ACG ACGTU TU TU".split()))


def as_wildcard(entry):
    before = "" if entry[0] == "*" else r"(?:(?<!\w)|(?!\w))"
    after = "" if entry[-1] == "*" else r"(?:(?<!\w)|(?!\w))"
    return f"{before}({re.escape(entry.strip('*'))}){after}"


def as_domain(entry):
    before = r"(?<=\.)" if entry[0] == "*" else r"(?<![\w-])"
    return rf"{before}((?i:{re.escape(entry.strip('*.|^'))}))(?!\.?[\w-])"


def as_site(entry):
    return "((?i:" + "".join(f"[{CODES.get(code, code)}]" for code in entry.upper()) + "))"


# An entry as a regular expression, some entries, and the parts of a text.
SYNTAXES = {
    "wildcard": (as_wildcard, ["a", "a*", "*a", "*a*", "aé*", "*é a", "a-", "-*"], [*"aaé -_\n"]),
    "domain": (as_domain, ["a", "a.b", "*.b", ".a.b", "||b-a^", "é.", "*.a.a"], [*"aAbb..-é \n", "a.b"]),
    "iupac": (as_site, ["N", "RY", "SW", "KMn", "BD", "hV", "AU", "GAnTC"], [*"ACGTUacgtuNR\n"])}


def random_search(chance, syntax):
    as_expression, entries, parts = SYNTAXES[syntax]
    entries, text = chance.choices(entries, k=4), "".join(chance.choices(parts, k=30))
    found = sorted((match.end(1), match.start(1), index) for index, entry in enumerate(entries)
                   for match in re.finditer(f"(?={as_expression(entry)})", text))
    return entries, text, [{"start": start, "end": end, "pattern": index} for end, start, index in found]


def replaced(kmpd, patterns, text, **options):
    return kmpd.post("/replace", {"patterns": patterns, "text": text, "mask": "#", **options}).ok()["text"]


def warnings_of(kmpd, patterns, **options):
    return kmpd.post("/match", {"patterns": patterns, "text": "-", **options}).ok().get("warnings", [])


@pytest.mark.parametrize("syntax", SYNTAXES)
def test_every_route_agrees_with_regular_expressions(kmpd, syntax):
    total = 0
    for seed in range(60):
        chance = random.Random(seed)
        entries, text, expected = random_search(chance, syntax)
        options = {"pattern": entries, "syntax": syntax}
        pieces, found, cursor = oracle.random_cuts(chance, text.encode()), [], None
        for number, piece in enumerate(pieces, 1):
            answer = kmpd.post("/match", piece, unit="char", cursor=cursor, more=number < len(pieces),
                               **options).ok()
            found, cursor = found + answer["matches"], answer.get("cursor")
        assert found == expected, seed
        covered = {at for match in expected for at in range(match["start"], match["end"])}
        masked = "".join("#" if at in covered else code for at, code in enumerate(text))
        assert kmpd.post("/replace", pieces, mode="overlapping", mask="#", **options).body.decode() == masked
        lines = [line + "\n" for line, after in zip(text.split("\n"), masked.split("\n")) if "#" in after]
        assert kmpd.post("/grep", pieces, **options).body.decode() == "".join(lines), seed
        total += len(expected)
    assert total > 80


def test_an_entry_is_shown_as_it_was_given(kmpd):
    search = {"patterns": ["x", "||a.b^"], "syntax": "domain", "text": "w.A.b"}
    assert kmpd.post("/replace", {**search, "template": "<{entry} {text}>"}).ok()["text"] == "w.<||a.b^ A.b>"
    answer = kmpd.post("/match", {"pattern": "NAN", "syntax": "iupac", "text": "CAGAT", "counts": True}).ok()
    assert (answer["borders"], answer["counts"]) == ([0, 0, 1], [2])


def test_phrases_are_literal_but_are_read_like_the_list(kmpd):
    assert replaced(kmpd, ["*a*"], "ab ab*", syntax="wildcard", allow=["ab*"]) == "#b ab*"
    assert replaced(kmpd, ["a.b"], "OK.a.b x.a.b", syntax="domain", allow=["ok.a.b"]) == "OK.a.b x.###"
    assert replaced(kmpd, ["AC"], "ACG acu", syntax="iupac", allow=["ACN", "ACT"]) == "##G acu"
    assert replaced(kmpd, ["abcdef"], "abcdefg", fragments=6, allow=["abcdefgh"]) == "######g"


def test_word_chars_need_no_whole_word_beside_stars_and_domains(kmpd):
    assert replaced(kmpd, ["C"], "C++ C", syntax="wildcard", word_chars="+") == "C++ #"
    assert replaced(kmpd, ["a.b"], "x+a.b a.b", syntax="domain", word_chars="+") == "x+a.b ###"


def test_whole_lines_keep_the_rule_of_each_entry(kmpd):
    reply = kmpd.post("/grep", "_tea\ntea_\ntea\nsteam\n", pattern=["tea", "tea*"], syntax="wildcard",
                      skip="punctuation", whole_line=True)
    assert reply.body == b"tea_\ntea\n"


def test_a_live_name_waits_only_until_it_cannot_go_on(kmpd):
    with Duplex(kmpd, "/replace?syntax=domain&pattern=a.b&replacement=X") as live:
        live.send(b"to a.b.")
        assert live.read_chunk() == b"to "
        live.send(b"\n")
        assert live.read_chunk() == b"X.\n"


@pytest.mark.parametrize("patterns, options, words", [
    (["a*", "f*ck"], {"syntax": "wildcard"}, ["Entry 1", "*"]),
    (["a", "*"], {"syntax": "wildcard"}, ["entry 1", "match nothing"]),
    (["a.b", "! comment", "||a.b^$image"], {"syntax": "domain"}, ["2 entries", "host name"]),
    (["GANTC", "G^AATTC"], {"syntax": "iupac"}, ["Entry 1", "IUPAC"]),
    (["a"], {"map_from": "xﬁ", "map_to": "yz", "normalize": "nfkc"}, ["`map_from`", "dropped"]),
    (["a", "b" + "-" * 65 + "c"], {"skip": ["punctuation"]}, ["Entry 1", "64"])])
def test_an_odd_list_gets_one_warning(kmpd, patterns, options, words):
    warning, = warnings_of(kmpd, patterns, **options)
    assert all(word in warning for word in words), warning
    kmpd.post("/match", {"patterns": patterns, "text": "-", "strict": True, **options}).problem(
        422, "doubtful_input", *words)


def test_a_list_that_is_written_as_its_syntax_asks_gets_none(kmpd):
    assert warnings_of(kmpd, ["*a*", r"a\*b"], syntax="wildcard") == []
    assert warnings_of(kmpd, ["_dmarc.a-b.example", "пример.рф", "例子.中国", "a"], syntax="domain") == []
    assert warnings_of(kmpd, ["G^AATTC"], syntax="iupac", skip_chars="^") == []


def test_too_many_strings_are_refused_and_the_entry_is_named(start):
    kmpd = start("--max-patterns", 100, "--max-body", 4096)
    assert kmpd.post("/match", "ACGT", pattern=["A", "NNN"], syntax="iupac").ok()["count"] == 3
    strands = {"format": "fasta", "both_strands": True}
    for options, limit in [({"pattern": ["A", "NNN"], "syntax": "iupac", **strands}, "max-patterns"),
                           ({"pattern": ["A", "N" * 40], "syntax": "iupac"}, "max-patterns"),
                           ({"pattern": ["A", "NNN" + "A" * 100], "syntax": "iupac"}, "max-body"),
                           ({"pattern": ["A", "x" * 200], "fragments": 6}, "max-patterns")]:
        kmpd.post("/match", ">a\nACGT", **options).problem(413, "too_large", "Entry 1 ", limit)
    kmpd.put_set("sites", {"patterns": ["N" * 40], "syntax": "iupac"}).problem(413, "too_large", "Entry 0 ")
    assert kmpd.get("/sets/sites").status == 404


def test_a_secret_is_masked_inside_base64_at_every_alignment(kmpd):
    for seed in range(60):
        chance = random.Random(seed)
        secret = "".join(chance.choices("ab~?>é😀", k=chance.randint(6, 12)))
        before, after = chance.randbytes(seed % 6), chance.randbytes(chance.randrange(4))
        encode = chance.choice([base64.b64encode, base64.urlsafe_b64encode])
        text = encode(before + secret.encode() + after).decode()
        first, end = -(-8 * len(before) // 6), 8 * len(before + secret.encode()) // 6
        masked = replaced(kmpd, [secret], text, in_base64=True)
        assert masked == text[:first] + "#" * (end - first) + text[end:], seed


def test_any_stretch_of_a_secret_is_masked_from_the_length_of_a_fragment_on(kmpd):
    secret = "plüm-🔑-Fjord"
    stretches = [secret[start:end] for end in range(len(secret) + 1) for start in range(end)]
    masked = replaced(kmpd, [secret], "_".join(stretches), fragments=7, whole_word=True)
    assert masked.split("_") == ["#" * len(part) if len(part) >= 7 else part for part in stretches]


def test_a_map_of_thousands_of_pairs_agrees_with_translate(kmpd):
    chance = random.Random(1)
    letters = [chr(code) for first, count in [(0x30, 70), (0x430, 30), (0x4E00, 4000), (0x20000, 20)]
               for code in range(first, first + count)]
    targets = chance.choices([*"ab", *"яю", *"发票", "😀"], k=len(letters))
    pairs = {"map_from": "".join(letters), "map_to": "".join(targets)}
    table = str.maketrans(*pairs.values())
    text, pattern = "".join(chance.choices(letters, k=20000)), "".join(letters[::1400])
    found = re.finditer(f"(?={pattern.translate(table)})", text.translate(table))
    expected = [match.start() for match in found]
    assert kmpd.put_set("mapped", json.dumps({"patterns": [pattern], **pairs}),
                        {"Content-Type": "application/json"}).status == 201
    answer = kmpd.post("/match", text, set="mapped", unit="char").ok()
    assert [match["start"] for match in answer["matches"]] == expected and len(expected) > 20


def test_the_map_comes_once_between_folding_and_dropping(kmpd):
    assert replaced(kmpd, ["b"], "abc", map_from="ab", map_to="bc") == "a##"
    folding = {"ignore_case": True, "ignore_accents": True}
    assert replaced(kmpd, ["x"], "Éy", map_from="Ee", map_to="Xy", **folding) == "#y"
    assert replaced(kmpd, ["hit"], "h!t h.t", map_from="!", map_to="i", skip=["punctuation"]) == "### h.t"
    assert replaced(kmpd, ["ab"], "a0b", map_from="0", map_to="-", skip=["punctuation"]) == "###"
