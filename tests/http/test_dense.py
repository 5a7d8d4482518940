"""Lists that make many occurrences end at every byte, with allowed phrases."""
EQUAL = {"patterns": ["a"] * 50000, "text": "a" * 40000, "allow": ["zz"]}
NESTED = {"patterns": ["a" * size for size in range(1, 1001)], "text": "a" * 100000, "allow": ["zz"]}


def test_equal_patterns_are_judged_once(kmpd):
    assert kmpd.post("/replace", {**EQUAL, "replacement": ""}).ok() == {"text": "", "count": 40000}
    assert kmpd.post("/match", {**EQUAL, "limit": 1}).ok()["count"] == 50000 * 40000


def test_a_chain_is_left_early_where_the_route_allows(kmpd):
    assert kmpd.post("/replace", {**NESTED, "replacement": "x", "mode": "overlapping"}).ok()["text"] == "x"
    assert kmpd.put_set("nested", {"patterns": NESTED["patterns"]}).status == 201
    line = NESTED["text"].encode() + b"\n"
    assert kmpd.post("/grep", line, set="nested", allow="zz").body == line


def test_what_is_left_is_refused(kmpd):
    kmpd.post("/replace", {**NESTED, "replacement": "x"}).problem(413, "too_large", "nested entries")
