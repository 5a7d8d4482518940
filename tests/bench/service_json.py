"""The JSON formats, and texts in a JSON request."""
import contextlib
import json
import random
import socket
import statistics
import subprocess
import tempfile
import time

from rig import ENGLISH, MIB, kmpd, medians, peak_mib, post, row
from service_live import cpu_millis, head
from service_texts import compare, put_words

PROSE = " ".join(ENGLISH[:16 * MIB].decode("ascii", "ignore").split())
MASK = "/replace?set=words&mask=*"
EVENTS = f"{MASK}&format=sse&join=/choices/*/delta/content"


def json_log(size):
    """Lines of about 300 bytes, with eight strings and four numbers each."""
    chance = random.Random(1)

    def line(number):
        start = chance.randrange(len(PROSE) - 80)
        return {"level": chance.choice(["info", "info", "warn"]), "time": 1748291300000 + 7 * number,
                "pid": 4711, "hostname": f"web-{chance.randrange(20)}", "id": chance.randbytes(16).hex(),
                "req": {"method": "GET", "url": f"/items/{chance.randrange(10 ** 6)}", "agent": "curl/7.88.1",
                        "ip": f"10.0.{chance.randrange(256)}.{chance.randrange(256)}"},
                "status": 200, "ms": chance.randrange(900), "msg": PROSE[start:start + 80]}
    return "".join(json.dumps(line(number), separators=(",", ":")) + "\n"
                   for number in range(size // 300)).encode()


def json_lines():
    log = json_log(16 * MIB)
    with kmpd() as server, tempfile.NamedTemporaryFile() as file:
        put_words(server)
        compare("`format=ndjson` on /replace: 5,000 words on JSON logs, against plain text", len(log),
                lambda: post(server, f"{MASK}&format=ndjson", log), lambda: post(server, MASK, log), 0.4)
        size = file.write(log[:log.index(b"\n", MIB) + 1])
        file.flush()

        def jq():
            start = time.perf_counter()
            subprocess.run(["jq", "-c", 'walk(if type == "string" then gsub("which"; "*****") else . end)',
                            file.name], stdout=subprocess.DEVNULL, check=True)
            return time.perf_counter() - start
        ours, theirs = medians(lambda: post(server, f"{MASK}&format=ndjson", log) / len(log),
                               lambda: jq() / size, rounds=3)
        row("the same, against `jq` with `walk` and `gsub` for one word",
            f"{1e-6 / ours:.0f} against {1e-6 / theirs:.1f} MB/s: {theirs / ours:.0f}×", "20×",
            theirs / ours >= 20)


def large_values():
    line = json_log(MIB).replace(b"\n", b",")
    string = json.dumps(ENGLISH[:MIB].decode("ascii", "ignore"))[1:-1].encode()
    for work, opener, block, closer in [("log records", b"[", line, b"0]"),
                                        ("one string", b'"', string, b'"')]:
        times = 10 ** 9 // len(block) + 1
        size = len(opener + closer) + len(block) * times
        with kmpd("--max-answer", "2G", "--max-spool", "2G") as server:
            put_words(server)
            start = time.perf_counter()
            with socket.create_connection(("127.0.0.1", server.port)) as client:
                client.sendall(f"POST {MASK}&format=json HTTP/1.1\r\nHost: x\r\nConnection: close\r\n"
                               f"Content-Length: {size}\r\n\r\n".encode())
                for piece in [opener, *[block] * times, closer]:
                    client.sendall(piece)
                room = bytearray(MIB)
                assert sum(iter(lambda: client.recv_into(room), 0)) > 0.9e9
            row(f"`format=json` on /replace: 1 GB of {work}",
                f"{time.perf_counter() - start:.1f} s, in {peak_mib(server):.1f} MiB", "32 MiB",
                peak_mib(server) < 32)


def event(content):
    data = b"data: %s\n\n" % json.dumps({
        "id": "chatcmpl-9f2c41d07a", "object": "chat.completion.chunk", "created": 1748291300, "model": "m-1",
        "choices": [{"index": 0, "delta": {"content": content}, "finish_reason": None}]}).encode()
    return b"%x\r\n%s\r\n" % (len(data), data)


@contextlib.contextmanager
def event_streams(server, count, path=EVENTS):
    with contextlib.ExitStack() as stack:
        clients = [stack.enter_context(socket.create_connection(("127.0.0.1", server.port)))
                   for _ in range(count)]
        for client in clients:
            client.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            client.sendall(head(path))
            assert client.recv(MIB).startswith(b"HTTP/1.1 200")
        yield clients


def event_delay():
    with kmpd() as server:
        put_words(server)
        with event_streams(server, 1) as [client]:
            delays, decided = [], event("so, ")
            for _ in range(1000):
                time.sleep(0.001)
                start = time.perf_counter()
                client.sendall(decided)
                assert b"so, " in client.recv(4096)
                delays.append(1000 * (time.perf_counter() - start))
    median, slow = statistics.median(delays), statistics.quantiles(delays, n=100)[-1]
    row("`format=sse`, live: from an event that is decided to its answer",
        f"median {median:.2f} ms, 99% in {slow:.2f}", "1", median < 1)


def cores_for_events(path):
    streams, rate, seconds = 2000, 50, 2
    events = [event(PROSE[at:at + 4]) for at in range(10000, 10000 + 4 * rate * seconds, 4)]
    with kmpd() as server:
        put_words(server)
        with event_streams(server, streams, path) as clients:
            before, start, received = cpu_millis(server), time.perf_counter(), 0
            for number, each in enumerate(events):
                time.sleep(max(0, start + number / rate - time.perf_counter()))
                for client in clients:
                    client.send(each)
            time.sleep(0.1)
            spent = cpu_millis(server) - before
            for client in clients:
                received += client.recv(MIB, socket.MSG_WAITALL | socket.MSG_DONTWAIT).count(b"data: ")
    assert received > 0.9 * streams * len(events)
    return spent / 1000 / seconds


def many_event_streams():
    """The client may fall behind, so this is the CPU time for one second's events."""
    ours, plain = medians(lambda: cores_for_events(EVENTS), lambda: cores_for_events(MASK), rounds=3)
    row("`format=sse`, live: 2,000 streams of 50 events a second, against the same as plain text",
        f"{ours:.2f} against {plain:.2f} cores", "1", ours < 1)


def cost(server, path, body):
    before = cpu_millis(server)
    seconds = post(server, path, body)
    return cpu_millis(server) - before, seconds


def json_requests():
    text = PROSE[:10_000_000]
    texts = [text[at:at + 100] for at in range(0, len(text), 100)]
    one, many = (json.dumps({"set": "words", **more}).encode()
                 for more in ({"text": text}, {"texts": texts, "matching_only": True}))
    plain = text.encode()
    with kmpd() as server:
        put_words(server)
        for work, body, target in [("one JSON `text` of 10 MB", one, 0.6),
                                   ("100,000 `texts` of 100 bytes, with `matching_only`", many, 0.5)]:
            rounds = [(*cost(server, "/match", body), *cost(server, "/match?set=words", plain))
                      for _ in range(41)]
            cpu, elapsed, plain_cpu, plain_elapsed = map(statistics.median, zip(*rounds))
            row(f"{work} and 5,000 words, against the same bytes streamed",
                f"{cpu:.0f} against {plain_cpu:.0f} ms of CPU: {plain_cpu / cpu:.2f}× "
                f"({plain_elapsed / elapsed:.2f}× by the clock)", f"{target}×", plain_cpu / cpu >= target)


SECTIONS = [json_lines, large_values, event_delay, many_event_streams, json_requests]
