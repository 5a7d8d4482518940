"""The contract's definitions, in the plainest Python, and random searches to try them on."""
import re
import unicodedata

ALPHABETS = ["ab", "ab A", "kK\u212as\u017f ", "Σσς中😀3.é", "\r\na😀\0\"\\"]
STRAYS = [b"\xff", b"\xe2\x84", b"\x80", b"\xf0\x9f\x98"]


def fold(character):
    """Simple folding is full folding where that is one character, for the alphabets above."""
    return character.casefold() if len(character.casefold()) == 1 else character


def is_word(character):
    return character == "_" or (unicodedata.category(character)[0] in "LMN" and character != "中")


def find(patterns, text, mode="overlapping", ignore_case=False, whole_word=False):
    """(start, end, index) in bytes."""
    symbols = text.decode("utf-8", "surrogateescape")
    respell = (lambda string: "".join(map(fold, string))) if ignore_case else str

    def inside_word(at):
        return 0 < at < len(symbols) and is_word(symbols[at - 1]) and is_word(symbols[at])

    def offset(at):
        return len(symbols[:at].encode("utf-8", "surrogateescape"))

    found = [(offset(at), offset(at + len(pattern)), index)
             for index, pattern in enumerate(patterns) for at in range(len(symbols))
             if respell(symbols[at:at + len(pattern)]) == respell(pattern)
             and not (whole_word and (inside_word(at) or inside_word(at + len(pattern))))]
    if mode == "overlapping":
        return sorted(found, key=lambda match: (match[1], match[0], match[2]))
    chosen = []
    for match in sorted(found, key=lambda m: (m[0], -m[1] * (mode == "leftmost-longest"), m[2])):
        if not chosen or match[0] >= chosen[-1][1]:
            chosen.append(match)
    return chosen


def decode(text):
    return text.decode("utf-8", "replace")


def matches(patterns, text, unit="byte", lines=False, context=None, **options):
    def length(part):
        if unit == "byte":
            return len(part)
        return len(decode(part)) if unit == "char" else len(decode(part).encode("utf-16-le")) // 2

    described = []
    for start, end, index in find(patterns, text, **options):
        match = {"start": length(text[:start]), "end": length(text[:end]), "pattern": index}
        if lines:
            starts = [0] + [m.end() for m in re.finditer(rb"\r\n|\r|\n", text) if m.end() <= start]
            match.update(line=len(starts), column=length(text[starts[-1]:start]) + 1)
        if context is not None:
            before = decode(text[:start])
            match.update(before=before[max(len(before) - context, 0):],
                         text=decode(text[start:end]), after=decode(text[end:])[:context])
        described.append(match)
    return described


def replaced(patterns, text, mask=None, replacement=None, **options):
    for start, end, _ in reversed(find(patterns, text, **options)):
        new = mask * len(decode(text[start:end])) if mask else replacement
        text = text[:start] + new.encode() + text[end:]
    return text


def random_search(random, strays=True, modes=("overlapping", "leftmost-longest", "leftmost-first")):
    letters = random.choice(ALPHABETS)
    patterns = ["".join(random.choices(letters, k=random.randint(1, 4)))
                for _ in range(random.randint(1, 4))]
    parts = [part.encode() for part in [*letters, *patterns, *patterns]]
    parts += random.sample(STRAYS, 1) if strays else []
    text = b"-" + b"".join(random.choices(parts, k=random.randint(0, 25)))
    return patterns, text, {"mode": random.choice(modes), "ignore_case": random.random() < 0.4,
                            "whole_word": random.random() < 0.3}


def random_placing(random):
    return {"unit": random.choice(["byte", "char", "utf16"]), "lines": random.random() < 0.5,
            "context": random.choice([None, None, 0, 1, 3])}


def random_cuts(random, text):
    cuts = sorted(random.choices(range(len(text) + 1), k=random.choice([0, 1, 3, len(text)])))
    return [text[start:end] for start, end in zip([0, *cuts], [*cuts, len(text)])]
