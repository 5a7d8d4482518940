"""Many texts, uploads, sequences, /grep, compressed logs and archives."""
import bz2
import gzip
import http.client
import io
import json
import lzma
import random
import subprocess
import tarfile
import tempfile
import time
from pathlib import Path

from rig import BUILD, ENGLISH, MIB, RARE, kmpd, medians, peak_mib, post, row

GENOMES = Path("/usr/share/doc/kleborate/examples/data")


def seconds_of(*command):
    start = time.perf_counter()
    subprocess.run(command, stdout=subprocess.PIPE, check=True)
    return time.perf_counter() - start


def seconds_to_post(server, path, body, headers):
    start = time.perf_counter()
    client = http.client.HTTPConnection("127.0.0.1", server.port)
    client.request("POST", path, body, headers)
    answer = client.getresponse()
    assert answer.read() and answer.status == 200
    client.close()
    return time.perf_counter() - start


def compare(work, size, ours, theirs, target=0):
    """Takes two measures of the same `size` bytes, and says how many times as fast ours is."""
    ours, theirs = medians(ours, theirs)
    row(work, f"{size / ours / 1e9:.2f} against {size / theirs / 1e9:.2f} GB/s: {theirs / ours:.2f}×",
        f"{target}×" if target else "", theirs / ours >= target)


def put_words(server):
    words = [word for word in (BUILD / "texts/words").read_bytes().split() if len(word) >= 5]
    post(server, "/sets/words", b"\n".join(random.Random(1).sample(words, 5000)), method="PUT")


def access_log(size):
    chance = random.Random(1)
    words = chance.sample((BUILD / "texts/words").read_text().split(), 2000)
    agents = ["Mozilla/5.0 (X11; Linux x86_64; rv:128.0) Gecko/20100101 Firefox/128.0", "curl/7.88.1",
              "Mozilla/5.0 (Windows NT 10.0; Win64; x64) AppleWebKit/537.36 Chrome/126.0 Safari/537.36"]
    return "".join(
        f"10.{chance.randrange(4)}.{chance.randrange(256)}.{chance.randrange(256)} - - "
        f"[{time.strftime('%d/%b/%Y:%H:%M:%S', time.gmtime(1.7e9 + line // 40))} +0000] "
        f"\"GET /{'/'.join(chance.choices(words, k=2))}?id={chance.randrange(10 ** 6)} HTTP/1.1\" "
        f"{503 if line % 10_000 == 0 else 200} {chance.randrange(50_000)} \"-\" \"{chance.choice(agents)}\"\n"
        for line in range(size // 160)).encode()


def many_texts():
    text = " ".join(ENGLISH.decode("ascii", "ignore").split())[:10_000_000]
    messages = [text[at:at + 100] for at in range(0, len(text), 100)]
    many, one = (json.dumps({"set": "words", **more}).encode()
                 for more in ({"texts": messages, "matching_only": True}, {"text": text}))
    with kmpd() as server:
        put_words(server)
        compare("100,000 `texts` of 100 bytes and 5,000 words, against one `text`", len(text),
                lambda: post(server, "/match", many), lambda: post(server, "/match", one), 0.25)


def upload():
    with kmpd() as server, tempfile.NamedTemporaryFile() as file:
        size = file.write(ENGLISH * 8)
        file.flush()
        curl = ["curl", "-fsS", "--noproxy", "*", f"127.0.0.1:{server.port}/match?{RARE}"]
        compare("`curl -F`, against `curl -T`", size, lambda: seconds_of(*curl, "-F", f"f=@{file.name}"),
                lambda: seconds_of(*curl, "-X", "POST", "-T", file.name))


def sequences():
    fasta = b"".join(lzma.decompress(path.read_bytes()) for path in sorted(GENOMES.glob("*.fna.xz"))) * 4
    bases = (BUILD / "texts/dna").read_bytes()
    fastq = b"".join(b"@read%d\n%s\n+\n%s\n" % (at, bases[at:at + 150], b"I" * 150)
                     for at in range(0, len(bases) - 150, 75))
    with kmpd() as server:
        for format, text, work in [("fasta", fasta, "genomes in FASTA"), ("fastq", fastq, "reads in FASTQ")]:
            with tempfile.NamedTemporaryFile() as file:
                file.write(text)
                file.flush()
                path = f"/match?pattern=GAATTC&format={format}&both_strands&matching_only"
                compare(f"`GAATTC` on both strands of {work}, against `seqkit locate`", len(text),
                        lambda: post(server, path, text),
                        lambda: seconds_of("seqkit", "locate", "-p", "GAATTC", file.name), 3)


def grep():
    with kmpd() as server:
        for options in ["", "&lines", "&whole_line", "&invert&limit=0"]:
            compare(f"`/grep?{RARE}{options}`, against `/match`", 8 * len(ENGLISH),
                    lambda: post(server, f"/grep?{RARE}{options}", ENGLISH, 8),
                    lambda: post(server, f"/match?{RARE}", ENGLISH, 8), 0 if options else 0.8)


def gzipped_log():
    log = access_log(16 * MIB)
    packed = gzip.compress(log, 6)
    with kmpd() as server, tempfile.NamedTemporaryFile(suffix=".gz") as file:
        file.write(packed * 12)
        file.flush()
        compare("`/grep` of a gzipped log, against `rg -z`", 12 * len(log),
                lambda: post(server, "/grep?pattern=%22+503+", packed, 12),
                lambda: seconds_of("rg", "-zF", '" 503 ', file.name), 3)


def tar_of_logs(log, file_size):
    out = io.BytesIO()
    with tarfile.open(fileobj=out, mode="w") as archive:
        for at in range(0, len(log), file_size):
            info = tarfile.TarInfo(f"logs/{at}.log")
            info.size = min(file_size, len(log) - at)
            archive.addfile(info, io.BytesIO(log[at:at + file_size]))
    return out.getvalue()


def archives():
    log = access_log(16 * MIB)
    for file_size, target in [(MIB, 0.8), (16 * 1024, 0)]:
        tar = tar_of_logs(log, file_size)
        packed, times = gzip.compress(tar, 6), 10 ** 9 // len(tar) + 1
        path = "/match?pattern=%22+503+&unpack"
        with kmpd() as server:
            compare(f"1 GB of tar.gz in files of {file_size // 1024:,} KiB, against one gzipped text",
                    times * len(tar), lambda: post(server, f"{path}&format=archive", packed, times),
                    lambda: post(server, path, packed, times), target)
            row("its peak memory", f"{peak_mib(server):.0f} MiB", "32 MiB", peak_mib(server) < 32)


def cheap_parts():
    charsets = ["gbk", "big5", "euc-kr", "euc-jp", "koi8-r", "cp932", "cp1251", "iso-2022-jp"]
    parts = "".join(f"--b\r\nContent-Type: text/plain; charset={name}\r\n\r\na\r\n" for name in charsets)
    with kmpd() as server:
        for work, body, headers in [
                ("10,000 parts in eight charsets", (parts * 1250 + "--b--").encode(),
                 {"Content-Type": "multipart/form-data; boundary=b"}),
                ("30,000 bzip2 members of one byte", bz2.compress(b"a") * 30_000, {})]:
            seconds, = medians(lambda: seconds_to_post(server, "/match?pattern=b&unpack", body, headers))
            row(work, f"{seconds:.2f} s", "0.5 s", seconds < 0.5)


SECTIONS = [many_texts, upload, sequences, grep, gzipped_log, archives, cheap_parts]
