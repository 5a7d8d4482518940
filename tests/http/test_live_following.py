"""live with follow_set: a stream goes on with its sets as they change."""
import json
import random

import pytest

import oracle
from duplex import Duplex
from harness import eventually, query

JSON = {"Content-Type": "application/json"}


def store(kmpd, name, patterns, **more):
    assert kmpd.put_set(name, {"patterns": patterns, **more}, JSON).status in (200, 201)


def patch(kmpd, name, **change):
    kmpd.request("PATCH", f"/sets/{name}", change, JSON).ok()


def answer_to(live, piece):
    live.send(piece)
    return live.read_chunk()


@pytest.mark.parametrize("follows, printed", [(True, b"******* "), (False, b"hunter2 ")])
def test_a_secret_is_added_in_mid_stream(kmpd, follows, printed):
    store(kmpd, "job", [])
    with Duplex(kmpd, f"/replace?set=job&mask=*&{query(follow_set=follows)}") as live:
        assert answer_to(live, b"hunter2 ") == b"hunter2 "
        patch(kmpd, "job", add=["hunter2"])
        assert answer_to(live, b"hunter2 ") == printed
        live.end()
        assert live.read_rest() == b"" and live.trailers == {"kmpd-count": str(int(follows))}


def test_every_set_is_followed_and_the_unsettled_text_is_judged_anew(kmpd):
    store(kmpd, "one", ["hunter2"], labels=["old"])
    store(kmpd, "two", ["zz"], labels=["z"], ignore_case=True)
    store(kmpd, "fine", ["qq"])
    with Duplex(kmpd,
                "/replace?pattern=own&set=one&set=two&allow_set=fine&follow_set&template=<{entry}>") as live:
        assert answer_to(live, b"own ZZ hun") == b"<own> <zz> "
        store(kmpd, "one", ["unt", "hunter2"])
        store(kmpd, "two", ["er"], ignore_case=True)
        assert answer_to(live, b"tER zz.") == b"h<unt><er> zz."
        patch(kmpd, "fine", add=["owner"])
        assert answer_to(live, b"owner own.") == b"owner <own>."
        live.end()
        assert live.read_rest() == b"" and live.trailers == {"kmpd-count": "5"}


def test_counts_and_the_limit_span_the_versions(kmpd):
    store(kmpd, "words", ["a", "b", "c"], labels=["A", "B", "C"])
    with Duplex(kmpd, "/match?set=words&follow_set&tally&counts&limit=4&lines") as live:
        assert answer_to(live, b"abc\n").count(b"\n") == 3
        store(kmpd, "words", ["a", "d"], labels=["A", "D"])
        live.send(b"dacd")
        live.end()
        assert live.read_lines() == [
            {"start": 4, "end": 5, "pattern": 1, "line": 2, "column": 1, "label": "D"},
            {"count": 6, "truncated": True, "bytes": 8, "unit": "byte", "counts": [2, 3, 1],
             "tally": [{"pattern": index, "entry": entry, "count": count, "label": entry.upper()}
                       for index, entry, count in [(0, "a", 2), (1, "d", 2), (1, "b", 1), (2, "c", 1)]]}]


def test_grep_follows_within_a_line(kmpd):
    store(kmpd, "levels", ["ERROR", "WARNING!"])
    with Duplex(kmpd, "/grep?set=levels&follow_set&lines") as live:
        assert answer_to(live, b"INFO\nERROR\nsome WARN") == b"2:ERROR\n"
        store(kmpd, "levels", ["WARN h", "INFO"])
        live.send(b" here\nERROR\nINFO")
        live.end()
        assert live.read_rest() == b"3:some WARN here\n5:INFO\n" and live.trailers == {"kmpd-count": "3"}


def test_records_follow_too(kmpd):
    store(kmpd, "sites", ["AC"])
    with Duplex(kmpd, "/match?set=sites&follow_set&format=fastq&tally&limit=0") as live:
        first = json.loads(answer_to(live, b"@a\nACGT\n+\nIIII\n"))
        store(kmpd, "sites", ["GT"])
        second = json.loads(answer_to(live, b"@b\nGTGT\n+\nIIII\n"))
        assert [result["tally"] for result in (first, second)] == [
            [{"pattern": 0, "entry": "AC", "count": 1}], [{"pattern": 0, "entry": "GT", "count": 2}]]


@pytest.mark.parametrize("route", ["/match", "/replace", "/grep"])
def test_a_change_that_bears_on_nothing_changes_nothing(kmpd, route):
    for seed in range(8):
        chance = random.Random(seed)
        patterns, text, options = oracle.random_search(chance, strays=False)
        options.update({"/match": {**oracle.random_placing(chance), "borders": False},
                        "/replace": {"mask": "*"},
                        "/grep": {"mode": None, "lines": True, "whole_line": seed % 2 == 0}}[route])
        store(kmpd, "same", patterns)
        path = f"{route}?{query(set='same', encoding='binary', follow_set=True, **options)}"
        expected = kmpd.post(path, text, {"Accept": "application/x-ndjson"}).body
        with Duplex(kmpd, path) as live:
            for at in range(0, len(text), len(text) // 3 + 1):
                scanned = kmpd.metric("scanned_bytes_total")
                live.send(text[at:at + len(text) // 3 + 1])
                eventually(lambda: kmpd.metric("scanned_bytes_total") > scanned)
                patch(kmpd, "same", add=[f"#{at}"])
            live.end()
            assert live.read_rest() == expected, seed


@pytest.mark.parametrize("change, words", [
    (lambda kmpd: kmpd.request("DELETE", "/sets/doomed"), "deleted"),
    (lambda kmpd: patch(kmpd, "doomed", ignore_case=True), "options")])
def test_a_set_that_is_gone_or_read_anew_ends_the_stream(kmpd, change, words):
    store(kmpd, "doomed", ["secret"])
    cursor = kmpd.post("/match?set=doomed&more", "sec").ok()["cursor"]
    with Duplex(kmpd, "/match?set=doomed&follow_set") as silent, \
            Duplex(kmpd, "/replace?set=doomed&follow_set&mask=*") as masking:
        assert answer_to(masking, b"a sec") == b"a "
        change(kmpd)
        masking.send(b"ret and more")
        assert masking.read_rest() == b"" and masking.trailers is None
        problem, = silent.read_lines()
        assert problem["status"] == 400 and words in problem["detail"] and silent.trailers is None
    kmpd.post("/match", "ret", set="doomed", follow_set=True, cursor=cursor).problem(400, "invalid_request",
                                                                                     words)


def test_an_idle_stream_lets_go_of_an_old_version(start):
    kmpd = start("--max-cache", 1)
    chance = random.Random(1)
    store(kmpd, "big", ["hunter2", *(chance.randbytes(8).hex() for _ in range(5000))])
    with Duplex(kmpd, "/replace?set=big&follow_set&mask=*") as live:
        assert answer_to(live, b"a hun") == b"a "
        held = kmpd.metric("request_memory_bytes")
        store(kmpd, "big", ["hungry"])
        eventually(lambda: kmpd.metric("request_memory_bytes") < held / 2)
        assert answer_to(live, b"gry.") == b"******."


def test_a_change_by_another_daemon_is_followed(start):
    kmpd, other = start(), start()
    store(kmpd, "shared", ["x"])
    with Duplex(kmpd, "/replace?set=shared&follow_set&mask=*") as live:
        patch(other, "shared", add=["y"])
        eventually(lambda: answer_to(live, b"y.") == b"*.")


def test_a_stretch_and_an_escape_that_are_under_way_go_on(kmpd):
    store(kmpd, "blocks", ["BEGIN"], until="END")
    store(kmpd, "secrets", ['a"b'], unescape=["backslash"])
    with Duplex(kmpd, "/replace?set=blocks&set=secrets&follow_set&replacement=X") as live:
        assert answer_to(live, b"1 BEGIN key E") == b"1 X"
        store(kmpd, "blocks", ["START"], until="END")
        assert answer_to(live, b"ND 2 a\\") == b" 2 "
        patch(kmpd, "secrets", add=["new"])
        live.send(b'"b n\\u0065w BEGIN')
        live.end()
        assert live.read_rest() == b"X X BEGIN" and live.trailers == {"kmpd-count": "3"}


def test_events_follow_across_their_tokens(kmpd):
    def event(token, number=1):
        return b'data: {"t":"%s","n":%d}\n\n' % (token, number)

    store(kmpd, "tokens", ["hunter2"])
    with Duplex(kmpd, "/replace?set=tokens&follow_set&mask=*&format=sse&join=/t") as live:
        assert answer_to(live, event(b"a ", 4747) + event(b"hun")) == event(b"a ", 4747)
        store(kmpd, "tokens", ["4747", "hungry"])
        live.send(event(b"gry", 4747))
        live.end()
        first, second = (json.loads(line[6:]) for line in live.read_rest().split(b"\n\n")[:2])
        assert (first["t"] + second["t"], second["n"]) == ("******", "****")
