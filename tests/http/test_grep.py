"""/grep, against the oracle and against grep."""
import base64
import io
import itertools
import random
import subprocess
import tarfile

import pytest

import oracle
from duplex import Duplex
from grepping import answer_of, grepped, random_choice
from harness import MIB, SANITIZER, run
from uploads import every_cut


def test_any_options_and_cuts_agree_with_the_oracle(kmpd):
    total = 0
    for seed in range(900):
        chance = random.Random(seed)
        patterns, text, options = oracle.random_search(chance, modes=["overlapping"])
        del options["mode"]
        pieces = oracle.random_cuts(chance, text)[:8] + [pattern.encode() for pattern in patterns]
        text = b"".join(piece + chance.choice([b"\n", b"\r\n", b"\r", b"\n\n", b""])
                        for piece in chance.choices(pieces, k=chance.randint(0, 12)))
        whole_line, choice = chance.random() < 0.3, random_choice(chance)

        def is_match(line):
            return any(not whole_line or (start, end) == (0, len(line))
                       for start, end, _ in oracle.find(patterns, line, **options))

        expected = grepped(text, is_match, **choice)
        reply = kmpd.post("/grep", oracle.random_cuts(chance, text), pattern=patterns, whole_line=whole_line,
                          **options, **choice)
        assert answer_of(reply) == expected, seed
        total += expected[1]
    assert total > 2000


@pytest.mark.parametrize("whole_line, invert", itertools.product([False, True], repeat=2))
def test_every_cut(kmpd, whole_line, invert):
    text = b"ab\r\n\r\nxaby\rab\r\rb\na\r\nb\n\nab"
    expected = grepped(text, lambda line: line == b"ab" if whole_line else b"ab" in line, invert, lines=True)
    for form in every_cut(text):
        assert answer_of(kmpd.post("/grep", form, pattern=["ab", "a\r\nb", "b\n"], lines=True, invert=invert,
                                   whole_line=whole_line)) == expected


def test_it_agrees_with_grep(kmpd):
    chance = random.Random(1)
    words = ["error", "Error", "warn", "ok", "\0", "a.b*", "disk", " ", "\t"]
    text = "\n".join("".join(chance.choices(words, k=chance.choice([0, 1, 1, 3, 20]))) for _ in range(9000))
    flags = {"-i": {"ignore_case": True}, "-v": {"invert": True}, "-n": {"lines": True},
             "-x": {"whole_line": True}, "-m2000": {"limit": 2000}}
    for chosen in (each for size in range(6) for each in itertools.combinations(flags, size)):
        for patterns in (["error"], ["a.b*", "warnok", "Errordisk"]):
            theirs = subprocess.run(["grep", "-aF", *chosen, *(f"-e{pattern}" for pattern in patterns)],
                                    input=text.encode(), stdout=subprocess.PIPE, env={"LC_ALL": "C"},
                                    check=True)
            options = {name: value for flag in chosen for name, value in flags[flag].items()}
            assert kmpd.post("/grep", text, pattern=patterns, **options).body == theirs.stdout, chosen


def test_the_json_form(kmpd):
    request = {"pattern": "é", "text": 'a\n"é\0\r\n', "lines": True}
    assert kmpd.post("/grep", request).ok() == {"text": '2:"é\0\r\n', "count": 1}
    answer = kmpd.post("/grep", {"pattern": "a", "text_base64": base64.b64encode(b"\xffa\nb").decode()}).ok()
    assert base64.b64decode(answer["text_base64"]) == b"\xffa\n"


@pytest.mark.parametrize("option", ["mode=overlapping", "more", "cursor=a", "context=1"])
def test_options_that_it_does_not_take(kmpd, option):
    kmpd.post(f"/grep?pattern=a&{option}", "a").problem(400, "invalid_request", option.split("=")[0])


def test_long_lines_in_little_memory(start):
    kmpd = start("--max-memory", "4M")
    filler = bytes(range(32, 96)) * (MIB // 8)
    lines = [b"ab" + filler + b"\n", filler + b"\r\n", filler + b"ab\r", b"x\n", filler[:2 * MIB] + b"\n"]
    text = b"".join(lines)
    assert kmpd.post("/grep?pattern=ab&lines", text).body == b"1:" + lines[0] + b"3:" + lines[2]
    assert kmpd.post("/grep?pattern=ab&invert", text).body == lines[1] + lines[3] + lines[4]
    assert kmpd.post("/grep?pattern=ab&live", text).body == lines[0] + lines[2]
    assert SANITIZER or kmpd.memory_mib("VmHWM") < 24


@pytest.mark.parametrize("setting", ["--max-answer", "--max-spool"])
def test_a_line_too_long_to_keep_matters_only_if_it_is_chosen(start, setting):
    kmpd, long = start(setting, "1M"), b"x" * 3 * MIB
    assert kmpd.post("/grep?pattern=ab", long + b"\nab\n").body == b"ab\n"
    assert answer_of(kmpd.post("/grep?pattern=ab&limit=0", long + b"ab")) == (b"", 1)
    kmpd.post("/grep?pattern=ab", long + b"ab").problem(413, "too_large", setting[2:])


@pytest.mark.parametrize("whole_line", [False, True])
def test_nested_and_equal_patterns_cost_nothing_more(kmpd, whole_line):
    """Delivering each occurrence would take hours."""
    kmpd.put_set("nested", {"patterns": ["a" * size for size in range(1, 500)] + ["a"] * 200_000})
    reply = kmpd.post("/grep", b"a\n" * MIB + b"a" * MIB, set="nested", limit=0, whole_line=whole_line)
    assert answer_of(reply) == (b"", MIB + (not whole_line))


@pytest.mark.parametrize("options", ["", "&whole_line", "&whole_word&ignore_case"])
def test_a_live_line_comes_when_it_ends(kmpd, options):
    with Duplex(kmpd, f"/grep?pattern=ERROR&pattern=ERROR+x&lines{options}") as live:
        assert live.headers["content-type"] == "text/plain; charset=utf-8"
        for number, end in [(2, b"\n"), (4, b"\r\n"), (6, b"\r")]:
            live.send(b"ok\nERR", b"OR" + end)
            assert live.read_chunk() == b"%d:ERROR%s" % (number, end)
        live.send(b"\nERROR")
        live.end()
        assert live.read_rest() == b"\n7:ERROR\n" and live.trailers == {"kmpd-count": "4"}


def tar_of(members):
    file = io.BytesIO()
    with tarfile.open(fileobj=file, mode="w:gz") as archive:
        for name, content in members:
            member = tarfile.TarInfo(name)
            member.size = len(content)
            archive.addfile(member, io.BytesIO(content))
    return file.getvalue()


@pytest.mark.parametrize("whole_line", [False, True])
def test_the_lines_of_an_archive_are_named(kmpd, whole_line):
    members = [("a.log", b"ab\nx\nab\r"), ("empty", b""), ("logs/é.log", b"\nab\nxab\na"), ("z", b"b\nab")]
    for seed in range(12):
        choice = random_choice(random.Random(seed))
        limit = choice.pop("limit")
        lines = [name.encode() + b":" + line for name, text in members for line in grepped(
            text, lambda line: line == b"ab" if whole_line else b"ab" in line, **choice)[0].splitlines(True)]
        reply = kmpd.post("/grep", tar_of(members), pattern="ab", format="archive", whole_line=whole_line,
                          limit=limit, **choice)
        assert answer_of(reply) == (b"".join(lines[:limit]), len(lines)), seed


def test_an_archive_may_be_one_of_several_parts(kmpd, tmp_path):
    (tmp_path / "logs.tgz").write_bytes(tar_of([("two\nlines", b"ab\n"), ("a.pdf", b"%PDF-1.7\n")]))
    (tmp_path / "plain.log").write_bytes("x\nab\n".encode("utf-16"))
    head, body = run("curl", "-si", "-F", "f=@logs.tgz", "-F", "f=@plain.log",
                     f"{kmpd.url}/grep?pattern=ab&format=archive&lines", cwd=tmp_path).split("\r\n\r\n")
    assert body == "logs.tgz/two?lines:1:ab\nplain.log:2:ab\n"
    assert "Kmpd-Warning: The member `logs.tgz/a.pdf`" in head
    assert answer_of(kmpd.post("/grep?pattern=ab&format=archive", "x\nab")) == (b"ab\n", 1)


@pytest.mark.parametrize("pattern, type",
                         [("x", "text/plain; charset=utf-8"), ("y", "application/octet-stream")])
def test_only_files_with_lines_in_the_answer_bear_on_its_type(kmpd, pattern, type):
    members = [("old", b"y caf\xe9 au lait\n"), ("new", b"x y\n")]
    for order in (members, members[::-1]):
        reply = kmpd.post("/grep", tar_of(order), pattern=pattern, format="archive")
        assert reply.headers["content-type"] == type


def test_whole_line_keeps_the_rule_for_words(kmpd):
    reply = kmpd.post("/grep?pattern=tea&skip=punctuation&whole_word&whole_line", "_tea\ntea_\nt-e-a\n")
    assert answer_of(reply) == (b"t-e-a\n", 1)


@pytest.mark.parametrize("more", [{}, {"allow": ["zz"]}, {"whole_word": True, "skip": ["spaces"]}])
def test_entries_that_nest_are_not_judged_one_by_one(kmpd, more):
    patterns = ["a" * size for size in range(1, 1001)] + ["a " * size for size in range(1, 300)]
    answer = kmpd.post("/grep", {"patterns": patterns, "text": "a " * 200000 + "\nb\n", **more}).ok()
    assert answer["count"] == 1


@pytest.mark.parametrize("options, patterns, parts", [
    ({"unescape": "backslash,percent,html,ansi"}, ['a"b', "a b", "%41"],
     ["a", "b", '\\"', '"', "%22", "%2", "+", "&quot;", "&", "\\", "\x1b[1m", "\x1b[", "A", "\\n", "%0A"]),
    ({"syntax": "wildcard"}, ["ab*", "*ba", "b"], ["a", "b", " ", "ab", "ba"]),
    ({"syntax": "domain"}, ["a.b", "*.b.a"], ["a.b", "b.a", ".", "-", "A.B", " "]),
    ({"fragments": 6, "in_base64": True}, ["hunter2000"], ["hunter", "2000", "nter20", "aHVudGVy", "x"]),
    ({"map_from": "01", "map_to": "oi", "skip": "spaces"}, ["oi"], ["0", "o", "1", " ", "x"])],
    ids=["unescape", "wildcard", "domain", "fragments", "map"])
def test_a_line_is_chosen_if_match_finds_something_in_it(kmpd, options, patterns, parts):
    total = 0
    for seed in range(25):
        chance = random.Random(seed)
        lines = ["".join(chance.choices(parts, k=chance.randint(0, 5))) for _ in range(40)]
        results = kmpd.post("/match", {"patterns": patterns, "texts": lines, **options}).ok()["results"]
        matching = {line.encode() for line, result in zip(lines, results) if result["count"]}
        text = "".join(line + chance.choice(["\n", "\r\n"]) for line in lines).encode()
        choice = random_choice(chance)
        reply = kmpd.post("/grep", oracle.random_cuts(chance, text), pattern=patterns, **options, **choice)
        assert answer_of(reply) == grepped(text, matching.__contains__, **choice), seed
        total += len(matching)
    assert total > 10


def test_an_escaped_line_end_ends_no_line(kmpd):
    reply = kmpd.post("/grep?pattern=tea&unescape=backslash,percent&whole_line", "a\\ntea\nt%65a\ntea%0Ab\n")
    assert answer_of(reply) == (b"t%65a\n", 1)
