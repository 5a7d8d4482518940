"""Many texts in one request: `texts`, and multipart bodies."""
import gzip
import json
import random

import pytest

import oracle
from duplex import Duplex
from harness import MIB, SANITIZER, chunk, read_reply, run
from uploads import BOUNDARY, MULTIPART, PACKERS, every_cut, multipart, part

NDJSON = {"Accept": "application/x-ndjson"}
FIND = "/match?pattern=ab&borders=0"


def summary(answer):
    return [(result.get("name"), result["bytes"], result["count"]) for result in answer["results"]]


def random_texts(chance):
    patterns, text, options = oracle.random_search(chance, strays=False)
    letters = text.decode()
    cuts = sorted(chance.choices(range(len(letters) + 1), k=chance.randint(0, 5)))
    texts = [letters[start:end] for start, end in zip([0, *cuts], [*cuts, len(letters)])]
    return patterns, texts, options


def test_each_result_is_the_answer_to_its_text_alone(kmpd):
    total = 0
    for seed in range(200):
        chance = random.Random(seed)
        patterns, texts, options = random_texts(chance)
        options.update(oracle.random_placing(chance), counts=True, limit=chance.choice([None, 0, 2]))
        options = {name: value for name, value in options.items() if value is not None}
        only = chance.random() < 0.5
        alone = [kmpd.post("/match", {"patterns": patterns, "text": text, **options}).ok() for text in texts]
        shared = {name: alone[0][name] for name in ("unit", "period", "borders") if name in alone[0]}
        results = [{"index": index, **{name: answer[name] for name in answer.keys() - shared.keys()}}
                   for index, answer in enumerate(alone) if answer["count"] or not only]
        totals = {"count": sum(answer["count"] for answer in alone), "texts": len(texts), **shared}
        request = {"patterns": patterns, "texts": texts, "matching_only": only, **options}
        assert kmpd.post("/match", request).ok() == {**totals, "results": results}, seed
        lines = kmpd.post("/match", request, NDJSON).body.splitlines()
        assert list(map(json.loads, lines)) == [*results, totals], seed
        body = oracle.random_cuts(chance, multipart(*(part(text.encode()) for text in texts)))
        answer = kmpd.post("/match", body, MULTIPART, pattern=patterns, matching_only=only, **options).ok()
        for result in answer["results"] + results:
            result.pop("warnings", None)
        assert answer["results"] == [{**result, "name": "f"} for result in results], seed
        total += totals["count"]
    assert total > 500


def test_replacing_many_agrees_with_the_oracle(kmpd):
    for seed in range(200):
        chance = random.Random(seed)
        patterns, texts, options = random_texts(chance)
        options["mode"], only = "leftmost-first", chance.random() < 0.5
        results = [{"index": index, "count": len(oracle.find(patterns, text.encode(), **options)),
                    "text": oracle.replaced(patterns, text.encode(), "*", **options).decode()}
                   for index, text in enumerate(texts)]
        totals = {"count": sum(result["count"] for result in results), "texts": len(texts)}
        results = [result for result in results if result["count"] or not only]
        request = {"patterns": patterns, "texts": texts, "mask": "*", "matching_only": only, **options}
        assert kmpd.post("/replace", request).ok() == {**totals, "results": results}, seed
        lines = kmpd.post("/replace", request, NDJSON).body.splitlines()
        assert list(map(json.loads, lines)) == [*results, totals], seed


def test_long_texts_and_very_many(start):
    kmpd = start("--max-patterns", 10, "--max-memory", "32M")
    long = "x" * 200_000
    answer = kmpd.post("/replace", {"pattern": "a", "texts": [long, long + "a", "b"], "mask": "*",
                                    "matching_only": True}).ok()
    assert answer["results"] == [{"index": 1, "text": long + "*", "count": 1}]
    answer = kmpd.post("/match", {"pattern": "a", "texts": ["a", "b"] * 150_000, "counts": True,
                                  "matching_only": True}).ok()
    assert (answer["count"], answer["texts"], answer["results"][-1]["index"]) == (150_000, 300_000, 299_998)


@pytest.mark.parametrize("more, words", [
    ({"more": True}, ["`more`", "`texts`"]), ({"cursor": "abc"}, ["`cursor`", "`texts`"]),
    ({"text": "a"}, ["`text`", "`texts`"]), ({"format": "fasta"}, ["`format`", "`texts`"]),
    ({"live": True}, ["`live`", "`texts`"]), ({"encoding": "latin1"}, ["`encoding`", "`texts`"]),
    ({"texts": []}, ["empty"]), ({"texts": ["a", 1]}, ["list of strings"])])
def test_what_does_not_go_with_texts(kmpd, more, words):
    kmpd.post("/match", {"pattern": "a", "texts": ["a"], **more}).problem(400, "invalid_request", *words)


# ---- Multipart ----

def test_parts_under_every_cut(kmpd):
    line = b"\r\n--" + BOUNDARY
    texts = [b"", b"ab\r", line[:-1] + b"ab", line + b"x" + line + b"-\r\n" + line + b"--x", b"\r\n\r\na",
             b"b"]
    body = b"preamble ab\r\n" + multipart(*map(part, texts), b"\r\nab", part(b"")[:-2]) + b"epilogue ab"
    body = body.replace(BOUNDARY + b"\r\n\r\nab", BOUNDARY + b" \t\r\n\r\nab")
    expected = [("f", len(text), text.count(b"ab")) for text in texts] + [(None, 2, 1), ("f", 0, 0)]
    for form in every_cut(body):
        assert summary(kmpd.post(FIND, form, MULTIPART).ok()) == expected


def test_a_body_that_is_cut_short_is_a_400(kmpd):
    body = multipart(part(b"ab"), part(b"ab"))
    for size in range(len(body) - 2):
        kmpd.post(FIND, body[:size], MULTIPART).problem(400, "invalid_request", "boundary")
    assert kmpd.post(FIND, body[:-2], MULTIPART).ok()["count"] == 2
    assert kmpd.post(FIND, multipart(), MULTIPART).ok()["results"] == []


def test_each_part_has_its_own_charset_and_compression(kmpd):
    parts = [part("café".encode("latin1"), "Content-Type: text/plain;\r\n charset=\"latin1\""),
             part("café".encode("utf-16"), "Content-Type: application/octet-stream"),
             part("café".encode("latin1")), *(part(pack("café".encode())) for pack in PACKERS.values())]
    for body, headers in [(multipart(*parts), MULTIPART),
                          (gzip.compress(multipart(*parts)), {**MULTIPART, "Content-Encoding": "gzip"})]:
        answer = kmpd.post("/match", body, headers, pattern="é").ok()
        assert [(result["count"], result.get("encoding"), "warnings" in result)
                for result in answer["results"]] == [
            (1, "latin1", False), (1, "UTF-16LE", False), (0, None, True), *[(1, None, False)] * 4]
        assert not answer.keys() & {"encoding", "warnings"}
    packed = gzip.compress(b"ab" * 50)
    body = multipart(part(packed), part(packed, "Content-Encoding: gzip"))
    plain, declared = kmpd.post(f"{FIND}&unpack=false", body, MULTIPART).ok()["results"]
    assert "gzip" in plain["warnings"][0] and declared["count"] == 50
    kmpd.post(FIND, multipart(part(b"ab"), part(packed[:-1], disposition='filename="b.gz"')),
              MULTIPART).problem(400, "invalid_request", "cut short", "`b.gz`")


@pytest.mark.parametrize("disposition, name", [
    ('name="f"; filename="a;b=c.txt"', "a;b=c.txt"), ('filename="a"; name="filename=b"', "a"),
    ('name="f"; filename=""', "f"), ("NAME = plain", "plain"), ('filename="日本<b>\udcff"', "日本<b>\ufffd"),
    ('filename="a%22b%0Ac%20"', 'a"b\nc%20'), (r'filename="a\"b\\c"', 'a"b\\c'),
    (r'filename="\\srv\a.log"', r"\\srv\a.log"), (r'filename="\\\\srv\\a.log"', r"\\srv\a.log"),
    ('filename="C:\\dir\\"', "C:\\dir\\"), ("filename=\"e\"; filename*=UTF-8''%C3%A9%00", "é\0")])
def test_names_stay_text(kmpd, disposition, name):
    body = multipart(part(b"", disposition=disposition))
    assert summary(kmpd.post(FIND, body, MULTIPART).ok()) == [(name, 0, 0)]


@pytest.mark.parametrize("start_of_body, status, word", [
    (b"x" * 20_000, 400, "boundary"), (b"--%s\r\nX: %s" % (BOUNDARY, b"x" * 20_000), 413, "headers"),
    (multipart(part(b"", disposition=f"name={'n' * 4097}")), 413, "4096"),
    (b"--%s\r\n\r\n\r\n" % BOUNDARY * 100_001, 413, "100000 parts"),
    (multipart(part(b"")).replace(b"\r\n", b"\n"), 400, "CRLF"),
    (multipart(b"text\r\n\r\n"), 400, "empty line"),
    (multipart(part(b"YQ==", "Content-Transfer-Encoding: base64")), 415, "base64")], ids=range(7))
def test_faults_and_limits_refuse_before_the_body_ends(kmpd, start_of_body, status, word):
    head = (f"POST {FIND}&matching_only HTTP/1.1\r\nHost: x\r\nTransfer-Encoding: chunked\r\n"
            f"Content-Type: {MULTIPART['Content-Type']}\r\n\r\n")
    with kmpd.connect(head.encode() + chunk(start_of_body)) as client:
        assert word in read_reply(client).ok(status)["detail"]


def test_what_does_not_go_with_parts(kmpd):
    body = multipart(part(b"ab"))
    kmpd.post(FIND, body, {"Content-Type": "multipart/form-data"}).problem(400, "invalid_request",
                                                                           "`boundary`")
    kmpd.post("/match", body, MULTIPART).problem(400, "invalid_request", "?pattern=")
    kmpd.post(f"{FIND}&more", body, MULTIPART).problem(400, "invalid_request", "`more`", "multipart")


def test_other_routes_take_one_part_as_the_body(kmpd):
    def send(method, path, *parts):
        return kmpd.request(method, path, multipart(*parts), MULTIPART)

    unknown = "Content-Type: application/octet-stream"
    text = part(gzip.compress("ab\né\n".encode("utf-16")), unknown)
    assert send("POST", "/replace?pattern=b&mask=*", text).body == "a*\né\n".encode()
    assert send("POST", "/grep?pattern=b", text).body == b"ab\n"
    assert send("POST", "/analyze", text).ok()["length"] == 6
    assert send("POST", "/analyze", part(b'{"text":"ab"}', unknown)).ok()["length"] == 2
    assert send("POST", "/analyze", part(b"{ab}", "Content-Type: text/plain")).ok()["length"] == 4
    assert send("PUT", "/sets/part", text).ok(201)["size"] == 2
    assert send("PUT", "/sets/part", part(b'{"patterns":["a","b","c"]}', unknown)).ok()["size"] == 3
    send("PUT", "/sets/part", part(b"caf\xe9", unknown)).problem(400, "invalid_request", "UTF-8")
    for method, path in [("POST", "/replace?pattern=b&mask=*"), ("POST", "/grep?pattern=b"),
                         ("POST", "/analyze"), ("PUT", "/sets/part")]:
        for parts in ([], [text, text]):
            send(method, path, *parts).problem(400, "invalid_request", "one part")
    assert kmpd.get("/sets/part").ok()["size"] == 3


def test_curl_sends_large_files_in_constant_memory(start, tmp_path):
    kmpd = start("--max-memory", "4M")
    (tmp_path / "large.log").write_bytes(b"x" * 40 * MIB + b"ab")
    (tmp_path / 'é "q".gz').write_bytes(gzip.compress(b"abab"))
    answer = run("curl", "-sS", "-F", "f=@large.log", "-F", r'f=@"é \"q\".gz"', "-F", "note=",
                 kmpd.url + FIND,
                 cwd=tmp_path)
    assert summary(json.loads(answer)) == [("large.log", 40 * MIB + 2, 1), ('é "q".gz', 4, 2), ("note", 0, 0)]
    assert SANITIZER or kmpd.memory_mib("VmHWM") < 30


def test_a_live_result_is_sent_when_its_part_ends(kmpd):
    with Duplex(kmpd, f"{FIND}&limit=0", MULTIPART) as live:
        live.send(b"--%s\r\n" % BOUNDARY)
        for index in range(3):
            live.send(part(b"ab" * index) + b"\r\n--%s\r\n" % BOUNDARY)
            result = json.loads(live.read_chunk())
            assert (result["index"], result["count"]) == (index, index)
        live.end()
        problem, = live.read_lines()
        assert "cut short" in problem["detail"] and live.trailers is None


def test_parts_may_cycle_through_encodings(kmpd):
    """A converter that was kept must not bring its byte order or its state to the next part."""
    forms = [("utf-16", b"\xfe\xff" + "é ab".encode("utf-16-be")), ("utf-16", "é ab".encode("utf-16")),
             ("iso-2022-jp", b"\x1b$BF|\x1b(Bab\x1b$B"), ("iso-2022-jp", b"ab"),
             ("gbk", "日 ab".encode("gbk")),
             ("koi8-r", b"\xc1ab"), ("big5", b"ab"), ("euc-kr", b"ab")] * 50
    body = multipart(*(part(text, f"Content-Type: text/plain; charset={name}") for name, text in forms))
    results = kmpd.post("/match?pattern=ab", body, MULTIPART).ok()["results"]
    assert [result["matches"][0]["start"] for result in results] == [3, 3, 3, 0, 4, 2, 0, 0] * 50
