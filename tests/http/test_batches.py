"""Short texts are searched in batches. Each must get the result that it gets alone."""
import random

import pytest

import oracle


def random_texts(chance, letters, patterns, count):
    """A few kinds, most of them short or without a match, in a long random row."""
    def text(parts, size):
        return "".join(chance.choices(parts, k=size))

    kinds = [text([*letters, *patterns], size) for size in (0, 1, 2, 5, 9, 30)] + ["-" * 90,
                                                                                   ">" + patterns[0]]
    kinds += ["-" * 5000 + patterns[0], patterns[0] + "-" * 70000]
    return chance.choices(kinds, [20] * 6 + [60, 3, 1, 0.3], k=count)


@pytest.mark.parametrize("route", ["/match", "/replace"])
def test_texts_equal_each_text_alone(kmpd, route):
    for seed in range(12):
        chance = random.Random(seed)
        patterns, text, options = oracle.random_search(chance, strays=False)
        options.update({"template": "<{text}>"} if route == "/replace" else {
            "tally": True, "counts": True, "borders": False, "limit": chance.choice([0, 2, 99]),
            **{name: value for name, value in oracle.random_placing(chance).items() if value is not None}})
        options.update(chance.choice([{}, {"normalize": "nfkc"}, {"allow": [patterns[0] * 2]}]),
                       patterns=patterns)
        texts, only = random_texts(chance, text.decode(), patterns, 1100), seed % 2 == 0
        alone = {text: kmpd.post(route, {"text": text, **options}).ok() for text in set(texts)}
        answer = kmpd.post(route, {"texts": texts, "matching_only": only, **options}).ok()
        assert answer["results"] == [
            {"index": index,
             **{name: value for name, value in alone[text].items() if name not in ("unit", "warnings")}}
            for index, text in enumerate(texts) if alone[text]["count"] or not only], seed
        assert (answer["texts"], answer["count"]) == (len(texts), sum(alone[text]["count"] for text in texts))


def test_reads_keep_their_names_and_no_match_crosses_a_border(kmpd):
    chance = random.Random(1)
    reads = [(f"r{index}" + "n" * chance.choice([0, 0, 0, 900, 2000]),
              "".join(chance.choices("ACGT",
                                     k=chance.choices([0, 3, 100, 4096, 9000], [5, 20, 70, 1, 1])[0])))
             for index in range(1500)]
    body = "".join(f"@{name}\n{bases}\n+\n{'I' * len(bases)}\n" for name, bases in reads).encode()
    before = kmpd.metric("scanned_bytes_total"), kmpd.metric("matches_total")
    answer = kmpd.post("/match?pattern=ACGT&format=fastq&limit=0",
                       [body[at:at + 7001] for at in range(0, len(body), 7001)])
    assert [(result["name"], result["bytes"], result["count"]) for result in answer.ok()["results"]] == [
        (name, len(bases), bases.count("ACGT")) for name, bases in reads]
    assert kmpd.metric("scanned_bytes_total") - before[0] == sum(len(bases) for _, bases in reads)
    assert kmpd.metric("matches_total") - before[1] == answer.json["count"]
