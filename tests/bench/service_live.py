"""Live answers: how soon, how fast, and at what cost when idle."""
import socket
import statistics
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from rig import ENGLISH, MIB, RARE, idle_connections, kmpd, medians, peak_mib, post, row


def head(path, framing="Transfer-Encoding: chunked"):
    return f"POST {path}&live HTTP/1.1\r\nHost: x\r\n{framing}\r\n\r\n".encode()


def delay():
    with kmpd() as server, socket.create_connection(("127.0.0.1", server.port)) as client:
        client.sendall(head("/match?pattern=ERROR"))
        assert client.recv(MIB).startswith(b"HTTP/1.1 200")
        delays = []
        for _ in range(1000):
            time.sleep(0.001)
            start = time.perf_counter()
            client.sendall(b"8\r\nan ERROR\r\n")
            assert b'"start"' in client.recv(MIB)
            delays.append(1000 * (time.perf_counter() - start))
    median = statistics.median(delays)
    row("live: from a match's last byte to its line", f"median {median:.2f} ms", "1", median < 1)


def pass_through(server, path, times):
    def send():
        client.sendall(head(path, f"Content-Length: {len(ENGLISH) * times}"))
        for _ in range(times):
            client.sendall(ENGLISH)

    room, start = bytearray(MIB), time.perf_counter()
    with socket.create_connection(("127.0.0.1", server.port)) as client, ThreadPoolExecutor() as pool:
        sending = pool.submit(send)
        assert sum(iter(lambda: client.recv_into(room), 0)) > len(ENGLISH) * times
        sending.result()
    return time.perf_counter() - start


def cpu_millis(server):
    tasks = Path(f"/proc/{server.pid}/task").iterdir()
    return sum(int((task / "schedstat").read_text().split()[0]) for task in tasks) / 1e6


def live():
    delay()
    path, times = f"/replace?{RARE}&mask=*", 32
    with kmpd("--max-spool", 0) as server, kmpd() as plain:
        seconds = medians(lambda: pass_through(server, path, times),
                          lambda: post(plain, path, ENGLISH, times))
        ours, theirs = (len(ENGLISH) * times / each / 1e9 for each in seconds)
        row("live: 1 GiB through /replace with no spool, against the plain answer",
            f"{ours:.2f} against {theirs:.2f} GB/s: {ours / theirs:.0%}, in {peak_mib(server):.1f} MiB",
            "70%; 32", ours >= 0.7 * theirs and peak_mib(server) < 32)
    with kmpd() as server, idle_connections(server, 5000, head("/match?pattern=ERROR")):
        time.sleep(2)
        before = cpu_millis(server)
        time.sleep(5)
        spent = cpu_millis(server) - before
        row("live: 5,000 idle streams for 5 s", f"{spent:.1f} ms of CPU", "none", spent < 10)


SECTIONS = [live]
