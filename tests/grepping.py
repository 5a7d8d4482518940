"""/grep's definition, for its tests."""
import re


def grepped(text, is_match, invert=False, lines=False, limit=None):
    """The answer and its count."""
    found = re.findall(rb"([^\r\n]*)(\r\n|\r|\n|$)", text)
    chosen = [(b"%d:" % number if lines else b"") + line + (end or b"\n")
              for number, (line, end) in enumerate(found, 1) if line + end and is_match(line) != invert]
    return b"".join(chosen[:limit]), len(chosen)


def random_choice(chance):
    return {"invert": chance.random() < 0.4, "lines": chance.random() < 0.5,
            "limit": chance.choice([None, None, 0, 1, 3])}


def answer_of(reply):
    assert reply.status == 200, reply.body
    return reply.body, int(reply.headers["kmpd-count"])
