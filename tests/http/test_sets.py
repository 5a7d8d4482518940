"""Stored sets: the routes, lists as people save them, and what happens to the files."""
import gzip
import random
import shutil
import threading
import time

import pycurl
import pytest

from harness import FIXTURES, run

WORDS = ["café", "two words", "中文"]


def test_the_life_of_a_set(start):
    kmpd = start()
    assert kmpd.get("/sets").ok() == {"sets": []} and not kmpd.state.exists()
    created = kmpd.put_set("b.1", {"patterns": ["x\0", "y"]})
    assert created.ok(201) == {"name": "b.1", "size": 2}
    assert kmpd.put_set("a", {"patterns_base64": ["_w", "AAEC"]}).status == 201
    assert kmpd.get("/sets").ok() == {"sets": [{"name": "a", "size": 2}, {"name": "b.1", "size": 2}]}
    assert kmpd.get("/sets/a").ok()["patterns_base64"] == ["/w==", "AAEC"]
    assert kmpd.get("/sets/b.1").ok() == {"name": "b.1", "size": 2, "patterns": ["x\0", "y"]}
    assert kmpd.get("/sets/b.1").headers["etag"] == created.headers["etag"]

    reply = kmpd.post("/match", {"set": "b.1", "text": "yy", "counts": True})
    assert (reply.ok()["counts"], reply.headers["kmpd-cache"]) == ([0, 2], "hit")
    assert kmpd.put_set("b.1", "yy").status == 200
    assert kmpd.post("/match?set=b.1&ignore_case", "YY").ok()["borders"] == [0, 1]
    assert kmpd.request("DELETE", "/sets/b.1").status == 204
    for reply in [kmpd.get("/sets/b.1"), kmpd.request("DELETE", "/sets/b.1"),
                  kmpd.post("/match?set=b.1", "")]:
        reply.problem(404, "not_found", "b.1")


@pytest.mark.parametrize("name", ["", ".a", "..%2Fa", "../a", "a%20b", "a" * 65, "%C3%A9", "a%00b"])
def test_bad_names(kmpd, name):
    kmpd.put_set(name, "a").problem(400, "invalid_request")
    kmpd.post(f"/match?set={name}", "a").problem(400, "invalid_request", "set name")


def test_preconditions(kmpd):
    kmpd.put_set("p", "a", {"If-Match": "*"}).problem(412, "precondition_failed")
    tag = kmpd.put_set("p", "a", {"If-None-Match": "*"}).headers["etag"]
    kmpd.put_set("p", "b", {"If-None-Match": "*"}).problem(412, "precondition_failed")
    kmpd.put_set("p", "b", {"If-Match": f"W/{tag}"}).problem(412, "precondition_failed")
    assert kmpd.get("/sets/p", {"If-None-Match": f'"x", W/{tag}'}).status == 304
    assert kmpd.put_set("p", "b", {"If-Match": f'"x", {tag}'}).status == 200
    kmpd.request("DELETE", "/sets/p", None, {"If-Match": tag}).problem(412, "precondition_failed")
    assert kmpd.get("/sets/p", {"If-None-Match": tag}).ok()["patterns"] == ["b"]


@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-32"])
@pytest.mark.parametrize("content_type", ["", "text/csv", "application/octet-stream"])
def test_lists_as_people_save_them(kmpd, line_end, encoding, content_type):
    body = line_end.join(["", WORDS[0], " \t", *WORDS[1:], "", ""]).encode(encoding)
    assert "warnings" not in kmpd.put_set("saved", body, {"Content-Type": content_type}).json
    assert kmpd.get("/sets/saved").ok()["patterns"] == WORDS
    assert kmpd.request("DELETE", "/sets/saved").status == 204


def test_lists_that_need_a_word(kmpd):
    assert "spaces" in kmpd.put_set("w", "a \nb").ok(201)["warnings"][0]
    assert kmpd.get("/sets/w").ok()["patterns"] == ["a ", "b"]
    legacy = "a\r\n\r\ncafé".encode("cp1252")
    kmpd.put_set("w", legacy).problem(400, "invalid_request", "line 3", "encoding")
    kmpd.put_set("w?encoding=ascii", legacy).problem(400, "invalid_request", "line 3", "offset 8")
    kmpd.put_set("w", "one\ntwo".encode("utf-16-le")).problem(400, "invalid_request", "UTF-16")
    kmpd.put_set("w", gzip.compress(b"a")).problem(400, "invalid_request", "gzip")
    kmpd.put_set("w", "мир\nэлектрификация".encode("utf-16-le")).problem(400, "invalid_request", "UTF-16")
    kmpd.put_set("w", {"patterns": ["a"], "encoding": "ascii"}).problem(400, "invalid_request", "query")
    assert "JSON array" in kmpd.put_set("w", '["a","b"]').ok()["warnings"][0]
    kmpd.put_set("w", "\n\n").problem(400, "invalid_request", "empty")
    kmpd.put_set("w?encoding=cp1252", gzip.compress(legacy), {"Content-Encoding": "gzip"}).ok()
    assert kmpd.get("/sets/w").ok()["patterns"] == ["a", "café"]
    kmpd.put_set("w?encoding=binary", legacy).ok()
    assert kmpd.get("/sets/w").ok()["patterns_base64"] == ["YQ==", "Y2Fm6Q=="]


def test_format_1_opens_and_is_what_we_write(start, tmp_path):
    shutil.copytree(FIXTURES / "sets-v1", tmp_path / "state")
    kmpd = start()
    assert kmpd.get("/sets/words").ok()["patterns"] == WORDS
    assert kmpd.get("/sets/bytes").ok()["patterns_base64"] == ["/wA="]
    assert kmpd.post("/match?set=words", "中文 café").ok()["count"] == 2
    kmpd.put_set("again", {"patterns": WORDS}).ok(201)
    assert (kmpd.state / "again.kmpset").read_bytes() == (kmpd.state / "words.kmpset").read_bytes()


def test_a_damaged_file_is_reported_and_left_alone(start, tmp_path):
    shutil.copytree(FIXTURES / "sets-v1", tmp_path / "state")
    path = tmp_path / "state/words.kmpset"
    sound = path.read_bytes()
    path.write_bytes(b"junk")
    kmpd = start()
    assert "words.kmpset is damaged" in kmpd.log()
    flips = [sound[:at] + bytes([sound[at] ^ 4]) + sound[at + 1:] for at in range(len(sound))]
    for damaged in [b"", sound[:-1], sound + b"x", *flips]:
        path.write_bytes(damaged)
        kmpd.get("/sets/words").problem(500, "damaged_set", "words")
        kmpd.post("/match?set=words", "").problem(500, "damaged_set")
        assert kmpd.get("/sets").ok() == {"sets": [{"name": "bytes", "size": 1}],
                                          "damaged": ["words"]}
        assert path.read_bytes() == damaged
    assert kmpd.post("/match?set=bytes", b"\xff\0").ok()["count"] == 1
    assert kmpd.put_set("words", "mended").status == 200


def test_a_write_that_runs_out_of_room_keeps_the_old_version(start):
    kmpd = start(prefix=["prlimit", "--fsize=4096"])
    kmpd.put_set("s", "old").ok(201)
    kmpd.put_set("s", "new\n" * 5000).problem(507, "insufficient_storage")
    assert kmpd.get("/sets/s").ok()["patterns"] == ["old"]
    assert [path.name for path in kmpd.state.iterdir()] == ["s.kmpset"]


def test_matching_works_without_a_usable_folder(start, tmp_path):
    (tmp_path / "file").touch()
    kmpd = start(state=tmp_path / "file/state")
    kmpd.put_set("s", "a").problem(500, "storage_failed", "state-dir")
    assert kmpd.post("/match?pattern=a", "a").ok()["count"] == 1


def test_the_default_folder(start, tmp_path):
    start(state=None, env={"XDG_STATE_HOME": tmp_path / "x/y"}).put_set("s", "a").ok(201)
    start(state=None, env={"XDG_STATE_HOME": "", "HOME": tmp_path}).put_set("s", "a").ok(201)
    assert (tmp_path / "x/y/kmpd/s.kmpset").exists()
    assert (tmp_path / ".local/state/kmpd/s.kmpset").exists()


def test_daemons_that_share_a_folder_agree_at_once(start):
    one, other = start(), start()
    for pattern, count in [("a", 2), ("ab", 1)]:
        one.put_set("s", pattern)
        assert other.post("/match?set=s", "aab").ok()["count"] == count
    other.request("DELETE", "/sets/s")
    one.post("/match?set=s", "").problem(404, "not_found")


def test_a_put_is_synced_and_renamed_before_it_is_answered(start, tmp_path):
    trace = tmp_path / "trace"
    kmpd = start(prefix=["strace", "-Dfyo", trace, "-e", "fsync,/^rename,/^send"],
                 env={"ASAN_OPTIONS": "detect_leaks=0"})
    run("curl", "-sf", "-X", "PUT", "-d", "a", f"{kmpd.url}/sets/s")
    kmpd.stop()
    calls = trace.read_text()
    steps = [calls.index(mark) for mark in ("/.incoming>", "rename", "/state>)", "201 Created")]
    assert steps == sorted(steps), calls


def test_kill_9_during_writes_leaves_a_whole_version(start):
    def version(number):
        return [f"{number} {index}" for index in range(3000)]

    def write_until_killed(kmpd, answered):
        try:
            for number in range(answered[-1] + 1, answered[-1] + 10_000):
                kmpd.put_set("s", {"patterns": version(number)}).ok()
                answered.append(number)
        except pycurl.error:
            pass

    kmpd, answered, chance = start(), [0], random.Random(1)
    kmpd.put_set("s", {"patterns": version(0)}).ok(201)
    for _ in range(15):
        writer = threading.Thread(target=write_until_killed, args=(kmpd, answered))
        writer.start()
        time.sleep(chance.uniform(0.01, 0.1))
        kmpd.kill()
        writer.join()
        kmpd = start()
        stored = kmpd.get("/sets/s").ok()["patterns"]
        assert stored in (version(answered[-1]), version(answered[-1] + 1))
    assert len(answered) > 1
