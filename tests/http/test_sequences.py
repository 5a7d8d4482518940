"""FASTA and FASTQ, and both strands."""
import gzip
import json
import random

import pytest

import oracle
from duplex import Duplex
from uploads import MULTIPART, every_cut, multipart, part

COMPLEMENT = str.maketrans("ACGTURYKMBVDHacgturykmbvdh", "TGCAAYRMKVBHDtgcaayrmkvbhd")


def summary(answer):
    return [(result["name"], result["bytes"], result["count"]) for result in answer["results"]]


def written(chance, records, format):
    def wrapped(text):
        width = chance.choice([1, 3, 16, 17, 60, 1000])
        return [text[at:at + width] for at in range(0, len(text), width)]

    lines = []
    for name, bases in records:
        lines += [{"fasta": ">", "fastq": "@"}[format] + name + chance.choice(["", " ACGT >@+", "\tx"]),
                  *wrapped(bases)]
        if format == "fastq":
            lines += [chance.choice(["+", "+" + name]),
                      *wrapped("".join(chance.choices("@+>A!", k=len(bases))))]
    for _ in range(chance.randint(0, 3)):
        lines.insert(chance.randint(0, len(lines)), chance.choice(["", " "]))
    end = chance.choice(["\n", "\r\n", "\r"])
    return (chance.choice(["", "\ufeff"]) + end.join(lines) + chance.choice(["", end])).encode()


def located(patterns, bases, both_strands, ignore_case):
    strands = [[pattern, pattern.translate(COMPLEMENT)[::-1]][:1 + both_strands] for pattern in patterns]
    found = oracle.find(sum(strands, []), bases.encode(), ignore_case=ignore_case)
    return [{"start": start, "end": end, "pattern": index >> both_strands,
             **({"strand": "+-"[index % 2]} if both_strands else {})} for start, end, index in found]


@pytest.mark.parametrize("format", ["fasta", "fastq"])
def test_any_layout_and_cuts_agree_with_the_oracle(kmpd, format):
    total = 0
    for seed in range(200):
        chance = random.Random(seed)
        letters = chance.choice(["ACGT", "AT", "aAtTN", "RYKMBVDHSWU*"])
        patterns = ["".join(chance.choices(letters, k=chance.randint(1, 4)))
                    for _ in range(chance.randint(1, 3))]
        records = [(f"r{index}|é", "".join(chance.choices(letters, k=chance.choice([0, 1, 16, 70]))))
                   for index in range(chance.randint(0, 4))]
        options = {"both_strands": chance.random() < 0.5, "ignore_case": chance.random() < 0.3}
        kmpd.put_set("sites", {"patterns": patterns})
        answer = kmpd.post("/match", oracle.random_cuts(chance, written(chance, records, format)),
                           format=format, syntax="literal",
                           counts=True, **chance.choice([{"pattern": patterns}, {"set": "sites"}]),
                           **options).ok()
        expected = [located(patterns, bases, **options) for _, bases in records]
        assert answer["results"] == [
            {"index": index, "name": name, "count": len(matches), "matches": matches, "truncated": False,
             "bytes": len(bases), "counts": [sum(match["pattern"] == i for match in matches)
                                             for i in range(len(patterns))]}
            for index, ((name, bases), matches) in enumerate(zip(records, expected))], seed
        assert ("period" in answer) == (len(patterns) == 1) and "warnings" not in answer
        total += answer["count"]
    assert total > 1000


@pytest.mark.parametrize("format, body", [
    ("fasta", b"\r\n>a x\r\n;GAATTC\nGAA \r\n\r\nTTC\r\n\xef\xbb\xbf>b\r\n>c\rGAATTCGAATTCGAATTCG"),
    ("fastq",
     b"@a x\r\nGAA\r\nTTC\r\n+a\r\n@+\r\n+III\r\n\r\n@b\n\n+\n\n@c\nGAATTCGAATTCGAATTCG\n+\n" + b"@" * 19)],
    ids=["fasta", "fastq"])
def test_every_cut(kmpd, format, body):
    for form in every_cut(body):
        answer = kmpd.post("/match", form, pattern="GAATTC", format=format).ok()
        assert summary(answer) == [("a", 6, 1), ("b", 0, 0), ("c", 19, 3)]


@pytest.mark.parametrize("format, body, line, word", [
    ("fasta", b"\n\r\nACGT\n", 3, "header"), ("fasta", b"@a\nAC\n+\nII\n", 1, "format=fastq"),
    ("fasta", b">a\r\nAC\r\nAC>b\r\n", 3, "line end"), ("fasta", b">a\nA\0C\0", 2, "no base"),
    ("fastq", b">a\nAC\n", 1, "format=fasta"), ("fastq", b"@a\nAC\n@b\nAC\n+\nII\n", 3, "`+`"),
    ("fastq", b"@a\nAC\n+\nIII\n", 4, "quality"), ("fastq", b"@a\nAC\n+\nI\n@b\nAC\n+\nII\n", 4, "quality"),
    ("fastq", b"@a\nAC\n+\nII\n@b\nAC\n+\nI", 8, "quality"), ("fastq", b"@a\nAC\n+\nII\n@b\nAC\n", 5, "`+`"),
    ("fastq", b"@a\nAC\n+\nII\nAC\n", 5, "header"), ("fastq", b"@a\nAC\n+\n", 3, "quality")], ids=range(12))
def test_a_malformed_record_is_a_400_that_names_its_line(kmpd, format, body, line, word):
    for form in every_cut(body):
        kmpd.post("/match", form, pattern="A", format=format).problem(400, "invalid_request",
                                                                      f"line {line}:", word)


def test_a_name_has_a_limit_and_a_description_has_none(kmpd):
    path = "/match?pattern=A&format=fasta"
    assert summary(kmpd.post(path, f">{'n' * 4096} {'d' * 200_000}\nA").ok()) == [("n" * 4096, 1, 1)]
    kmpd.post(path, f">a\n>{'n' * 4097}\nA").problem(413, "too_large", "line 2", "4096")


def test_a_long_record_and_many_short_ones_in_little_memory(start):
    kmpd = start("--max-memory", "2M")
    long = b">long\n" + b"TTCAAAAAAAAAAAAAAAAAAAAGAA\n" * 200_000 + b">one_line\n" + b"GAATTC" * 500_000
    answer = kmpd.post("/match?pattern=GAATTC&format=fasta&limit=0", gzip.compress(long, 1)).ok()
    assert summary(answer) == [("long", 5_200_000, 199_999), ("one_line", 3_000_000, 500_000)]
    reads = b"@r\nACGT\n+\nIIII\n" * 300_000 + b"@last\nGAATTC\n+\nIIIIII\n"
    answer = kmpd.post("/match?pattern=GAATTC&format=fastq&matching_only", reads).ok()
    assert (answer["texts"], summary(answer)) == (300_001, [("last", 6, 1)])


def test_the_records_of_uploaded_files(kmpd):
    body = multipart(part(gzip.compress(b">a\nGAA\nTTC")), part(">b\nGAATTC\n".encode("utf-16")))
    answer = kmpd.post("/match?pattern=GAATTC&format=fasta", body, MULTIPART).ok()
    assert summary(answer) == [("a", 6, 1), ("b", 6, 1)]
    kmpd.post("/match?pattern=A&format=fasta",
              multipart(part(b">a\nA\n"), part(b"A", disposition="name=second")),
              MULTIPART).problem(400, "invalid_request", "line 1:", "`second`")


@pytest.mark.parametrize("options, words", [
    ("both_strands", ["`both_strands`", "`format`"]), ("format=fasta&more", ["`more`", "`format`"]),
    ("format=fasta&both_strands&mode=leftmost-first", ["`both_strands`", "`mode`"])])
def test_what_does_not_go_together(kmpd, options, words):
    kmpd.post(f"/match?pattern=A&{options}", ">a\nA").problem(400, "invalid_request", *words)


def test_a_live_result_is_sent_when_its_record_ends(kmpd):
    with Duplex(kmpd, "/match?pattern=AC&format=fastq") as live:
        for index in range(3):
            live.send(b"@r\nACG\n+\nIII\n")
            assert json.loads(live.read_chunk())["index"] == index
        live.end()
        assert [(line["count"], line["texts"]) for line in live.read_lines()] == [(3, 3)]
