"""What it costs to search several lists at once, and to follow a set, over HTTP."""
import math
import random
import time

from rig import BUILD, ENGLISH, kmpd, medians, post, row

WORDS = (BUILD / "texts/words").read_bytes().splitlines()


def store(server, name, entries, options=""):
    post(server, f"/sets/{name}?{options}", b"\n".join(entries), method="PUT")


def seconds_for(server, text, *lists, rounds=7):
    """For each query of `lists`, the time for about 30 MB of `text`."""
    times = math.ceil(30e6 / len(text))
    return [seconds / (times * len(text) / 1e9) for seconds in medians(
        *(lambda names=names: post(server, f"/match?limit=0&{names}", text, times) for names in lists),
        rounds=rounds)]


def two_lists():
    chance = random.Random(1)
    long_words = [word for word in WORDS if len(word) >= 5]
    with kmpd() as server:
        for work, words, counts, options in [
                ("5,000 English words, and 1,000 as whole words in any case", long_words, (5000, 1000),
                 "ignore_case&whole_word"),
                ("8 words and 8 others", long_words, (8, 8), ""),
                ("twice 20,000 words of any length, which match densely", WORDS, (20000, 20000), "")]:
            store(server, "one", chance.sample(words, counts[0]))
            store(server, "two", chance.sample(words, counts[1]), options)
            both, one, two = seconds_for(server, ENGLISH, "set=one&set=two", "set=one", "set=two", rounds=5)
            row(f"{work}: both at once against the sum of each alone",
                f"{both:.2f} against {one + two:.2f} s/GB: {both / (one + two):.2f}", "1.15",
                both <= 1.15 * (one + two))


def small_beside_large():
    chance = random.Random(1)
    words = [word.lower() for word in WORDS if word.isalpha()]

    def name():
        return b"%s%s.%s" % (*chance.choices(words, k=2), chance.choice([b"com", b"net", b"org", b"io"]))

    names = [name() for _ in range(1_000_000)]
    log = b"".join(b"10:%02d:%02d query[A] %s from 10.0.%d.%d\n" % (
        line % 60, line % 59, name() if line % 100 else chance.choice(names), line % 7, line % 251)
        for line in range(200_000))
    with kmpd() as server:
        store(server, "large", names)
        store(server, "small", [name() for _ in range(10)])
        both, alone = seconds_for(server, log, "set=large&set=small", "set=large")
        row("a million domains beside a set of ten, against alone",
            f"{1 / both:.2f} against {1 / alone:.2f} GB/s: {alone / both:.2f}", "0.8", alone / both >= 0.8)

        def add_and_find():
            entry, start = name(), time.perf_counter()
            post(server, "/sets/small", b'{"add":["%s"]}' % entry, method="PATCH")
            post(server, "/match?set=large&set=small", entry)
            return time.perf_counter() - start

        seconds, = medians(add_and_find, rounds=15)
        row("from a PATCH of the small set to the end of a search of both", f"{seconds * 1000:.1f} ms",
            "10 ms", seconds < 0.01)


def following():
    with kmpd() as server:
        store(server, "words", random.Random(1).sample([word for word in WORDS if len(word) >= 8], 1000))
        ours, plain = seconds_for(server, ENGLISH, "set=words&live&follow_set", "set=words&live")
        row("`live` with `follow_set` against without, 1,000 words",
            f"{1 / ours:.2f} against {1 / plain:.2f} GB/s: {plain / ours:.2f}")


SECTIONS = [two_lists, small_beside_large, following]
