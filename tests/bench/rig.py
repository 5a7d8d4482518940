"""What the sections of the service benchmark share."""
import contextlib
import http.client
import os
import re
import resource
import socket
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

BUILD = Path(sys.argv[1])
MIB = 1 << 20
ENGLISH = (BUILD / "texts/english").read_bytes()[:32 * MIB]
RARE = "pattern=Sherlock+Holmes"
ROUNDS = 7

resource.setrlimit(resource.RLIMIT_NOFILE, [resource.getrlimit(resource.RLIMIT_NOFILE)[1]] * 2)


@contextlib.contextmanager
def running(*command):
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as process:
        try:
            process.port = int(process.stdout.readline().rsplit(":", 1)[1])
            yield process
        finally:
            process.terminate()


@contextlib.contextmanager
def kmpd(*flags):
    with tempfile.TemporaryDirectory() as state:
        with running(BUILD / "kmpd", "--listen", "127.0.0.1:0", "--state-dir", state,
                     *map(str, flags)) as process:
            yield process


def bare(threads=0):
    return running(BUILD / "tests/bench/bare_server", str(threads or os.cpu_count()))


@contextlib.contextmanager
def idle_connections(server, count, first_bytes=b""):
    with contextlib.ExitStack() as stack:
        for _ in range(count):
            stack.enter_context(socket.create_connection(("127.0.0.1", server.port))).sendall(first_bytes)
        yield


def post(server, path, block, times=1, chunk=0, method="POST"):
    """Sends `block` some times over and reads the whole answer. Returns the seconds it took."""
    framing = "Transfer-Encoding: chunked" if chunk else f"Content-Length: {len(block) * times}"
    if chunk:
        parts = (block[at:at + chunk] for at in range(0, len(block), chunk))
        block = b"".join(b"%x\r\n%s\r\n" % (len(part), part) for part in parts)
    room = bytearray(MIB)
    start = time.perf_counter()
    with socket.create_connection(("127.0.0.1", server.port), timeout=120) as client:
        client.sendall(f"{method} {path} HTTP/1.1\r\nHost: x\r\n{framing}\r\n\r\n".encode())
        for _ in range(times):
            client.sendall(block)
        client.sendall(b"0\r\n\r\n" if chunk else b"")
        answer = http.client.HTTPResponse(client)
        answer.begin()
        assert answer.status in (200, 201), answer.read()
        while answer.readinto(room):
            pass
        return time.perf_counter() - start


def medians(*measures, rounds=ROUNDS):
    """Takes the measures in turn, forwards and backwards. In one order alone, each would always get the
    same of the daemon's threads, and one may share its core with the client."""
    turns = [1 if number % 2 else -1 for number in range(rounds)]
    results = [[measure() for measure in measures[::turn]][::turn] for turn in turns]
    return [statistics.median(column) for column in zip(*results)]


def row(work, result, target="", met=True):
    print(f"| {work} | {result} | {target}{'' if met else ' **missed**'} |", flush=True)


def beside_bare(work, ours, theirs, unit, target):
    share = ours / theirs
    row(work, f"{ours:,.2f} against {theirs:,.2f} {unit}: {share:.0%}", f"{target:.0%}",
        share >= target)


def peak_mib(server):
    status = Path(f"/proc/{server.pid}/status").read_text()
    return int(re.search(r"VmHWM:\s*(\d+)", status)[1]) / 1024
