"""Many clients at once. This file also runs under ThreadSanitizer."""
import gzip
from concurrent.futures import ThreadPoolExecutor

from harness import chunk, eventually, read_reply


def together(*jobs):
    with ThreadPoolExecutor(len(jobs)) as pool:
        return [future.result() for future in [pool.submit(job) for job in jobs]]


def test_sets_change_under_concurrent_matching(start):
    kmpd = start("--max-cache", "20K")
    versions = [["a"], ["b", "ab"], ["a", "b", "ba"]]
    text = b"ab" * 1000
    seen = set()

    def write():
        for turn in range(60):
            assert kmpd.put_set("s", {"patterns": versions[turn % 3]}).status in (200, 201)
            if turn % 7 == 0:
                assert kmpd.request("DELETE", "/sets/s").status in (204, 404)

    def match(body, headers):
        for _ in range(150):
            reply = kmpd.post("/match?set=s&counts&limit=0", body, headers)
            seen.add(None if reply.status == 404 else tuple(reply.ok()["counts"]))

    together(write, write, lambda: match(text, {}), lambda: match([text[:7], text[7:]], {}),
             lambda: match(gzip.compress(text), {"Content-Encoding": "gzip"}))
    assert seen - {None} and seen <= {None, (1000,), (1000, 1000), (1000, 1000, 999)}


def test_a_request_finishes_on_the_version_that_it_began_with(start):
    kmpd = start()
    kmpd.put_set("s", "ab")
    with kmpd.begin_upload("/match?set=s", b"aaaaa") as upload:
        eventually(lambda: kmpd.metric("scanned_bytes_total") == 5)
        kmpd.put_set("s", "b\nbb")
        kmpd.request("DELETE", "/sets/s")
        upload.sendall(chunk(b"bb") + chunk(b""))
        assert read_reply(upload).ok()["matches"] == [{"start": 4, "end": 6, "pattern": 0}]


def test_of_many_conditional_writers_one_wins(start):
    daemons = [start(), start()]
    tag = daemons[0].put_set("s", "first").headers["etag"]
    statuses = together(*(lambda n=n: daemons[n % 2].put_set("s", f"v{n}", {"If-Match": tag}).status
                          for n in range(8)))
    assert sorted(statuses) == [200] + [412] * 7


def test_many_askers_share_one_compilation(start):
    kmpd = start()
    body = {"patterns": [f"word {number}" for number in range(20_000)], "text": "word 7"}
    replies = together(*[lambda: kmpd.post("/match", body)] * 6)
    assert sorted(reply.headers["kmpd-cache"] for reply in replies) == ["hit"] * 5 + ["miss"]
    assert all(reply.ok()["count"] == 1 for reply in replies)
