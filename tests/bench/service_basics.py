"""Uploads, small requests, memory, fairness and /analyze."""
import http.client
import json
import random
import re
import statistics
import subprocess
import tempfile
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from rig import (BUILD, ENGLISH, MIB, RARE, bare, beside_bare, idle_connections, kmpd, medians, peak_mib,
                 post, row)


def uploads():
    cases = [("one upload, rare pattern", f"/match?{RARE}", "/", 0, 32, 0.7),
             ("the same in 64 KiB chunks", f"/match?{RARE}", "/", 65536, 32, 0.7),
             ("/replace, rare pattern", f"/replace?{RARE}&mask=*", "/echo", 0, 16, 0.5)]
    with kmpd() as ours, bare() as theirs:
        for work, path, bare_path, chunk, times, target in cases:
            seconds = medians(lambda: post(ours, path, ENGLISH, times, chunk),
                              lambda: post(theirs, bare_path, ENGLISH, times, chunk))
            beside_bare(work, *(len(ENGLISH) * times / s / 1e9 for s in seconds), "GB/s", target)


def small_requests(work, threads, load, idle=0):
    body = json.dumps({"pattern": "Sherlock Holmes", "text": ENGLISH[MIB:MIB + 960].decode()})
    with (kmpd("--threads", threads, "--idle-timeout", 600) as ours, bare(threads) as theirs,
          idle_connections(ours, idle), idle_connections(theirs, idle),
          tempfile.NamedTemporaryFile("w") as script):
        print(f'wrk.method = "POST"\nwrk.body = [==[{body}]==]', file=script, flush=True)

        def rate(server):
            report = subprocess.check_output(["wrk", *load.split(), "-d2s", "-s", script.name,
                                              f"http://127.0.0.1:{server.port}/match"], text=True)
            assert "Non-2xx" not in report and "Socket errors" not in report, report
            return float(re.search(r"Requests/sec:\s*(\S+)", report)[1]) / 1000

        rates = medians(lambda: rate(ours), lambda: rate(theirs))
        beside_bare(f"1 KiB JSON requests, {work}, `wrk {load}`", *rates, "thousand a second", 0.9)


def small():
    small_requests("a thread per core", 0, "-t2 -c64")
    small_requests("a thread per core", 0, "-t1 -c16")
    small_requests("one thread", 1, "-t1 -c16")
    small_requests("one thread, beside 5,000 idle connections", 1, "-t1 -c16", idle=5000)


def dense():
    with kmpd() as server:
        seconds, = medians(lambda: post(server, "/match?pattern=a", b"a" * 5_000_000))
        row("listing five million matches", f"{5 / seconds:.1f} million a second", "10",
            5 / seconds >= 10)
        row("peak memory for that", f"{peak_mib(server):.1f} MiB", "32", peak_mib(server) < 32)


def memory():
    every_option = "&ignore_case&whole_word&unit=utf16&lines&context=256&counts&mode=leftmost-first"
    one_line = ENGLISH.replace(b"\n", b" ")
    for work, query, block, times in [("a 5 GiB upload", RARE, ENGLISH, 160),
                                      ("a 1 GiB line, every option", RARE + every_option,
                                       one_line, 32)]:
        with kmpd() as server:
            post(server, f"/match?{query}", block, times, chunk=65536)
            row(f"peak memory for {work}", f"{peak_mib(server):.1f} MiB", "32",
                peak_mib(server) < 32)


def spread():
    with kmpd() as server:
        threads = [task for task in Path(f"/proc/{server.pid}/task").iterdir()
                   if (task / "comm").read_text().startswith("kmpd-loop")]
        clients = [threading.Thread(target=post, args=(server, f"/match?{RARE}", ENGLISH, 16))
                   for _ in range(4 * len(threads))]
        for client in clients:
            client.start()
        for client in clients:
            client.join()
        ticks = [sum(map(int, (task / "stat").read_text().split()[13:15])) for task in threads]
        row(f"{len(clients)} uploads at once, CPU time by thread",
            ", ".join(f"{each / sum(ticks):.0%}" for each in ticks), "spread",
            min(ticks) > max(ticks) / 2)


def p99_during(server, slow_work):
    latencies = []
    busy = ThreadPoolExecutor().submit(slow_work)
    clients = [http.client.HTTPConnection("127.0.0.1", server.port) for _ in range(4)]
    while not busy.done():
        client = clients[len(latencies) % len(clients)]
        start = time.perf_counter()
        client.request("POST", "/match", b'{"pattern":"aba","text":"ababa"}')
        assert json.load(client.getresponse())["count"] == 2
        latencies.append(1000 * (time.perf_counter() - start))
        time.sleep(0.001)
    busy.result()
    return statistics.quantiles(latencies, n=100)[98], max(latencies)


def latency():
    words = (BUILD / "texts/words").read_bytes().splitlines()
    chance = random.Random(1)
    million = b"\n".join(b" ".join(chance.choices(words, k=2)) for _ in range(999_999))
    nested = "&".join("pattern=" + "a" * size for size in range(1, 200))
    with kmpd() as server:
        def compile_sets():
            for version in range(3):
                post(server, "/sets/words", million + b"\n%d" % version, method="PUT")

        def beside_hostile_uploads():
            with ThreadPoolExecutor() as pool:
                compiling = pool.submit(compile_sets)

                def upload(path, text):
                    while not compiling.done():
                        post(server, path, text)

                uploads = [pool.submit(upload, f"/match?{nested}", b"a" * 65536),
                           pool.submit(upload, "/replace?pattern=a&replacement=" + "b" * 500, b"a" * MIB)]
                for job in [compiling, *uploads]:
                    job.result()

        def analyze():
            post(server, "/analyze?fields=all", ENGLISH[:16 * MIB])
            post(server, "/analyze?fields=all", b"a" * (16 * MIB))

        for work, slow in [("a million patterns compile, beside two hostile uploads", beside_hostile_uploads),
                           ("16 MiB are analyzed", analyze)]:
            p99, worst = p99_during(server, slow)
            row(f"small requests while {work}", f"p99 {p99:.1f} ms, worst {worst:.1f} ms", "20",
                p99 < 20)


def analysis():
    fibonacci = [b"a", b"ab"]
    while len(fibonacci[1]) < 10**7:
        fibonacci = [fibonacci[1], fibonacci[1] + fibonacci[0]]
    for name, text in [("random", random.Random(1).randbytes(10**7)), ("`aaaa…`", b"a" * 10**7),
                       ("Fibonacci", fibonacci[1])]:
        figures = []
        for length in (10**6, 10**7):
            with kmpd() as server:
                path = "/analyze?fields=all&encoding=binary"
                seconds, = medians(lambda: post(server, path, text[:length]), rounds=3)
                figures.append((seconds, peak_mib(server)))
        row(f"/analyze, all fields, {name}: 10⁶ and 10⁷ symbols",
            "; ".join(f"{seconds:.2f} s, {mib:.0f} MiB" for seconds, mib in figures),
            "1 s; linear", figures[0][0] < 1 and figures[1][0] < 15 * figures[0][0])


def commands():
    with kmpd() as server, tempfile.NamedTemporaryFile() as file:
        file.write((ENGLISH * 30)[:10**9])
        file.flush()
        url = f"http://127.0.0.1:{server.port}/match?{RARE}"
        lines = {"`curl -T` to kmpd": ["curl", "-sf", "-X", "POST", "-T", file.name, url],
                 "`rg -F`": ["rg", "-Fabo", "Sherlock Holmes", file.name],
                 "`grep -F`": ["grep", "-Fabo", "Sherlock Holmes", file.name]}

        def seconds(command):
            start = time.perf_counter()
            subprocess.check_output(command, env={"LC_ALL": "C", "PATH": "/usr/bin"})
            return time.perf_counter() - start

        times = medians(*(lambda line=line: seconds(line) for line in lines.values()))
        for name, each in zip(lines, times):
            row(f"a 1 GB file, {name}", f"{each:.2f} s")


SECTIONS = [uploads, small, dense, memory, spread, latency, analysis, commands]
