"""live=true: the answer flows while the body arrives."""
import gzip
import json
import random
import socket
import struct
import subprocess
import zlib
from concurrent.futures import ThreadPoolExecutor

import pytest

import oracle
from duplex import Duplex
from harness import ENVIRONMENT, MIB, eventually, make_certificate, query

NDJSON = {"Accept": "application/x-ndjson"}
GZIP = {"Content-Encoding": "gzip"}
MASK = "/replace?pattern=secret&mask=*"


@pytest.fixture(params=["tcp", "tls", "unix"])
def anywhere(request, start, tmp_path):
    if request.param == "tls":
        cert, key = make_certificate(tmp_path)
        return start("--tls-cert", cert, "--tls-key", key)
    return start(*(["--listen", f"unix:{tmp_path}/socket"] if request.param == "unix" else []))


def test_what_is_decided_comes_without_more_text(anywhere):
    with Duplex(anywhere, "/match?pattern=ab&borders=0") as live:
        assert live.statuses == [200] and live.headers["content-type"] == "application/x-ndjson"
        for at in (0, 2, 4):
            live.send(b"a", b"b")
            assert json.loads(live.read_chunk()) == {"start": at, "end": at + 2, "pattern": 0}
        live.end()
        assert live.read_lines() == [{"count": 3, "truncated": False, "bytes": 6, "unit": "byte"}]
        assert live.trailers == {}
    with Duplex(anywhere, MASK) as live:
        for sent, settled in [(b"a sec", b"a "), (b"ret, a se", b"******, a "), (b"a", b"sea")]:
            live.send(sent)
            assert live.read_chunk() == settled
        live.end()
        assert live.read_rest() == b"" and live.trailers == {"kmpd-count": "1"}


def test_a_compressed_body_is_answered_as_it_is_flushed(kmpd):
    packer = zlib.compressobj(wbits=31)
    with Duplex(kmpd, MASK, GZIP) as live:
        live.send(packer.compress(b"one secret.") + packer.flush(zlib.Z_SYNC_FLUSH))
        assert live.read_chunk() == b"one ******."
        live.send(packer.flush())
        live.end()
        assert live.read_rest() == b"" and live.trailers["kmpd-count"] == "1"


@pytest.mark.parametrize("route", ["/match", "/replace"])
def test_joined_it_equals_the_plain_answer(kmpd, route):
    for seed in range(120):
        chance = random.Random(seed)
        patterns, text, options = oracle.random_search(chance)
        options.update(oracle.random_placing(chance) if route == "/match"
                       else {"mask": "*", "mode": "leftmost-longest"})
        path = f"{route}?{query(pattern=patterns, more=seed % 3 == 0, **options)}"
        plain = kmpd.post(path, text, NDJSON)
        with Duplex(kmpd, path) as live:
            live.send(*oracle.random_cuts(chance, text))
            live.end()
            assert live.read_rest() == plain.body, seed
            for name in ("kmpd-count", "kmpd-cursor", "kmpd-warning"):
                assert live.trailers.get(name) == plain.headers.get(name), seed


def test_a_client_that_reads_only_afterwards_gets_it_all(anywhere):
    block = random.Random(1).randbytes(MIB) + b"secret"
    with Duplex(anywhere, MASK + "&encoding=binary") as live:
        live.send(*[block] * 24)
        live.end()
        assert live.read_rest() == (block[:MIB] + b"******") * 24
        assert live.trailers == {"kmpd-count": "24"}


def test_reading_and_writing_may_take_turns_in_any_order(kmpd):
    chance, sent, received = random.Random(2), bytearray(), bytearray()
    with Duplex(kmpd, "/replace?pattern=%00&mask=*&encoding=binary") as live:
        for size in (9 * MIB, 10, 7 * MIB, MIB, 3):
            piece = chance.randbytes(size)
            live.send(piece)
            sent += piece
            for _ in range(chance.randint(0, 100)):
                received += live.read_chunk() if len(received) < len(sent) else b""
        live.end()
        assert received + live.read_rest() == sent.replace(b"\0", b"*")
    eventually(kmpd.is_idle)


@pytest.mark.parametrize("limit", ["2M", "100K"])
def test_a_reader_that_keeps_up_needs_no_spool_and_has_no_limit(start, limit):
    kmpd = start("--max-spool", "0", "--max-answer", limit)
    with Duplex(kmpd, "/replace?pattern=a&replacement=" + "b" * 200) as live, ThreadPoolExecutor() as pool:
        size = pool.submit(lambda: sum(map(len, iter(live.read_chunk, b""))))
        live.send(b"a" * 200_000)
        live.end()
        assert size.result() == 40_000_000 and live.trailers == {"kmpd-count": "200000"}


@pytest.mark.parametrize("flag", ["--max-spool", "--max-answer"])
def test_a_backlog_past_the_limits_ends_as_an_error(start, flag):
    kmpd = start(flag, "3M")
    with Duplex(kmpd, "/match?pattern=a&context=3") as live:
        live.send(*[b"a" * MIB] * 16)
        *matches, problem = live.read_lines()
        assert [match["start"] for match in matches] == list(range(len(matches)))
        assert problem["status"] == 413 and flag[2:] in problem["detail"] and live.trailers is None
    eventually(kmpd.is_idle)


@pytest.mark.parametrize("is_cut", [False, True])
def test_an_error_after_the_start_leaves_no_last_chunk(anywhere, is_cut):
    body = gzip.compress(b"a secret sec") + (b"\x1f" if is_cut else b"this is not gzip")
    with Duplex(anywhere, "/match?pattern=secret", GZIP) as live:
        live.send(body)
        if is_cut:
            live.end()
        match, problem = live.read_lines()
        assert match["start"] == 2 and "gzip" in problem["detail"] and live.trailers is None
    with Duplex(anywhere, MASK, GZIP) as live:
        live.send(body)
        if is_cut:
            live.end()
        assert live.read_rest() == b"a ****** " and live.trailers is None


def test_errors_before_the_start_are_plain_ones(kmpd):
    kmpd.post("/match?set=missing&live", "a").problem(404, "not_found")
    kmpd.post("/match?live", {"pattern": "a", "text": "a"}).problem(400, "invalid_request", "`live`")
    kmpd.post("/match", {"pattern": "a", "text": "a", "live": True}).problem(
        400, "invalid_request", "`live`", "`text`")
    assert kmpd.post("/match", {"pattern": "a", "text": "a", "live": False}).ok()["count"] == 1
    kmpd.raw(b"POST /match?pattern=a&live HTTP/1.0\r\nContent-Length: 1\r\n\r\na").problem(
        400, "invalid_request", "HTTP/1.0")


def test_expect_is_met_once_and_first(kmpd):
    with Duplex(kmpd, MASK, {"Expect": "100-continue"}) as live:
        live.send(b"secret")
        live.end()
        assert live.statuses == [100, 200] and live.read_rest() == b"******"


@pytest.mark.parametrize("size", [0, 1, 20 * MIB])
def test_a_half_close_gets_the_whole_answer(kmpd, size):
    with Duplex(kmpd, MASK) as live:
        live.send(b"x" * size)
        live.end()
        live.socket.shutdown(socket.SHUT_WR)
        assert live.read_rest() == b"x" * size and live.trailers == {"kmpd-count": "0"}


def test_a_half_close_within_the_body_is_told_as_a_problem(kmpd):
    with Duplex(kmpd, "/match?pattern=a") as live:
        live.send(b"a")
        live.socket.shutdown(socket.SHUT_WR)
        match, problem = live.read_lines()
        assert match["start"] == 0 and "cut short" in problem["detail"] and live.trailers is None


def test_only_live_timeout_applies_to_the_body(start):
    kmpd = start("--idle-timeout", "1", "--min-rate", "1M", "--live-timeout", "3")
    with Duplex(kmpd, "/match?pattern=a") as live, kmpd.connect() as idle:
        assert idle.recv(1) == b""
        live.send(b"a")
        match, problem = live.read_lines()
        assert match["end"] == 1 and problem["status"] == 408 and "live-timeout" in problem["detail"]
        assert live.trailers is None


def test_the_readers_clock_starts_when_the_body_has_ended(start):
    kmpd = start("--idle-timeout", "1")
    with Duplex(kmpd, MASK) as live:
        live.send(b"x" * 20 * MIB)
        with kmpd.connect() as idle:
            assert idle.recv(1) == b""
        assert kmpd.metric("requests_in_flight") == 2
        live.end()
        eventually(kmpd.is_idle)
    assert kmpd.metric('requests_total{route="/replace",status="408"}') == 1


def test_sigterm_lets_a_stream_end_and_then_tells_the_rest(start):
    kmpd = start("--grace-period", "2")
    with Duplex(kmpd, MASK) as ending, Duplex(kmpd, "/match?pattern=a") as endless:
        kmpd.process.terminate()
        ending.send(b"secret")
        ending.end()
        assert ending.read_rest() == b"******" and ending.trailers == {"kmpd-count": "1"}
        assert [line["status"] for line in endless.read_lines()] == [503] and endless.trailers is None
    assert kmpd.process.wait(20) == 0


def test_each_outcome_is_counted_and_leaves_nothing_behind(start, tmp_path):
    kmpd = start("--access-log", tmp_path / "log")
    eventually(kmpd.is_idle)
    before = kmpd.descriptors()
    with Duplex(kmpd, MASK) as live:
        live.send(b"a secret")
        live.end()
        live.read_rest()
    with Duplex(kmpd, MASK, GZIP) as live:
        live.send(b"this is not gzip")
        live.read_rest()
    for reset, size, ends in [(0, 1, False), (1, 1, False), (0, 12 * MIB, False), (1, 12 * MIB, True)]:
        with Duplex(kmpd, MASK) as live:
            live.send(b"x" * size)
            if ends:
                live.end()
            live.socket.setsockopt(socket.SOL_SOCKET, socket.SO_LINGER, struct.pack("ii", reset, 0))
    eventually(lambda: kmpd.is_idle() and kmpd.descriptors() == before)
    counts = {status: kmpd.metric(f'requests_total{{route="/replace",status="{status}"}}')
              for status in (200, 400, 499)}
    assert counts == {200: 1, 400: 1, 499: 4} and kmpd.metric("matches_total") == 1
    entries = map(json.loads, (tmp_path / "log").read_text().splitlines())
    assert (8, 8) in [(entry["bytes_in"], entry["bytes_out"]) for entry in entries
                      if (entry["route"], entry["status"]) == ("/replace", 200)]


def test_curl_sees_a_whole_answer_and_a_broken_one(kmpd):
    curl = ["curl", "-sSN", "-X", "POST", "-T", "-", f"{kmpd.url}{MASK}&live"]
    text = b"a secret\n" * 2_000_000
    whole = subprocess.run(curl, input=text, capture_output=True, env=ENVIRONMENT)
    assert whole.returncode == 0 and whole.stdout == text.replace(b"secret", b"******")
    broken = subprocess.run([*curl, "-H", "Content-Encoding: gzip"], input=gzip.compress(text)[:-9],
                            capture_output=True, env=ENVIRONMENT)
    assert broken.returncode == 18 and whole.stdout.startswith(broken.stdout)


@pytest.mark.parametrize("first", [b"H", b"1", b"\n"])
def test_a_first_piece_of_one_byte_is_answered(kmpd, first):
    with Duplex(kmpd, "/replace?pattern=zz&mask=*") as live:
        live.send(first)
        assert live.read_chunk() == first
        live.send(b"a zz")
        live.end()
        assert live.read_rest() == b"a **"
