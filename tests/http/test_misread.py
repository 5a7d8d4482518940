"""Texts that cannot be searched as they are, and what is said about them."""
import base64
import gzip
import random

import pytest

from archives import tar_of, zip_of
from uploads import MULTIPART, PACKERS, multipart, part

ROUTES = ["/replace?pattern=secret&mask=*", "/grep?pattern=secret&invert"]
CHINESE = "今天的天气很好我们一起去公园散步然后在湖边的小饭馆里吃午饭"
WIDE = {"English": "a secret\n", "Russian": "это secret, и никто его не знает", "Chinese": CHINESE,
        "mixed": "一、ERROR ── 磁盘 /dev/sda1 一直是满的", "Japanese": "これは秘密のメッセージです。誰にも言わないでください",
        "Vietnamese": "Người ấy đã để lại một bí mật",
        "Korean": "이것은 비밀 메시지 입니다 아무 에게도"}
UNREADABLE = {"zip": (zip_of({"a": b"secret"}), "format=archive"), "7z": (b"7z\xbc\xaf\x27\x1csecret", "7z"),
              "PDF": (b"%PDF-1.7 secret", "pdftotext"),
              "packed PDF": (gzip.compress(b"%PDF-1.7"), "pdftotext"),
              **{f"{name} twice": (gzip.compress(pack(b"secret")), "twice") for name,
                 pack in PACKERS.items()},
              **{f"{name} {order}": (text.encode(order), "encoding=utf-16le")
                 for name, text in WIDE.items() for order in ["utf-16-le", "utf-16-be"]},
              **{f"{name} {order}": (WIDE[name].encode(order), "encoding=utf-32le")
                 for name in ["English", "Russian", "Chinese"] for order in ["utf-32-le", "utf-32-be"]},
              "long UTF-16": (("a secret\n" * 9000).encode("utf-16-le"), "encoding=utf-16le")}


def bytewise(body):
    return [*(bytes([byte]) for byte in body[:400]), body[400:]]


@pytest.mark.parametrize("body, word", UNREADABLE.values(), ids=UNREADABLE)
def test_a_text_that_cannot_be_read_is_refused(kmpd, body, word):
    for route in ROUTES:
        for form, headers in [(body, {}), (bytewise(body), {}), (multipart(part(body)), MULTIPART)]:
            kmpd.post(route, form, headers).problem(415, "unsupported_media_type", word, "encoding=binary")
    as_json = {"pattern": "secret", "mask": "*", "text_base64": base64.b64encode(body).decode()}
    for asks_for_text in [{"unpack": True}, {"encoding": "auto"}]:
        kmpd.post("/replace", {**as_json, **asks_for_text}).problem(415, "unsupported_media_type", word)


@pytest.mark.parametrize("body, word", [*UNREADABLE.values(), (tar_of({"a": b"secret"}), "format=archive")],
                         ids=[*UNREADABLE, "tar"])
def test_base64_is_binary_and_is_not_refused(kmpd, body, word):
    as_json = {"pattern": "secret", "text_base64": base64.b64encode(body).decode()}
    for route, more in [("/replace", {"mask": "*"}), ("/grep", {})]:
        said = " ".join(kmpd.post(route, {**as_json, **more}).ok().get("warnings", []))
        assert said == "" if "utf-" in word else word.replace("twice", "still compressed") in said


@pytest.mark.parametrize("name", ["zip", "7z", "PDF", "xz twice", "English utf-16-le", "Russian utf-16-be",
                                  "Chinese utf-16-le", "Korean utf-16-be", "long UTF-16",
                                  "English utf-32-le", "English utf-32-be"])
def test_a_live_answer_has_at_most_its_first_letter(kmpd, name):
    body, word = UNREADABLE[name]
    with kmpd.begin_upload(ROUTES[0] + "&live") as client:
        client.sendall(b"".join(b"%x\r\n%s\r\n" % (len(piece),
                                                   piece) for piece in bytewise(body[:1000]) if piece)
                       + b"0\r\n\r\n")
        answer = client.makefile("rb").read()
    head, rest = answer.split(b"\r\n\r\n", 1)
    first_letter = b"1\r\n%s\r\n" % body[:1] if "utf-" in word and body[:1].isascii() else b""
    assert head.startswith(b"HTTP/1.1 200") and rest in (b"", first_letter), rest


def test_a_mark_that_is_not_obeyed(kmpd):
    kmpd.post(ROUTES[0] + "&encoding=utf-8", "secret".encode("utf-16")).problem(
        415, "unsupported_media_type", "encoding=auto")


@pytest.mark.parametrize("body",
                         [b"%PDF-1.7 secret", b"PK\3\4secret", "ab".encode("utf-16-le") * 9 + b"secret"])
def test_a_text_that_is_said_to_be_binary_is_searched(kmpd, body):
    for path, headers in [(ROUTES[0] + "&encoding=binary", {}), (ROUTES[0] + "&unpack=false", {}),
                          (ROUTES[0], {"Content-Type": "application/octet-stream"}),
                          ("/replace?pattern_base64=c2VjcmV0&mask=*", {})]:
        assert kmpd.post(path, body, headers).body == body.replace(b"secret", b"******")


@pytest.mark.parametrize("body", [
    b"%PDF", b"P", b"PK\3", b"one\0two\0six\0ten\0", b"\xffsecret", tar_of({"a": b"secret"}),
    "Größenänderung déjà été".encode("cp1252"), CHINESE.encode("gbk"), "メッセージデータ".encode("cp932"),
    "一下上不在他們".encode("big5"), b"".join(b"%c\5\0\0" % byte for byte in range(99)),
    random.Random(1).randbytes(5000), b'-\n"\\\r\naa\n\0\xf0\x9f\x98\x80"a"\\\r\n\\\0\x80"a\\\0\x80a'],
                         ids=range(13))
def test_other_texts_pass_whole(kmpd, body):
    for form in [body, bytewise(body)]:
        reply = kmpd.post(ROUTES[0], form)
        assert reply.body == body.replace(b"secret", b"******")
        assert "GBK" not in reply.headers.get("kmpd-warning", "")


@pytest.mark.parametrize("text, encoding, advised", [
    (CHINESE, "gbk", "GBK"), ("错误: 磁盘已满\n", "gbk", "GBK"), ("今天天氣很好我們去公園", "big5", "Big5"),
    (WIDE["Japanese"], "cp932", "CP932"), (WIDE["Korean"], "cp949", "CP949"),
    (CHINESE, "utf-16-le", "utf-16le"),
    (CHINESE, "utf-16-be", "utf-16be"), ("INFO ok\n" * 99 + CHINESE, "gbk", "GBK"),
    ("Größe der Straße, ändern", "cp1252", "windows-1252"), ("café", "cp1252", "windows-1252")],
    ids=range(10))
def test_the_encoding_that_is_advised(kmpd, text, encoding, advised):
    for form in [text.encode(encoding), bytewise(text.encode(encoding))]:
        warning, = kmpd.post("/match", form, pattern="天气").ok()["warnings"]
        assert advised in warning and ("1252" in warning) == ("1252" in advised)


@pytest.mark.parametrize("media_type, name", [("text/event-stream; charset=utf-8", "sse"),
                                              ("application/x-ndjson", "ndjson")])
def test_a_type_that_has_a_format(kmpd, media_type, name):
    headers = {"Content-Type": media_type}
    assert f"format={name}" in kmpd.post(ROUTES[0], '{"a":1}\n', headers).headers["kmpd-warning"]
    assert f"format={name}" in kmpd.post("/match?pattern=a", '{"a":1}\n', headers).ok()["warnings"][0]
    for more in [f"&format={name}&path=/a", "&encoding=binary"]:
        reply = kmpd.post(ROUTES[0] + more, '{"a":1}\n', headers)
        assert reply.status == 200 and "kmpd-warning" not in reply.headers


def test_analyze_can_be_strict(kmpd):
    warning, = kmpd.post("/analyze", "abab\n").ok()["warnings"]
    assert kmpd.post("/analyze?strict", "abab\n").ok(422)["detail"] == warning
    kmpd.post("/analyze", {"text": "%PDF-", "strict": True}).problem(422, "doubtful_input", "PDF")
    assert kmpd.post("/analyze?strict", "abab").ok()["length"] == 4


def test_patch_is_not_told_to_send_plain_text(kmpd):
    kmpd.put_set("patched", "a").ok(201)
    detail = kmpd.request("PATCH", "/sets/patched", "word", {"Content-Type": "text/plain"}).ok(400)["detail"]
    assert '{"add":' in detail and "text/plain" not in detail


@pytest.mark.parametrize("name", ["7z", "PDF", "packed PDF", "xz twice", "English utf-16-le"])
def test_an_unreadable_text_that_is_no_archive(kmpd, name):
    body, word = UNREADABLE[name]
    path = "/match?pattern=secret&format=archive"
    word = word.replace("twice", "still compressed")
    after_an_archive = multipart(part(tar_of({"a": b"text"})), part(body))
    for form, headers in [(body, {}), (bytewise(body), {}), (after_an_archive, MULTIPART)]:
        warning, = kmpd.post(path, form, headers).ok()["results"][-1]["warnings"]
        assert word in warning
        kmpd.post(path + "&strict&matching_only", form, headers).problem(422, "doubtful_input", word)


@pytest.mark.parametrize("path", ["/match?pattern=a&format=ndjson", "/grep?pattern_base64=YQ"])
def test_what_was_unpacked_by_default_is_not_told_to_unpack(kmpd, path):
    twice = gzip.compress(gzip.compress(b"{}", mtime=0))
    kmpd.post(path + "&strict", twice).problem(422, "doubtful_input", "still compressed")
