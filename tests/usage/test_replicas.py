"""config/nginx.conf in front of three daemons that share a state folder."""
import random
import subprocess

import pycurl
import pytest

import oracle
from harness import MIB, ROOT, Client, chunk, eventually, free_port, query, read_reply


@pytest.fixture
def replicas(start):
    return [start() for _ in range(3)]


@pytest.fixture
def front(replicas, tmp_path):
    client = Client(f"http://127.0.0.1:{free_port()}")
    config = (ROOT / "config/nginx.conf").read_text()
    for number, server in enumerate([client, *replicas]):
        config = config.replace(f"127.0.0.1:808{number};", server.url.removeprefix("http://") + ";")
    (tmp_path / "nginx.conf").write_text(config)

    def is_up():
        try:
            return client.get("/healthz").status == 200
        except pycurl.error:
            return False

    with subprocess.Popen(["/usr/sbin/nginx", "-p", tmp_path, "-c", "nginx.conf",
                           "-g", "daemon off;"]) as nginx:
        try:
            eventually(is_up)
            yield client
        finally:
            nginx.terminate()


def kill_the_replica_in_mid_request(front, replicas, path):
    with front.begin_upload(path, b"x") as upload:
        eventually(lambda: any(each.metric("requests_in_flight") == 2 for each in replicas))
        next(each for each in replicas if each.metric("requests_in_flight") == 2).kill()
        assert read_reply(upload).status == 502


def test_a_stream_survives_a_killed_replica(front, replicas, tmp_path):
    patterns = ["secret", "sec", "ret s"]
    text = b"".join(random.Random(1).choices([b"sec", b"ret", b" ", b"\n"], k=300))
    front.put_set("words", {"patterns": patterns}).ok(201)
    found, cursor = [], None
    for at in range(0, len(text), 7):
        path = "/match?" + query(set="words", lines=True, cursor=cursor, more=at + 7 < len(text))
        if at == 7 * 40:
            assert all(each.metric("scanned_bytes_total") > 0 for each in replicas)
            eventually(lambda: all(each.is_idle() for each in replicas))
            kill_the_replica_in_mid_request(front, replicas, path)
        reply = next(reply for reply in (front.post(path, text[at:at + 7]) for _ in range(5))
                     if reply.status != 502)
        found += reply.ok()["matches"]
        cursor = reply.json.get("cursor")
    assert found == oracle.matches(patterns, text, lines=True)
    log = (tmp_path / "access.log").read_text()
    assert "POST /match 502" in log and "?" not in log and "cursor" not in log


def test_bodies_stream_through_and_connections_are_kept(front, replicas):
    with front.begin_upload("/match?pattern=ab", b"a" * (5 * MIB)) as upload:
        eventually(lambda: sum(each.metric("scanned_bytes_total") for each in replicas) > 4 * MIB)
        upload.sendall(chunk(b"b") + chunk(b""))
        assert read_reply(upload).ok()["count"] == 1
    assert sum(each.metric("connections") for each in replicas) > len(replicas)


def test_long_cursors_and_early_errors_pass(front):
    options = {"pattern": "k" * 4096, "ignore_case": True, "mask": "*"}
    cursor = front.post("/replace", "\u212a" * 4095, more=True, **options).headers["kmpd-cursor"]
    assert front.post("/replace", "K", cursor=cursor, **options).body == b"*" * 4096
    front.post("/match?nope", [bytes(20 * MIB)]).problem(400, "invalid_request", "nope")
