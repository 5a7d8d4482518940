"""Secrets as Node's own encoders print them, alone and around Python's."""
import json
import urllib.parse
from random import Random

from encoders import PYTHON, check_masked, make_secret, surround
from harness import run

ENCODE = """
const encoders = {
    stringify: JSON.stringify,
    component: encodeURIComponent,
    form: text => new URLSearchParams({q: text}).toString().slice(2)};
const jobs = JSON.parse(require("fs").readFileSync(0));
console.log(JSON.stringify(jobs.map(([name, text]) => encoders[name]?.(text) ?? text)));
"""
DECODERS = {"stringify": json.loads, "component": urllib.parse.unquote, "form": urllib.parse.unquote_plus,
            "none": str, **{name: decode for name, (_, decode) in PYTHON.items()}}


def encode_each(names, texts):
    jobs = [(name, PYTHON[name][0](text) if name in PYTHON else text) for name, text in zip(names, texts)]
    return json.loads(run("node", "-e", ENCODE, input=json.dumps(jobs).encode()))


def test_one_or_two_encoders(kmpd):
    random = Random(1)
    secrets = [make_secret(random) for _ in range(500)]
    texts, expected = zip(*(surround(random, secret) for secret in secrets))
    layers = [random.sample([random.choice(["stringify", "component", "form"]),
                             random.choice(list(DECODERS))], 2) for _ in secrets]
    for names in zip(*layers):
        texts = encode_each(names, texts)
    for secret, printed, names, masked in zip(secrets, texts, layers, expected):
        check_masked(kmpd, random, secret, printed, [DECODERS[name] for name in names], masked)
