"""format=archive."""
import bz2
import gzip
import lzma
import os
import random
import tarfile
import zipfile

import pytest

from archives import packed_by, tar_of, zip_of
from harness import MIB, chunk, eventually
from uploads import MULTIPART, PACKERS, multipart, part

FIND = "/match?pattern=needle&format=archive"
GREP = "/grep?pattern=needle&format=archive"
LONG_NAME = "logs/" + "long" * 30 + "/" + "name" * 20 + ".log"
SPARSE_SIZE = 300000


def found(kmpd, body, path=FIND, headers=()):
    """Each result's name, size and offsets, in order."""
    return [(result.get("name"), result["bytes"], [match["start"] for match in result["matches"]])
            for result in kmpd.post(path, body, headers).ok()["results"]]


def warnings(kmpd, body, path=FIND):
    return {result["name"]: result["warnings"] for result in kmpd.post(path, body).ok()["results"]
            if "warnings" in result}


def pieces(body, seed):
    rng = random.Random(seed)
    cuts = sorted(rng.sample(range(1, len(body)), min(len(body) - 1, 60)))
    return [body[start:end] for start, end in zip([0, *cuts], [*cuts, len(body)])]


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    root = tmp_path_factory.mktemp("archives") / "files"
    files = {"logs/app.log": b"a needle\n", "logs/empty": b"", LONG_NAME: b"needle",
             "logs/журнал 日志.txt": b"..needle", "logs/old.gz": gzip.compress(b"...needle"),
             "logs/wide.txt": "....needle".encode("utf-16"),
             "logs/inner.zip": zip_of({"deep.txt": b".....needle"}, piped=True)}
    for name, data in files.items():
        (root / name).parent.mkdir(parents=True, exist_ok=True)
        (root / name).write_bytes(data)
    with open(root / "logs/sparse", "wb") as sparse:
        sparse.seek(SPARSE_SIZE // 2)
        sparse.write(b"needle")
        sparse.truncate(SPARSE_SIZE)
    (root / "links").mkdir()
    (root / "links/file").write_bytes(b"needle")
    os.link(root / "links/file", root / "links/hard")
    os.symlink("needle", root / "links/soft")
    os.mkfifo(root / "links/pipe")
    return root


IN_FOLDER = sorted([
    ("logs/app.log", 9, [2]), ("logs/empty", 0, []), (LONG_NAME, 6, [0]), ("logs/old.gz", 9, [3]),
    ("logs/журнал 日志.txt", 8, [2]), ("logs/wide.txt", 10, [4]), ("logs/inner.zip/deep.txt", 11, [5]),
    ("logs/sparse", SPARSE_SIZE, [SPARSE_SIZE // 2])])


def to_file(command):
    return f"rm -f ../out.zip; {command} && cat ../out.zip"


@pytest.mark.parametrize("command", [
    "tar c logs", "tar cSz logs", "tar cS --format=posix --zstd logs", "tar c --format=oldgnu -b 1024 logs",
    "tar cS --format=posix --sparse-version=0.1 logs", "bsdtar cjf - logs", "bsdtar cf - --format=pax logs",
    "bsdtar cf - --format=zip logs", to_file("bsdtar cf ../out.zip --format=zip --options zip64 logs"),
    to_file("zip -qr ../out.zip logs"), to_file("zip -qr -fz ../out.zip logs"),
    to_file("zip -qr -Z bzip2 ../out.zip logs"), "zip -qr - logs | cat", "zip -qr0 - logs | cat",
    "/usr/bin/python3 -m tarfile -c ../out.tar.gz logs && cat ../out.tar.gz",
    to_file("/usr/bin/python3 -m zipfile -c ../out.zip logs")])
def test_what_programs_pack(kmpd, folder, command):
    body = packed_by(command, folder)
    for form in [body, pieces(body, command)]:
        assert sorted(found(kmpd, form)) == IN_FOLDER
    assert kmpd.post(FIND + "&strict", body).ok()["count"] == 7


@pytest.mark.parametrize("program", ["tar c", "tar c --format=v7", "bsdtar cf -"])
def test_only_regular_files_are_texts(kmpd, folder, program):
    names = "links/file links/hard links/soft" + ("" if "v7" in program else " links/pipe")
    assert found(kmpd, packed_by(f"{program} {names}", folder)) == [("links/file", 6, [0])]


def test_a_zip_of_standard_input(kmpd, folder):
    assert found(kmpd, packed_by("echo a needle | zip -q | cat", folder)) == [("-", 9, [2])]


@pytest.mark.parametrize("seed", range(12))
def test_random_trees(kmpd, seed):
    rng = random.Random(seed)

    def grow(prefix, depth):
        files, expected = {}, []
        for index in range(rng.randrange(1, 5)):
            name = f"{rng.choice(['a', 'é/ß', 'x' * 120])}{index}"
            if depth < 4 and rng.random() < 0.35:
                data, inner = grow(f"{prefix}{name}/", depth + 1)
                expected += inner
            else:
                words = rng.choices([b"needle", b"nee", b"dle", b"\n"], k=rng.choice([0, 1, 9, 30000]))
                data = b"".join(words)
                starts = [at for at in range(len(data)) if data.startswith(b"needle", at)]
                expected.append((prefix + name, len(data), starts))
            files[name] = gzip.compress(data, 1) if rng.random() < 0.3 else data
        if rng.random() < 0.5:
            return tar_of(files, rng.choice([tarfile.PAX_FORMAT, tarfile.GNU_FORMAT])), expected
        return zip_of(files, rng.choice([zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED]),
                      rng.random() < 0.5), expected

    body, expected = grow("", 1)
    assert found(kmpd, pieces(body, seed)) == expected


@pytest.mark.parametrize("pack", PACKERS.values(), ids=PACKERS)
def test_a_compressed_archive_byte_by_byte(kmpd, pack):
    for archive in [tar_of({"a": b"a needle"})[:2048], zip_of({"a": b"a needle"})]:
        for body in [archive, pack(archive)]:
            assert found(kmpd, [bytes([byte]) for byte in body]) == [("a", 8, [2])]


def test_four_deep(kmpd):
    body = b"needle"
    for name in "dcba":
        body = zip_of({name: body})
    assert found(kmpd, body) == [("a/b/c/d", 6, [0])]
    (name, (warning,)), = warnings(kmpd, tar_of({"top": body})).items()
    assert name == "top/a/b/c" and f"`{name}`" in warning and "archive inside 4" in warning


def test_what_is_no_archive_is_one_text(kmpd):
    for text in [b"", b"P", b"PK needle", b"needle" + b"0" * 600, bytes(2000) + b"needle", bytes(700)]:
        expected = [(None, len(text), [text.find(b"needle")] * (b"needle" in text))]
        assert found(kmpd, text) == found(kmpd, gzip.compress(text)) == expected


def test_empty_and_joined_archives(kmpd):
    assert found(kmpd, tar_of({})) == found(kmpd, zip_of({})) == []
    joined = tar_of({"a": b"needle"}) + bytes(MIB) + tar_of({"b": b"-needle"})
    assert found(kmpd, joined) == [("a", 6, [0]), ("b", 7, [1])]
    kmpd.post(FIND, zip_of({"a": b"x"}) + zip_of({"b": b"needle"})).problem(400, "invalid_request", "zip")


def test_parts(kmpd):
    body = multipart(part(zip_of({"a": b"x\nneedle"}), disposition='name="f"; filename="one.zip"'),
                     part(b"needle\n", disposition='name="f"; filename="plain.txt"'),
                     part(gzip.compress(tar_of({"a": b"needle!"})), disposition='name="two"'))
    assert found(kmpd, body, headers=MULTIPART) == [("one.zip/a", 8, [2]), ("plain.txt", 7, [0]),
                                                    ("two/a", 7, [0])]
    assert kmpd.post(GREP + "&lines", body, MULTIPART).body.splitlines() == [
        b"one.zip/a:2:needle", b"plain.txt:1:needle", b"two/a:1:needle!"]


def test_no_match_spans_two_files(kmpd):
    assert kmpd.post(FIND, tar_of({"a": b"nee", "b": b"dle", "needle": b""})).ok()["count"] == 0


def test_the_type_of_an_archive_says_nothing_of_its_files(kmpd):
    body = zip_of({"wide": "needle".encode("utf-16")})
    for media_type in ["application/octet-stream", "application/zip; charset=binary"]:
        result, = kmpd.post(FIND, body, {"Content-Type": media_type}).ok()["results"]
        assert (result["count"], result["encoding"]) == (1, "UTF-16LE")


def test_odd_names(kmpd):
    for form in [tarfile.GNU_FORMAT, tarfile.PAX_FORMAT]:
        body = tar_of({'../"a"\n': b"", "/caf\udce9": b""}, form)
        assert [name for name, *_ in found(kmpd, body)] == ['../"a"\n', "/caf\ufffd"]
    assert found(kmpd, tar_of({"n" * 4096: b""}))[0][0] == "n" * 4096
    kmpd.post(FIND, zip_of({"n" * 4000: tar_of({"n" * 96: b""})})).problem(413, "too_large", "4096")


@pytest.mark.parametrize("command", [
    "zip -q -P secret - logs/app.log logs/old.gz | cat", "zip -q0 -P secret - logs/app.log logs/old.gz | cat",
    to_file("zip -q -P secret ../out.zip logs/app.log logs/old.gz"),
    "bsdtar cf - --format=zip --options encryption=aes256 --passphrase secret logs/app.log logs/old.gz"])
def test_encrypted_files(kmpd, folder, command):
    body = packed_by(command, folder)
    warned = warnings(kmpd, body, FIND + "&matching_only")
    assert list(warned) == ["logs/app.log", "logs/old.gz"]
    assert all(f"`{name}` is encrypted" in warning for name, (warning,) in warned.items())
    assert "is encrypted" in kmpd.post(GREP, body).headers["kmpd-warning"]
    kmpd.post(FIND + "&strict", body).problem(422, "doubtful_input", "`logs/app.log` is encrypted")


def test_files_that_cannot_be_read_leave_the_others_searched(kmpd):
    doubtful = {"a.pdf": (b"%PDF-1.7", "PDF"), "a.7z": (b"7z\xbc\xaf\x27\x1c", "7z"),
                "twice.gz": (gzip.compress(gzip.compress(b"a")), "twice"),
                "cut.gz": (gzip.compress(b"some text")[:-3], "cut short"),
                "bad.zst": (b"\x28\xb5\x2f\xfd" + b"\xff" * 20, "not valid zstd"),
                "bare.txt": ("some text".encode("utf-16-le"), "UTF-16"),
                "half.txt": (b"\xff\xfea\0\0\xd8a\0", "offset 4")}
    files = {name: data for name, (data, _) in doubtful.items()}
    body = tar_of({**files, "good.zst": PACKERS["zstd"](b"needle"), "good.gz": gzip.compress(b"needle")})
    warned = warnings(kmpd, body)
    assert list(warned) == list(doubtful)
    for name, (warning,) in warned.items():
        assert f"`{name}`" in warning and doubtful[name][1] in warning
    assert kmpd.post(FIND, body).ok()["count"] == 2
    assert kmpd.post(GREP, body).body == b"good.zst:needle\ngood.gz:needle\n"


def test_methods_of_zip(kmpd):
    for method in [zipfile.ZIP_BZIP2, zipfile.ZIP_LZMA]:
        assert found(kmpd, zip_of({"a": b"needle", "b": b""}, method)) == [("a", 6, [0]), ("b", 0, [])]
        long = random.Random(1).randbytes(3000) * 200 + b"needle"
        body = zip_of({"a": long, "b": b"needle"}, method)
        for form in [body, pieces(body, 1), [bytes([byte]) for byte in body]]:
            assert found(kmpd, form) == [("a", 600006, [600000]), ("b", 6, [0])]
        assert "method" in warnings(kmpd, zip_of({"a": b"needle"}, method, piped=True))["a"][0]
    deflate64 = bytearray(zip_of({"a": b"needle", "b": b"needle"}))
    deflate64[8] = 9
    assert list(warnings(kmpd, bytes(deflate64))) == ["a"]
    assert found(kmpd, bytes(deflate64))[1] == ("b", 6, [0])


@pytest.mark.parametrize("first, words", [("[Content_Types].xml", "word/document.xml"),
                                          ("docProps/app.xml", "xl/sharedStrings.xml"),
                                          ("mimetype", "content.xml")])
def test_office_documents(kmpd, first, words):
    document = zip_of({first: b"", words: b"<t>nee</t><t>dle</t>"})
    warned = warnings(kmpd, zip_of({"report": document, "notes.xml": b""}))
    assert list(warned) == [f"report/{first}", f"report/{words}"]
    assert "markup" in warned[f"report/{words}"][0] and words in warned[f"report/{words}"][0]


SMALL = {"a": b"a needle", "n" * 101: b"needle"}


@pytest.mark.parametrize("body", [zip_of(SMALL), zip_of(SMALL, piped=True), gzip.compress(tar_of(SMALL)),
                                  zip_of({"in": zip_of(SMALL), "b": b""}, zipfile.ZIP_STORED)],
                         ids=["zip", "piped", "tar.gz", "stored zip in zip"])
def test_every_cut_of_a_small_archive(kmpd, body):
    for size in range(4, len(body)):
        kmpd.post(FIND, body[:size]).problem(400, "invalid_request", "cut short")


@pytest.mark.parametrize("form", [tarfile.PAX_FORMAT, tarfile.GNU_FORMAT])
def test_every_cut_of_a_small_tar(kmpd, form):
    """Its first 108 bytes show it to be one, and a block of zeros ends it."""
    body = tar_of(SMALL, form)
    for size in range(108, 7 * 512, 1 if form == tarfile.PAX_FORMAT else 4):
        kmpd.post(FIND, body[:size]).problem(400, "invalid_request", "cut short")
    assert kmpd.post(FIND, body[:7 * 512]).ok()["count"] == 2


def flipped(body, at):
    return body[:at] + bytes([body[at] ^ 1]) + body[at + 1:]


def test_corrupt_archives(kmpd):
    tar, stored = tar_of(SMALL), zip_of(SMALL, zipfile.ZIP_STORED)
    for body in [flipped(tar, 1), flipped(tar, 1025), tar + b"junk" * 128,
                 flipped(stored, stored.index(b"needle")),
                 flipped(stored, stored.rindex(b"PK\3\4"))]:
        kmpd.post(FIND, body).problem(400, "invalid_request", "corrupt")
        kmpd.post(FIND, zip_of({"in": body})).problem(400, "invalid_request", "corrupt", "member is `in`")


@pytest.mark.parametrize("method", [zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED, zipfile.ZIP_BZIP2,
                                    zipfile.ZIP_LZMA])
def test_a_damaged_file_in_a_zip_gives_no_short_answer(kmpd, method):
    whole = zip_of({"a": b"a needle", "b": b"needle"}, method)
    # The first header has the checksum at 14, the compressed size at 18, and the size at 22.
    for at, patch in [(14, b"1234"), (14, bytes(8)), (18, bytes(4)), (18, bytes(8)), (22, b"\2"), (22, b"\0"),
                      (22, b"\77"), (42 if method == zipfile.ZIP_LZMA else 33, b"\xff")]:
        body = whole[:at] + patch + whole[at + len(patch):]
        for form in [body, [bytes([byte]) for byte in body]]:
            kmpd.post(FIND, form).problem(400, "invalid_request", "corrupt")


def test_a_damaged_compressed_archive_inside_another(kmpd):
    packed = gzip.compress(tar_of(SMALL), 0)
    for damaged in [packed.replace(b"needle", b"noodle"), packed[:-3], packed + packed[:12],
                    gzip.compress(zip_of(SMALL))[:-3], lzma.compress(tar_of(SMALL))[:-3],
                    flipped(lzma.compress(tar_of(SMALL)), -5), flipped(bz2.compress(tar_of(SMALL)), -3)]:
        body = tar_of({"first.tgz": packed, "in": damaged})
        for form in [body, pieces(body, 1)]:
            kmpd.post(FIND, form).problem(400, "invalid_request", "corrupt", "member is `in`")
    assert list(warnings(kmpd, tar_of({"in": packed, "cut.gz": gzip.compress(b"text")[:-3]}))) == ["cut.gz"]


def sparse_tar(size):
    info = tarfile.TarInfo("hole")
    info.pax_headers = {"GNU.sparse.size": str(size), "GNU.sparse.numblocks": "1",
                        "GNU.sparse.map": f"{size},0"}
    return info.tobuf() + bytes(1024)


def test_bombs(start):
    kmpd = start("--unpack-free", "4M")
    layer = zip_of({"zeros": bytes(MIB)})
    for _ in range(3):
        layer = zip_of(dict.fromkeys("0123456789", layer))
    empty_files = bz2.compress(tar_of({"a": b""})[:512] * 4000 + bytes(1024))
    for bomb in [layer, sparse_tar(1 << 60), zip_of({"a": bytes(8 * MIB)}, zipfile.ZIP_BZIP2), empty_files]:
        kmpd.post(FIND, bomb).problem(413, "too_large", "max-unpack-ratio")
    assert kmpd.metric("scanned_bytes_total") < 40 * MIB


def test_a_huge_header(kmpd):
    info = tarfile.TarInfo("a")
    info.pax_headers = {"comment": "x" * 900000}
    kmpd.post(FIND, lzma.compress(info.tobuf() + bytes(1024), preset=0)).problem(413, "too_large", "header")


def test_files_are_counted_with_parts(start):
    kmpd = start("--unpack-free", "2G")
    half = gzip.compress(tar_of({"a": b""})[:512] * 50000 + bytes(1024), 1)
    kmpd.post(FIND + "&matching_only", multipart(part(half), part(half)), MULTIPART).problem(
        413, "too_large", "100000")


def test_memory_is_charged_and_an_abandoned_archive_frees_it(start):
    kmpd = start("--max-memory", "2M")
    body = random.Random(1).randbytes(20000)
    for _ in range(2):
        body = tar_of({"a": zip_of({"b": body})})
    kmpd.post(FIND, body).problem(413, "too_large", "max-memory")
    kmpd = start()
    for size in [600, 700, 1300, 15000]:
        with kmpd.begin_upload(FIND) as client:
            client.sendall(chunk(body[:size]))
            eventually(lambda: kmpd.metric("request_memory_bytes") > 600 * 1024)
        eventually(kmpd.is_idle)


def test_a_live_answer_has_each_file_as_it_arrives(kmpd):
    body = tar_of({"a": b"needle\n", "b": b"needle\n"})
    with kmpd.begin_upload(GREP + "&live", body[:1024]) as client:
        answer = b""
        while b"a:needle\n" not in answer:
            answer += client.recv(4096)
            assert answer
