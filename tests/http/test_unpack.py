"""`unpack`, and the warnings for files whose text was not searched."""
import base64
import gzip
import lzma
import random
import struct
import tarfile
import zlib

import pytest

from archives import tar_of, zip_of
from harness import MIB
from uploads import MULTIPART, PACKERS, every_cut, multipart, part

FIND = "/match?pattern=needle&unpack"
packers = pytest.mark.parametrize("name, pack", PACKERS.items(), ids=PACKERS)


@packers
def test_joined_streams_under_every_cut(kmpd, name, pack):
    for form in every_cut(pack(b"a nee") + pack(b"") + pack(b"dle")):
        answer = kmpd.post(FIND, form).ok()
        assert (answer["count"], answer["bytes"], answer.get("warnings")) == (1, 8, None)
    warning, = kmpd.post("/match?pattern=needle", pack(b"a")).ok()["warnings"]
    assert name in warning and "unpack=true" in warning


@packers
def test_a_long_stream_on_every_route(kmpd, name, pack):
    text = random.Random(1).randbytes(100_000).hex().encode() + b"\n" * MIB + b"needle\n"
    body = pack(text)
    assert kmpd.post(FIND, body).ok()["matches"][0]["end"] == len(text) - 1
    assert kmpd.post("/replace?pattern=x&mask=*&unpack", body).body == text
    assert kmpd.post("/grep?pattern=needle", body).body == b"needle\n"
    assert kmpd.post("/analyze?unpack", pack(b"abab")).ok()["length"] == 4
    assert kmpd.put_set(f"{name}?unpack", pack(b"a\nb\n")).ok(201)["size"] == 2
    assert kmpd.post("/match?unpack", pack(b'{"pattern":"a","text":"a"}')).ok()["count"] == 1
    assert kmpd.post("/match", {"pattern": "needle", "unpack": True,
                                "text_base64": base64.b64encode(body).decode()}).ok()["count"] == 1
    assert name in kmpd.post("/grep?pattern=needle&unpack=false", body).headers["kmpd-warning"]


@packers
def test_a_cut_or_corrupt_stream_is_a_400(kmpd, name, pack):
    body = pack(b"needle " * 50)
    flipped = body[:-5] + bytes([body[-5] ^ 1]) + body[-4:]
    for bad in [*(body[:size] for size in range(10, len(body))), flipped, body + b"junk", body + body[:1]]:
        kmpd.post(FIND, bad).problem(400, "invalid_request", name)


@pytest.mark.parametrize("text", [b"", b"B", b"BZh9 is a needle", b"\x1f\x8b", b"P*M", b"(needle"])
def test_what_only_begins_like_one_is_plain(kmpd, text):
    for form in every_cut(text):
        assert kmpd.post("/replace?pattern=x&mask=*&unpack", form).body == text


def test_every_field_of_a_gzip_header_under_every_cut(kmpd):
    head = b"\x1f\x8b\x08\x1e\0\0\0\0\0\3" + b"\6\0BC\2\0\0\0" + b"name\0comment\0"
    member = head + struct.pack("<H", zlib.crc32(head) & 0xFFFF) + gzip.compress(b"needle")[10:]
    for form in every_cut(member + bytes(3) + member):
        assert kmpd.post(FIND, form).ok()["count"] == 2
    kmpd.post(FIND, member.replace(b"name", b"nome")).problem(400, "invalid_request", "checksum")
    kmpd.post(FIND, b"\x1f\x8b\x08\x20" + member[4:]).problem(400, "invalid_request", "flags")


@packers
def test_the_ratio_holds_over_parts_and_layers(start, name, pack):
    kmpd = start("--unpack-free", "1M", "--max-unpack-ratio", 50)
    bomb = pack(bytes(MIB // 2))
    assert kmpd.post(FIND, bomb).ok()["bytes"] == MIB // 2
    kmpd.post(FIND, bomb * 3).problem(413, "too_large", "max-unpack-ratio")
    kmpd.post(FIND, multipart(*[part(bomb)] * 3), MULTIPART).problem(413, "too_large", "max-unpack-ratio")
    mild = pack(random.Random(1).randbytes(1000) + bytes(20_000))
    assert kmpd.post(FIND, mild * 100).ok()["bytes"] > MIB
    kmpd.post(FIND, gzip.compress(mild * 100), {"Content-Encoding": "gzip"}).problem(413, "too_large")


def test_memory_is_charged_and_given_back(start):
    kmpd = start("--max-memory", "6M")
    kmpd.post(FIND, lzma.compress(b"a", preset=6)).problem(413, "too_large", "max-memory")
    start("--max-memory", "3M").post(FIND, PACKERS["bzip2"](b"a")).problem(413, "too_large", "max-memory")
    parts = [part(pack("needle".encode("utf-16"))) for pack in PACKERS.values()] * 40
    assert kmpd.post(FIND, multipart(*parts), MULTIPART).ok()["count"] == 160


@pytest.mark.parametrize("body, word", [
    (zip_of({"a.txt": "needle " * 20}), "format=archive"), (tar_of({"a": b""}), "format=archive"),
    (tar_of({"a": b""}, tarfile.GNU_FORMAT), "tar"),
    (b"7z\xbc\xaf\x27\x1c\0\4", "7z"), (b"%PDF-1.7\n", "PDF"), (b">r1 x\r\nACGT\r\nAC", "format=fasta"),
    (b">p\nMKVLAAGIVGLLLAQWERTYIPAS\n", "format=fasta"), (b"@r\nACGT\n+\nIIII\n", "format=fastq")],
    ids=range(8))
def test_files_that_were_not_read_as_meant_get_a_warning(kmpd, body, word):
    for form in (body, [bytes([byte]) for byte in body[:300]], gzip.compress(body)):
        warning, = kmpd.post(FIND, form).ok()["warnings"]
        assert word in warning
    upload = multipart(part(body))
    assert word in kmpd.post(FIND, upload, MULTIPART).ok()["results"][0]["warnings"][0]
    assert word in kmpd.post(f"{FIND}&matching_only", upload, MULTIPART).ok()["warnings"][0]
    reply = kmpd.post("/grep?pattern=needle", body)
    is_unreadable = body.startswith((b"PK", b"7z", b"%PDF"))
    assert word in (reply.ok(415)["detail"] if is_unreadable else reply.headers["kmpd-warning"])


@pytest.mark.parametrize("text", ["> hello\nThanks\n", ">>> 1\nOK\n", "@bob\ncat\nhi", "@a\nACGT\nhi",
                                  "PK is short", " " * 256 + "mustard  "])
def test_ordinary_text_gets_none(kmpd, text):
    assert "warnings" not in kmpd.post(FIND, text).ok()


@pytest.mark.parametrize("first", range(0x50, 0x60))
def test_zstd_may_start_with_any_skippable_frame(kmpd, first):
    body = bytes([first]) + b"*M\x18\2\0\0\0ab" + PACKERS["zstd"](b"a needle")
    for form in (body, [bytes([byte]) for byte in body]):
        assert kmpd.post(FIND, form).ok()["bytes"] == 8


def test_what_is_packed_twice_is_not_told_to_unpack(kmpd):
    twice = gzip.compress(gzip.compress(b"needle"))
    as_json = {"pattern": "a", "unpack": True, "text_base64": base64.b64encode(twice).decode()}
    said = [kmpd.post(FIND, twice).ok()["warnings"][0], kmpd.post("/match", as_json).ok()["warnings"][0],
            kmpd.post("/analyze?unpack", twice).ok()["warnings"][0],
            kmpd.post("/match?pattern=a", multipart(part(twice)),
                      MULTIPART).ok()["results"][0]["warnings"][0],
            kmpd.post("/match?unpack", twice).ok(415)["detail"],
            kmpd.put_set("twice?unpack", twice).ok(415)["detail"]]
    assert all("one layer" in sentence and "unpack=true" not in sentence for sentence in said), said


def test_parts_and_members_count_against_the_ratio(kmpd):
    members = PACKERS["zstd"](PACKERS["bzip2"](b"a") * 50000)
    parts = PACKERS["zstd"](multipart(*[part(b"a")] * 50000))
    for body, headers in [(members, {}), (parts, MULTIPART)]:
        kmpd.post(FIND + "&matching_only" * bool(headers), body,
                  {"Content-Encoding": "zstd", **headers}).problem(
            413, "too_large", "parts and members", "max-unpack-ratio")
    assert kmpd.post(FIND, gzip.compress(b"needle") * 50000).ok()["count"] == 50000
