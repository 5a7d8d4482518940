"""Stored sets: a tally of a long list, changes, a restart, and the two stores."""
import http.client
import json
import os
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from unittest import mock

from rig import kmpd, medians, peak_mib, post, row, running

sys.path.append(str(Path(__file__).parent.parent))
from postgres import Postgres  # noqa: E402

TEXT = b"A short message that names <3> and <7>, and then <3> again."
REQUESTS = 3000


def store_table(server, name, count):
    table = "".join(f"<{number}>,kind {number % 50}\n" for number in range(count)).encode()
    return post(server, f"/sets/{name}?column=1&label_column=2", table, method="PUT")


def server_micros(server, path):
    """The daemon's own CPU time, since the client's is larger and would hide a difference."""
    def spent():
        return sum(int((task / "schedstat").read_text().split()[0])
                   for task in Path(f"/proc/{server.pid}/task").iterdir())

    client, before = http.client.HTTPConnection("127.0.0.1", server.port), spent()
    for _ in range(REQUESTS):
        client.request("POST", path, TEXT)
        assert client.getresponse().read().startswith(b'{"count":3,')
    return (spent() - before) / REQUESTS / 1e3


def tally():
    with kmpd() as server:
        store_table(server, "ten", 10)
        seconds = store_table(server, "million", 10**6)
        row("PUT a labelled table of a million", f"{seconds:.2f} s, {peak_mib(server):.0f} MiB at the peak")
        long, short = medians(lambda: server_micros(server, "/match?set=million&tally"),
                              lambda: server_micros(server, "/match?set=ten&tally"))
        row("a small request with `tally`, a labelled set of a million against ten",
            f"{long:.1f} against {short:.1f} µs of CPU", "at most twice", long <= 2 * short)
        for work, change in [("one entry", {"add": ["<new>"]}),
                             ("one label", {"add": ["<new>"], "labels": ["x"]})]:
            seconds = post(server, "/sets/million", json.dumps(change).encode(), method="PATCH")
            row(f"PATCH {work} of that set", f"{seconds:.2f} s")


def stores():
    with Postgres() as postgres, kmpd() as of_folder:
        with (mock.patch.dict(os.environ, KMPD_STORE=postgres.uri(postgres.new_database())),
              kmpd() as of_database, kmpd() as follower):
            for server in (of_folder, of_database):
                store_table(server, "s", 1000)
            database, folder = medians(lambda: server_micros(of_database, "/match?set=s"),
                                       lambda: server_micros(of_folder, "/match?set=s"))
            row("a small search by set, PostgreSQL against the folder",
                f"{database:.1f} against {folder:.1f} µs of CPU", "within 10%", database <= 1.1 * folder)
            seconds, = medians(lambda: lag(of_database, follower))
            row("a change reaches another replica", f"{seconds * 1000:.0f} ms", "1 s", seconds < 1)


def lag(writer, follower):
    word = f"[{time.perf_counter_ns()}]"
    client = http.client.HTTPConnection("127.0.0.1", follower.port)
    post(writer, "/sets/s", json.dumps({"add": [word]}).encode(), method="PATCH")
    start = time.perf_counter()
    while time.perf_counter() < start + 10:
        client.request("POST", "/match?set=s", word.encode())
        if json.load(client.getresponse())["count"]:
            break
    return time.perf_counter() - start


def store_domains(server):
    domains = "".join(f"host-{number * 7919:x}.example\n" for number in range(10**6)).encode()
    post(server, "/sets/domains?syntax=domain", domains, method="PUT")


def beside_a_million():
    def add_and_find():
        word = f"[{time.perf_counter_ns()}]"
        start = time.perf_counter()
        client.request("PATCH", "/sets/recent", json.dumps({"add": [word]}))
        client.getresponse().read()
        client.request("POST", "/match?set=domains&set=recent", word)
        assert json.load(client.getresponse())["count"] == 1
        return time.perf_counter() - start

    def add(number):
        return post(server, "/sets/domains", b'{"add":["new-%d.example"]}' % number, method="PATCH")

    with kmpd() as server:
        store_domains(server)
        store_table(server, "recent", 10)
        client = http.client.HTTPConnection("127.0.0.1", server.port)
        seconds, = medians(add_and_find)
        row("an entry added to a set of ten is found beside a million domains", f"{seconds * 1000:.1f} ms",
            "10 ms", seconds < 0.01)
        alone = add(0)
        with ThreadPoolExecutor(20) as pool:
            slowest = max(pool.map(add, range(1, 21)))
        row("20 PATCHes of those domains at once, against one", f"{slowest:.2f} against {alone:.2f} s")


def restart():
    with kmpd() as first:
        store_domains(first)
        start = time.perf_counter()
        with running(*first.args) as server:
            client = http.client.HTTPConnection("127.0.0.1", server.port)
            while client.request("GET", "/readyz") or b'"ok"' not in client.getresponse().read():
                time.sleep(0.01)
            ready = time.perf_counter() - start
            seconds = post(server, "/match?set=domains", TEXT)
        row("a start with a million domains: ready, and then the first search",
            f"{ready:.2f} s, {seconds * 1000:.1f} ms")


SECTIONS = [tally, stores, beside_a_million, restart]
