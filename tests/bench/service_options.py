"""What whole words and case cost a list, over HTTP."""
import random

from rig import BUILD, kmpd, medians, post, row

TEXTS = BUILD / "texts"


def options():
    cases = [("5,000 English words", "words", 5000, "sayings", "whole_word", 0.7),
             ("1,000 Russian words", "russian-words", 1000, "russian", "ignore_case", 0.6)]
    with kmpd() as server:
        for work, words_file, count, text_file, option, target in cases:
            words = [word for word in (TEXTS / words_file).read_bytes().splitlines() if len(word) >= 5]
            post(server, "/sets/words", b"\n".join(random.Random(1).sample(words, count)), method="PUT")
            text, times, path = (TEXTS / text_file).read_bytes(), 30, "/match?set=words&limit=0"
            ours, plain = medians(lambda: post(server, f"{path}&{option}", text, times),
                                  lambda: post(server, path, text, times))
            size = len(text) * times / 1e9
            row(f"{work}, `{option}` against the plain search",
                f"{size / ours:.2f} against {size / plain:.2f} GB/s: {plain / ours:.2f}", f"{target}",
                plain / ours >= target)


SECTIONS = [options]
