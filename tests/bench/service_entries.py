"""What stars, domains, maps and IUPAC codes cost, over HTTP."""
import contextlib
import http.client
import json
import math
import random
import re
import subprocess
import tempfile
import time
from collections import Counter
from pathlib import Path

from rig import BUILD, ENGLISH, MIB, kmpd, medians, post, row

TEXTS = BUILD / "texts"
CODES = {"R": 2, "Y": 2, "S": 2, "W": 2, "K": 2, "M": 2, "B": 3, "D": 3, "H": 3, "V": 3, "N": 4}


def some_words(file, count):
    words = [word for word in (TEXTS / file).read_bytes().splitlines() if len(word) >= 5]
    return random.Random(1).sample(words, count)


def ask(server, method, path, body=None):
    with contextlib.closing(http.client.HTTPConnection("127.0.0.1", server.port)) as client:
        client.request(method, path, body, {"Content-Type": "application/json"})
        answer = client.getresponse()
        assert answer.status in (200, 201), answer.read()
        return answer.read()


def cached_bytes(server):
    return float(re.search(rb"^kmpd_cache_bytes (\S+)$", ask(server, "GET", "/metrics"), re.M)[1])


def store(server, name, entries, **options):
    """Stores a set with its options, and returns the memory of its automaton."""
    before, patterns = cached_bytes(server), [entry.decode() for entry in entries]
    ask(server, "PUT", f"/sets/{name}", json.dumps({"patterns": patterns, **options}))
    post(server, f"/match?set={name}", b"-")
    return cached_bytes(server) - before


def compare(server, work, text, target):
    """Runs the set `ours` against the set `usual`."""
    times = math.ceil(60e6 / len(text))
    ours, usual = medians(lambda: post(server, "/match?set=ours&limit=0", text, times),
                          lambda: post(server, "/match?set=usual&limit=0", text, times))
    size = len(text) * times / 1e9
    row(work, f"{size / ours:.2f} against {size / usual:.2f} GB/s: {usual / ours:.2f}", f"{target}",
        usual / ours >= target)


def against_whole_words(work, syntax, entries, words, text):
    with kmpd() as server:
        ours = store(server, "ours", entries, syntax=syntax)
        usual = store(server, "usual", words, whole_word=True)
        compare(server, f"{work}, `syntax={syntax}` against `whole_word`", text, 0.8)
        row("its memory", f"{ours / MIB:.1f} against {usual / MIB:.1f} MiB: {ours / usual:.2f}", "1.2",
            ours / usual <= 1.2)


def wildcards():
    words = some_words("words", 5000)
    entries = [word + b"*" * (number % 2) for number, word in enumerate(words)]
    against_whole_words("5,000 English words, half with a star", "wildcard", entries, words,
                        (TEXTS / "sayings").read_bytes())


def domains():
    chance = random.Random(1)
    words = [word for word in (TEXTS / "words").read_bytes().lower().splitlines() if word.isalpha()]

    def name():
        return b"%s%s.%s" % (*chance.choices(words, k=2), chance.choice([b"com", b"net", b"org", b"io"]))

    names = [name() for _ in range(1_000_000)]
    asked = (name() if line % 100 else chance.choice(names) for line in range(100_000))
    log = b"".join(b"Jan 12 10:%02d:07 dnsmasq[812]: query[A] www.%s from 10.0.0.%d\n"
                   % (line % 60, host, line % 251) for line, host in enumerate(asked))
    against_whole_words("a million names, one line in 100 of a log", "domain", names, names, log)


def against_plain(work, entries, text, target, **pairs):
    with kmpd() as server:
        store(server, "ours", entries, **pairs)
        store(server, "usual", entries)
        compare(server, f"{work} against the plain search", text, target)


def maps():
    against_plain("1,000 English words, a map of 11 ASCII characters", some_words("words", 1000),
                  ENGLISH, 0.8, map_from="4@831!05$7+", map_to="aabeiiosstt")
    text = (TEXTS / "chinese").read_bytes()
    han = [code for code, _ in Counter(re.findall("[\u4e00-\u9fff]", text.decode())).most_common(4000)]
    against_plain("5,000 Chinese words, a map of the 4,000 commonest characters",
                  some_words("chinese-words", 5000), text, 0.4,
                  map_from="".join(han), map_to="".join(han[1:] + han[:1]))


def degenerate_sites(count, strings):
    chance, sites = random.Random(1), []
    while len(sites) < count:
        site = "".join(chance.choice(list(CODES) if chance.random() < 0.4 else "ACGT") for _ in range(16))
        if 0.7 <= math.prod(CODES.get(code, 1) for code in site) * count / strings <= 1.35:
            sites.append(site)
    return sites


def sites():
    entries, genome = degenerate_sites(1000, 700_000), b">genome\n" + (TEXTS / "dna").read_bytes()[:2 * MIB]
    strings = sum(math.prod(CODES.get(code, 1) for code in site) for site in entries)
    with kmpd() as server, tempfile.TemporaryDirectory() as folder:
        start = time.perf_counter()
        store(server, "sites", [site.encode() for site in entries], syntax="iupac")
        compiling = time.perf_counter() - start
        row(f"compiling 1,000 sites that spell out to {strings:,} strings", f"{compiling:.2f} s", "2 s",
            compiling < 2)
        ours, = medians(lambda: post(server, "/match?set=sites&format=fasta&limit=100000", genome))
        patterns = Path(folder, "sites.fa")
        patterns.write_text("".join(f">{site}\n{site}\n" for site in entries[:100]))
        start = time.perf_counter()
        subprocess.run(["seqkit", "locate", "-d", "-P", "-j", "1", "-f", patterns], input=genome,
                       stdout=subprocess.DEVNULL, check=True)
        theirs = time.perf_counter() - start
        row("those in 2 MiB of a genome, against `seqkit locate -d` on one thread with only 100 of them",
            f"{ours:.3f} against {theirs:.1f} s: {theirs / ours:.0f} times", "20", theirs / ours >= 20)


SECTIONS = [wildcards, domains, maps, sites]
