"""A secret is masked however it was printed."""
import base64
import json
from random import Random

import pytest

from duplex import Duplex
from encoders import ALL_ESCAPES, PYTHON, check_masked, make_secret, replace_in_pieces, surround
from harness import FIXTURES


def test_one_or_two_real_encoders(kmpd):
    for seed in range(600):
        random = Random(seed)
        secret = make_secret(random)
        printed, expected = surround(random, secret)
        chosen = random.choices(list(PYTHON.values()), k=random.randint(1, 2))
        for encode, _ in chosen:
            printed = encode(printed)
        check_masked(kmpd, random, secret, printed, [decode for _, decode in chosen], expected)


@pytest.mark.parametrize("encode", [base64.b64encode, base64.urlsafe_b64encode])
def test_base64_at_every_alignment(kmpd, encode):
    for seed in range(90):
        random = Random(seed)
        secret = make_secret(random)
        before, after = random.randbytes(3 + seed % 3), random.randbytes(seed // 3 % 4)
        printed = encode(before + secret.encode() + after).decode()
        first, end = -(-8 * len(before) // 6), 8 * len(before + secret.encode()) // 6
        answer = replace_in_pieces(kmpd, random, printed, pattern=secret, in_base64=True, mask="*")
        assert answer == printed[:first] + "*" * (end - first) + printed[end:], secret


def test_any_stretch_of_a_fragments_length(kmpd):
    for seed in range(150):
        random = Random(seed)
        secret, length = make_secret(random), random.randint(6, 10)
        start = random.randint(0, len(secret) - length)
        part = secret[start:random.randint(start + length, len(secret))]
        text, expected = surround(random, part)
        answer = replace_in_pieces(kmpd, random, json.dumps(f"{text}¦{part[:length - 1]}№"),
                                   pattern=secret, fragments=length, unescape="backslash",
                                   replacement="MASKED")
        assert json.loads(answer) == f"{expected}¦{part[:length - 1]}№", secret


def read_as_much_as(stream, expected):
    answer = b""
    while len(answer) < len(expected):
        answer += stream.read_chunk() or pytest.fail(f"it ended after {answer}")
    return answer


def test_a_live_stream_holds_back_only_what_could_matter(kmpd):
    steps = [(b"start 100%\n", b"start 100%\n"), (b"pw=p%4", b"pw="), (b"0ss\n", b"***\n"),
             (b"\x1b[1", b""), (b"mok\\", b"\x1b[1mok"), (b"\n", b"\\\n")]
    with Duplex(kmpd, f"/replace?pattern=p@ss&replacement=***&unescape={ALL_ESCAPES}") as stream:
        for sent, expected in steps:
            stream.send(sent)
            assert read_as_much_as(stream, expected) == expected
        stream.end()
        assert stream.read_rest() == b""


def test_an_open_stretch_is_replaced_as_it_comes(kmpd):
    with Duplex(kmpd, "/replace?pattern=<a>&until=</a>&mask=*") as stream:
        for sent, expected in [(b"1<a>22", b"1*****"), (b"333</", b"*****"), (b"a>4", b"**4")]:
            stream.send(sent)
            assert read_as_much_as(stream, expected) == expected


def test_match_and_grep_see_through_escapes(kmpd):
    text = 'a "k\\"1" b\nk"1\nk"2\n%6b%2522%31\n'
    options = {"pattern": 'k"1', "unescape": "backslash,percent"}
    matches = kmpd.post("/match", text, **options).ok()["matches"]
    assert [text[match["start"]:match["end"]] for match in matches] == ['k\\"1', 'k"1', "%6b%2522%31"]
    assert kmpd.post("/grep", text, **options).body.decode() == text.replace('k"2\n', "")


@pytest.mark.parametrize("options", [
    {"pattern": "a b", "collapse_spaces": True}, {"pattern": "ab", "skip": "newlines"},
    {"pattern": "a\nb", "skip": "spaces"}, {"pattern": "ab", "skip_chars": "\r\n"}, {"pattern": "a\r\nb"},
    {"pattern": "a--b", "map_from": "\r\n", "map_to": "--"}])
@pytest.mark.parametrize("whole_line", [False, True])
def test_grep_reads_an_escaped_line_end_like_any_character(kmpd, options, whole_line):
    text = b"a\\r\\nb\na\r\nb\n"
    if options["pattern"] == "a\nb":
        text = text.replace(b"\\r", b"")
    answer = kmpd.post("/grep", text, **options, unescape="backslash", whole_line=whole_line)
    assert answer.body == text.splitlines(keepends=True)[0]


def test_grep_allows_no_phrase_across_lines(kmpd):
    options = {"pattern": "A", "allow": "A\nB", "unescape": "backslash"}
    assert kmpd.post("/grep", [b"A\n", b"B\nA\\nB\n", b"A\n"], **options).body == b"A\nA\n"


def test_grep_with_a_long_pattern_at_every_byte(kmpd):
    line = b"a" * (1 << 20) + b"\n"
    assert kmpd.post("/grep", line, pattern="a" * 4000, unescape="percent").body == line


def test_a_cursor_from_inside_the_first_escape(kmpd):
    options = {"pattern": "u00e9x", "whole_word": True, "unescape": "backslash"}
    cursor = kmpd.post("/match", "\\u00e9", **options, more=True).ok()["cursor"]
    assert kmpd.post("/match", "x", **options, cursor=cursor).ok()["count"] == 1


def test_an_entry_is_found_once_in_a_ligature(kmpd):
    answer = kmpd.post("/match", {"pattern": "*f*", "syntax": "wildcard", "normalize": "nfkc", "text": "ﬀ"})
    assert answer.ok()["matches"] == [{"start": 0, "end": 3, "pattern": 0}]


@pytest.mark.parametrize("case", json.loads((FIXTURES / "cursors-v3.json").read_text()))
def test_format_3_opens(kmpd, case):
    for name, content in case.get("sets", {}).items():
        assert kmpd.put_set(name, content).status in (200, 201)
    assert base64.urlsafe_b64decode(case["request"]["cursor"][:4])[0] == 3
    answer = kmpd.post(case["route"], case["request"]).ok()
    assert {name: answer[name] for name in case["expect"]} == case["expect"]
