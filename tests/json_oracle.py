"""The JSON formats by brute force, and seeded bodies to try them on.

A body is made as a list of tokens, so that the expected answer needs no parser: bytes are copied,
and a Value is what may be searched.
"""
import json
from dataclasses import dataclass

LETTERS = 'aab1 "\\\n/é😀\b'
NAMES = ["a", "b", "ab", "", "a/b", "~", "é", "0", "*"]
NUMBERS = ["1", "11", "111", "12", "-1", "1.1", "21", "0", "1e1"]


@dataclass
class Value:
    path: tuple     # of names and positions; None for a line that is no JSON
    spelled: list   # each character, and how it is written
    kind: str = "string"
    line: int = 0

    @property
    def text(self):
        return "".join(character for character, _ in self.spelled)

    @property
    def source(self):
        written = "".join(written for _, written in self.spelled)
        return f'"{written}"' if self.kind == "string" else written

    @property
    def pointer(self):
        return "".join("/" + str(name).replace("~", "~0").replace("/", "~1") for name in self.path)


def escaped(text):
    return json.dumps(text, ensure_ascii=False)[1:-1]


def spell(rng, text):
    def ways(character):
        units = character.encode("utf-16-be").hex(" ", 2).split()
        return [*[escaped(character)] * 4, "".join("\\u" + unit for unit in units),
                "".join("\\u" + unit.upper() for unit in units), *["\\/"] * (character == "/")]
    return [(character, rng.choice(ways(character))) for character in text]


def random_text(rng, most=12):
    return "".join(rng.choices(LETTERS, k=rng.randint(0, most)))


def verbatim(path, text, kind):
    return Value(path, list(zip(text, text)), kind)


def random_value(rng, path=(), blanks=("", "", "", " ", "\t")):
    kind = rng.choice("sssnlooa" if 0 < len(path) < 4 else "sn" if path else "sooaa")
    if kind == "s":
        return [Value(path, spell(rng, random_text(rng, rng.choice([4, 12, 60]))))]
    if kind == "n":
        return [verbatim(path, rng.choice(NUMBERS), "number")]
    if kind == "l":
        return [rng.choice(["true", "false", "null"])]
    tokens = ["{" if kind == "o" else "[", rng.choice(blanks)]
    for position, name in enumerate(rng.sample(NAMES, rng.randint(0, 4))):
        tokens += ["," * (position > 0), rng.choice(blanks)]
        if kind == "o":
            tokens += [Value((), spell(rng, name)).source, rng.choice(blanks), ":", rng.choice(blanks)]
        tokens += [*random_value(rng, (*path, name if kind == "o" else position), blanks),
                   rng.choice(blanks)]
    return [*tokens, "}" if kind == "o" else "]"]


def random_lines(rng, prefixes=("",)):
    tokens, count = [], rng.randint(0, 8)
    for number in range(1, count + 1):
        plain = rng.choice(["", "1", "x", '{"a":"ab",', "[1,11] "]) + "".join(rng.choices("ab1é", k=4))
        line = rng.choice([[], [verbatim(None, plain, "plain")], *[random_value(rng)] * 4])
        for value in values_in(line):
            value.line = number
        ends = ["\r\n", "\r"] if tokens[-1:] == ["\r"] else ["\n", "\r\n", "\r"]
        tokens += [rng.choice(prefixes), *line, rng.choice(ends + [""] * (number == count))]
    return tokens


def values_in(tokens):
    return [token for token in tokens if isinstance(token, Value)]


def body_of(tokens):
    return "".join(token if isinstance(token, str) else token.source for token in tokens).encode()


def is_selected(value, paths):
    def leads_here(path):
        wanted, actual = path.split("/"), value.pointer.split("/")
        return len(wanted) <= len(actual) and all(a in ("*", b) for a, b in zip(wanted, actual))
    return not paths or value.kind == "plain" or any(map(leads_here, paths))


def occurrences(text, patterns):
    """As (start, end, pattern), by start and then the longest first."""
    found = [(start, start + len(pattern), index) for index, pattern in enumerate(patterns)
             for start in range(len(text)) if text.startswith(pattern, start)]
    return sorted(found, key=lambda match: (match[0], -match[1], match[2]))


def whole_number(text, patterns):
    found = occurrences(text, patterns)
    covered = {at for start, end, _ in found for at in range(start, end)}
    return [(0, len(text), found[0][2])] if len(covered) == len(text) else []


def stretches(text, patterns, mode):
    chosen = []
    for start, end, index in occurrences(text, patterns):
        if not chosen or start >= chosen[-1][1]:
            chosen.append((start, end, index))
        elif mode == "overlapping":
            chosen[-1] = (chosen[-1][0], max(end, chosen[-1][1]), chosen[-1][2])
    return chosen


def replaced(value, pattern, mode=None, mask=None, replacement=None, template=None):
    """What is written for a value, and the number of its matches."""
    is_number = value.kind == "number"
    found = whole_number(value.text, pattern) if is_number else stretches(value.text, pattern, mode)
    put = str if value.kind == "plain" else escaped
    written = [written for _, written in value.spelled]
    for start, end, index in reversed(found):
        if template:
            before, after = template.replace("{entry}", pattern[index]).split("{text}")
            written[start:end] = [put(before), *written[start:end], put(after)]
        else:
            written[start:end] = [put(mask * (end - start) if mask else replacement)]
    quote = '"' * (value.kind == "string" or is_number and bool(found))
    return quote + "".join(written) + quote, len(found)


def replace(tokens, path=(), **options):
    """The answer, and its count."""
    done = [(token, 0) if isinstance(token, str) else replaced(token, **options)
            if is_selected(token, path) else (token.source, 0) for token in tokens]
    return "".join(text for text, _ in done).encode(), sum(count for _, count in done)


def results(tokens, pattern, path=()):
    """Those of /match with unit=char, without their indexes."""
    for value in values_in(tokens):
        if is_selected(value, path):
            found = (whole_number if value.kind == "number" else occurrences)(value.text, pattern)
            found.sort(key=lambda match: (match[1], match[0], match[2]))
            yield {**({} if value.kind == "plain" else {"name": value.pointer}),
                   **({"line": value.line} if value.line else {}),
                   "matches": [dict(zip(["start", "end", "pattern"], match)) for match in found],
                   "count": len(found), "truncated": False, "bytes": len(value.text.encode())}


def random_patterns(rng):
    return sorted({"".join(rng.choices(LETTERS, k=rng.choice([1, 2, 2, 3]))) for _ in range(4)}
                  | {rng.choice(["1", "11", "12", "ab"])})


def random_paths(rng):
    segments = ["*", "*", "a", "ab", "", "a~1b", "~0", "é", "0", "1"]
    return ["".join("/" + segment for segment in rng.choices(segments, k=rng.randint(0, 3)))
            for _ in range(rng.choice([0, 0, 1, 3]))]


def random_replacing(rng):
    return {"pattern": random_patterns(rng), "mode": rng.choice([None, "overlapping"]),
            **rng.choice([{"mask": "*"}, {"mask": '"'}, {"replacement": ""}, {"replacement": "\\é\f"},
                          {"template": '<"{text}>'}, {"template": "{text}\t"}])}
