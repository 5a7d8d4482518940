"""Refusals and recoveries that ordinary use seldom meets."""
import gzip
import json
import lzma
import resource
import struct
import zlib

import pytest

from archives import tar_of
from duplex import Duplex
from harness import MIB, eventually, run
from uploads import MULTIPART, multipart, part

NESTED = ["a" * size for size in range(1, 1001)]


@pytest.mark.parametrize("route, options, count", [("/replace", {"mask": "*"}, 40_000), ("/grep", {}, 1)])
def test_equal_patterns_are_judged_once(kmpd, route, options, count):
    body = {"patterns": ["a"] * 50_000, "text": "a" * 40_000, "allow": ["zz"], **options}
    assert kmpd.post(route, body).ok()["count"] == count


def test_judging_that_would_take_too_long_is_refused(kmpd):
    body = {"patterns": NESTED, "text": "a" * MIB, "allow": ["aa"]}
    kmpd.post("/match?limit=0", body).problem(413, "too_large", "nested entries")
    assert kmpd.post("/grep", body).ok()["count"] == 1


def with_wide_dictionary(stream):
    """An xz stream whose first block claims a dictionary of 1 GiB."""
    header = stream[12:16] + bytes([36]) + stream[17:20]
    return stream[:12] + header + struct.pack("<I", zlib.crc32(header)) + stream[24:]


@pytest.mark.parametrize("body, status, code, words", [
    (gzip.compress(b"")[:10] + b"\x07" * 20, 400, "invalid_request", "corrupt data"),
    (b"\x28\xb5\x2f\xfd\x00\xa0\x09\x00\x00a", 413, "too_large", "--long=27"),
    (with_wide_dictionary(lzma.compress(b"a", preset=0)), 413, "too_large", "dictionary")])
def test_compressed_bodies_that_cannot_be_unpacked(kmpd, body, status, code, words):
    kmpd.post("/match?pattern=a&unpack", body).problem(status, code, words)


def test_parts_in_too_many_encodings(kmpd):
    names = [name for name in run("iconv", "-l").replace("//", "").split()
             if name.startswith(("IBM", "CP", "ISO", "CS", "WINDOWS")) and name.replace("-", "").isalnum()]
    body = multipart(*(part(b"", f"Content-Type: text/plain; charset={name}") for name in names))
    kmpd.post("/match?pattern=a", body, MULTIPART).problem(413, "too_large", "256 encodings")


def test_json_with_more_values_than_any_list_may_have(start):
    reply = start("--max-patterns", "10").post("/match", {"patterns": ["a"] * 200, "text": ""})
    reply.problem(413, "too_large", "max-patterns")


def test_a_json_list_with_no_string(kmpd):
    kmpd.put_set("s?format=json", '{"a":{"b":null}}').problem(400, "invalid_request", "selects no string")


def test_a_parameter_with_no_value_hides_no_charset(kmpd):
    headers = {"Content-Type": "text/plain; flowed; charset=latin1"}
    assert kmpd.post("/match?pattern=%C3%A9", b"\xe9", headers).ok()["count"] == 1


def test_a_file_with_a_line_end_in_its_name_forges_no_line(kmpd):
    assert kmpd.post("/grep?pattern=a&format=archive", tar_of({"x\ny": b"a\n"})).body == b"x?y:a\n"


def test_a_followed_set_with_new_options_ends_the_stream(kmpd):
    kmpd.put_set("followed", "a").ok(201)
    with Duplex(kmpd, "/match?set=followed&follow_set") as stream:
        kmpd.put_set("followed?ignore_case", "a").ok()
        stream.send(b"A")
        assert "options" in json.loads(stream.read_chunk())["detail"]


def test_with_no_descriptor_left_sets_are_busy(start):
    kmpd = start()
    kmpd.put_set("s", "a").ok(201)
    eventually(lambda: kmpd.get("/readyz").status == 200)
    limits = resource.prlimit(kmpd.process.pid, resource.RLIMIT_NOFILE)
    resource.prlimit(kmpd.process.pid, resource.RLIMIT_NOFILE, (3, limits[1]))
    kmpd.get("/sets/s").problem(503, "busy", "open files")
    assert kmpd.post("/match?pattern=a", "a").ok()["count"] == 1
    resource.prlimit(kmpd.process.pid, resource.RLIMIT_NOFILE, limits)
    assert kmpd.get("/sets/s").ok()["patterns"] == ["a"]


def test_a_set_that_cannot_be_opened_or_deleted(start):
    kmpd = start()
    kmpd.put_set("s", "a").ok(201)
    (kmpd.state / "loop.kmpset").symlink_to("loop.kmpset")
    (kmpd.state / "folder.kmpset").mkdir()
    kmpd.get("/sets/loop").problem(500, "storage_failed", "open the set")
    assert kmpd.request("DELETE", "/sets/folder").status == 500
    assert kmpd.post("/match?set=s", "a").ok()["count"] == 1


def test_with_no_home_only_sets_are_refused(start):
    kmpd = start(state=None, env={"HOME": "", "XDG_STATE_HOME": ""})
    kmpd.put_set("s", "a").problem(500, "storage_failed", "--state-dir")
    assert kmpd.post("/match?pattern=a", "a").ok()["count"] == 1
