"""Stored sets: the routes, and plain lists as people save them. These run against both stores."""
import gzip
import json
import random
from concurrent.futures import ThreadPoolExecutor

import pytest

from harness import eventually

WORDS = ["café", "two words", "中文"]


def test_the_life_of_a_set(start):
    kmpd = start()
    assert kmpd.get("/sets").ok() == {"sets": []}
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
    assert kmpd.put_set("w", '["a","b"]').ok()["size"] == 2
    kmpd.put_set("w", "\n\n").problem(400, "invalid_request", "empty")
    kmpd.put_set("w?encoding=cp1252", gzip.compress(legacy), {"Content-Encoding": "gzip"}).ok()
    assert kmpd.get("/sets/w").ok()["patterns"] == ["a", "café"]
    kmpd.put_set("w?encoding=binary", legacy).ok()
    assert kmpd.get("/sets/w").ok()["patterns_base64"] == ["YQ==", "Y2Fm6Q=="]


def test_a_part_of_an_upload_is_not_taken_for_the_whole(kmpd):
    kmpd.put_set("whole", "a\nb").ok(201)
    for method in ("PUT", "PATCH"):
        reply = kmpd.request(method, "/sets/whole", "b", {"Content-Range": "bytes 2-2/3"})
        reply.problem(400, "invalid_request", "Content-Range")
    assert kmpd.get("/sets/whole").ok()["patterns"] == ["a", "b"]


def stored(kmpd, body, content_type, query=""):
    assert kmpd.put_set(f"json{query}", body, {"Content-Type": content_type}).status in (200, 201)
    return kmpd.get("/sets/json").ok()["patterns"]


def test_json_is_known_however_it_is_labelled(kmpd):
    patterns = ['a"}', "b\\"]
    text = json.dumps({"labels": ["]", ""], "patterns": patterns}, indent=1)
    for body in [text, f"\ufeff\n {text}\r\n", text.encode("utf-16"), [c.encode() for c in text]]:
        assert stored(kmpd, body, "text/plain;charset=UTF-8") == patterns
    assert stored(kmpd, text, "application/octet-stream") == patterns
    assert stored(kmpd, json.dumps(patterns), "application/json") == patterns
    kmpd.put_set("json", "{}").problem(400, "invalid_request", "patterns")
    kmpd.put_set("json", text[:-3], {"Content-Type": "text/plain"}).problem(400, "invalid_json")
    reply = kmpd.put_set("json", "[1]", {"Content-Type": "application/json"})
    reply.problem(400, "invalid_request", "strings")


@pytest.mark.parametrize("lines, query", [
    (['{"patterns":["a"]}', '{"patterns":["b"]}'], ""), (['{"a":{"patterns":1}}'], ""), (["{x}", "y"], ""),
    (['{"patterns":["a"]}'], "?encoding=binary")])
def test_other_lines_that_begin_with_a_brace_are_patterns(kmpd, lines, query):
    assert stored(kmpd, "\n".join(lines), "text/plain", query) == lines


def test_an_empty_set_matches_nothing(kmpd):
    assert kmpd.put_set("none", {"patterns": []}).ok(201)["size"] == 0
    answer = kmpd.post("/match?set=none&counts&tally&whole_word&ignore_case&more", "a b").ok()
    assert (answer["count"], answer["counts"], answer["tally"]) == (0, [], [])
    assert kmpd.post("/replace?set=none&mask=*", "abc").body == b"abc"
    kmpd.post("/match", {"patterns": [], "text": ""}).problem(400, "invalid_request", "empty")


def patch(kmpd, name, headers=(), **change):
    return kmpd.request("PATCH", f"/sets/{name}", change, headers)


def test_patches_do_what_a_list_would(kmpd):
    chance, entries, has_labels = random.Random(1), [[word, ""] for word in "abab"], False
    kmpd.put_set("model", "a\nb\na\nb").ok(201)
    for step in range(150):
        add, remove = (chance.choices(["a", "b", "ab", "é", "a\0"], k=chance.randrange(4)) for _ in "ar")
        labels = chance.choices(["", "x", "y"], k=len(add)) if step > 30 and step % 2 else None
        kept = [entry for entry in entries if entry[0] not in remove]
        new = [[word, ""] for word in dict.fromkeys(add) if word not in dict(kept)]
        answer = patch(kmpd, "model", add=add, remove=remove, **({"labels": labels} if labels else {}))
        assert answer.ok() == {"name": "model", "size": len(kept + new), "added": len(new),
                               "removed": len(entries) - len(kept)}
        entries = [[word, dict(zip(add, labels or [])).get(word, label)] for word, label in kept + new]
        has_labels |= bool(labels)
        reply = kmpd.get("/sets/model")
        assert reply.ok()["patterns"] == [word for word, _ in entries]
        assert reply.json.get("labels") == ([label for _, label in entries] if has_labels else None)
        assert reply.headers["etag"] == answer.headers["etag"]


def test_a_patch_does_not_overwrite_the_several_labels_of_one_entry(kmpd):
    stored = {"patterns": ["a", "b", "a", "b"], "labels": ["x", "z", "y", "z"]}
    tag = kmpd.put_set("several", stored).headers["etag"]
    for change in [{"labels": ["x"]}, {"labels": ["y"]}, {}]:
        assert patch(kmpd, "several", add=["a"], **change).headers["etag"] == tag
    patch(kmpd, "several", add=["c", "a"], labels=["", "z"]).problem(
        400, "invalid_request", "entry 1", "2 times", "`remove`", "one request")
    assert kmpd.get("/sets/several").headers["etag"] == tag
    patch(kmpd, "several", add=["b"], labels=["w"]).ok()
    assert kmpd.get("/sets/several").ok()["labels"] == ["x", "w", "y", "w"]
    patch(kmpd, "several", remove=["a"], add=["a"], labels=["z"]).ok()
    assert kmpd.get("/sets/several").ok()["labels"] == ["w", "w", "z"]


def test_mistaken_requests_are_told_what_works(kmpd):
    kmpd.put_set("told", "a")
    reply = kmpd.request("PATCH", "/sets/told", "b", {"Content-Type": "text/plain"})
    reply.problem(400, "invalid_json", '{"add"')
    assert "text/plain" not in reply.json["detail"]
    kmpd.request("PUT", "/sets", "a").problem(405, "method_not_allowed", "/sets/NAME")


def test_patches_of_bytes_and_with_conditions(kmpd):
    patch(kmpd, "absent", add=["a"]).problem(404, "not_found", "absent")
    tag = kmpd.put_set("b", "a").headers["etag"]
    assert patch(kmpd, "b", {"If-Match": tag}, add_base64=["Yg"]).ok()["added"] == 1
    patch(kmpd, "b", {"If-Match": tag}, add=["c"]).problem(412, "precondition_failed")
    assert kmpd.get("/sets/b").ok()["patterns"] == ["a", "b"]
    patch(kmpd, "b", add_base64=["/w"], remove_base64=["YQ"]).ok()
    assert kmpd.get("/sets/b").ok()["patterns_base64"] == ["Yg==", "/w=="]


@pytest.mark.parametrize("change, words", [
    ({}, ["add", "remove"]), ({"add": [""]}, ["empty"]), ({"add": "a"}, ["list"]),
    ({"add": ["a"], "add_base64": ["YQ"]}, ["add_base64"]), ({"add": ["a"], "labels": []}, ["labels", "add"]),
    ({"remove": ["a"], "labels": ["x"]}, ["labels", "add"]), ({"patterns": ["a"]}, ["add"])])
def test_bad_patches(kmpd, change, words):
    kmpd.put_set("bad", "a")
    patch(kmpd, "bad", **change).problem(400, "invalid_request", *words)


def test_a_patch_past_a_limit_leaves_the_set(start):
    kmpd = start("--max-patterns", 2, "--max-sets-size", 200)
    kmpd.put_set("s", "a").ok(201)
    patch(kmpd, "s", add=["b", "c"]).problem(413, "too_large", "max-patterns")
    patch(kmpd, "s", add=["b" * 200]).problem(507, "insufficient_storage", "max-sets-size")
    assert kmpd.get("/sets/s").ok()["patterns"] == ["a"]


def test_no_concurrent_patch_on_three_replicas_is_lost(start):
    replicas, words = [start() for _ in range(3)], [f"w{number}" for number in range(90)]
    replicas[0].put_set("s", {"patterns": []}).ok(201)
    with ThreadPoolExecutor(9) as pool:
        sizes = pool.map(lambda n: patch(replicas[n % 3], "s", add=[words[n]]).ok()["size"], range(90))
        assert sorted(sizes) == list(range(1, 91))
    for replica in replicas:
        eventually(lambda: replica.post("/match?set=s&whole_word", " ".join(words)).ok()["count"] == 90)


def test_limits_and_conditions_hold_across_replicas(start):
    replicas = [start("--max-sets", 2) for _ in range(3)]
    with ThreadPoolExecutor(6) as pool:
        firsts = pool.map(lambda n: replicas[n % 3].put_set("s", f"{n}", {"If-None-Match": "*"}), range(6))
        assert sorted(reply.status for reply in firsts) == [201] + [412] * 5
        others = pool.map(lambda n: replicas[n % 3].put_set(f"s{n}", "a"), range(6))
        assert sorted(reply.status for reply in others) == [201] + [507] * 5


def test_a_change_is_compiled_for_the_options_in_use_and_labels_compile_nothing(start):
    kmpd = start()
    kmpd.put_set("s", "a").ok(201)
    assert kmpd.post("/replace?set=s&mask=*&ignore_case", "AB").headers["kmpd-cache"] == "miss"
    patch(kmpd, "s", add=["b"]).ok()
    reply = kmpd.post("/replace?set=s&mask=*&ignore_case", "AB")
    assert (reply.body, reply.headers["kmpd-cache"]) == (b"**", "hit")
    compiled, tags = kmpd.metric("cache_misses_total"), set()
    for label in "xy":
        tags.add(patch(kmpd, "s", add=["b"], labels=[label]).headers["etag"])
        assert kmpd.post("/match?set=s", "b").ok()["matches"][0]["label"] == label
    assert kmpd.metric("cache_misses_total") == compiled and len(tags) == 2


def test_searches_go_on_with_the_old_version_while_the_new_one_compiles(start):
    def count_while_compiling(attempt):
        kmpd.put_set("s", "old")
        compiled = kmpd.metric("cache_misses_total")
        change = pool.submit(patch, kmpd, "s", add=["ol", *(f"{n * n:x}-{attempt}" for n in range(100_000))])
        eventually(lambda: kmpd.metric("cache_misses_total") > compiled)
        count = kmpd.post("/match?set=s", "old").ok()["count"]
        assert change.result().ok() and kmpd.post("/match?set=s", "old").ok()["count"] == 2
        return count

    kmpd = start()
    with ThreadPoolExecutor() as pool:
        # On a busy machine, the compiler can finish before the search is sent.
        assert 1 in map(count_while_compiling, range(10))
