"""A minute of good, bad and aborted requests. Every answer is checked, and nothing may pile up."""
import gzip
import random
import time
from concurrent.futures import ThreadPoolExecutor

import oracle
from harness import MIB, eventually

SECONDS, ROUNDS, CLIENTS = 60, 6, 8


def search(kmpd, chance, _):
    patterns, text, options = oracle.random_search(chance)
    options.update(oracle.random_placing(chance))
    found, cursor = [], None
    pieces = oracle.random_cuts(chance, text)
    for number, piece in enumerate(pieces, 1):
        answer = kmpd.post("/match", piece, pattern=patterns, cursor=cursor,
                           more=number < len(pieces), **options).ok()
        found, cursor = found + answer["matches"], answer.get("cursor")
    assert found == oracle.matches(patterns, text, **options)


def spooled_replacement(kmpd, chance, _):
    size = chance.randrange(MIB)
    reply = kmpd.post("/replace?pattern=b&replacement=xy", gzip.compress(b"ab" * size, 1),
                      {"Content-Encoding": "gzip"})
    assert reply.body == b"axy" * size


def analysis(kmpd, chance, _):
    times = chance.randrange(1, 20_000)
    assert kmpd.post("/analyze?fields=all", "abc" * times).ok()["repetitions"] == times


def stored_set(kmpd, chance, name):
    words = [f"<{number}>" for number in chance.sample(range(10**6), chance.randrange(1, 300))]
    kmpd.put_set(name, "\r\n".join(words).encode("utf-16")).ok(201)
    assert kmpd.post(f"/match?set={name}", "".join(words)).ok()["count"] == len(words)
    assert kmpd.request("DELETE", f"/sets/{name}").status == 204


def bad_request(kmpd, chance, _):
    path, body, status = chance.choice([
        ("/match", b'{"text":', 400), ("/match?nope", bytes(MIB), 400), ("/nowhere", b"", 404),
        ("/match?pattern=a&cursor=AAAA", b"", 400), ("/analyze", b"a" * 17 * MIB, 413),
        ("/match?pattern=a&encoding=ascii", b"a" * 50_000 + b"\xff" * MIB, 400)])
    assert kmpd.without_expect("POST", path, body).ok(status)["status"] == status


def aborted(kmpd, chance, _):
    path = chance.choice(["/match?pattern=a", "/match", "/analyze", "/replace?pattern=a&mask=*"])
    with kmpd.begin_upload(path, b"a" * chance.randrange(200_000)) as client:
        if chance.random() < 0.5:
            client.sendall(b"0\r\n\r\n")
            assert client.recv(5) == b"HTTP/"


def client(kmpd, seed):
    chance, deadline, done = random.Random(seed), time.monotonic() + SECONDS / ROUNDS, 0
    while time.monotonic() < deadline:
        job = chance.choice([search, spooled_replacement, analysis, stored_set, bad_request, aborted])
        job(kmpd, chance, f"set-{seed}")
        done += 1
    return done


def test_soak(start):
    kmpd, resting = start("--max-cache", "4M"), []
    eventually(kmpd.is_idle)
    descriptors = kmpd.descriptors()
    for turn in range(ROUNDS):
        with ThreadPoolExecutor(CLIENTS) as pool:
            done = sum(pool.map(lambda number: client(kmpd, turn * CLIENTS + number),
                                range(CLIENTS)))
        eventually(lambda: kmpd.is_idle() and kmpd.descriptors() == descriptors)
        resting.append(kmpd.memory_mib())
        print(f"round {turn + 1}: {done} jobs, {resting[-1]:.1f} MiB, {descriptors} descriptors")
    # The first rounds fill the cache and touch the threads' stacks.
    assert resting[-1] < max(resting[:ROUNDS // 2]) + 8 and kmpd.log() == ""
