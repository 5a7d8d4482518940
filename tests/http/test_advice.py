"""What the searches say when an answer may not be what was meant, and `strict`."""
import base64
import bz2
import gzip
import json
import lzma

import pytest

from duplex import Duplex

GAP = "user" + " " * 70 + "plum8821"
ROUTES = {"/match": {}, "/replace": {"mask": "*"}, "/grep": {}}


def warnings_of(reply):
    assert reply.status == 200, reply.body
    if reply.headers["content-type"] == "application/json":
        return " ".join(reply.json.get("warnings", []))
    return reply.headers.get("kmpd-warning", "")


@pytest.mark.parametrize("pack", [gzip.compress, bz2.compress, lzma.compress])
def test_replace_unpacks_unless_the_text_is_called_binary(kmpd, pack):
    packed, path = pack(b"an ERROR " * 20), "/replace?pattern=ERROR&mask=*"
    assert kmpd.post(path, packed).body == b"an ***** " * 20
    answer = kmpd.post("/replace",
                       {"pattern": "ERROR", "mask": "*", "text_base64": base64.b64encode(packed).decode()})
    assert base64.b64decode(answer.ok()["text_base64"]) == b"an ***** " * 20
    path = "/replace?pattern=absent&mask=*"
    for reply in (kmpd.post(path + "&encoding=binary", packed), kmpd.post(path + "&unpack=false", packed),
                  kmpd.post(path, packed, {"Content-Type": "application/octet-stream"}),
                  kmpd.post("/replace?pattern_base64=YWJzZW50&mask=*", packed)):
        assert (reply.status, reply.body) == (200, packed)


@pytest.mark.parametrize("route", ["/replace", "/grep"])
@pytest.mark.parametrize("body", [
    b"PK\3\4 secret", b"%PDF-1.7 secret", gzip.compress(gzip.compress(b"secret")),
    "a secret".encode("utf-16-le")], ids=["zip", "pdf", "twice", "utf-16"])
def test_what_cannot_be_read_is_not_handed_back(kmpd, route, body):
    kmpd.post(route, body, pattern="secret", **ROUTES[route]).problem(415, "unsupported_media_type",
                                                                      "encoding=binary")
    assert kmpd.post(route, body, pattern="secret", encoding="binary", **ROUTES[route]).status == 200
    assert kmpd.post(route, body, pattern_base64="c2VjcmV0", **ROUTES[route]).status == 200


@pytest.mark.parametrize("route", ROUTES)
@pytest.mark.parametrize("body, options, words", [
    (b"caf\xe9 au lait", {"pattern": "é"}, "not valid UTF-8"),
    ("a", {"pattern": ["a", "!?"], "skip": "punctuation"}, "entry 1"),
    (GAP, {"pattern": ["a", GAP], "collapse_spaces": True}, "Entry 1 of `pattern` has more than 64"),
    ("a", {"pattern": ["a", "b*c"], "syntax": "wildcard"}, "Entry 1 of `pattern` has a *"),
    ("a", {"pattern": ["a.example", "b/c", "d e"], "syntax": "domain"}, "2 entries"),
    ("a", {"pattern": "G^AATTC", "syntax": "iupac"}, "no base"),
    ("a", {"pattern": "a", "map_from": "0ﬁ", "map_to": "ox", "normalize": "nfkc"}, "index 1"),
    ("key p+ss1word", {"pattern": "p ss1word"}, "%2B")])
def test_a_warning_is_an_error_under_strict(kmpd, route, body, options, words):
    options = {**options, **ROUTES[route]}
    warning = warnings_of(kmpd.post(route, body, **options))
    assert words in warning
    kmpd.post(route, body, strict=True, **options).problem(422, "doubtful_input", warning)


@pytest.mark.parametrize("route", ROUTES)
def test_strict_changes_nothing_else(kmpd, route):
    request = {"pattern": "é b", "text": "café b+c", **ROUTES[route]}
    assert kmpd.post(route, {**request, "strict": True}).ok() == kmpd.post(route, request).ok()


@pytest.mark.parametrize("matching_only", [False, True])
def test_strict_covers_each_of_many_texts(kmpd, matching_only):
    request = {"pattern": "x", "texts": ["fine", "%PDF-1.7"], "matching_only": matching_only}
    answer = kmpd.post("/match", request).ok()
    assert "PDF" in (answer if matching_only else answer["results"][1])["warnings"][0]
    kmpd.post("/match", {**request, "strict": True}).problem(422, "doubtful_input", "PDF")


@pytest.mark.parametrize("pattern, piece",
                         [("%C3%A9", b"caf\xe9 au lait\n"), ("a%22b", b'{"key":"a\\"b"}\n')])
def test_a_strict_live_answer_ends_before_the_doubtful_text(kmpd, pattern, piece):
    with Duplex(kmpd, f"/replace?pattern={pattern}&mask=*&strict") as live:
        live.send(b"fine\n")
        assert live.read_chunk() == b"fine\n" and "date" in live.headers
        live.send(piece)
        assert live.read_rest() == b"" and live.trailers is None
    with Duplex(kmpd, "/match?pattern=!&skip=punctuation&strict") as live:
        assert live.statuses == [422]


@pytest.mark.parametrize("options", [{"patterns": ["x", "!!#$"], "skip": "punctuation"},
                                     {"pattern": "x", "allow": ["x", "!!#$"], "skip": "punctuation"},
                                     {"patterns": ["x", GAP], "collapse_spaces": True},
                                     {"patterns": ["x", "plum.*#$"]}])
def test_replace_names_an_entry_only_by_its_index(kmpd, options):
    warning = warnings_of(kmpd.post("/replace", {"text": "y", "mask": "*", **options}))
    assert " 1" in warning and "#$" not in warning and "plum" not in warning


@pytest.mark.parametrize("pattern", ["ERR.*full", r"\d+ errors", "[0-9]{3}", "^ERROR", "full$", "cat|dog",
                                     r"example\.com", "(?i)error", r"\bcat\b"])
def test_a_regular_expression_gets_a_hint_if_nothing_matched(kmpd, pattern):
    for route, options in ROUTES.items():
        assert "regular expression" in warnings_of(kmpd.post(route, "ERROR disk full",
                                                             pattern=["zz", pattern],
                                                             strict=True, **options))
    assert warnings_of(kmpd.post("/match", pattern, pattern=pattern)) == ""
    assert warnings_of(kmpd.post("/match", "x", pattern=pattern, more=True)) == ""


@pytest.mark.parametrize("pattern",
                         [r"C:\data\bin", "[ERROR]", "a.b", "5$", "f(x)", "a | b", "C++", "what?", "^_^"])
def test_other_patterns_get_none(kmpd, pattern):
    assert warnings_of(kmpd.post("/match", "x", pattern=pattern)) == ""


def test_a_plus_that_became_a_space(kmpd):
    text = b"." * 4090 + b"the C++ code"
    for cut in range(4090, len(text)):
        assert "%2B" in warnings_of(kmpd.post("/match?pattern=the&pattern=C+++code",
                                              [text[:cut], text[cut:]]))
    for path, body in [("/match?pattern=a%20b", "a+b"), ("/match?pattern=a+b", "a b a+b"),
                       ("/match?pattern=a+b", "a+c"), ("/match?pattern=a%2Bb&pattern=c+d", "a+b")]:
        assert warnings_of(kmpd.post(path, body)) == "", path


def test_a_label_that_no_list_has(kmpd):
    request = {"pattern": "a", "text": "a", "template": "<{label}>"}
    assert "no labels" in warnings_of(kmpd.post("/replace", request))
    assert warnings_of(kmpd.post("/replace", {**request, "labels": [""]})) == ""


@pytest.mark.parametrize("options, warns", [
    ({"pattern": "GANTC"}, True), ({"pattern": "GATC"}, False), ({"pattern": "PEPTIDE"}, False),
    ({"pattern": "GANTC", "syntax": "iupac"}, False), ({"pattern": "GANTC", "syntax": "literal"}, False)])
def test_codes_for_bases_in_a_literal_pattern(kmpd, options, warns):
    assert ("syntax=iupac" in warnings_of(kmpd.post("/match", ">r\nGAATC\n", format="fasta",
                                                    **options))) == warns


@pytest.mark.parametrize("secret", ['pa"ss', "pa\\ss", "two\nlines", "pässword"])
def test_a_secret_that_json_has_escaped(kmpd, secret):
    log = json.dumps({"key": secret}) + "\n"
    options = {"pattern": secret, "mask": "*"}
    assert "unescape" in warnings_of(kmpd.post("/replace", log, **options))
    assert "unescape" in warnings_of(kmpd.post("/replace", {"texts": ["x", log], **options}))
    for body, more in [(log, {"unescape": "backslash"}), (log, {"format": "ndjson"}),
                       (log, {"pattern": "key"}),
                       ('{"key":"plain"}', {}), (secret, {})]:
        assert warnings_of(kmpd.post("/replace", body, **{**options, **more})) == "", more
