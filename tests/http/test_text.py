"""Text as people send it: options in combination, encodings, compression, warnings."""
import base64
import codecs
import gzip
import random

import pytest

import oracle
from uploads import zstd

TEXT = "naïve café, 😀 café\r\n"
MARKED = {"UTF-16LE": codecs.BOM_UTF16_LE, "UTF-16BE": codecs.BOM_UTF16_BE,
          "UTF-32LE": codecs.BOM_UTF32_LE, "UTF-32BE": codecs.BOM_UTF32_BE}
PACKERS = {"gzip": gzip.compress, "zstd": zstd}


def test_any_options_encoding_and_cuts_agree_with_the_oracle(kmpd):
    total = 0
    for seed in range(700):
        chance = random.Random(seed)
        encoding = chance.choice([None, None, *MARKED])
        patterns, text, options = oracle.random_search(chance, strays=not encoding)
        options.update(oracle.random_placing(chance))
        body = MARKED[encoding] + text.decode().encode(encoding) if encoding else text
        headers = {"Content-Encoding": "gzip"} if chance.random() < 0.2 else {}
        body = gzip.compress(body) if headers else body
        answer = kmpd.post("/match", oracle.random_cuts(chance, body), headers, pattern=patterns,
                           **options).ok()
        assert answer["matches"] == oracle.matches(patterns, text, **options), seed
        assert (answer["bytes"], answer.get("encoding")) == (len(text), encoding), seed
        total += answer["count"]
    assert total > 3000


@pytest.mark.parametrize("coding", PACKERS)
def test_several_members_and_a_long_body(kmpd, coding):
    noise = random.Random(1).randbytes(700_000).hex().encode()
    body = PACKERS[coding](noise + b"nee") + PACKERS[coding](b"") + PACKERS[coding](b"dle" + noise)
    answer = kmpd.post("/match", body, {"Content-Encoding": coding}, pattern="needle").ok()
    assert (answer["matches"][0]["start"], answer["bytes"]) == (len(noise), 2 * len(noise) + 6)


@pytest.mark.parametrize("coding", PACKERS)
def test_a_cut_or_corrupt_stream_is_never_a_short_count(kmpd, coding):
    body = PACKERS[coding](b"needle " * 50)
    flipped = body[:-5] + bytes([body[-5] ^ 1]) + body[-4:]
    for bad in [*(body[:size] for size in range(len(body))), flipped, body + b"junk", b"needle"]:
        kmpd.post("/match", bad, {"Content-Encoding": coding}, pattern="needle").problem(
            400, "invalid_request", coding)


@pytest.mark.parametrize("coding", ["br", "gzip, gzip"])
def test_other_codings_are_refused(kmpd, coding):
    kmpd.post("/match?pattern=a", "a", {"Content-Encoding": coding}).problem(
        415, "unsupported_media_type", "gzip or zstd")


@pytest.mark.parametrize("name, text", [("windows-1252", "€ café"), ("shift_jis", "日本語"),
                                        ("gb18030", TEXT), ("iso-2022-jp", "a日本語"),
                                        ("utf-16be", TEXT), ("koi8-r", "привет")])
def test_named_encodings_byte_by_byte(kmpd, name, text):
    pieces = [bytes([byte]) for byte in text.encode(name)]
    for headers, option in [({}, name), ({"Content-Type": f'text/plain; charset="{name}"'}, None)]:
        answer = kmpd.post("/match", pieces, headers, pattern=text[1:], unit="char",
                           encoding=option).ok()
        assert answer["matches"] == [{"start": 1, "end": len(text), "pattern": 0}]
        assert answer["encoding"] == name


@pytest.mark.parametrize("body, name, offset", [
    (b"abc\x81", "windows-1252", 3), (b"\xff\xfea\0\0\xdca\0", None, 4), (b"\xff\xfea\0b", None, 4),
    (b"a" * 100_000 + b"\xe9", "ascii", 100_000)], ids=range(4))
def test_undecodable_bytes_are_refused_with_their_offset(kmpd, body, name, offset):
    kmpd.post("/match", body, pattern="a", encoding=name).problem(
        400, "invalid_request", f"offset {offset} ")


def test_binary_never_decodes(kmpd):
    body = "\ufeffab".encode("utf-16-le")
    for reply in [kmpd.post("/match", body, pattern="a", encoding="binary"),
                  kmpd.post("/match", body, pattern_base64="YQ"),
                  kmpd.post("/match", body, {"Content-Type": "application/octet-stream"},
                            pattern="a"),
                  kmpd.post("/match", {"pattern": "a",
                                       "text_base64": base64.b64encode(body).decode()})]:
        assert reply.ok()["matches"][0]["start"] == 2 and "encoding" not in reply.json


def test_a_mark_outranks_a_charset_and_utf8_is_never_refused(kmpd):
    habit = {"Content-Type": "text/plain; charset=UTF-8"}
    assert kmpd.post("/match", "ab".encode("utf-16"), habit, pattern="ab").ok()["count"] == 1
    assert kmpd.post("/match", b"\xffab", habit, pattern="ab").ok()["count"] == 1


@pytest.mark.parametrize("route", ["/match", "/analyze"])
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-32"])
def test_json_as_notepad_saves_it_and_compressed(kmpd, route, encoding):
    body = '\r\n{"pattern": "é", "text": "café", "unit": "char"}\r\n'
    answer = kmpd.post(route, zstd(body.encode(encoding)), {"Content-Encoding": "zstd"}).ok()
    answer.pop("encoding", None)
    assert answer == kmpd.post(route, body).ok()


def test_encoding_applies_to_base64_text(kmpd):
    body = {"pattern": "é", "text_base64": "6Q=="}
    for reply in [kmpd.post("/match", {**body, "encoding": "latin1"}),
                  kmpd.post("/match?encoding=latin1", body)]:
        assert (reply.ok()["count"], reply.json["encoding"]) == (1, "latin1")


@pytest.mark.parametrize("body, pattern, headers, word", [
    (gzip.compress(b"a"), "é", {}, "gzip"), (zstd(b"a"), "a", {}, "zstd"),
    ("hello world".encode("utf-16-le"), "a", {}, "UTF-16"),
    ("привет мир".encode("utf-16-be"), "мир", {}, "UTF-16"),
    ("café".encode("latin1"), "é", {}, "not valid UTF-8"), ("\ufeffa".encode(), "a", {}, "mark"),
    (b'{"text":"a"}', "a", {"Content-Type": "application/json"}, "application/json"),
    ("a".encode("utf-16"), "a", {"Content-Type": "application/octet-stream"}, "encoding=auto")],
    ids=range(8))
def test_each_warning_however_the_body_is_cut(kmpd, body, pattern, headers, word):
    for form in (body, [bytes([byte]) for byte in body]):
        warning, = kmpd.post("/match", form, headers, pattern=pattern).ok()["warnings"]
        assert word in warning
    assert "warnings" not in kmpd.post("/match", body, headers, pattern=pattern,
                                       encoding="binary").ok()


@pytest.mark.parametrize("body, pattern", [
    (b"caf\xe9", "caf"), (TEXT.encode(), "é"), (bytes(1000), "a"), (b"a" * 65536 + b"\xff", "é"),
    (b"a" * 65535 + "é".encode(), "é")], ids=range(5))
def test_no_warning_where_all_is_well(kmpd, body, pattern):
    assert "warnings" not in kmpd.post("/match", body, pattern=pattern, limit=0).ok()


def test_a_utf8_mark_stays_in_the_text(kmpd):
    assert kmpd.post("/match", "\ufeffab", pattern="b").ok()["matches"][0]["start"] == 4


def test_borders_are_in_the_unit(kmpd):
    answer = kmpd.post("/match", "", pattern="😀😀", unit="utf16").ok()
    assert (answer["period"], answer["borders"]) == (2, [0, 0, 1, 2])


def test_a_long_match_with_context_is_whole(kmpd):
    pattern = "é\"" * 3000
    match, = kmpd.post("/match", {"pattern": pattern, "text": f"<{pattern}>",
                                  "context": 256}).ok()["matches"]
    assert (match["before"], match["text"], match["after"]) == ("<", pattern, ">")


@pytest.mark.parametrize("name, unit, character", [
    ("Shift_JISX0213", b"\x82\xf5", "か゚"), ("EUC-JISX0213", b"\xa4\xf7", "か゚"),
    ("TSCII", b"\x82", "ஸ்ரீ"), ("ISO-10646/UCS2", b"\x2d\x4e", "中")])
def test_characters_that_decode_to_several_fill_many_buffers(kmpd, name, unit, character):
    answer = kmpd.post("/match", unit * 50_000, pattern=character, encoding=name, limit=0).ok()
    assert answer["count"] == 50_000


def test_only_todays_zstd_frames_are_read(kmpd):
    old = b"\x27\xb5\x2f\xfd\x00\x88" + bytes([0, 0, 5, 0xf2, 0, 0, 0x61, 0]) + b"\xc0\0\0"
    skippable, headers = b"\x5a\x2a\x4d\x18\1\0\0\0x", {"Content-Encoding": "zstd"}
    for body in (old, zstd(b"a") + old):
        kmpd.post("/match?pattern=a", body, headers).problem(400, "invalid_request", "frame")
    assert kmpd.post("/match?pattern=a", skippable + zstd(b"a"), headers).ok()["count"] == 1


def test_json_in_a_form_that_was_not_declared(kmpd):
    body = '{"pattern":"a","text":"a"}'
    kmpd.post("/match", gzip.compress(body.encode())).problem(400, "invalid_json", "gzip")
    kmpd.post("/match", body.encode("utf-16-le")).problem(400, "invalid_json", "UTF-16")
