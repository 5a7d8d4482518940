"""`more`, `cursor` and /replace."""
import base64
import hashlib
import json
import random

import pytest

import oracle
from harness import FIXTURES, MIB

LEFTMOST = ("leftmost-longest", "leftmost-first")


class Replicas:
    """Two daemons that take requests in turn, and are restarted now and then."""

    def __init__(self, start):
        self.start, self.pair, self.turn = start, [start(), start()], 0

    def post(self, *arguments, **options):
        self.turn += 1
        if self.turn % 199 == 0:
            self.pair[self.turn % 2].stop()
            self.pair[self.turn % 2] = self.start()
        return self.pair[self.turn % 2].post(*arguments, **options)


def in_pieces(client, route, pieces, **options):
    """Sends each piece twice, as a retry would."""
    cursor = None
    for number, piece in enumerate(pieces, 1):
        reply, retry = (client.post(route, piece, cursor=cursor, more=number < len(pieces),
                                    **options) for _ in range(2))
        assert reply.status == 200 and reply.body == retry.body, reply.body
        cursor = reply.json.get("cursor") if route == "/match" else reply.headers.get("kmpd-cursor")
        assert (cursor is None) == (number == len(pieces))
        yield reply


def test_any_cut_of_a_search_equals_the_whole(start):
    replicas = Replicas(start)
    for seed in range(150):
        chance = random.Random(seed)
        patterns, text, options = oracle.random_search(chance)
        options.update(oracle.random_placing(chance))
        pieces, found, settled = oracle.random_cuts(chance, text), [], 0
        replies = in_pieces(replicas, "/match", pieces, pattern=patterns, counts=True, **options)
        for piece, answer in zip(pieces, (reply.json for reply in replies)):
            assert answer["count"] == len(answer["matches"]) == sum(answer["counts"])
            assert answer["bytes"] == len(piece)
            assert all(match["start"] >= settled for match in answer["matches"])
            found += answer["matches"]
            settled = answer.get("settled")
        assert found == oracle.matches(patterns, text, **options), seed


def test_any_cut_of_a_replacement_equals_the_whole(start):
    replicas = Replicas(start)
    for seed in range(150):
        chance = random.Random(seed)
        patterns, text, options = oracle.random_search(chance, modes=LEFTMOST)
        new = chance.choice([{"mask": "█"}, {"replacement": ""}, {"replacement": patterns[0] * 2}])
        replies = list(in_pieces(replicas, "/replace", oracle.random_cuts(chance, text),
                                 pattern=patterns, **new, **options))
        assert b"".join(reply.body for reply in replies) == oracle.replaced(
            patterns, text, **new, **options), seed
        assert sum(int(reply.headers["kmpd-count"]) for reply in replies) == len(
            oracle.find(patterns, text, **options))


@pytest.mark.parametrize("options, text, count, settled", [
    ({"pattern": "secret"}, "my sec", 0, 3), ({"pattern": "secret"}, "my secret", 1, 9),
    ({"pattern": "aba"}, "aba", 1, 2), ({"pattern": "aba", "mode": LEFTMOST[0]}, "aba", 1, 3),
    ({"pattern": ["sea", "seal"], "mode": LEFTMOST[0]}, "sea", 0, 0),
    ({"pattern": ["sea", "seal"], "mode": LEFTMOST[1]}, "sea", 1, 3),
    ({"pattern": "cat", "whole_word": True}, "a cat", 0, 2),
    ({"pattern": "cat", "whole_word": True}, "a cat.", 1, 6),
    ({"pattern": "cat", "whole_word": True}, "a bobca", 0, 7),
    ({"pattern": "c++", "whole_word": True}, "c++", 1, 3),
    ({"pattern": "a", "context": 2}, "ab", 0, 0), ({"pattern": "a", "context": 2}, "abé", 1, 4),
    ({"pattern": "éa", "unit": "char", "ignore_case": True}, "😀É", 0, 1)])
def test_nothing_is_held_longer_than_it_must_be(kmpd, options, text, count, settled):
    answer = kmpd.post("/match", text, more=True, **options).ok()
    assert (answer["count"], answer["settled"]) == (count, settled)
    assert len(answer["cursor"]) < 100


def test_the_largest_cursor_fits_in_a_url(kmpd):
    text = "😀" * 300 + "\u212a" * 4096 + "😀" * 255
    options = {"pattern": "k" * 4096, "ignore_case": True, "context": 256, "unit": "char"}
    first, last = (reply.json for reply in in_pieces(kmpd, "/match", [text, "!"], **options))
    assert 19000 < len(first["cursor"]) < 20000 and last["matches"][0]["start"] == 300


def test_the_limit_is_on_what_a_cursor_holds(start):
    kmpd = start("--max-body", 100000, "--max-list", MIB)
    key = base64.b64encode(random.Random(1).randbytes(66000)).decode()
    kmpd.put_set("keys", f"hunter2\n{key[:30000]}\n{key[1:]}\n", {"Content-Type": "text/plain"}).ok(201)
    options = {"set": "keys", "mask": "*"}
    assert [reply.body for reply in in_pieces(kmpd, "/replace", ["a hun", "ter2"], **options)] == [b"a ",
                                                                                                   b"*" * 7]
    kmpd.post("/replace", key[:20000], more=True, **options).problem(413, "too_large", "15000", "JSON body")
    first = kmpd.post("/replace", {"text": "x " + key[:20000], "more": True, **options}).ok()
    last = kmpd.post("/replace", {"text": key[20000:30000], "cursor": first["cursor"], **options}).ok()
    assert len(first["cursor"]) > 20000 and first["text"] + last["text"] == "x " + "*" * 30000
    kmpd.post("/replace", {"text": key[1:80000], "more": True, **options}).problem(413, "too_large", "75000")


def test_damaged_and_foreign_cursors(kmpd):
    cursor = kmpd.post("/match?pattern=ab&more", "a").ok()["cursor"]
    changed = [cursor[:at] + ("B" if cursor[at] != "B" else "C") + cursor[at + 1:]
               for at in range(len(cursor))]
    kmpd.post("/match", "b", pattern="ab", cursor="").problem(400, "invalid_request", "empty")
    for bad in ["!", cursor[:-1], cursor + "A", cursor + "=", *changed]:
        kmpd.post("/match", "b", pattern="ab", cursor=bad).problem(400, "invalid_request", "damaged")
    for other in [{"pattern": "ac"}, {"unit": "char"}, {"lines": True}, {"context": 0},
                  {"mode": LEFTMOST[0]}, {"ignore_case": True}, {"whole_word": True}]:
        kmpd.post("/match", "b", **{"pattern": "ab", **other}, cursor=cursor).problem(
            400, "invalid_request", "other patterns or options")
    kmpd.post("/replace", "b", pattern="ab", mask="*", cursor=cursor).problem(400, "invalid_request")
    answer = kmpd.post("/match", {"patterns": ["ab"], "text": "b", "cursor": cursor, "limit": 5})
    assert answer.ok()["matches"] == [{"start": 0, "end": 2, "pattern": 0}]


def forge(cursor, version, middle):
    head = bytes([version]) + base64.urlsafe_b64decode(cursor + "==")[1:9] + middle
    checksum = hashlib.blake2b(head, digest_size=32).digest()[:8]
    return base64.urlsafe_b64encode(head + checksum).rstrip(b"=")


def test_forged_cursors_are_not_trusted(kmpd):
    cursor = kmpd.post("/match?pattern=ab&more", "").ok()["cursor"]
    far = b"\x80" * 8 + b"\x20"
    answer = kmpd.post("/match", "b", pattern="ab", cursor=forge(cursor, 1, far * 2 + b"\0" * 4 + b"a"))
    assert answer.ok()["matches"][0]["start"] == 1 << 61
    for version, middle, word in [(4, bytes(6), "later release"), (1, b"\0\5" + bytes(4), "damaged"),
                                  (1, b"\xff" * 20, "damaged"), (1, bytes(1000), "damaged"),
                                  (1, b"\x09\x09\0\0\0\x09", "damaged")]:
        kmpd.post("/match", "", pattern="ab", cursor=forge(cursor, version, middle)).problem(
            400, "invalid_request", word)


def test_noise_with_a_right_checksum(kmpd):
    kmpd.post("/match", "", pattern="ab", cursor="NBAAAAAAAM-7T3LihKpmAOKEqsiCBTpsbuLi").problem(
        400, "invalid_request", "later release")


def test_a_cursor_follows_the_content_of_its_set(kmpd):
    kmpd.put_set("live", "ab\ncd")
    cursor = kmpd.post("/match?set=live&more", "a").ok()["cursor"]
    assert kmpd.post("/match", "b", pattern=["ab", "cd"], cursor=cursor).ok()["count"] == 1
    kmpd.put_set("live", "ab\nce")
    kmpd.post("/match", "b", set="live", cursor=cursor).problem(400, "invalid_request", "changed")


@pytest.mark.parametrize("case", json.loads((FIXTURES / "cursors-v1.json").read_text()))
def test_format_1_opens(kmpd, case):
    answer = kmpd.post(case["route"], case["request"]).ok()
    assert {name: answer[name] for name in case["expect"]} == case["expect"]


def test_live_text_is_utf8_or_binary(kmpd):
    kmpd.post("/match?pattern=a&more&encoding=latin1", "").problem(400, "invalid_request", "UTF-8")
    kmpd.post("/match?pattern=a&more", "a".encode("utf-16")).problem(400, "invalid_request", "UTF-16")
    cursor = kmpd.post("/match?pattern=a&more", "x").ok()["cursor"]
    answer = kmpd.post("/match", b"\xff\xfea\0", pattern="a", cursor=cursor).ok()
    assert answer["matches"][0]["start"] == 3 and "warnings" not in answer


def test_replace_in_json(kmpd):
    first = kmpd.post("/replace", {"pattern": "secret", "mask": "*", "text": "a\0 sec", "more": True})
    assert (first.ok()["text"], first.json["count"]) == ("a\0 ", 0)
    assert kmpd.post("/replace", {"pattern": "secret", "mask": "*", "text": "ret s",
                                  "cursor": first.json["cursor"]}).ok() == {"text": "****** s",
                                                                            "count": 1}
    assert kmpd.post("/replace", {"pattern_base64": "qQ", "replacement": "", "text": "é"}).ok() == {
        "text_base64": "ww==", "count": 1}


def test_replace_keeps_long_texts_whole(kmpd):
    text = "a€😀" * 200_000
    answer = kmpd.post("/replace", {"pattern": "x", "replacement": "yy", "text": f"x{text}x"})
    assert answer.ok()["text"] == f"yy{text}yy"
    noise = random.Random(1).randbytes(5 * MIB)
    for new in (b"", b"ab" * 200):
        reply = kmpd.post("/replace", [noise], pattern="ab", replacement=new, encoding="binary")
        assert reply.body == noise.replace(b"ab", new)


def test_replace_says_what_it_did_to_the_text(kmpd):
    reply = kmpd.post("/replace?pattern=b&mask=*", "abé".encode("utf-16"))
    assert (reply.body.decode(), reply.headers["kmpd-encoding"]) == ("a*é", "UTF-16LE")
    assert "gzip" in kmpd.post("/replace?pattern=b&mask=*&unpack=0", b"\x1f\x8b\x08").headers["kmpd-warning"]


@pytest.mark.parametrize("options, word", [
    ({}, "replacement"), ({"mask": "ab"}, "one character"), ({"mask": ""}, "one character"),
    ({"mask": "*", "replacement": ""}, "exclude"),
    ({"replacements": ["x"]}, "1 entries for 2"), ({"mask": "*", "limit": 1}, "limit")])
def test_bad_replacements(kmpd, options, word):
    kmpd.post("/replace", {"patterns": ["a", "b"], "text": "", **options}).problem(
        400, "invalid_request", word)
