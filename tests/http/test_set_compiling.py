"""When sets are compiled, who shares that work, and what stays in the cache."""
import contextlib
import fcntl
import json
from concurrent.futures import ThreadPoolExecutor

from duplex import Duplex
from harness import eventually, read_reply
from test_sets import patch

# A few bytes that stand for so many strings that they take a while to compile.
SLOW = "syntax=iupac&pattern=" + "N" * 9 + "R"


def send(kmpd, method, path, body):
    return kmpd.connect(f"{method} {path} HTTP/1.1\r\nHost: localhost\r\nContent-Length: {len(body)}\r\n\r\n"
                        f"{body}".encode())


def is_hit(kmpd, path):
    reply = kmpd.post(path, "")
    assert reply.status == 200, reply.body
    return reply.headers["kmpd-cache"] == "hit"


def words(version):
    return "\n".join(f"{number * 7919:x}-{version},{number}" for number in range(2000))


def compiled_size(start):
    kmpd = start(state=None, env={"HOME": "", "XDG_STATE_HOME": ""})
    kmpd.post("/match", {"patterns": [row.split(",")[0] for row in words(0).split()], "text": ""}).ok()
    return int(kmpd.metric("cache_bytes"))


def test_a_change_compiles_with_the_sets_own_options(start):
    kmpd = start()
    kmpd.put_set("a?ignore_case&skip_chars=-&extend=word", "one").ok(201)
    kmpd.put_set("b?syntax=domain", "two.example").ok(201)
    searches = ["/match?set=a", "/match?set=b", "/match?set=a&set=b", "/replace?set=a&mask=*"]
    assert all(is_hit(kmpd, path) for path in searches)
    assert not is_hit(kmpd, "/grep?set=a&whole_word")
    patch(kmpd, "a", add=["three"], map_from="0", map_to="o").ok()
    assert all(is_hit(kmpd, path) for path in [*searches, "/grep?set=a&whole_word"])


def test_stored_sets_are_compiled_before_the_server_is_ready(start):
    first = start()
    first.put_set("slow?syntax=iupac", "N" * 9).ok(201)
    first.put_set("plain", "a").ok(201)
    kmpd = start()
    eventually(lambda: kmpd.get("/readyz").status == 200)
    assert kmpd.metric("cache_bytes") == first.metric("cache_bytes")
    assert is_hit(kmpd, "/match?set=slow") and is_hit(kmpd, "/match?set=plain")
    start().stop()  # in the middle of it


def test_the_start_compiles_only_what_the_cache_has_room_for(start):
    first = start()
    for version in range(6):
        first.put_set(f"s{version}?column=1", words(version)).ok(201)
    kmpd = start("--max-cache", int(first.metric("cache_bytes") * 0.6))
    eventually(lambda: kmpd.get("/readyz").status == 200)
    assert kmpd.metric("cache_bytes") > 0 == kmpd.metric("cache_evictions_total") and kmpd.log() == ""


def test_a_server_that_stops_is_not_ready(start):
    kmpd = start()
    assert kmpd.get("/readyz").ok()["status"] == "ok"
    with kmpd.begin_upload("/match?pattern=a", b"a"), kmpd.connect(b"GET /readyz HTTP/1.1\r\n") as probe:
        eventually(lambda: kmpd.metric("connections") == 3 and kmpd.metric("requests_in_flight") == 2)
        kmpd.process.terminate()
        eventually(kmpd.refuses_connections)
        probe.sendall(b"Host: localhost\r\n\r\n")
        read_reply(probe).problem(503, "busy", "stopping")
    kmpd.process.wait()


def patch_in_line(kmpd, changes):
    """All are sent while the first waits for the folder's lock."""
    with contextlib.ExitStack() as stack:
        with open(kmpd.state / ".lock", "rb") as held:
            fcntl.flock(held, fcntl.LOCK_EX)
            clients = []
            for change in changes:
                clients.append(stack.enter_context(send(kmpd, "PATCH", "/sets/s", json.dumps(change))))
                eventually(lambda: kmpd.metric("requests_in_flight") > len(clients))
        return [read_reply(client) for client in clients]


def test_patches_in_line_share_a_compilation(start):
    kmpd = start()
    kmpd.put_set("s", "a").ok(201)
    replies = patch_in_line(kmpd, [{"add": [f"w{number}", "same"]} for number in range(20)])
    assert sorted(reply.ok()["size"] for reply in replies) == list(range(3, 23))
    assert sum(reply.json["added"] for reply in replies) == 21
    assert kmpd.metric("cache_misses_total") <= 5
    assert kmpd.get("/sets/s").headers["etag"] == max(replies, key=lambda r: r.json["size"]).headers["etag"]


def test_a_patch_in_line_hears_only_of_its_own_fault(start):
    kmpd = start("--max-sets-size", 500)
    kmpd.put_set("s", {"patterns": ["a", "a"], "labels": ["x", "y"]}).ok(201)
    for bad, status in [({"add": ["a"], "labels": ["z"]}, 400), ({"add": ["b" * 500]}, 507)]:
        good = [{"add": [f"{status}-{number}"]} for number in range(4)]
        replies = patch_in_line(kmpd, [*good[:3], bad, good[3]])
        assert [reply.status for reply in replies] == [200, 200, 200, status, 200]
        assert all(reply.json["added"] == 1 for reply in replies if reply.status == 200)
    assert kmpd.get("/sets/s").ok()["size"] == 10


def test_patches_whose_clients_leave_take_no_other_with_them(start):
    def add(number):
        with send(kmpd, "PATCH", "/sets/s", json.dumps({"add": [f"w{number}"]})) as client:
            return number % 3 and read_reply(client).ok()["added"] and f"w{number}"

    kmpd = start()
    kmpd.put_set("s?column=1", words(0)).ok(201)
    with ThreadPoolExecutor(12) as pool:
        answered = set(filter(None, pool.map(add, range(120))))
    assert len(answered) == 80 and answered <= set(kmpd.get("/sets/s").ok()["patterns"])
    eventually(kmpd.is_idle)


def test_old_versions_under_streams_do_not_crowd_out_the_current_one(start):
    size = compiled_size(start)
    kmpd = start("--max-cache", size * 5 // 2)
    streams = []
    with contextlib.ExitStack() as stack:
        for version in range(4):
            assert "warnings" not in kmpd.put_set("s?column=1&label_column=2", words(version)).json
            assert is_hit(kmpd, "/match?set=s")
            streams.append(stack.enter_context(Duplex(kmpd, "/match?set=s&tally")))
            assert kmpd.metric("cache_bytes") <= size * 5 // 2
        assert kmpd.metric("request_memory_bytes") > 2 * size
        first = streams[0]
        first.send(b" 0-0 0-3")
        first.end()
        assert first.read_lines()[-1]["tally"] == [{"pattern": 0, "entry": "0-0", "count": 1, "label": "0"}]
    eventually(kmpd.is_idle)
    assert kmpd.metric("sets_not_kept_total") == 0


def test_a_set_that_the_cache_cannot_keep_is_told_logged_and_counted(start):
    kmpd = start("--max-cache", compiled_size(start) // 2)
    assert "max-cache" in kmpd.put_set("big?column=1", words(0)).ok(201)["warnings"][0]
    assert not is_hit(kmpd, "/match?set=big")
    assert kmpd.metric("sets_not_kept_total") == 2 and kmpd.log().count("no room for the set big") == 1


def test_a_compilation_stops_when_its_only_client_leaves(start):
    kmpd = start()
    with send(kmpd, "POST", f"/match?{SLOW}N", "A"):
        eventually(lambda: kmpd.metric("cache_misses_total"))
    eventually(kmpd.is_idle)
    assert kmpd.metric("cache_bytes") == 0


def test_a_compilation_goes_on_for_another_client(start):
    kmpd = start()
    with send(kmpd, "POST", f"/match?{SLOW}", "A") as first:
        eventually(lambda: kmpd.metric("cache_misses_total"))
        with send(kmpd, "POST", f"/match?{SLOW}", "A" * 10) as second:
            eventually(lambda: kmpd.metric("requests_in_flight") == 3 or kmpd.metric("cache_bytes"))
            first.close()
            assert read_reply(second).ok()["count"] == 1
    assert kmpd.metric("cache_misses_total") == 1
