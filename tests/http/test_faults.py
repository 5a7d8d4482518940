"""Slow and vanishing clients, failing disks, and shutdown."""
import gzip
import select
import socket
import struct

import pytest

from harness import MIB, chunk, eventually, paces, read_reply

HEALTH = b"GET /healthz HTTP/1.1\r\nHost: x\r\n\r\n"
LONG_ANSWER = b"POST /match?pattern=a HTTP/1.1\r\nHost: x\r\nContent-Length: %d\r\n\r\n%s" % (
    MIB, b"a" * MIB)


def trickle(client, piece, pause):
    """Sends until the server reacts, for 20 seconds at most."""
    for _ in range(int(20 / pause)):
        if select.select([client], [], [], pause)[0]:
            return
        client.sendall(piece)
    pytest.fail("the server never gave up")


def test_idle_and_trickling_clients_are_timed_out(start):
    kmpd = start("--idle-timeout", "1", "--min-rate", "100")
    silent, stalled = kmpd.connect(), kmpd.begin_upload("/match?pattern=a", b"a")
    unread = kmpd.connect(LONG_ANSWER)
    with kmpd.connect(b"POST /match HTTP/1.1\r\n") as slow_headers:
        trickle(slow_headers, b"X: y\r\n", 0.37)
    with kmpd.begin_upload("/match?pattern=a") as slow_body:
        trickle(slow_body, chunk(b"a"), 0.37)
        read_reply(slow_body).problem(408, "timeout", "min-rate")
    assert silent.recv(1) == b""
    read_reply(stalled).problem(408, "timeout", "more=true")
    eventually(kmpd.is_idle)
    unread.close()


def test_a_slow_honest_upload_gets_through(start):
    kmpd, sent = start("--idle-timeout", "2"), 0
    with kmpd.begin_upload("/match?pattern=a&limit=0") as upload:
        for _ in paces(kmpd.connect, 0.2):
            upload.sendall(chunk(b"a" * 50))
            sent += 50
        upload.sendall(chunk(b""))
        assert read_reply(upload).ok()["count"] == sent


@pytest.mark.parametrize("reset", [False, True])
def test_vanished_clients_leave_nothing_behind(start, tmp_path, reset):
    kmpd = start("--spool-dir", tmp_path, "--idle-timeout", "3600")
    eventually(kmpd.is_idle)
    before = kmpd.descriptors()
    packed = gzip.compress(b"a" * 200_000) * 2000
    for _ in range(5):
        for open_client in [
                kmpd.connect, lambda: kmpd.connect(b"POST /match HTTP/1.1\r\nHo"),
                lambda: kmpd.begin_upload("/match?pattern=a", b"a"),
                lambda: kmpd.begin_upload("/match?pattern=a", b"a" * 100_000),
                lambda: kmpd.begin_upload("/match", b" " * 100_000),
                lambda: kmpd.begin_upload("/match?nope", b"a"),
                lambda: kmpd.connect(b"POST /match?pattern=b HTTP/1.1\r\nContent-Length: 9999999\r\n"
                                     b"Content-Encoding: gzip\r\n\r\n" + packed),
                lambda: kmpd.connect(LONG_ANSWER)]:
            with open_client() as client:
                client.setsockopt(socket.SOL_SOCKET, socket.SO_LINGER, struct.pack("ii", reset, 0))
        with kmpd.connect(LONG_ANSWER) as client:
            assert client.recv(12) == b"HTTP/1.1 200"
    eventually(lambda: kmpd.is_idle() and kmpd.descriptors() == before)
    assert not list(tmp_path.iterdir())


def test_a_large_answer_is_whole_after_its_file_has_gone(kmpd):
    text = bytes(range(1, 256)) * 160_000
    head = b"POST /replace?pattern=%%00&mask=* HTTP/1.0\r\nContent-Length: %d\r\n\r\n" % len(text)
    with kmpd.connect(head + text) as client:
        stream = client.makefile("rb")
        most = stream.read(len(text) - 50_000)
        eventually(kmpd.is_idle)
        assert (most + stream.read()).endswith(text)


def test_a_missing_or_full_spool_folder(start, tmp_path):
    missing = start("--spool-dir", tmp_path / "missing")
    full = start(prefix=["prlimit", f"--fsize={3 * MIB}"])
    for kmpd, status, code in [(missing, 500, "storage_failed"), (full, 507, "insufficient_storage")]:
        kmpd.without_expect("POST", "/match?pattern=a", b"a" * MIB).problem(status, code, "spool-dir")
        assert kmpd.post("/match?pattern=a", "a").ok()["count"] == 1


def test_sigterm_lets_requests_finish(start):
    kmpd = start()
    with kmpd.connect(HEALTH) as probe, kmpd.begin_upload("/match?pattern=ab", b"a") as upload:
        read_reply(probe).ok()
        eventually(lambda: kmpd.metric("requests_in_flight") == 2)
        kmpd.process.terminate()
        eventually(kmpd.refuses_connections)
        probe.sendall(HEALTH)
        read_reply(probe).problem(503, "busy", "stopping")
        upload.sendall(chunk(b"b") + chunk(b""))
        assert read_reply(upload).ok()["count"] == 1
    assert kmpd.process.wait(20) == 0 and kmpd.log() == ""


def test_the_grace_period_ends(start):
    kmpd = start("--grace-period", "1")
    with kmpd.begin_upload("/match?pattern=a", b"a"):
        eventually(lambda: kmpd.metric("requests_in_flight") == 2)
        kmpd.process.terminate()
        assert kmpd.process.wait(20) == 0 and "1 requests unfinished" in kmpd.log()
