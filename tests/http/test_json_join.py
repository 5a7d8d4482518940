"""join: strings in line after line are one text."""
import json
import random
import re

import pytest

import json_oracle as oracle
from duplex import Duplex
from harness import MIB, query
from json_requests import MASK, SEED_FACTOR, masked, post_cut, read_exactly

CONTENT, REASONING = "/choices/*/delta/content", "/choices/*/delta/reasoning"


def event(index=0, **delta):
    return b"data: %s\n\n" % json.dumps({"choices": [{"delta": delta, "index": index}]}).encode()


def strings_of(body):
    """For each line, its strings by their choice and member."""
    lines = [json.loads(line.removeprefix(b"data: ")) for line in body.splitlines() if line]
    return [{(choice["index"], name): text for choice in line["choices"]
             for name, text in choice["delta"].items()} for line in lines]


def texts_of(lines):
    """Each joined text, as the line and the key of each of its strings."""
    texts, open_texts = [], {}
    for number, strings in enumerate(lines):
        for key, string in strings.items():
            if string and open_texts.get(key[0], [(0, None)])[0][1] != key:
                open_texts[key[0]] = []
                texts.append(open_texts[key[0]])
            if string:
                open_texts[key[0]].append((number, key))
    return texts


def random_events(rng, prefix):
    def choice(index):
        name = rng.choice(["content"] * 6 + ["reasoning"])
        string = oracle.Value((), oracle.spell(rng, oracle.random_text(rng, 3))).source
        return "{%s}" % ",".join(rng.sample([f'"index":{index}', f'"delta":{{"{name}":{string}}}'], 2))
    end = rng.choice(["\n", "\r", "\r\n"]) * 2
    lines = (",".join(map(choice, rng.sample([2, 3], rng.randint(0, 2)))) for _ in range(30))
    return "".join(f'{prefix}{{"choices":[{line}]}}{end}' for line in lines).encode()


def test_joined_again_the_strings_equal_the_answer_for_the_joined_text(kmpd):
    for seed in range(80 * SEED_FACTOR):
        rng = random.Random(seed)
        format = rng.choice(["sse", "ndjson"])
        body, options = random_events(rng, "data: " * (format == "sse")), oracle.random_replacing(rng)
        answer, cut_answer = (post_cut(kmpd, "/replace", body, size, format=format, join=[CONTENT, REASONING],
                                       **options).body for size in [MIB, rng.choice([1, 5, 90])])
        assert answer == cut_answer, seed
        before, after = strings_of(body), strings_of(answer)
        assert [list(line) for line in before] == [list(line) for line in after], seed
        for text in texts_of(before):
            sent, received = ([lines[number][key] for number, key in text] for lines in [before, after])
            whole = oracle.verbatim(None, "".join(sent), "plain")
            assert "".join(received) == oracle.replaced(whole, **options)[0], seed
            if "mask" in options:
                assert list(map(len, received)) == list(map(len, sent)), seed
            elif options.get("template", "").startswith("<"):
                assert [re.sub('<"|>', "", string) for string in received] == sent, seed
                assert not any(string.startswith(">") or string.endswith('<"') for string in received), seed


LIST_OPTIONS = [{"ignore_case": True, "whole_word": True}, {"normalize": "nfkc", "skip": "spaces"},
                {"ignore_accents": True, "collapse_spaces": True}, {"unescape": "backslash"},
                {"allow": "aab"}, {"extend": "word"}, {"extend": "line"}, {"until": '"'},
                {"syntax": "wildcard"}, {"map_from": "1", "map_to": "a", "mode": "leftmost-first"},
                {"set": "letters"}]


@pytest.mark.parametrize("list_options", LIST_OPTIONS, ids=lambda options: "-".join(options))
def test_values_and_joined_texts_equal_plain_texts_with_any_option(kmpd, list_options):
    kmpd.put_set("letters", {"patterns": ["AB", "É"], "ignore_case": True})
    for seed in range(8 * SEED_FACTOR):
        rng = random.Random(seed)
        options = {**oracle.random_replacing(rng), "mode": None, **list_options}
        texts = [oracle.random_text(rng, 6) for _ in range(40)]
        body = "".join(oracle.Value((), oracle.spell(rng, text)).source + "\n" for text in texts)
        *apart, whole = (kmpd.post("/replace", text, **options).body.decode()
                         for text in [*texts[:5], "".join(texts)])
        alone, joined = (list(map(json.loads, kmpd.post("/replace", body, format="ndjson", join=join,
                                                        **options).body.splitlines())) for join in [None, ""])
        assert (alone[:5], "".join(joined)) == (apart, whole), seed


def contents(kmpd, *events, **options):
    answer = masked(kmpd, b"".join(events), "sse", **{"join": [CONTENT, REASONING], **options})
    return [string for line in strings_of(answer) for string in line.values()]


def test_a_replacement_stands_where_its_match_began(kmpd):
    events = [event(content=string) for string in ["so ", "hun", "", "ter", "2", "!"]]
    assert contents(kmpd, *events, mask=None, replacement="X") == ["so ", "X", "", "", "", "!"]
    assert contents(kmpd, *events, mask=None, template="[{text}]", mode="overlapping") == [
        "so ", "[hun", "", "ter", "2]", "!"]


def test_what_ends_a_text(kmpd):
    first, last = event(reasoning="hun"), event(reasoning="ter2")
    assert contents(kmpd, first, event(content="a"), last) == ["hun", "a", "ter2"]
    assert contents(kmpd, first, event(content=""), last) == ["***", "", "****"]
    assert contents(kmpd, first, event(content=None), last) == ["***", None, "****"]
    assert contents(kmpd, first, event(1, content="a"), last) == ["***", "a", "****"]
    assert contents(kmpd, first, event(0.0, reasoning="ter2")) == ["***", "****"]


def test_stars_stand_for_names_and_positions(kmpd):
    long = "n" * 40
    body = f'{{"a":["hun","x"],"{long}1":["hun"]}}\n{{"\\u0061":["ter2"],"{long}2":["ter2"]}}\n'
    assert masked(kmpd, body, "ndjson", join="/*/*") == body.replace("hun", "***", 1).replace(
        "ter2", "****", 1).encode()
    assert masked(kmpd, '"hun"\n"ter2"', "ndjson", join="") == b'"***"\n"****"'


def test_other_values_are_searched_by_themselves(kmpd):
    body = '{"t":"hun","u":"hunter2"}\nhunter2\n{"t":["hunter2"]}\n{"t":"ter2"}\n'
    assert masked(kmpd, body, "ndjson", join="/t") == re.sub(
        "hun|ter2", lambda found: "*" * len(found[0]), body).encode()
    assert masked(kmpd, body, "ndjson", join="/t", path="/v") == (
        b'{"t":"***","u":"hunter2"}\n*******\n{"t":["hunter2"]}\n{"t":"****"}\n')


def test_arguments_that_are_json_in_pieces(kmpd):
    pieces = ['{"pw":"a\\', '"b\\u00', 'e9"}']
    assert contents(kmpd, *(event(content=piece) for piece in pieces), pattern='a"bé', unescape="backslash",
                    mask=None, replacement="X") == ['{"pw":"X', "", '"}']


def test_a_stretch_goes_on_through_events(kmpd):
    events = [event(content=string) for string in ["a<th", "ink>b", "c</think", ">d"]]
    assert contents(kmpd, *events, pattern="<think>", until="</think>", mask=None, replacement="") == [
        "a", "", "", "d"]


def test_a_long_string(kmpd):
    long = "é\n hunter2" * 20000
    assert contents(kmpd, event(content=long + "hun"), event(content="ter2")) == [
        long.replace("hunter2", "*******") + "***", "****"]


def test_limits(start):
    kmpd = start("--max-body", "4K")
    options = {"format": "sse", "join": CONTENT, **MASK}
    events = [event(index, content="a") for index in range(1025)]
    assert kmpd.post("/replace", b"".join(events[:-1]), **options).status == 200
    kmpd.post("/replace", b"".join(events), **options).problem(413, "too_large", "1024", "`join`")
    assert kmpd.post("/replace", event(content="a") + b": ping\n" * 1000, **options).status == 200
    kmpd.post("/replace", event(content="hun") + b": ping\n" * 1000, **options).problem(
        413, "too_large", "wait", "max-body")


def test_a_live_line_is_sent_as_soon_as_it_is_decided(kmpd):
    with Duplex(kmpd, "/replace?" + query(format="sse", join=[CONTENT, REASONING], **MASK)) as duplex:
        for sent, expected in [
                ([event(reasoning="so"), event(reasoning="hun"), b": ping\n"], [event(reasoning="so")]),
                ([event(content="a")], [event(reasoning="hun"), b": ping\n", event(content="a")]),
                ([event(content="hun"), event(content="ter2")],
                 [event(content="***"), event(content="****")])]:
            duplex.send(*sent)
            read_exactly(duplex, b"".join(expected))
        duplex.send(event(content="hu"))
        duplex.end()
        assert duplex.read_rest() == event(content="hu") and duplex.trailers["kmpd-count"] == "1"


@pytest.mark.parametrize("mode", ["leftmost-longest", "overlapping"])
def test_a_live_stream_follows_its_set(kmpd, mode):
    kmpd.put_set("secrets", {"patterns": ["hunter2"]})
    with Duplex(kmpd, "/replace?" + query(format="sse", join=CONTENT, set="secrets", follow_set=True,
                                          mask="*", mode=mode)) as duplex:
        duplex.send(event(content="plum") + event(content="hun"))
        read_exactly(duplex, event(content="plum"))
        kmpd.put_set("secrets", {"patterns": ["hunter2", "plum", "4747"]})
        duplex.send(event(content="ter2 pl"), event(content="um", pin=4747))
        duplex.end()
        assert duplex.read_rest() == event(content="***") + event(content="**** **") + event(
            content="**", pin="****")
