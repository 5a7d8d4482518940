"""Lists as their keepers publish them: tables, comments, and the warnings that give the query."""
import csv
import gzip
import io
import json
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
    ("term|kind\npear|fruit, sweet\n", {"column": "term"}, ["pear"]), ('"a"|"b"', {"column": 1}, ["a"]),
    ("梨，水果\n葱，蔬菜", {"column": 1, "label_column": 2}, [("梨", "水果"), ("葱", "蔬菜")]),
    ("a|b,c\nd|e;f\n", {"column": 1}, ["a", "d"]), ("a|b,c\nd|e,f\n", {"column": 2}, ["c", "f"]),
    ("a|b\nc|d\n", {"column": 1}, ["a|b", "c|d"]),
    ('a, "b, c",\nd\n', {"column": "*"}, ["a", "b, c", "d"]), ("梨、葱", {"column": "*"}, ["梨", "葱"]),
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
    ("a,b", {"column": "*", "label_column": 2}, ["`column`", "`label_column`"]),
    ("a", {"path": "/a"}, ["`path`", "format=json"]),
    (">a\nAC", {"format": "fasta", "column": 1}, ["`column`", "`format`"]),
    (">a\nAC", {"format": "fasta", "label_column": 1}, ["`label_column`", "`format`"]),
    (">a\n>b\nAC", {"format": "fasta"}, ["Record 1", "`a`", "no sequence"]),
    ("AC\n", {"format": "fasta"}, ["line 1", "header"]), ("\n", {"format": "fasta"}, ["empty"]),
    (b">\xe9\nAC", {"format": "fasta", "encoding": "binary"}, ["record 1", "UTF-8"]),
    ('{"l":[{"t 1":"a"}]}', {"format": "json", "path": "/l/t"}, ["empty", "path=/l/*/t%201"]),
    ("[1,2]", {"format": "json"}, ["numbers"]), ("", {"format": "json"}, ["empty"]),
    ('[{"t":"a"}]', {"format": "json", "label_column": "k"}, ["`label_column`", "`k`"]),
    ('["\\ud800"]', {"format": "json"}, ["index 0", "surrogate"]),
    ('["a"]', {"format": "json", "column": 1}, ["`column`", "`format`", "`path`"]),
    (gzip.compress(b">a\nAC", mtime=0), {"format": "fasta", "unpack": False}, ["gzip"]),
    ('["pear", "leek"]'.encode("utf-16le"), {"format": "json"}, ["UTF-16"]),
    ('["a"]', {"format": "json", "path": "a"}, ["`path`"]),
    (b"a,b\nc,\xe9", {"column": 1}, ["line 2", "encoding"]),
    (b"a,\xe9", {"column": 1, "label_column": 2, "encoding": "binary"}, ["line 1", "UTF-8"])])
def test_a_refusal_names_the_cause_and_leaves_the_set(kmpd, body, options, words):
    old = put(kmpd, "old")
    put(kmpd, body, **options).problem(400, "invalid_request", *words)
    assert contents(kmpd, old) == ["old"]


@pytest.mark.parametrize("body, layout, words", [
    ('["a",]', "json", ["offset 5"]), ('"a"\n"b"', "json", ["format=ndjson"]), ('["a', "json", ["offset 3"]),
    ('"a"\r\n\r\n{"b":\r\n1}', "ndjson", ["line 3", "format=json"])])
def test_a_list_that_is_not_json(kmpd, body, layout, words):
    put(kmpd, body, format=layout).problem(400, "invalid_json", *words)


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
    ("#words\na\nb\n", ["a", "b"]), ("a\n// more\nb\n", ["a", "b"]),
    ("term|kind\npear|fruit\nleek|vegetable\n", [("pear", "fruit"), ("leek", "vegetable")]),
    ("梨，水果\n葱，蔬菜\n桃，水果\n", [("梨", "水果"), ("葱", "蔬菜"), ("桃", "水果")]),
    ("harm* \ncare\n", ["harm*", "care"]), ("kind|term\nfruit|pear\n", [("pear", "fruit")]),
    ("```\npear\n```\n", ["pear"]),
    ("pear, leek, fig\n", ["pear", "leek", "fig"]), ("# food\npear|leek|fig", ["pear", "leek", "fig"]),
    ("梨、葱、桃", ["梨", "葱", "桃"]), ('"a";"b";"c"', ["a", "b", "c"]),
    ('term\n"pear"\n', ["pear"]), ('Obst\n"pear"\n"fig"\n', ["pear", "fig"]),
    ('"word"\n"pear"\n', ["pear"]), ('"a"\n"b"\n7\n"c"', ["a", "b", "7", "c"]),
    ('pear\n"Smith, J."\nfig\n', ["pear", "Smith, J.", "fig"]),
    ('[\n {"id": "7", "term": "a"},\n {"id": "8", "term": "b"}\n]', ["a", "b"]),
    ('{"word": "a", "n": 1}\n{"word": "b", "n": 2}\n', ["a", "b"]),
    ('{"v": "1", "d/é": ["a", "b"]}', ["a", "b"]),
    (">p1 a probe\n; old\nACGTTG\nAAC\n\n>p2\nttga\n", [("ACGTTGAAC", "p1"), ("ttga", "p2")])])
def test_the_warning_gives_a_query_that_works(kmpd, body, expected):
    reply = put(kmpd, body)
    assert contents(kmpd, reply) == [line for line in body.lstrip("\ufeff").splitlines() if line]
    advised = kmpd.put_set("list?" + reply.json["warnings"][-1].rsplit("?", 1)[1], body, TEXT)
    assert contents(kmpd, advised) == expected and "warnings" not in advised.json


@pytest.mark.parametrize("body", ["f***\nsh**\n*\n* item\na*b", "cat|dog\nfox\nowl", "好，是\n不，不，不\n对",
                                  "192.0.2.7\n1/2\n2024/01\nhttp://192.0.2.7/24\n10-20", ">:(\nlol\n",
                                  "CAT\nDATA\nTAG", "ACGTACGTACGTACGTACGT", "a.example\nb.example",
                                  "".join(f"p4ss{n}\n" for n in range(20)) + "x7$q*"])
def test_lists_that_only_resemble_rules_get_no_warning(kmpd, body):
    assert "warnings" not in put(kmpd, body).json


@pytest.mark.parametrize("body", ["a,b", "#one\n#two\nthree", "a\n#\n#fff\n//host\n", "a, b\nc\nd\n",
                                  '"a"\n"b"\nc', "Well, yes\nNo, no, no\nSo, so, so, so"])
def test_plain_lists_get_no_warning(kmpd, body):
    assert "warnings" not in put(kmpd, body).json


@pytest.mark.parametrize("body, advised, text, count", [
    ("harm*\ncare\n", "syntax=wildcard", "harmless pharma careful care", 2),
    ("*.exe\n*.bat\n", "syntax=wildcard", "a.exe b.exec", 1),
    ("word,kind\nkill*,harm\ncare,care\n", "column=word&label_column=kind&syntax=wildcard", "killer", 1),
    ("||ads.example^\n||spy.example^\n", "syntax=domain", "x.ads.example bads.example", 1),
    ("! Title: ads, trackers\n||ads.example^\n", "comment=%21&syntax=domain", "ads.example", 1),
    ("*.ads.example\n", "syntax=domain", "x.ads.example", 1),
    ("evil[.]example\n", "syntax=domain", "evil.example", 1),
    ("0.0.0.0 ads.example\n", "column=2&separator=%20&syntax=domain", "ads.example bads.example", 1),
    ("GAATTC\nGGNCC\nRGATCY\nGTMKAC\n", "syntax=iupac", "GGACC", 1),
    (">515F\nGTGYCAGCMG\n", "format=fasta&syntax=iupac", "GTGCCAGCAG", 1)])
def test_rules_of_other_tools_are_warned_of(kmpd, body, advised, text, count):
    assert put(kmpd, body).json["warnings"][-1].endswith(f"?{advised}")
    assert "warnings" not in kmpd.put_set(f"list?{advised}", body, TEXT).ok()
    assert kmpd.post("/match", text, set="list").ok()["count"] == count


@pytest.mark.parametrize("entry", ["192.0.2.0/24", "2001:db8::/32", "192.0.2.1 - 192.0.2.9"])
def test_ranges_of_addresses_are_warned_of(kmpd, entry):
    body = "192.0.2.7\n" * 10_000 + entry
    assert "not matched as ranges" in put(kmpd, body).json["warnings"][0]
    assert "not matched as ranges" in put(kmpd, f"{entry};x", column=1).json["warnings"][0]
    put(kmpd, body, strict=True).problem(422, "doubtful_input", "CIDR")
    assert "warnings" not in put(kmpd, body, strict=True, syntax="literal").ok()


@pytest.mark.parametrize("body", ["'pear'\n'leek'\n", "“pear”,\n“leek”,\n“fig”"])
def test_quotes_that_no_table_has_are_warned_of(kmpd, body):
    assert "curly quotes" in put(kmpd, body).json["warnings"][0]


def test_entries_in_a_json_request_are_warned_of_too(kmpd):
    assert "syntax=wildcard" in kmpd.put_set("list", {"patterns": ["harm*"]}).json["warnings"][0]
    assert "warnings" not in kmpd.put_set("list", {"patterns": ["harm*"], "syntax": "literal"}).ok()


def test_a_separator_that_was_not_needed_is_warned_of(kmpd):
    assert put(kmpd, "a|x\nb|y\n", column=1).json["warnings"][0].endswith("?separator=%7C")
    assert "warnings" not in put(kmpd, "a|x\nb|y\n", column=1, separator=",").ok()


@pytest.mark.parametrize("line_end, encoding", [("\n", "utf-8"), ("\r\n", "utf-16"), ("\r", "utf-8-sig")])
def test_fasta_however_it_is_wrapped_and_cut(kmpd, line_end, encoding):
    chance = random.Random(line_end)
    records = [("".join(chance.choices("ACGT", k=size)), f"é{size}") for size in (1, 60, 61, 70_000)]
    body = "".join(f">{name} a probe{line_end}" + "".join(
        bases[at:at + 60] + line_end for at in range(0, len(bases), 60)) for bases, name in records)
    data = body.encode(encoding)
    reply = put(kmpd, [data[at:at + 997] for at in range(0, len(data), 997)], format="fasta")
    assert contents(kmpd, reply) == records and "warnings" not in reply.json
    assert contents(kmpd, put(kmpd, gzip.compress(data), format="fasta")) == records


@pytest.mark.parametrize("body, expected", [
    ('["a","b, c"]', ["a", "b, c"]), ('\ufeff\r\n[\r\n "\\u00e9\\n",\r\n ""\r\n]\r\n', ["é\n"]), ("[ ]", []),
    ('["a"]\nb', ['["a"]', "b"]), ('[ERROR]\n["a"]', ["[ERROR]", '["a"]']), ("[", ["["])])
def test_a_file_that_is_wholly_an_array_of_strings_is_that_list(kmpd, body, expected):
    assert contents(kmpd, put(kmpd, [bytes([byte]) for byte in body.encode()])) == expected
    assert contents(kmpd, put(kmpd, body.lstrip("\ufeff").encode("utf-16"))) == expected


@pytest.mark.parametrize("body", ['["a","b",]', "['a', 'b']", '// words\n["a"]', '```json\n{"a":"b"}\n```'])
def test_a_broken_array_is_warned_of(kmpd, body):
    assert "not valid JSON" in put(kmpd, body).json["warnings"][0]


def random_value(chance, depth=0):
    kind = chance.choice(["string", "string", "other"] + ["object", "object", "array"] * (depth < 4))
    if kind == "object":
        return {name: random_value(chance, depth + 1) for name in chance.sample("tké", chance.randrange(4))}
    if kind == "array":
        return [random_value(chance, depth + 1) for _ in range(chance.randrange(4))]
    return "".join(chance.choices('aé😀"\\\n', k=chance.randrange(4))) if kind == "string" else None


def entries_of(value, path, label=""):
    """`path` is the segments that are left, or None if it leads elsewhere."""
    if isinstance(value, dict):
        label = value["k"] if isinstance(value.get("k"), str) else ""
    if not isinstance(value, (dict, list)):
        return [(value, label)] if value and path == [] else []
    items = value.items() if isinstance(value, dict) else enumerate(value)
    return [entry for name, item in items if name != "k" or not isinstance(item, str) for entry in entries_of(
        item, path and (path[1:] if path[0] in ("*", str(name)) else None), label)]


@pytest.mark.parametrize("path", ["", "/t", "/*/é", "/0/*"])
@pytest.mark.parametrize("layout, line_end", [("json", "\n"), ("ndjson", "\r\n"), ("ndjson", "\r")])
def test_json_lists_against_a_walk_of_the_tree(kmpd, path, layout, line_end):
    chance = random.Random(path + layout + line_end)
    values = [random_value(chance) for _ in range(4000)]
    body = json.dumps(values, indent=1) if layout == "json" else line_end.join(
        json.dumps(value, ensure_ascii=False) for value in values)
    assert len(body.encode()) > 65536
    reply = kmpd.put_set("list?" + query(format=layout, path="/*" * (layout == "json") + path,
                                         label_column="k"), body, {"Content-Type": "application/json"})
    assert contents(kmpd, reply) == [entry for value in values
                                     for entry in entries_of(value, path.split("/")[1:])]


def test_what_a_json_list_passes_over_or_mixes_is_warned_of(kmpd):
    reply = put(kmpd, '["a", 482913]', format="json")
    assert contents(kmpd, reply) == ["a"] and "Numbers" in reply.json["warnings"][0]
    body = '[{"id": 1, "kind": "fruit", "term": " pear"}]'
    assert put(kmpd, body, format="json").json["warnings"][0].endswith("?path=/*/term")
    reply = put(kmpd, body, format="json", path="/*/term", label_column="id", trim=True)
    assert contents(kmpd, reply) == [("pear", "1")] and "warnings" not in reply.json


def test_a_long_entry_is_refused_in_every_format(start):
    kmpd = start("--max-pattern", "4")
    for body, layout, place in [(">a\nAC\n>b\nACG\nTA", "fasta", "record 2"),
                                ('["a","abcde"]', "json", "index 1"), ('"a"\n"abcde"', "ndjson", "line 2")]:
        put(kmpd, body, format=layout).problem(413, "too_large", place, "max-pattern")
    put(kmpd, "a, b, c").problem(413, "too_large", "line 1", "?column=*")
    put(kmpd, f"[{'1' * 200_000}]", format="json").problem(413, "too_large", "number")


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
    assert "warnings" not in put(kmpd, body, column="red").json
    assert put(kmpd, f"{body}# end", column="red").json["warnings"][-1].endswith("and add ?comment=%23")


@pytest.mark.parametrize("body", ['{"term":"a"}\n{"term":"b"}', '{"list":["a"]}', '[{"term":"a"}]'])
def test_json_that_is_no_request_is_told_of_the_formats(kmpd, body):
    reply = kmpd.put_set("list", body, {"Content-Type": "application/json"})
    assert "format=ndjson" in reply.ok(400)["detail"]


CHINESE = "敏感词\n测试\n赌博\n色情\n"


@pytest.mark.parametrize("text, encoding, options, advised", [
    (CHINESE * 50, "gbk", {}, "GBK"), ("赌\n" + CHINESE, "gbk", {"column": 1}, "GBK"),
    ("word\n" * 20000 + CHINESE, "gbk", {}, "GBK"), ('["敏感词","测试"]', "gbk", {"format": "json"}, "GBK"),
    ('{"t":"a","k":"敏感词"}', "gbk", {"format": "ndjson", "label_column": "k"}, "GBK"),
    (">敏感词\nACGT\n", "gbk", {"format": "fasta"}, "GBK"), ("测试\n赌博", "utf-16-le", {}, "utf-16le"),
    ("测试\n赌博", "utf-16-be", {"column": 1}, "utf-16be"),
    (CHINESE, "utf-16", {"encoding": "utf-8"}, "encoding=auto"),
    ("Größe\ncafé\n", "cp1252", {}, "windows-1252")], ids=range(10))
def test_the_encoding_that_a_list_is_told(kmpd, text, encoding, options, advised):
    detail = put(kmpd, text.encode(encoding), **options).ok(400)["detail"]
    assert advised in detail and ("1252" in detail) == ("1252" in advised)


def test_fasta_that_starts_with_a_comment(kmpd):
    warning, = put(kmpd, ";primers\n>one\nACGT\n>two\nGGCC\n").json["warnings"]
    assert warning.endswith("?format=fasta")
    reply = put(kmpd, ";primers\n>one\nACGT\n", format="fasta")
    assert contents(kmpd, reply) == [("ACGT", "one")]
    put(kmpd, ";no line end", format="fasta").problem(400, "invalid_request", "no FASTA record")


def test_a_path_that_selects_only_the_label(kmpd):
    put(kmpd, '[{"t":"a","k":"b"}]', format="json", path="/*/t", label_column="t").problem(
        400, "invalid_request", "only `t`", "`label_column`")
