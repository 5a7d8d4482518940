"""Memory that requests have freed goes back to the system."""
import fcntl
import gzip
import os

import pytest

from harness import MIB, SANITIZER, eventually

pytestmark = pytest.mark.skipif(bool(SANITIZER), reason="a sanitizer has its own allocator")


def fragment_the_heap(kmpd):
    """Leaves some 80 MiB of small blocks free, between compiled lists that stay."""
    uploads = []
    for number in range(600):
        uploads.append(kmpd.begin_upload("/match", b'{"text":"' + b"a" * 120_000))
        if number % 10 == 0:
            kmpd.post("/match", {"patterns": [f"{number} {n}" for n in range(50)], "text": ""}).ok()
    eventually(lambda: kmpd.metric("request_memory_bytes") > 600 * 120_000)
    for upload in uploads:
        upload.close()
    eventually(kmpd.is_idle)


def test_an_idle_daemon_shrinks(start):
    kmpd = start("--threads", "1")
    before = kmpd.memory_mib()
    fragment_the_heap(kmpd)
    assert kmpd.memory_mib("VmHWM") > before + 80
    eventually(lambda: kmpd.memory_mib() < before + 15, kmpd.memory_mib)


def test_a_large_body_does_not_come_on_top_of_what_was_freed(start):
    kmpd = start("--threads", "1", "--max-body", "1G")
    body = b'{"pattern":"b","text":"%s"}' % (b"a" * 100 * MIB)
    fragment_the_heap(kmpd)
    peak = kmpd.memory_mib("VmHWM")
    kmpd.without_expect("POST", "/match", body).ok()
    assert kmpd.memory_mib("VmHWM") < max(peak, 110) + 15


def test_a_waiting_step_keeps_no_stack_of_earlier_requests(start):
    kmpd, deep, waiting = start("--threads", "1", "--workers", "64"), gzip.compress(b"a" * 250_000), []
    kmpd.put_set("s", "a").ok(201)
    lock = os.open(kmpd.state, os.O_RDONLY)
    fcntl.flock(lock, fcntl.LOCK_EX)
    resident_mib = []
    for _ in range(50):
        kmpd.post("/match?pattern=b", deep, {"Content-Encoding": "gzip"}).ok()
        waiting.append(kmpd.connect(b"DELETE /sets/s HTTP/1.1\r\nHost: x\r\n\r\n"))
        eventually(lambda: kmpd.metric("requests_in_flight") == len(waiting) + 1)
        resident_mib.append(kmpd.memory_mib())
    os.close(lock)
    # The first few may keep theirs. A connection has up to 128 KiB of its own.
    assert (resident_mib[-1] - resident_mib[-31]) / 30 * 1024 < 128 + 64
