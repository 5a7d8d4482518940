"""What ordinary clients send by habit gets the right answer, or advice."""
import json

import pytest

FORM = {"Content-Type": "application/x-www-form-urlencoded"}
FETCHED = {"Content-Type": "text/plain;charset=UTF-8"}
UTF8_TEXT = "text/plain; charset=utf-8"


def warnings(reply):
    assert reply.status in (200, 201), reply.body
    if "kmpd-count" in reply.headers:
        return reply.headers.get("kmpd-warning", "")
    return " ".join(reply.json.get("warnings", []))


@pytest.mark.parametrize("path", ["/match?pattern=top%20secret", "/replace?pattern=top%20secret&mask=*",
                                  "/grep?pattern=top%20secret", "/analyze"])
def test_form_fields_that_are_read_as_text_get_a_warning(kmpd, path):
    for body in [b"text=a+top+secret%21&user=7", b"a%5B0%5D=top%20secret", b"text=secret", b"a=&b=1"]:
        for form in (body, [bytes([byte]) for byte in body]):
            assert "form fields" in warnings(kmpd.post(path, form, FORM))
        assert not warnings(kmpd.post(path, body, FETCHED))
    for body in ["a=1 + b", "x=1", "YW+jZA==", "YW+jZAA=", "a+b", "=a+b", "a=b+c\nd", ""]:
        assert not warnings(kmpd.post(path, body, FORM)), body


def test_form_fields_that_are_stored_as_a_list_get_a_warning(kmpd):
    assert "form fields" in warnings(kmpd.put_set("form", "patterns=red&patterns=blue", FORM))
    assert not warnings(kmpd.put_set("form", "a=b&c=d\ne=f", FORM))


def test_json_that_is_analysed_as_text_gets_a_warning(kmpd):
    reply = kmpd.post("/analyze", {"text": "abab"}, FETCHED)
    assert "application/json" in warnings(reply) and reply.json["length"] == 16
    assert not warnings(kmpd.post("/analyze", "{abab}", FETCHED))
    assert not warnings(kmpd.post("/analyze", {"text": '{"text":"a"}'}))


@pytest.mark.parametrize("route", ["/replace?mask=*&", "/grep?"])
def test_an_answer_that_is_text_names_utf8(kmpd, route):
    for options, body, headers, expected in [
            ("pattern=a", "a café", {}, UTF8_TEXT), ("pattern=a&live", "a café", FETCHED, UTF8_TEXT),
            ("pattern=a&encoding=latin1", b"a\xe9", {}, UTF8_TEXT), ("pattern=a", "", {}, UTF8_TEXT),
            ("pattern=a&encoding=utf-8", "é", {"Content-Type": "application/octet-stream"}, UTF8_TEXT),
            ("pattern=a", b"a caf\xe9 noir", {}, "application/octet-stream"),
            ("pattern=a&encoding=binary", "a", {}, "application/octet-stream"),
            ("pattern_base64=YQ", "a", {}, "application/octet-stream")]:
        reply = kmpd.post(route + options, body, headers)
        assert (reply.headers["content-type"], warnings(reply)) == (expected, ""), options


@pytest.mark.parametrize("label, codec, text, mend, garbled", [
    ("Shift_JIS", "cp932", "C:\\tmp", "CP932", True), ("ms_kanji", "cp932", "~日本", "CP932", True),
    ("SJIS", "cp932", "１～２", "CP932", False), ("EUC-JP", None, "～", "EUC-JP-MS", False),
    ("GB2312", "gbk", "卡尔·马", "GBK", False), ("ISO-8859-1", "cp1252", "it’s €5", "windows-1252", True),
    ("JOHAB", "johab", "a\\x", "won sign", True)])
def test_labels_that_differ_from_windows_get_a_warning(kmpd, label, codec, text, mend, garbled):
    body = b"x " + (text.encode(codec) if codec else b"\xa1\xc1")
    missed = kmpd.post("/match", body, pattern=text, encoding=label)
    assert missed.json["count"] == 0 and mend in warnings(missed)
    kmpd.put_set("labels", {"patterns": ["y", text]})
    assert mend in warnings(kmpd.post("/match", body, {"Content-Type": f"text/plain; charset={label}"},
                                      set="labels"))
    assert not warnings(kmpd.post("/match", body, pattern="x", encoding=label))
    assert not warnings(kmpd.post("/match", "x", pattern=text, encoding=label))
    for reply in [kmpd.post("/replace", body, pattern="x", mask="*", encoding=label),
                  kmpd.post("/grep", body, pattern="x", encoding=label),
                  kmpd.put_set(f"labels?encoding={label}", body)]:
        assert (mend in warnings(reply)) == garbled
    if label != "JOHAB":
        mended = kmpd.post("/match", body, pattern=text, encoding=mend)
        assert mended.json["count"] == 1 and not warnings(mended)


def test_those_who_mean_the_yen_keep_it(kmpd):
    reply = kmpd.post("/match", b"\\100", pattern="¥100", encoding="Shift_JIS")
    assert reply.json["count"] == 1 and not warnings(reply)


@pytest.mark.parametrize("label, codec", [("UTF-16", "utf-16"), ("ucs-2", "utf-16"), ("UTF-32", "utf-32")])
@pytest.mark.parametrize("text", ["ab", "hello\r\nworld", "привет мир", "一个人的中文文本，没有空格。", "こんにちは",
                                  "안녕하세요 여러분", "مرحبا", "\ufeffmarked", "x" * 5000], ids=range(9))
def test_the_byte_order_is_told_from_the_text(kmpd, label, codec, text):
    for order in ("le", "be"):
        body = text.encode(f"{codec}-{order}")
        for form in (body, [body[:1], body[1:3], body[3:]]):
            for headers, option in [({"Content-Type": f"text/plain; charset={label}"}, None), ({}, label)]:
                reply = kmpd.post("/replace", form, headers, pattern="#", mask="*", encoding=option)
                assert reply.body.decode() == text.lstrip("\ufeff"), order


def test_little_endian_stays_where_the_order_cannot_be_told(kmpd):
    for text in ("一", "慢"):
        assert kmpd.post("/match", text.encode("utf-16-le"), pattern=text, encoding="UTF-16").ok()["count"]


def test_booleans_as_python_spells_them(kmpd):
    counts = [kmpd.post("/match", "A", pattern="a", ignore_case=value).ok()["count"]
              for value in ("True", "False", "TRUE")]
    assert counts == [1, 0, 1]


@pytest.mark.parametrize("query, body, advice", [
    ("", {"pattern": "a", "text": "a", "limit": "1"}, '"limit":1'),
    ("", {"pattern": "a", "text": "a", "lines": "true"}, '"lines":true'),
    ("", {"pattern": "a", "text": "a", "limit": None}, "Leave it out"),
    ("", {"pattern": ["a"], "text": "a"}, "`patterns`"), ("", {"pattern": "a", "text": ["a"]}, "`texts`"),
    ("", {"patterns": "a", "text": "a"}, "`pattern`"), ("", {"pattern": 1, "text": "a"}, "quotes"),
    ("", {"pattern": "a", "text": "a", "cursor": None}, "first request"),
    ("", {"pattern": "a", "text": "a", "cursor": ""}, "first request"),
    ("pattern=a&cursor=", "a", "first request"), ("pattern=a&cursor=None", "a", "first request"),
    ("pattern=a&cursor", "a", "first request"), ("pattern[]=a", "a", "pattern=a&pattern=b"),
    ("pattern%5B0%5D=a", "a", "pattern=a&pattern=b"), ("patterns[]=a", "a", "pattern=a&pattern=b")])
def test_a_refusal_says_what_to_send(kmpd, query, body, advice):
    kmpd.post(f"/match?{query}", body).problem(400, "invalid_request", advice)


@pytest.mark.parametrize("body", ["pattern=a&text=b+c", "text=a b&pattern=a", "q=a%20b"])
def test_form_fields_instead_of_json(kmpd, body):
    kmpd.post("/match", body, FORM).problem(400, "invalid_json", "form fields", "Send JSON")


def test_a_long_number_is_valid_json(kmpd):
    def with_limit(number):
        return kmpd.post("/match", '{"limit":%s,"pattern":"a","text":"aaa"}' % number)

    for number in ["2." + "0" * 100, "2" + "0" * 70 + "e-70", "0." + "0" * 69 + "2e70", "2e" + "0" * 70]:
        assert len(with_limit(number).ok()["matches"]) == 2
    for number in ["1" * 70, "-" + "1" * 400, "1" * 400, "0." + "5" * 70]:
        with_limit(number).problem(400, "invalid_request", "whole number")
    kmpd.post("/match", "1" * 70).problem(400, "invalid_request", "JSON object")


def test_a_list_that_is_most_of_the_body_is_read_like_a_short_one(kmpd):
    entries = ['a"', "\\", '\\"', "\0é", "😀\n", '","', "]", "x" * 100]
    for padding in ("", " " * 2000):
        for body in (json.dumps({"patterns": entries}), json.dumps({"patterns": entries}, indent=1)):
            assert kmpd.put_set("lifted", body + padding).status in (200, 201)
            assert kmpd.get("/sets/lifted").ok()["patterns"] == entries
