"""Each limit holds, and a client that sends no Expect still reads why."""
import gzip
import json
import random
import subprocess
from concurrent.futures import ThreadPoolExecutor

import pytest

from harness import MIB, SANITIZER, chunk, eventually, read_reply

# The sanitizers reserve terabytes of address space, so they run without the cap.
CAPPED = [] if SANITIZER else ["prlimit", "--data=600000000", "--cpu=120"]


def as_json(**members):
    return json.dumps(members).encode()


@pytest.fixture
def capped(start):
    return lambda *flags: start(*flags, prefix=CAPPED)


@pytest.mark.parametrize("method, path, size, word", [
    ("POST", "/match", 64 * MIB + 1, "max-body"), ("PUT", "/sets/s", 18 * MIB, "max-pattern"),
    ("POST", "/analyze", 16 * MIB + 1, "max-analyze"),
    ("POST", "/analyze?pattern=a", 16 * MIB + 1, "max-analyze")])
def test_bodies_past_the_default_limits(capped, method, path, size, word):
    kmpd, body = capped(), b"a" * size
    kmpd.without_expect(method, path, body).problem(413, "too_large", word)
    kmpd.without_expect(method, path, iter([body] * 2)).problem(413, "too_large", word)
    kmpd.request(method, path, body).problem(413, "too_large", word)
    eventually(kmpd.is_idle)


def test_a_refusal_does_not_wait_for_the_body(kmpd):
    kmpd.raw(b"POST /match HTTP/1.1\r\nHost: x\r\nContent-Length: 9999999999\r\n\r\n").problem(
        413, "too_large", "?pattern=")
    kmpd.raw(b"PUT /sets/s HTTP/1.1\r\nHost: x\r\nContent-Length: %d\r\n\r\n" % (512 * MIB + 1)).problem(
        413, "too_large", "max-list")
    kmpd.without_expect("POST", "/match?nope", bytes(30 * MIB)).problem(400, "invalid_request")


def test_patterns_past_their_limits(capped):
    kmpd, chance = capped("--max-patterns", 1_000_000, "--max-automaton", "4M"), random.Random(1)
    wide = [chance.randbytes(400_000).decode("latin1") for _ in range(4)]
    for patterns, word in [(["a" * (MIB + 1)], "max-pattern."), (["a"] * 1_000_001, "max-patterns"),
                           (["a"] * 3_000_000, "max-patterns"), (wide, "need an automaton of")]:
        kmpd.without_expect("POST", "/match", as_json(patterns=patterns, text="")).problem(
            413, "too_large", word)
    capped().put_set("s", b"a\n" * 10_000_001).problem(413, "too_large", "10000000", "max-patterns")
    kmpd.put_set("s", b"a\n" + b"b" * (MIB + 1)).problem(413, "too_large", "line 2")
    kmpd.post("/match", "", pattern="a" * 62_000).problem(414, "too_large", "JSON body")
    assert kmpd.post("/match", "", pattern="a" * 60_000, borders=False).status == 200


def test_every_number_of_parameters_gets_an_answer(kmpd):
    for count in range(1000, 5000, 50):
        reply = kmpd.post("/replace", "w7 " * 3000, pattern=[f"w{n}" for n in range(count)], mask="*")
        if count <= 1200 or reply.status == 200:
            assert reply.body == b"** " * 3000
        else:
            reply.problem(414, "too_large", "parameters")
    eventually(lambda: kmpd.metric("connections") == 1)


def test_long_jobs_take_turns_on_a_worker(start):
    kmpd, headers = start("--workers", "1", "--unpack-free", "1T"), {"Content-Encoding": "zstd"}
    endless = subprocess.check_output("head -c 64M /dev/zero | zstd -c", shell=True) * 100
    with kmpd.connect(b"POST /match?pattern=%%00&limit=0 HTTP/1.1\r\nContent-Encoding: zstd\r\n"
                      b"Content-Length: %d\r\n\r\n%s" % (len(endless), endless)):
        eventually(lambda: kmpd.metric("scanned_bytes_total") > 0)
        small = subprocess.check_output(["zstd", "-c"], input=b"a")
        assert kmpd.post("/match?pattern=a", small, headers).ok()["count"] == 1
        assert kmpd.metric("scanned_bytes_total") < 6400 * MIB
        kmpd.kill()


def test_a_compression_bomb(capped):
    kmpd = capped()
    bomb = subprocess.check_output("head -c 400M /dev/zero | zstd -c", shell=True)
    kmpd.without_expect("POST", "/match?pattern=a", bomb, {"Content-Encoding": "zstd"}).problem(
        413, "too_large", "1000 times")
    kmpd.post("/match", gzip.compress(b" " * 65 * MIB, 1), {"Content-Encoding": "gzip"}).problem(
        413, "too_large", "max-body")


@pytest.mark.parametrize("limit, size", [("100", 10), ("2M", 30 * MIB)])
def test_the_answer_limit(capped, limit, size):
    kmpd = capped("--max-answer", limit)
    kmpd.without_expect("POST", "/match?pattern=a", b"a" * size).problem(413, "too_large", "`limit`")
    kmpd.without_expect("POST", "/replace?pattern=b&mask=*", b"a" * (size + 100)).problem(
        413, "too_large", "max-answer")
    assert kmpd.post("/match?pattern=a&limit=0&borders=0", b"a" * size).ok()["count"] == size


def test_an_endless_upload_hears_its_error(start):
    kmpd = start("--max-answer", "1M")
    command = f"yes | curl -sS -m 60 -X POST -T - '{kmpd.url}/match?pattern=y'"
    assert json.loads(subprocess.check_output(command, shell=True))["status"] == 413


def test_stored_sets(start):
    kmpd = start("--max-sets", "2", "--max-sets-size", "1K")
    assert [kmpd.put_set(name, "a").status for name in "abb"] == [201, 201, 200]
    kmpd.put_set("c", "a").problem(507, "insufficient_storage", "max-sets.")
    kmpd.put_set("a", "a" * 1000).problem(507, "insufficient_storage", "max-sets-size")


def test_the_cache_stays_within_its_size(start):
    kmpd = start("--max-cache", "100K")
    for number in range(100):
        assert kmpd.post("/match", f"p{number}", pattern=f"p{number}").ok()["count"] == 1
    assert 0 < kmpd.metric("cache_bytes") <= 102400 and kmpd.metric("cache_evictions_total") > 0
    assert kmpd.post("/match", "ab" * 10_000, pattern="ab" * 10_000).ok()["count"] == 1


@pytest.mark.parametrize("flag, path, figure, size", [
    ("--max-memory", "/match", "request_memory_bytes", 6 * MIB),
    ("--max-spool", "/replace?pattern=a&mask=*", "spool_bytes", 7 * MIB)])
def test_shared_budgets(start, flag, path, figure, size):
    kmpd, body = start(flag, "10M"), b" " * size
    head = f"POST {path} HTTP/1.1\r\nHost: x\r\nContent-Length: {size + 1}\r\n\r\n".encode()
    with kmpd.connect(head + body):
        eventually(lambda: kmpd.metric(figure) > 5.9 * MIB)
        kmpd.without_expect("POST", path, body).problem(503, "busy", flag[2:])
        assert kmpd.post("/match?pattern=a", "a").status == 200
    eventually(kmpd.is_idle)
    kmpd.without_expect("POST", path, body * 2).problem(413, "too_large", flag[2:])


def test_overload_gives_503s_and_no_death(capped):
    kmpd = capped("--max-memory", "64M", "--max-cache", "16M")
    text = "ab" * (2 * MIB)
    jobs = [("/analyze?fields=period", text), ("/match?limit=0", as_json(pattern="a", text=text))]
    with ThreadPoolExecutor(40) as pool:
        replies = list(pool.map(lambda job: kmpd.without_expect("POST", *job), jobs * 60))
    assert {reply.status for reply in replies} <= {200, 503}
    assert any(reply.status == 503 for reply in replies)
    assert all("max-memory" in reply.json["detail"] for reply in replies if reply.status == 503)
    eventually(kmpd.is_idle)
    assert kmpd.post(*jobs[0]).ok()["period"] == 2


def test_connections_past_the_limit_hear_a_503(start):
    kmpd = start("--max-connections", "2", "--threads", "1")
    uploads = []
    for _ in range(2):
        uploads.append(kmpd.connect(b"GET /healthz HTTP/1.1\r\nHost: x\r\n\r\n"))
        read_reply(uploads[-1]).ok()
    kmpd.without_expect("POST", "/match?pattern=a", bytes(MIB)).problem(503, "busy", "connections")
    uploads.pop().close()
    eventually(lambda: kmpd.get("/healthz").status == 200)


def test_5000_open_uploads_block_nobody(start):
    resource = pytest.importorskip("resource")
    _, most = resource.getrlimit(resource.RLIMIT_NOFILE)
    if most < 7000:
        pytest.skip("the limit on open files is too low")
    resource.setrlimit(resource.RLIMIT_NOFILE, (most, most))
    kmpd = start(prefix=["prlimit", "--nofile=1024:"])
    uploads = [kmpd.begin_upload("/match?pattern=ab", b"a") for _ in range(5000)]
    eventually(lambda: kmpd.metric("requests_in_flight") == 5001)
    assert kmpd.post("/match?pattern=a", "a").ok()["count"] == 1
    for upload in uploads:
        with upload:
            upload.sendall(chunk(b"b") + chunk(b""))
            assert read_reply(upload).ok()["count"] == 1
