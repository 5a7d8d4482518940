"""Lists as their keepers publish them: tables, comments, and the warnings that give the query."""
import csv
import io
import random
import zipfile

import pytest

from harness import MIB, SANITIZER, query

TEXT = {"Content-Type": "text/plain"}


def put(kmpd, body, **options):
    return kmpd.put_set(f"list?{query(**options)}", body, TEXT)


def contents(kmpd, reply):
    assert reply.status in (200, 201), reply.body
    stored = kmpd.get("/sets/list").ok()
    return list(zip(stored["patterns"], stored["labels"])) if "labels" in stored else stored["patterns"]


@pytest.mark.parametrize("separator", ",;\t")
@pytest.mark.parametrize("line_end, encoding", [("\n", "utf-8"), ("\r\n", "utf-16"), ("\r", "utf-8-sig")])
def test_tables_that_python_writes(kmpd, separator, line_end, encoding):
    chance = random.Random(separator + line_end)
    for count in (1, 5, 8000):
        rows = [[f"{number}", *("".join(chance.choices(f'aé中 "{separator}{line_end}', k=chance.randrange(6)))
                                for _ in "pl")] for number in range(count)] + [["", "last", ""]]
        file = io.StringIO(newline="")
        csv.writer(file, delimiter=separator, lineterminator=line_end).writerows(
            [["Выгрузка"], [], ["id", "Слово", "Kind"], *rows])
        body = file.getvalue().encode(encoding)
        pieces = [body[at:at + 1 + count] for at in range(0, len(body), 1 + count)]
        reply = put(kmpd, pieces, column="сЛОВО", label_column="kind")
        assert contents(kmpd, reply) == [(row[1].strip(), row[2].strip()) for row in rows if row[1].strip()]
        assert reply.json["separator"] == separator and "warnings" not in reply.json


@pytest.mark.parametrize("body, options, expected", [
    ("sep=|\na,b|c\n", {"column": 1}, ["a,b"]), ('"sep=;"\r\nw;x\na,b;c', {"column": "W"}, ["a,b"]),
    ("sep=;\na;b,c", {"column": 1, "separator": ","}, ["a;b"]),
    ("\n,\nword,kind\na,x\n", {"column": 1, "header": True}, ["a"]),
    ("a\nb,x\n,y\n", {"column": 1, "label_column": 2}, [("a", ""), ("b", "x")]),
    ("a b\n c\n", {"column": 1}, ["a b", "c"]),
    ('5" disk , "x,y" ', {"column": 1, "label_column": 2}, [('5" disk', "x,y")]),
    ("a::b:c", {"column": 2, "separator": "::"}, ["b:c"]), ('\t\t"a"\n', {"column": 3}, ["a"]),
    ('  1 \t"a b" c\n  # 2 x\n', {"column": 2, "separator": " ", "comment": "#"}, ["a b"]),
    ('#a;b;c\n"x\n#y",1', {"column": 1, "comment": "#"}, ["x\n#y"]),
    ("a;b, c\nd;e\n", {"column": 2}, ["b, c", "e"]), ('"a,b";"c,d"', {"column": 1}, ["a,b"]),
    ("a\n" * 40_000 + "b;c", {"column": 1}, ["a"] * 40_000 + ["b"]),
    ("\u00a0a \n\u3000\n\tb,c\n // d\n", {"trim": True, "comment": "//"}, ["a", "b,c"]),
    ("#a\nb #c\n", {"comment": "#"}, ["b #c"]), ("{a},b", {"column": 1}, ["{a}"])],
    ids=lambda value: str(value)[:24])
def test_how_options_read_a_file(kmpd, body, options, expected):
    assert contents(kmpd, put(kmpd, body, **options)) == expected


@pytest.mark.parametrize("body, options, words", [
    ('a\n"b\nc\n', {"column": 1}, ["line 2", "never closed"]),
    ('a,1\n\n"b"c,2\n', {"column": 1}, ["line 3", "closing quote"]),
    ("Export\nid,word\n1,a", {"column": "term"}, ["`term`", "Line 2", "id, word"]),
    ("id,word\n1,a,b", {"column": "word", "label_column": "kind"}, ["`label_column`", "id, word"]),
    ("a,b", {"column": 3}, ["`column`", "more than 2"]),
    ("a", {"column": 1, "label_column": 2}, ["`label_column`"]),
    ("a,b;c", {"column": 1}, ["separator=%2C", "separator=%3B"]),
    (",a", {"column": 1}, ["`column`", "empty"]), ("word,kind\n", {"column": "word"}, ["`word`", "empty"]),
    ("", {"column": "word"}, ["empty"]), ("a", {"column": 0}, ["from 1"]), ("a", {"column": ""}, ["from 1"]),
    ("a", {"label_column": 2}, ["`label_column`", "`column`"]), ("a", {"comment": ""}, ["%23"]),
    ("a", {"column": 1, "separator": '"'}, ["quote"]),
    (b"a,b\nc,\xe9", {"column": 1}, ["line 2", "encoding"]),
    (b"a,\xe9", {"column": 1, "label_column": 2, "encoding": "binary"}, ["line 1", "UTF-8"])])
def test_a_refusal_names_the_cause_and_leaves_the_set(kmpd, body, options, words):
    old = put(kmpd, "old")
    put(kmpd, body, **options).problem(400, "invalid_request", *words)
    assert contents(kmpd, old) == ["old"]


def test_file_options_do_not_go_with_json(kmpd):
    kmpd.put_set("list?trim", {"patterns": ["a"]}, {"Content-Type": "application/json"}).problem(
        400, "invalid_request", "`trim`", "`patterns`")


@pytest.mark.parametrize("body, expected", [
    ("赌场,\n假钞,\n", ["赌场", "假钞"]), ("a,x\nb,\nc,\n", ["a", "b", "c"]),
    ("a,\nb,,\nc,,,\n", ["a", "b", "c"]), ("a, x\nb, y\n", [("a", "x"), ("b", "y")]),
    ("js=>JavaScript\nnode js => Node\n", [("js", "JavaScript"), ("node js", "Node")]),
    ("# feed, daily\n#\n192.0.2.7\t9\n192.0.2.80\t3\n", ["192.0.2.7", "192.0.2.80"]),
    ("# hosts\n0.0.0.0  ads.example\n0.0.0.0\tspy.example\n", ["ads.example", "spy.example"]),
    ("\ufeffExport;;\r\n\r\nid;Term;kind\r\n1;a;x\r\n2;b;y\r\n3;c;y\r\n",
     [("a", "x"), ("b", "y"), ("c", "y")]),
    ("№,Слово\n1,да\n2,нет\n", ["да", "нет"]), ("sep=;\nword;kind\na;x\n", [("a", "x")]),
    ("sep=|\nword|kind\na|x\n", [("a", "x")]), ('"pear"\r\n"a, b"\r\n', ["pear", "a, b"]),
    ("#words\na\nb\n", ["a", "b"]), ("a\n// more\nb\n", ["a", "b"])])
def test_the_warning_gives_a_query_that_works(kmpd, body, expected):
    reply = put(kmpd, body)
    assert contents(kmpd, reply) == [line for line in body.lstrip("\ufeff").splitlines() if line]
    advised = kmpd.put_set("list?" + reply.json["warnings"][-1].rsplit("?", 1)[1], body, TEXT)
    assert contents(kmpd, advised) == expected and "warnings" not in advised.json


@pytest.mark.parametrize("body", ["a,b", "#one\n#two\nthree", "a\n#\n#fff\n//host\n", "a, b\nc\nd\n",
                                  '"a"\n"b"\nc', "Well, yes\nNo, no, no\nSo, so, so, so"])
def test_plain_lists_get_no_warning(kmpd, body):
    assert "warnings" not in put(kmpd, body).json


def test_a_spreadsheets_own_file(kmpd):
    with zipfile.ZipFile(file := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/workbook.xml", random.Random(1).randbytes(500))
    for options in [{}, {"encoding": "windows-1252"}, {"column": 1, "encoding": "binary"}]:
        put(kmpd, file.getvalue(), **options).problem(400, "invalid_request", "CSV")
    assert "CSV" in put(kmpd, file.getvalue(), encoding="binary").json["warnings"][-1]


@pytest.mark.skipif(bool(SANITIZER), reason="it sends 80 MiB")
def test_a_file_is_read_as_it_arrives(start):
    row = b"word," + b"x" * 1018 + b"\n"
    assert put(start("--max-memory", "24M"), [row * 1024] * 80, column=1).ok(201)["size"] == 80 * 1024
    put(start("--max-body", "1M"), [b"a\n" * MIB]).problem(413, "too_large", "max-list", "max-body")
    put(start("--max-body", "1", "--max-list", "2"), "ab").ok()


def test_a_switch_that_is_off_asks_for_nothing(kmpd):
    assert contents(kmpd, put(kmpd, "a \n", header=False, trim=False)) == ["a "]
    assert contents(kmpd, put(kmpd, '{"patterns":["b"]}', trim=False)) == ["b"]


def test_the_advised_query_adds_to_the_options_given(kmpd):
    body = "# colours\nred,1\nblue,2\n"
    assert put(kmpd, body, column=1).json["warnings"][-1].endswith("and add ?comment=%23")
    assert contents(kmpd, put(kmpd, body, column=1, comment="#")) == ["red", "blue"]
