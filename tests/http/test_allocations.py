"""Each allocation of each kind of request fails in turn. The answer is then a 503, or still right."""
import ctypes
import gzip
import mmap
import tempfile

import pycurl
import pytest

from archives import tar_of, zip_of
from harness import BUILD, Daemon, eventually
from uploads import MULTIPART, PACKERS, multipart, part

ZIP = zip_of({"log.gz": gzip.compress("a\n".encode("utf-16")), "é": b"ba"})
REQUESTS = [
    ("POST", "/match", {"patterns_base64": ["YQ", "4oSq"], "text_base64": "YSBLIOKEqg", "counts": True,
                        "ignore_case": True, "whole_word": True, "lines": True, "context": 1,
                        "more": True}),
    ("POST", "/match?pattern=a", gzip.compress("aé".encode("utf-16") * 30_000),
     {"Content-Encoding": "gzip"}),
    ("POST", "/match?set=s&mode=leftmost-first", "abc"),
    ("POST", "/replace", {"patterns": ["a", "b"], "replacements": ["b", "a"], "text": "abc"}),
    ("POST", "/match?pattern=AC&format=fasta&both_strands&counts",
     multipart(*(part(pack(">r\nACGT".encode("utf-16"))) for pack in PACKERS.values())), MULTIPART),
    ("POST", "/grep?pattern=a&whole_line&encoding=UTF-16", "b\na".encode("utf-16-be")),
    ("POST", "/replace?matching_only", {"pattern": "a", "texts": ["b", "ba"], "mask": "*"}),
    ("POST", "/replace?pattern=a&mask=*&more", "abc"),
    ("POST", "/replace", {"set": "s", "allow_set": "s", "allow": ["ab", "-"], "text": "á-b ab", "more": True,
                          "ignore_accents": True, "skip_chars": "-", "mode": "overlapping",
                          "template": "{text}{entry}"}),
    ("POST", "/analyze", {"text": "abab", "pattern": "ab", "fields": ["all"]}),
    ("POST", "/analyze?pattern=a&pattern=b&fields=in_order", "abab"),
    ("POST", "/match?set=s&tally", "abc"), ("PUT", "/sets/s?column=w&label_column=2", 'W,l\n"a",b'),
    ("PUT", "/sets/s", "a,b\nc,d"), ("PATCH", "/sets/s", {"add": ["c"], "labels": ["x"], "remove": ["a"]}),
    ("PUT", "/sets/s", "a\nb"), ("GET", "/sets/s"), ("GET", "/sets"), ("DELETE", "/sets/s"),
    ("GET", "/metrics"), ("GET", "/healthz"), ("GET", "/readyz"), ("GET", "/openapi.json"), ("GET", "/"),
    # Warnings and advice
    ("POST", "/match?pattern=a.*b&pattern=p+q", "p+q"), ("PUT", "/sets/s", "harm*\nkill*\n192.0.2.0/24"),
    ("POST", "/replace?pattern=a&pattern=-&skip_chars=-&mask=*", gzip.compress(b"a-")),
    # Several lists, and a set's own options
    ("POST", "/match?set=s&set=own&pattern=c&tally&context=1&allow=cab", "a b CAB cat c"),
    ("POST", "/replace?set=own&set=s&template={label}{text}&more", "a Cat b c"),
    ("POST", "/grep?set=own&set=s&whole_line", "a\nCat\nno"),
    ("POST", "/match", {"sets": ["own", "s"], "texts": ["a", "", "cat b"], "ignore_case": True}),
    ("PUT", "/sets/s", {"patterns": ["a"], "skip": ["spaces"], "map_from": "4", "map_to": "a", "until": ";"}),
    ("PATCH", "/sets/own", {"ignore_case": None, "word_chars": "-", "add": ["x*"]}), ("GET", "/sets/own"),
    # What an entry stands for, and how it is read
    ("POST", "/match", {"patterns": ["||a.example^", "*.b.example", "no name"], "syntax": "domain",
                        "text": "x.a.example b.example"}),
    ("POST", "/match?pattern=GANTC&pattern=RY&syntax=iupac&both_strands&format=fastq", "@r\nGACTC\n+\nIIIII"),
    ("POST", "/match", {"pattern": "发a", "map_from": "發4ß", "map_to": "发ax", "normalize": "nfkc",
                        "ignore_case": True, "text": "發4"}),
    ("POST", "/replace", {"pattern": "plum%41\"fjord", "unescape": ["backslash", "percent", "html", "ansi"],
                          "fragments": 8, "in_base64": True, "mask": "*", "more": True,
                          "text": "plum%2541\\\"fjord \x1b[1mplum%41&quot;fj cGx1bSU0MSJmam9yZA"}),
    ("POST", "/replace?pattern=k=&extend=word&template={entry}{text}&more", "k=abc k=d"),
    ("POST", "/replace?pattern=<&until=>>&replacement=&more", "a<b>>c<d>"),
    # Formats
    ("POST", "/match?pattern=a&format=archive", gzip.compress(tar_of({"a.zip": ZIP, "b": b"ab"}))),
    ("POST", "/grep?pattern=a&format=archive&lines", multipart(part(ZIP), part(b"a")), MULTIPART),
    ("POST", "/match?pattern=a&format=json&path=/k/*", '{"k":["a\\n",{"x":"ba"}],"n":1}'),
    ("POST", "/replace?pattern=a&pattern=12&format=json&template={text}!", '{"k":["\\u0061",12]}'),
    ("POST", "/replace?pattern=a&format=ndjson&mask=*", '{"k":"a"}\nplain a\n["a'),
    ("POST", "/match?pattern=a&format=ndjson", '{"k":"a"}\nplain a'),
    ("POST", "/grep?pattern=a&format=ndjson&path=/k", '{"k":"a"}\n{"j":"a"}'),
    ("POST", "/replace?pattern=ab&format=sse&join=/c/*/t&mask=*",
     'data: {"c":[{"t":"a"},{"t":"a"}]}\n\ndata: {"c":[{"index":1,"t":"b"}],"x":"ab"}\n\ndata: [DONE]\n\n'),
    ("PUT", "/sets/s?format=json&path=/*/w&label_column=l", '[{"l":"x","w":"a"},{"w":"b"}]'),
    ("PUT", "/sets/s?format=ndjson&path=/w", '{"w":"a"}\n{"w":"b"}'), ("PUT", "/sets/s", '["a", "b"]'),
    ("PUT", "/sets/s?format=fasta", ">p\nAC\nGT\n>q\nTT")]


@pytest.fixture(scope="module")
def faulty(tmp_path_factory):
    """A daemon, and the number of its allocation that is to fail next."""
    folder = tmp_path_factory.mktemp("faulty")
    (folder / "countdown").write_bytes(bytes(8))
    with (folder / "countdown").open("r+b") as file:
        countdown = ctypes.c_long.from_buffer(mmap.mmap(file.fileno(), 8))
    # Sets are stored thousands of times here, and a disk would be waited for each time.
    with tempfile.TemporaryDirectory(dir="/dev/shm") as state:
        with Daemon(state, "--max-cache", "0", program=BUILD / "tests/kmpd-faulty",
                    env={"TEST_COUNTDOWN": folder / "countdown"}) as kmpd:
            yield kmpd, countdown


def store_sets(kmpd):
    kmpd.put_set("s", "a\nb")
    kmpd.put_set("own", {"patterns": ["cat*"], "labels": ["pet"], "syntax": "wildcard", "ignore_case": True})


@pytest.mark.parametrize("call", REQUESTS, ids=lambda call: " ".join(call[:2]))
def test_each_allocation_may_fail(faulty, call):
    kmpd, countdown = faulty
    store_sets(kmpd)
    expected, refusals = kmpd.request(*call), 0
    assert expected.status < 300, expected.body
    store_sets(kmpd)
    for nth in range(1, 2000):
        countdown.value = nth
        reply = kmpd.request(*call)
        left, countdown.value = countdown.value, 0
        if reply.status != expected.status:
            reply.problem(503, "busy", "memory")
            refusals += 1
            continue
        assert call[1] == "/metrics" or reply.body == expected.body, nth
        if left:
            break
        store_sets(kmpd)
    assert refusals and left
    eventually(kmpd.is_idle)


def test_a_live_answer_is_whole_or_visibly_cut(faulty):
    kmpd, countdown = faulty
    store_sets(kmpd)
    for nth in range(1, 2000):
        countdown.value = nth
        try:
            reply = kmpd.post("/replace?set=s&set=own&unescape=percent&mask=*&live&follow_set", "x%61 Cat")
            assert reply.status == 503 or reply.body == b"x*** ***"
        except pycurl.error as error:
            assert error.args[0] == pycurl.E_PARTIAL_FILE
        left, countdown.value = countdown.value, 0
        if left:
            break
    assert nth > 1 and left and reply.status == 200
    eventually(kmpd.is_idle)
