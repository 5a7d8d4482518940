"""config/nginx.conf and config/haproxy.cfg in front of three daemons that share a state folder."""
import json
import random
import re
from concurrent.futures import ThreadPoolExecutor

import pytest

import oracle
from duplex import Duplex
from harness import MIB, ROOT, chunk, eventually, free_port, query, read_reply
from proxy import HAPROXY, running_proxy

PROXIES = {"nginx.conf": ["/usr/sbin/nginx", "-p", ".", "-g", "daemon off;", "-c"], "haproxy.cfg": HAPROXY}
behind_nginx = pytest.mark.parametrize("front", ["nginx.conf"], indirect=True)
behind_haproxy = pytest.mark.parametrize("front", ["haproxy.cfg"], indirect=True)


@pytest.fixture
def replicas(start):
    return [start() for _ in range(3)]


@pytest.fixture(params=PROXIES)
def front(request, replicas, tmp_path):
    """Only the addresses in the file are changed."""
    addresses = [f"127.0.0.1:{free_port()}", *(each.url.removeprefix("http://") for each in replicas)]
    (tmp_path / "config").write_text(re.sub(r"127\.0\.0\.1:808(\d)", lambda found: addresses[int(found[1])],
                                            (ROOT / "config" / request.param).read_text()))
    with running_proxy([*PROXIES[request.param], "config"], addresses[0], tmp_path) as client:
        yield client


def busy_replica(replicas):
    """The one with an upload. It is asked thrice, since a health check is in flight for a moment too."""
    def is_busy(replica):
        return all(replica.metric("requests_in_flight") > 1 for _ in range(3))

    eventually(lambda: any(map(is_busy, replicas)))
    return next(filter(is_busy, replicas))


def kill_the_replica_in_mid_request(front, replicas, path):
    with front.begin_upload(path, b"x") as upload:
        busy_replica(replicas).kill()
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
    log = tmp_path / "access.log"
    eventually(lambda: "POST /match 502" in log.read_text())
    assert "?" not in log.read_text() and "cursor" not in log.read_text()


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
    assert front.post("/match", "a", pattern="a" * 60_000, borders=False).ok()["count"] == 0


@behind_nginx
def test_nginx_refuses_live_however_it_is_spelled(front):
    for path in ["/match?live&pattern=a", "/match?pattern=a&live", "/replace?pattern=a&mask=*&live=true",
                 "/match?pattern=a&live=True&lines", "/match?pattern=a&live=1", "/match?pattern=a&live=%31",
                 "/match?pattern=a&%6Ci%76e", "/match?pattern=a#&live", "http://x/match?pattern=?&&live"]:
        with front.begin_upload(path, b"a") as upload:
            read_reply(upload).problem(400, "invalid_request", "`live`", "HAProxy")
    front.without_expect("POST", "/match?pattern=a&live", bytes(40 * MIB)).problem(400, "invalid_request")
    for ending in ["&live=false", "&live=0&lines", "&pattern=live", "&pattern=?live", "&pattern=%26live"]:
        assert front.post(f"/match?pattern=a{ending}", "a").ok()["count"] == 1


@behind_nginx
def test_nginx_may_open_a_file_for_each_connection(front, tmp_path):
    config = (tmp_path / "config").read_text()
    files, connections = re.findall(r"^ *worker_(?:rlimit_nofile|connections) (\d+);", config, re.M)
    assert int(files) > int(connections)


@behind_haproxy
def test_live_answers_pass_piece_by_piece(front):
    with Duplex(front, "/replace?pattern=secret&mask=*") as stream:
        for piece, settled in [(b"a sec", b"a "), (b"ret!", b"******!"), (b"x", b"x")]:
            stream.send(piece)
            assert stream.read_chunk() == settled
        stream.end()
        assert stream.read_rest() == b"" and stream.trailers["kmpd-count"] == "1"


@behind_haproxy
@pytest.mark.parametrize("reads_meanwhile", [True, False])
def test_a_long_live_stream_never_stalls(front, reads_meanwhile):
    with Duplex(front, "/replace?pattern=secret&mask=*") as stream, ThreadPoolExecutor(1) as pool:
        sent = pool.submit(lambda: (stream.send(*[b"secret".ljust(MIB)] * 64), stream.end()))
        if not reads_meanwhile:
            sent.result()
        assert stream.read_rest() == b"******".ljust(MIB) * 64 and stream.trailers["kmpd-count"] == "64"


@behind_haproxy
def test_a_live_answer_that_fails_is_not_passed_as_whole(front, replicas):
    with Duplex(front, "/match?pattern=a&borders=0", {"Content-Encoding": "gzip"}) as stream:
        stream.send(b"this is no gzip")
        assert stream.read_lines()[-1]["status"] == 400 and stream.trailers is None
    with Duplex(front, "/match?pattern=a&borders=0") as stream:
        stream.send(b"a")
        assert json.loads(stream.read_chunk())["end"] == 1
        busy_replica(replicas).kill()
        assert stream.read_rest() == b"" and stream.trailers is None


@behind_haproxy
def test_a_live_client_that_leaves_frees_its_replica(front, replicas):
    with Duplex(front, "/match?pattern=a"):
        replica = busy_replica(replicas)
    eventually(replica.is_idle)


@behind_haproxy
def test_a_compilation_stops_when_the_client_leaves_the_proxy(front, replicas):
    with front.connect(b"POST /match?syntax=iupac&pattern=NNNNNNNNNNN HTTP/1.1\r\nHost: x\r\n"
                       b"Content-Length: 1\r\n\r\nA"):
        eventually(lambda: any(each.metric("cache_misses_total") for each in replicas))
    eventually(lambda: all(each.is_idle() for each in replicas))
    assert not any(each.metric("cache_bytes") for each in replicas)
