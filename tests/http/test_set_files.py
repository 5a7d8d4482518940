"""What happens to the files of the folder store: formats, damage, locks and crashes."""
import fcntl
import os
import random
import shutil
import threading
import time
from concurrent.futures import ThreadPoolExecutor, wait

import pycurl
import pytest

from harness import FIXTURES, eventually, read_reply, run

WORDS = ["café", "two words", "中文"]
FORMAT_3 = {
    "loose": {"patterns": WORDS, "options": {
        "syntax": "wildcard", "normalize": "nfkc", "ignore_case": True, "ignore_accents": True,
        "map_from": "0é", "map_to": "oe", "skip": ["newlines", "invisible"], "skip_chars": "·",
        "collapse_spaces": True, "whole_word": False, "word_chars": "-", "extend": "line"}},
    "secrets": {"patterns": WORDS, "labels": ["é", "", "zh"], "options": {
        "fragments": 256, "in_base64": True, "unescape": ["backslash", "html"], "until": "END"}}}


def files_in(folder):
    return sorted(path.name for path in folder.iterdir())


def test_format_1_opens_and_is_what_we_write(start, tmp_path):
    shutil.copytree(FIXTURES / "sets-v1", tmp_path / "state")
    kmpd = start()
    assert kmpd.get("/sets/words").ok()["patterns"] == WORDS
    assert kmpd.get("/sets/bytes").ok()["patterns_base64"] == ["/wA="]
    assert kmpd.post("/match?set=words", "中文 café").ok()["count"] == 2
    kmpd.put_set("again", {"patterns": WORDS}).ok(201)
    assert (kmpd.state / "again.kmpset").read_bytes() == (kmpd.state / "words.kmpset").read_bytes()


def test_format_2_opens_and_is_written_only_where_1_cannot_do(start, tmp_path):
    shutil.copytree(FIXTURES / "sets-v2", tmp_path / "state")
    kmpd = start()
    for name, contents in [("labelled", {"patterns": WORDS, "labels": ["é", "", "zh"]}),
                           ("empty", {"patterns": []})]:
        assert kmpd.get(f"/sets/{name}").ok() == {"name": name, "size": len(contents["patterns"]), **contents}
        kmpd.put_set("again", contents)
        assert (kmpd.state / "again.kmpset").read_bytes() == (kmpd.state / f"{name}.kmpset").read_bytes()
    assert kmpd.get("/sets/labelled").headers["etag"] == '"432d776ed6e99d4a92a6eff6312a611f"'
    patched = kmpd.request("PATCH", "/sets/empty", {"add": WORDS})
    assert patched.headers["etag"] == '"7649f713ad1f72b561503fc965ffa52b"'
    assert (kmpd.state / "empty.kmpset").read_bytes() == (FIXTURES / "sets-v1/words.kmpset").read_bytes()


def test_format_3_opens_and_is_written_only_for_options(start, tmp_path):
    shutil.copytree(FIXTURES / "sets-v3", tmp_path / "state")
    kmpd = start()
    for name, contents in FORMAT_3.items():
        lists = {key: value for key, value in contents.items() if key != "options"}
        assert kmpd.get(f"/sets/{name}").ok() == {"name": name, "size": 3, **contents}
        kmpd.put_set("again", {**lists, **contents["options"]})
        assert (kmpd.state / "again.kmpset").read_bytes() == (kmpd.state / f"{name}.kmpset").read_bytes()
    assert kmpd.get("/sets/loose").headers["etag"] == '"92961e1e527e19880820a1bf3f37114a"'
    assert kmpd.post("/match?set=loose", "CAFE").ok()["count"] == 1
    kmpd.request("PATCH", "/sets/loose", dict.fromkeys(FORMAT_3["loose"]["options"])).ok()
    assert (kmpd.state / "loose.kmpset").read_bytes() == (FIXTURES / "sets-v1/words.kmpset").read_bytes()


def test_a_set_is_never_searched_without_its_options(start, tmp_path):
    kmpd, path = start(), tmp_path / "state/loose.kmpset"
    shutil.copytree(FIXTURES / "sets-v3", tmp_path / "state")
    sound = path.read_bytes()
    for at in reversed(range(len(sound))):  # the options first, before sound ones are in the cache
        path.write_bytes(sound[:at] + bytes([sound[at] ^ 4]) + sound[at + 1:])
        kmpd.post("/match?set=loose", "").problem(500, "damaged_set")


def test_damage_to_any_byte_of_a_labelled_set_is_noticed(start, tmp_path):
    kmpd, path = start(), tmp_path / "state/labelled.kmpset"
    shutil.copytree(FIXTURES / "sets-v2", tmp_path / "state")  # too late to be compiled at the start
    sound = path.read_bytes()
    for at in range(len(sound)):
        path.write_bytes(sound[:at] + bytes([sound[at] ^ 1]) + sound[at + 1:])
        kmpd.post("/match?set=labelled", "").problem(500, "damaged_set")
        kmpd.request("PATCH", "/sets/labelled", {"add": ["a"]}).problem(500, "damaged_set")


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
    assert files_in(kmpd.state) == [".lock", "s.kmpset"]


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
    steps = [calls.index(mark) for mark in ("/.incoming-", "rename", "/state>)", "201 Created")]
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
        assert files_in(kmpd.state) == [".lock", "s.kmpset"]
    assert len(answered) > 1


def test_leftovers_go_at_the_start_or_once_they_are_old(start, tmp_path):
    folder = tmp_path / "state"
    folder.mkdir()
    for name in (".incoming", ".incoming-1"):
        (folder / name).touch()
    kmpd = start()
    assert files_in(folder) == [".lock"]
    for name in (".incoming-old", ".incoming-recent"):
        (folder / name).touch()
    os.utime(folder / ".incoming-old", (0, 0))
    kmpd.put_set("s", "a").ok(201)
    assert files_in(folder) == [".incoming-recent", ".lock", "s.kmpset"]


@pytest.mark.parametrize("locked", [".", ".lock"])
def test_a_writer_waits_for_both_locks_and_a_search_for_neither(start, locked):
    kmpd = start()
    kmpd.put_set("s", "old").ok(201)
    held = os.open(kmpd.state / locked, os.O_RDONLY)
    fcntl.flock(held, fcntl.LOCK_EX)
    with ThreadPoolExecutor() as pool:
        put = pool.submit(kmpd.put_set, "s", "new")
        try:
            assert not wait([put], 0.3).done
            assert kmpd.post("/match?set=s", "old").ok()["count"] == 1
        finally:
            os.close(held)
        put.result().ok()


def test_the_group_may_take_the_lock_whatever_the_umask(start):
    kmpd = start(prefix=["sh", "-c", 'umask 027; exec "$@"', "sh"])
    kmpd.put_set("s", "a").ok(201)
    assert (kmpd.state / ".lock").stat().st_mode & 0o777 == 0o660


def test_a_burst_of_writers_fits_little_memory_while_it_waits(start):
    kmpd, count = start("--max-memory", "32M"), 200
    kmpd.put_set("s", "a").ok(201)
    with open(kmpd.state / ".lock", "rb") as held:
        fcntl.flock(held, fcntl.LOCK_EX)
        writers = [kmpd.connect(b"PUT /sets/s HTTP/1.1\r\nHost: localhost\r\nContent-Length: 1\r\n\r\na")
                   for _ in range(count)]
        eventually(lambda: kmpd.metric("requests_in_flight") > count
                   or kmpd.metric('requests_total{route="/sets/{name}",status="503"}'))
    for writer in writers:
        with writer:
            read_reply(writer).ok()


def test_lists_do_not_mix_where_locks_do_nothing(start, tmp_path):
    def put_and_read(number):
        for attempt in range(25):
            patterns = [f"{number} {attempt} {index}" for index in range(200)]
            assert replicas[number].put_set(f"s{number}", {"patterns": patterns}).status in (200, 201)
            assert replicas[number].get(f"/sets/s{number}").ok()["patterns"] == patterns

    replicas = [start(prefix=["strace", "-Dfo", tmp_path / f"trace{number}", "-e", "flock",
                              "-e", "inject=flock:retval=0"], env={"ASAN_OPTIONS": "detect_leaks=0"})
                for number in range(3)]
    with ThreadPoolExecutor() as pool:
        list(pool.map(put_and_read, range(3)))
    assert "INJECTED" in (tmp_path / "trace0").read_text()
