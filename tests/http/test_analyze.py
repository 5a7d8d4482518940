"""/analyze over HTTP. The mathematics is checked in tests/core/test_analyze.c."""
import pytest

DEFAULTS = {"length": 6, "unit": "byte", "borders": [0, 0, 1, 2, 3, 4], "border_chain": [4, 2],
            "period": 2, "periods": [2, 4, 6], "repeat_units": [2, 6], "repetitions": 3,
            "append_to_repeat": 0}
OTHERS = {"shortest_borders": [0, 0, 1, 2, 1, 2], "longest_period_sum": 12,
          "prefix_counts": [3, 3, 2, 2, 1, 1], "prefix_count_sum": 12, "z": [6, 0, 4, 0, 2, 0],
          "automaton": {"alphabet": [97, 98],
                        "next": [[1, 0], [1, 2], [3, 0], [1, 4], [5, 0], [1, 6], [5, 0]]}}
WITH_PATTERN = {"pattern_prefix_counts": [3, 3], "extend": [2, 0, 2, 0, 2, 0], "longest_run": 3}


def test_all_means_all_that_apply(kmpd):
    everything = {**DEFAULTS, **OTHERS}
    assert kmpd.post("/analyze", "ababab").ok() == DEFAULTS
    assert kmpd.post("/analyze?fields=all", "ababab").ok() == everything
    assert kmpd.post("/analyze?fields=all&pattern=ab", "ababab").ok() == everything | WITH_PATTERN
    assert kmpd.post("/analyze?fields=all&pattern=b&pattern=ab", "ababab").ok() == (
        everything | {"in_order": [1, 2]})


@pytest.mark.parametrize("name, value", [*DEFAULTS.items(), *OTHERS.items(), *WITH_PATTERN.items()])
def test_each_field_alone(kmpd, name, value):
    answer = kmpd.post("/analyze", {"text": "ababab", "pattern": "ab", "fields": [name]}).ok()
    assert answer == {"length": 6, "unit": "byte", name: value}


def test_an_empty_text(kmpd):
    answer = kmpd.post("/analyze?fields=all&pattern=ab", "").ok()
    assert answer.pop("automaton") == {"alphabet": [], "next": [[]]}
    assert (answer.pop("unit"), answer.pop("pattern_prefix_counts")) == ("byte", [0, 0])
    assert len(answer) == 15 and not any(answer.values())


def test_in_order_with_more_patterns_than_symbols(kmpd):
    body = {"text": "aa", "patterns": ["a"] * 50, "fields": "in_order"}
    assert kmpd.post("/analyze", body).ok()["in_order"] is None


@pytest.mark.parametrize("unit, alphabet", [("char", [0xfffd, 0x1f600]),
                                            ("utf16", [0xd83d, 0xde00, 0xfffd])])
def test_units(kmpd, unit, alphabet):
    answer = kmpd.post("/analyze", b"\xf0\x9f\x98\x80\xe2\x84", unit=unit, fields="automaton").ok()
    assert (answer["length"], answer["automaton"]["alphabet"]) == (len(alphabet), alphabet)


def test_sums_are_exact_past_32_bits(kmpd):
    reply = kmpd.post("/analyze?fields=prefix_count_sum,longest_period_sum", b"a" * 10**6)
    assert b'"longest_period_sum":499999500000,"prefix_count_sum":500000500000' in reply.body


def test_the_automaton_has_a_limit(kmpd):
    assert len(kmpd.post("/analyze?fields=all", "a" * 4096).ok()["automaton"]["next"]) == 4097
    assert "automaton" not in kmpd.post("/analyze?fields=all", "a" * 4097).ok()
    kmpd.post("/analyze?fields=automaton", "a" * 4097).problem(413, "too_large", "4096")


@pytest.mark.parametrize("content_type, path, length", [
    ("", "/analyze", 2), ("application/x-www-form-urlencoded", "/analyze", 2),
    ("application/json", "/analyze", 2), ("text/plain", "/analyze", 14),
    ("application/octet-stream", "/analyze", 14), ("application/json", "/analyze?pattern=a", 14)])
def test_the_type_decides_the_form(kmpd, content_type, path, length):
    pieces = [b" ", b'{"text":', b'"ab"}']
    assert kmpd.post(path, pieces, {"Content-Type": content_type}).ok()["length"] == length


def test_a_final_newline_gets_a_warning_in_raw_text_only(kmpd):
    assert "newline" in kmpd.post("/analyze", "abab\n").ok()["warnings"][0]
    assert "warnings" not in kmpd.post("/analyze", {"text": "abab\n"}).ok()


def test_json_that_is_read_as_text_gets_a_warning(kmpd):
    answer = kmpd.post("/analyze?pattern=a", {"text": "a"}, {"Content-Type": "application/json"})
    assert "application/json" in answer.ok()["warnings"][0]


def test_bad_fields(kmpd):
    kmpd.post("/analyze?fields=perod", "a").problem(400, "invalid_request", "perod", *OTHERS)
    kmpd.post("/analyze?fields=extend", "a").problem(400, "invalid_request", "`pattern`")
    kmpd.post("/analyze?fields=in_order", "a").problem(400, "invalid_request", "`patterns`")
    kmpd.post("/analyze", {"text": "a", "fields": []}).problem(400, "invalid_request", "empty")
