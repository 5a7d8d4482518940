"""A minute of good, bad and aborted requests. Every answer is checked, and nothing may pile up."""
import gzip
import html
import http.client
import json
import random
import time
from concurrent.futures import ThreadPoolExecutor
from urllib.parse import quote

import oracle
from archives import tar_of, zip_of
from harness import MIB, chunk, eventually, query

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


def several_lists(kmpd, chance, name):
    host, word = f"h{chance.randrange(10**6)}.example", f"w{chance.randrange(10**6)}x"
    kmpd.put_set(name, {"patterns": [host], "syntax": "domain"}).ok(201)
    kmpd.put_set(f"{name}-2", {"patterns": [f"{word}*"], "syntax": "wildcard", "ignore_case": True}).ok(201)
    times = chance.randrange(2000)
    reply = kmpd.post("/replace", f"a.{host} a{host} {word.upper()}s GAATC\n" * times, replacement="_",
                      set=[name, f"{name}-2"], pattern="GAATC")
    assert reply.body.decode() == f"a._ a{host} _s _\n" * times
    assert kmpd.post("/match?pattern=GANTC&syntax=iupac&limit=0", "GACTC" * times).ok()["count"] == times
    assert [kmpd.request("DELETE", f"/sets/{each}").status for each in (name, f"{name}-2")] == [204, 204]


def followed_secret(kmpd, chance, name):
    secret = f'pw "{chance.randrange(10**9)}" &'
    kmpd.put_set(name, {"patterns": ["key="], "extend": "word"}).ok(201)
    options = query(set=name, unescape="backslash,percent,html", replacement="_", follow_set=True, live=True)
    with kmpd.begin_upload(f"/replace?{options}", b"key=abc\n") as stream:
        answer = http.client.HTTPResponse(stream)
        answer.begin()
        assert answer.read(2) == b"_\n"
        kmpd.request("PATCH", f"/sets/{name}", {"add": [secret]}).ok()
        stream.sendall(chunk(f"{json.dumps(secret)} {quote(html.escape(secret))}".encode()) + chunk(b""))
        assert answer.read() == b'"_" _'
    assert kmpd.request("DELETE", f"/sets/{name}").status == 204


def archive(kmpd, chance, _):
    logs = {f"{number}.log": b"ok\nERROR\n" * chance.randrange(20_000) for number in range(3)}
    body = gzip.compress(tar_of({"in.zip": zip_of(logs), **logs}), 1)
    answer = kmpd.post("/match?pattern=ERROR&format=archive&limit=0", body).ok()
    assert {result["name"]: result["count"] for result in answer["results"]} == {
        folder + name: log.count(b"ERROR") for name, log in logs.items() for folder in ["", "in.zip/"]}
    kmpd.post("/grep?pattern=x&format=archive", body[:chance.randrange(20, len(body) - 20)]).ok(400)


def json_values(kmpd, chance, _):
    values = [{"a": ['a"b' * chance.randrange(9), number]} for number in range(chance.randrange(1, 3000))]
    for form, body in [("json", json.dumps(values)), ("ndjson", "\n".join(map(json.dumps, values)))]:
        reply = kmpd.post("/replace", body, format=form, pattern='a"b', mask="*")
        assert reply.body.decode() == body.replace('a\\"b', "***")


def events(kmpd, chance, _):
    text = b"my hunter2, a hunt " * chance.randrange(1, 200)
    pieces = [text[at:at + 3].decode() for at in range(0, len(text), 3)]
    body = "".join(f'data: {{"delta":"{piece}"}}\n\n' for piece in pieces)
    reply = kmpd.post("/replace?format=sse&join=/delta&pattern=hunter2&mask=*&live", body)
    deltas = [json.loads(event[5:])["delta"] for event in reply.body.split(b"\n\n")[:-1]]
    assert len(deltas) == len(pieces) and "".join(deltas) == text.decode().replace("hunter2", "*" * 7)


def bad_request(kmpd, chance, _):
    path, body, status = chance.choice([
        ("/match", b'{"text":', 400), ("/match?nope", bytes(MIB), 400), ("/nowhere", b"", 404),
        ("/match?pattern=a&cursor=AAAA", b"", 400), ("/analyze", b"a" * 17 * MIB, 413),
        ("/match?pattern=a&encoding=ascii", b"a" * 50_000 + b"\xff" * MIB, 400)])
    assert kmpd.without_expect("POST", path, body).ok(status)["status"] == status


def aborted(kmpd, chance, _):
    text = b"a" * chance.randrange(200_000)
    path, body = chance.choice([
        ("/match?pattern=a", text), ("/match", text), ("/analyze", text), ("/replace?pattern=a&mask=*", text),
        ("/match?pattern=a&format=archive", tar_of({"z": zip_of({"a": text})})[:600]),
        ("/replace?pattern=a&mask=*&format=json", b'["' + text),
        ("/replace?pattern=ab&mask=*&format=sse&join=/t&live", b'data: {"t":"a"}\n\n' + text)])
    with kmpd.begin_upload(path, body) as client:
        if chance.random() < 0.5:
            client.sendall(b"0\r\n\r\n")
            assert client.recv(5) == b"HTTP/"


JOBS = [search, spooled_replacement, analysis, stored_set, several_lists, followed_secret, archive,
        json_values, events, bad_request, aborted]


def client(kmpd, seed):
    chance, deadline, done = random.Random(seed), time.monotonic() + SECONDS / ROUNDS, 0
    while time.monotonic() < deadline:
        chance.choice(JOBS)(kmpd, chance, f"set-{seed}")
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
