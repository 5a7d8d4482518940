"""Secrets, the encoders that programs print them with, and the check that they are masked."""
import html
import json
import re
import string
import urllib.parse
from ast import literal_eval

ALL_ESCAPES = "backslash,percent,html,ansi"
ALPHABETS = [string.ascii_letters + string.digits + string.punctuation + " ",
             string.punctuation + " ab1", "пароль密码é ß\u2028\"'\\%&<", "😀🔑a&\"+ ", "key\r\n\t=/+ "]
VALID_ESCAPE = re.compile(r"""\\["'\\/bfnrt]|\\x[0-9a-f]{2}|\\u[0-9a-f]{4}|%[0-9a-f]{2}|"""
                          r"&(amp|lt|gt|quot|apos|nbsp|#\d+|#x[0-9a-f]+);", re.I)

# Each with its decoder.
PYTHON = {
    "json": (json.dumps, json.loads),
    "json in UTF-8": (lambda text: json.dumps(text, ensure_ascii=False), json.loads),
    "repr": (repr, literal_eval),
    "repr of bytes": (lambda text: repr(text.encode()), lambda text: literal_eval(text).decode()),
    "quote": (urllib.parse.quote, urllib.parse.unquote),
    "quote_plus": (urllib.parse.quote_plus, urllib.parse.unquote_plus),
    "html": (html.escape, html.unescape),
    "html in ASCII": (lambda text: html.escape(text).encode("ascii", "xmlcharrefreplace").decode(),
                      html.unescape)}


def make_secret(random):
    while True:
        secret = "".join(random.choices(random.choice(ALPHABETS), k=random.randint(10, 30)))
        if not VALID_ESCAPE.search(secret) and not secret.endswith("\\"):
            return secret


def surround(random, secret):
    """The text, and what it should be after masking. No secret has a ¦ or a №."""
    before, after = (make_secret(random)[:random.randint(0, 9)] for _ in "ab")
    return f"{before}¦{secret}№{after}", f"{before}¦MASKED№{after}"


def cut(random, body):
    places = sorted(random.choices(range(len(body) + 1), k=random.randint(1, 6)))
    return [body[start:end] for start, end in zip([0, *places], [*places, len(body)]) if end > start]


def replace_in_pieces(kmpd, random, text, **options):
    """Cuts the text anywhere, and sends it as chunks or with cursors."""
    pieces = cut(random, text.encode())
    if random.random() < 0.5:
        reply = kmpd.post("/replace", pieces, **options)
        assert reply.status == 200, reply.body
        return reply.body.decode()
    answer, cursor = b"", None
    for number, piece in enumerate(pieces, 1):
        reply = kmpd.post("/replace", piece, **options, cursor=cursor, more=number < len(pieces))
        assert reply.status == 200, reply.body
        answer, cursor = answer + reply.body, reply.headers.get("kmpd-cursor")
    return answer.decode()


def check_masked(kmpd, random, secret, printed, decoders, expected):
    answer = replace_in_pieces(kmpd, random, printed, pattern=secret, replacement="MASKED",
                               mode="overlapping", unescape=ALL_ESCAPES)
    for decode in reversed(decoders):
        answer = decode(answer)
    assert answer == expected, (secret, printed)
