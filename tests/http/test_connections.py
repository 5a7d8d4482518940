"""Bursts, waiting handshakes, slow readers, and clients that half-close or leave."""
import json
import select
import signal
import socket
import subprocess

import pytest

from duplex import connect
from harness import MIB, PATIENCE, eventually, make_certificate, paces, read_reply

HEALTH = b"GET /healthz HTTP/1.1\r\nHost: localhost\r\n\r\n"


def post(path, body, *headers):
    lines = [f"POST {path} HTTP/1.1", "Host: localhost", f"Content-Length: {len(body)}", *headers]
    return "\r\n".join([*lines, "", ""]).encode() + body


@pytest.mark.parametrize("count", [127, 128, 256])
def test_a_burst_of_any_size_is_answered(start, count):
    kmpd = start("--threads", "1")
    clients = [kmpd.connect(HEALTH) for _ in range(count)]
    for client in clients:
        read_reply(client).ok()
    kmpd.freeze()
    for client in clients:
        client.sendall(HEALTH)
    kmpd.process.send_signal(signal.SIGCONT)
    for client in clients:
        with client:
            client.settimeout(20)
            read_reply(client).ok()


def test_a_waiting_handshake_rests_until_its_deadline(start, tmp_path):
    cert, key = make_certificate(tmp_path)
    kmpd = start("--tls-cert", cert, "--tls-key", key, "--idle-timeout", "2")
    before = kmpd.cpu_seconds()
    with kmpd.connect(b"\x16\x03\x01\x02\x00\x01") as waiting, connect(kmpd.url) as stalled:
        stalled.sendall(post("/match?pattern=a", b"aa")[:-1])
        read_reply(stalled).problem(408, "timeout")
        waiting.makefile("rb").read()
    assert kmpd.cpu_seconds() - before < 0.4  # a spin would take all of the two seconds


@pytest.mark.parametrize("is_unix", [False, True])
def test_a_reader_above_min_rate_is_never_cut_off(start, tmp_path, is_unix):
    kmpd = start("--idle-timeout", "2", *(["--listen", f"unix:{tmp_path}/socket"] if is_unix else []))
    with connect(kmpd.url) as client:
        client.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 65536)
        client.sendall(post("/replace?pattern=b&mask=*", b"a" * 12 * MIB, "Connection: close"))
        stream, received = client.makefile("rb"), b""
        for _ in paces(lambda: connect(kmpd.url), 0.1):
            received += stream.read(4_000 if is_unix else 15_000)
        assert (received + stream.read()).endswith(b"\r\n\r\n" + b"a" * 12 * MIB)


def test_a_reader_that_empties_a_unix_socket_at_each_read_is_cut_off_only_when_it_stops(start, tmp_path):
    kmpd, size = start("--idle-timeout", "1", "--listen", f"unix:{tmp_path}/socket"), 12 * MIB
    with connect(kmpd.url) as client:
        client.sendall(post("/replace?pattern=b&mask=*", b"a" * size, "Connection: close"))
        for _ in paces(lambda: connect(kmpd.url), 0.2):
            assert client.recv(MIB)
        hang_up = select.poll()
        hang_up.register(client, select.POLLHUP)
        assert hang_up.poll(PATIENCE * 1000) and len(client.makefile("rb").read()) < size


def test_a_half_close_gets_its_answer_also_from_a_worker(start):
    kmpd, patterns = start("--threads", "1"), [f"word {number}" for number in range(30_000)]
    for body in [{"pattern": "word", "text": "word"}, {"patterns": patterns, "text": "word 7"}]:
        # libmicrohttpd treats its longest idle connection differently, so that must be another.
        with kmpd.connect(), kmpd.connect(post("/match", json.dumps(body).encode())) as client:
            client.shutdown(socket.SHUT_WR)
            assert read_reply(client).ok()["count"] == 1


def test_work_stops_when_its_client_has_left(start):
    kmpd = start("--unpack-free", "1T")
    bomb = subprocess.check_output("head -c 64M /dev/zero | zstd -c", shell=True) * 25
    with kmpd.connect(post("/match?pattern=%00&pattern=%00%00&limit=0&counts", bomb * 40,
                           "Content-Encoding: zstd")[:len(bomb)]):
        eventually(lambda: kmpd.metric("scanned_bytes_total") > 0)
    eventually(kmpd.is_idle)
    assert kmpd.metric("scanned_bytes_total") < 1500 * MIB
    assert kmpd.metric('requests_total{route="/match",status="499"}') == 1


def test_a_long_json_text_takes_turns_and_can_be_left(start):
    kmpd = start("--workers", "1", "--max-answer", "1T", "--max-spool", "1T")
    body = {"pattern": "a", "text": "a" * 30_000_000, "context": 30}
    with kmpd.connect(post("/match", json.dumps(body).encode())):
        eventually(lambda: kmpd.metric("scanned_bytes_total") > 0)
        assert kmpd.get("/sets").status == 200
        assert kmpd.metric("scanned_bytes_total") < 30_000_000
    eventually(kmpd.is_idle)
    assert kmpd.metric("scanned_bytes_total") < 30_000_000


def test_those_who_wait_for_a_compilation_hold_no_worker(start):
    kmpd = start("--workers", "2")
    kmpd.put_set("s", "\n".join(f"{number * 7919:x} {number}" for number in range(300_000))).ok(201)
    waiting = [kmpd.connect(post("/match?set=s&ignore_case&whole_word", b"1EEF 1")) for _ in range(20)]
    eventually(lambda: kmpd.metric("cache_misses_total") == 2)
    assert kmpd.get("/sets").status == 200
    assert kmpd.metric('requests_total{route="/match",status="200"}') == 0
    for client in waiting:
        with client:
            assert read_reply(client).ok()["count"] == 1
    assert kmpd.metric("cache_misses_total") == 2
