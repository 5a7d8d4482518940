"""The playground in headless Chromium."""
import gzip
import json
import os
import re
import shutil
import zipfile

import pytest
from selenium import webdriver
from selenium.webdriver.chrome.service import Service
from selenium.webdriver.common.keys import Keys

from harness import ENVIRONMENT, ROOT, eventually, run
from page import Page


@pytest.fixture(scope="module")
def browser():
    options = webdriver.ChromeOptions()
    options.binary_location = shutil.which("chromium")
    for flag in ["headless", "disable-gpu", "disable-quic", "no-first-run", "disable-sync",
                 "disable-background-networking", "disable-component-update", "no-proxy-server",
                 "host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
                 "disable-dev-shm-usage", *(["no-sandbox"] if os.geteuid() == 0 else [])]:
        options.add_argument(f"--{flag}")
    options.set_capability("goog:loggingPrefs", {"browser": "ALL"})
    with webdriver.Chrome(service=Service(shutil.which("chromedriver")), options=options) as chrome:
        chrome.execute_cdp_cmd("Browser.grantPermissions", {"permissions": [
            "clipboardReadWrite", "clipboardSanitizedWrite"]})
        yield chrome


@pytest.fixture
def page(browser, kmpd):
    page = Page(browser)
    page.open(kmpd.url)
    page.shows("#summary", ["6 matches in 85 bytes"])
    yield page
    assert [entry for entry in browser.get_log("browser") if entry["source"] != "network"] == []


def test_the_first_view(page, kmpd):
    assert page.texts("#matches .overlap") == ["cad", "abra", "cad"]
    assert page.texts("#table td.place") == ["1:5", "1:9", "1:12", "1:16", "2:3", "2:23"]
    assert page.texts("#tally li") == ["cad4", "abracadabra2"]
    assert page.js("return document.body.scrollHeight") < 1000
    page.says("#raw", '{"count":6,')
    assert page.texts("#raw") == [run("sh", "-c", page.copied("copy"))]
    page.picture("first")
    assert "default-src 'none'" in kmpd.get("/").headers["content-security-policy"]
    loaded = page.js("return performance.getEntriesByType('resource').map(entry => entry.name)")
    assert loaded and all(url.startswith(kmpd.url) for url in loaded)


def test_emoji_chinese_and_markup_are_text(page):
    patterns = ["<script>", "😀😀", "算法", "it's $(false) `x` \\"]
    text = f"😀😀😀 KMP 的算法 <script>alert(1)</script><img src=x onerror=alert(2)> {patterns[3]}"
    page.click("inside-summary", "more-summary")
    page.fill(split="arrow")
    page.fill(patterns="\n".join(f"{pattern} => <img src=x>" for pattern in patterns), text=text)
    page.shows("#matches mark", ["😀", "😀", "😀", "算法", "<script>", patterns[3]])
    page.shows("#borders th", list("<script>"))
    assert page.texts("#matches") == [text] and page.texts("#legend li") == ["<img src=x> × 5"]
    assert [match["pattern"] for match in json.loads(page.outputs())["matches"]] == [1, 1, 2, 0, 3]
    page.element("inspected").send_keys(Keys.DOWN)
    page.shows("#borders th", ["😀", "😀"])
    page.picture("unicode")
    page.click("view-replace")
    page.fill(how="template", template="{label}")
    page.says("#output", " KMP 的<img src=x> <img src=x>alert(1)</script>")
    assert page.texts("main script, main img") == []


def test_by_keyboard(page):
    def tab_to(name):
        for _ in range(60):
            if page.js("return document.activeElement.id") == name:
                return page.browser.switch_to.active_element
            webdriver.ActionChains(page.browser).send_keys(Keys.TAB).perform()
        pytest.fail(f"Tab never reaches #{name}")

    tab_to("previous").send_keys(Keys.ENTER)
    assert page.texts("#table [aria-current=true] .place") == ["2:23"]
    tab_to("next").send_keys(Keys.ENTER)
    assert "".join(page.texts("#matches .current")) == "abracadabra"
    tab_to("table").send_keys(Keys.DOWN)
    assert page.texts("#matches .current") == ["cad"]
    page.says("#said", "Match 2, line 1")
    tab_to("inside-summary").send_keys(Keys.ENTER)
    page.shows("#borders td", list("00010101234"))
    assert page.texts("#period mark") == ["abracad", "abra"]
    tab_to("step").send_keys(Keys.ENTER * 15)
    assert page.texts("#step-note") == ["Read a: state 10 → 11. A match ends here."]
    tab_to("position").send_keys(Keys.RIGHT)
    assert page.texts("#automaton .current text") == ["c", "5"]
    page.picture("inside")
    tab_to("whole-word").send_keys(Keys.SPACE)
    page.shows("#summary", ["0 matches in 85 bytes"])
    tab_to("view-match").send_keys(Keys.RIGHT)
    page.shows("#summary", ["0 replacements"])


def test_labels_have_colours_and_the_tally_bars(page):
    page.press("Tag names")
    page.shows("#legend li", ["person × 3", "place × 3", "project × 2"])
    person, place, project = page.colours("#legend mark")
    assert page.colours("#matches mark") == [person, place, place, project, person, project, place, person]
    assert len({person, place, project}) == 3
    widths = [bar.size["width"] for bar in page.browser.find_elements("css selector", ".bar")]
    assert [round(2 * width / widths[0]) for width in widths] == [2, 2, 2, 1, 1]
    page.picture("light")


def test_replacing(page):
    page.press("Redact")
    page.says("#output", "<person> flew from <place> to <place> for <project>.")
    assert page.texts("#original mark")[:3] == ["Zoe Martin", "Zurich", "SÃO PAULO"]
    assert page.curl_answer()["text"] == page.texts("#output")[0]
    page.picture("replace")
    page.fill(how="mask", patterns="ab\nbc", text="abc abcd")
    page.click("whole-word")
    page.shows("#output", ["*** ***d"])
    page.fill(how="replacement", replacement="", mode="leftmost-longest")
    page.shows("#output", ["c cd"])


def test_grep(page):
    page.press("Filter a log")
    page.shows("#output mark", ["ERROR", "timeout", "ERROR", "timeout"])
    assert page.texts(".numbered .place") == list("246") and page.curl_answer()["count"] == 3
    page.picture("grep")
    page.click("invert")
    page.shows(".numbered .place", list("135"))
    page.click("invert")
    page.fill(text=f"{'x' * 50_000} ERROR {'y' * 900} timeout {'z' * 900}\nERROR")
    page.shows("#output mark", ["ERROR", "timeout"])
    page.says("#output-note", "The first")
    page.fill(text=f"{'x' * 5000} ERROR {'y' * 900} timeout {'z' * 900}\n{'w ' * 100}ERROR")
    page.shows("#output mark", ["ERROR", "timeout", "ERROR"])
    assert page.js("const pane = arguments[0];"
                   "return pane.scrollWidth <= pane.clientWidth && pane.scrollHeight <= pane.clientHeight",
                   page.element("output"))
    page.says("#raw", "kmpd-count: 2\n\n1:xxx")
    page.picture("long-lines")


def test_loose_reading(page):
    page.press("See through disguises")
    page.shows("#matches mark", ["F.R.E.E  m-o-n-e-y", "ｃａｓｉｎｏ", "b\u200be\u200bt", "Cásíñó"])
    assert page.curl_answer()["count"] == 4
    page.click("more-summary")
    page.picture("loose")
    page.click("skip-punctuation")
    page.shows("#tally li", ["casino2", "bet1"])
    page.fill(**{"skip-chars": ".-", "allow": ""})
    page.shows("#tally li", ["casino2", "bet2", "free money1"])


def test_the_hint_at_regular_expressions(page):
    for expression, literal in [(r"\d+", "C++"), ("a.*b", "$5.00"), ("cat|dog", "why?"),
                                ("^start", "[ERROR]"), ("[a-z]", r"C:\Windows\system32"),
                                ("x{2}", "a || b")]:
        page.fill(patterns=f"plain\n{expression}")
        page.says("#hint", f"“{expression}” looks like a regular expression")
        page.fill(patterns=literal)
        page.shows("#hint", [""])


def test_other_readings_of_the_patterns_are_one_click_away(page):
    page.fill(text="John Smith met Ann at ads.example")
    for typed, offer, found in [("John Smith => person", "Read as labels", ["John Smith"]),
                                ("Ann\tperson", "Read as labels", ["Ann"]),
                                ("Ann,person\nmet,verb", "Read as labels", ["met", "Ann"]),
                                ("John, Ann, Bob", "Split into patterns", ["John", "Ann"]),
                                ("Smi*", "Read stars as wildcards", ["Smi"]),
                                ("||ads.example^", "Read as domains", ["ads.example"])]:
        page.fill(split="", syntax="", patterns=typed)
        page.says("#code", json.dumps(typed.split("\n"), separators=",:"))
        page.press(offer)
        page.shows("#matches mark", found)
        assert page.texts("#hint") == [""]


def test_it_says_which_option_would_find_something(page):
    page.js("location.hash = 'example=why-did-it-find-nothing'")
    page.shows("#nothing button", ["Ignore case: 2 matches"])
    page.picture("nothing")
    page.press("Ignore case: 2 matches")
    page.shows("#matches mark", ["ERROR", "ERROR"])
    assert page.texts("#nothing") == [""] and page.element("ignore-case").is_selected()
    page.click("whole-word", "view-grep")
    for patterns, text, offers in [("err", "error", ["Not only whole words: 1 line"]),
                                   ("a/b", "a%2Fb", ["Undo %XX escapes: 1 line"]),
                                   ("cafe", "café", ["Ignore accents: 1 line"])]:
        page.fill(patterns=patterns, text=text)
        page.shows("#nothing button", offers)
    page.fill(patterns="absent")
    page.says("#nothing", "No single option")


def test_each_task_of_the_guide_is_an_example(page):
    tasks = re.findall(r"(?m)^## (.*)", (ROOT / "docs/guide.md").read_text())
    offered = page.texts("#guide option")[1:]
    assert len(offered) > 7 and offered == [task for task in tasks if task in offered]
    for index, task in enumerate(offered, 1):
        page.js("arguments[0].selectedIndex = arguments[1]; arguments[0].dispatchEvent(new Event('change'));"
                "document.querySelector('#summary').textContent = ''", page.element("guide"), index)
        eventually(lambda: re.match(r"[1-9]" if "nothing" not in task else "0", page.texts("#summary")[0]))
        assert page.texts("#example-note") != [""] and page.texts("#messages .note") == []


def test_a_secret_in_a_json_log(page):
    page.press("A secret in a JSON log")
    page.shows("#summary", ["4 replacements"])
    masked = page.copied("copy-output")
    assert masked == page.texts("#output")[0] == page.outputs() and len(page.texts("#original mark")) == 4
    assert [list(json.loads(line).values())[-1] for line in masked.splitlines()] == [
        "[secret]", "/db?pw=[secret]", '{"pw":"[secret]"}', "sent PIN [secret]"]
    page.picture("json-log")
    page.set_theme("dark")
    page.picture("dark")
    page.click("view-match")
    page.shows("#table td.where", ["line 1 /password", "line 2 /url", "line 3 /body", "line 4 /msg"])
    page.picture("json-match")
    page.fill(path="/msg")
    page.shows("#summary", ["1 match in 2 values"])
    page.click("view-grep")
    page.fill(path="", text='{"482913":482913,"t":1748291300,"pins":[482913,"482913"]}\n{}')
    page.shows("#output mark", ["482913"] * 3)
    hostile = "@nofile 482913 '\"\\ $(false) `x` ${y} {z} \"\"\" </script> \u2028 😀"
    page.fill(text=hostile, patterns=f"482913\n{hostile[8:]}&#")
    page.says("#output", "@nofile")
    assert page.outputs() == f"1:{hostile}"


def test_an_event_stream_plays_beside_its_masked_copy(page):
    page.js("window.seen = []; new MutationObserver(() => seen.push([sent.textContent, passed.textContent]))"
            ".observe(player, {childList: true, subtree: true});"
            "const wait = setTimeout; window.setTimeout = (call, _, ...rest) => wait(call, 0, ...rest)")
    page.press("A model's stream")
    whole = "Sure! The staging key is **************, and Dr ****** can rotate it."
    page.shows("#passed", [whole])
    frames = page.js("return seen")
    assert ["Sure! The staging key is sk-live", "Sure! The staging key is"] in frames
    assert len(frames) > 20 and all(whole.startswith(passed) for _, passed in frames)
    assert page.texts("#output")[0].rstrip("\n") == page.outputs()
    page.picture("events")


def test_a_stretch_and_a_map(page):
    page.click("view-replace")
    page.fill(patterns="<think>", text="a <th1nk>b</think> c", extend="until", until="</think>",
              **{"map-from": "1", "map-to": "i"})
    page.shows("#output", [f"a {'*' * 16} c"])
    assert page.texts("#original mark") == ["<th1nk>b</think>"]


def test_an_archive_is_searched_by_its_files(page, tmp_path):
    with zipfile.ZipFile(tmp_path / "logs.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("<i>a:b.log", "fine\n09:14: a cadet\n")
        archive.writestr("c.log", "fine")
    page.choose("file", tmp_path / "logs.zip")
    page.shows("#summary", ["1 match in 2 files"])
    assert page.texts("#table td.where") == ["<i>a:b.log"] and page.texts("#tally li") == ["cad1"]
    page.click("view-grep")
    page.shows(".numbered > span", ["<i>a:b.log:2", "09:14: a cadet"])
    assert page.output_of("curl", cwd=tmp_path) == "<i>a:b.log:2:09:14: a cadet\n"


def test_a_hundred_thousand_matches_draw_little(page, tmp_path):
    text = "".join(f"{line} ab\n" for line in range(100_000))
    page.fill(patterns="ab", text=text)
    page.shows("#summary", ["100,000 matches in 889 kB"])
    page.click("previous")
    assert page.texts("#table [aria-current=true] td") == ["100000", "100000:7", "99999 ab"]
    page.element("current").send_keys(Keys.CONTROL, "a", Keys.NULL, "54321")
    assert page.js("return document.querySelector('#matches .current').previousSibling.data") == "\n54320 "
    assert len(page.texts("main *")) < 2000
    page.picture("many")
    (tmp_path / "text.txt").write_text(text)
    assert page.curl_answer(cwd=tmp_path)["count"] == 100_000
    page.click("ask-raw")
    page.says("#raw", '{"count":100000,')
    assert len(page.copied("link")) < 100
    page.says("#link-note", "the text")


def test_chosen_files_are_streamed(page, tmp_path):
    files = {"it's [a] {big}, \"odd\".log.gz": gzip.compress(b"fine\n" * 3_000_000 + b"an ERROR & <b>\n"),
             "wide.txt": "ERROR & é\n".encode("utf-16"), "cut.gz": gzip.compress(b"ERROR &")[:-4]}
    for name, content in files.items():
        (tmp_path / name).write_bytes(content)
    page.fill(patterns="ERROR &")
    page.choose("file", *(tmp_path / name for name in files))
    page.shows("#table td.excerpt", ["an ERROR & <b>", "ERROR & é"])
    assert page.texts("#table td.place") == ["3000001:4", "1:1"] and page.texts("#tally li") == ["ERROR &2"]
    assert page.js("return [...document.querySelectorAll('#files progress')].map(bar => bar.value)") == [
        1, 1, 0]
    page.says("#messages .error", "cut.gz: ")
    page.picture("files")
    page.press("Remove cut.gz")
    page.shows("#messages .error", [])
    assert page.curl_answer(cwd=tmp_path)["count"] == 2
    page.click("view-grep")
    page.shows("#summary", ["2 lines"])
    assert page.outputs(cwd=tmp_path) == "3000001:an ERROR & <b>\n1:ERROR & é"
    page.says("#raw", "kmpd-count: 1\n\n3000001:an ERROR")
    page.click("view-replace")
    page.says("#output-note", "of 15 MB")
    page.element("shown").send_keys(Keys.DOWN)
    page.shows("#output", ["******* é\n"])
    assert page.texts("#original mark") == ["ERROR &"]
    page.browser.execute_cdp_cmd("Browser.setDownloadBehavior", {
        "behavior": "allow", "downloadPath": str(tmp_path)})
    page.click("download")
    saved = tmp_path / "replaced-wide.txt"
    eventually(lambda: saved.exists() and saved.read_text() == "******* é\n")


def test_a_dropped_file_its_warning_and_its_encoding(page, kmpd):
    page.fill(patterns="привет")
    page.drop("text", "old.txt", "и привет всем".encode("cp1251"))
    page.says("#messages .warning", "old.txt: ")
    page.fill(encoding="windows-1251")
    page.shows("#table td.excerpt", ["и привет всем"])
    for encoding in page.js("return [...arguments[0].options].map(o => o.value)", page.element("encoding")):
        kmpd.post("/match", "ab", pattern="a", encoding=encoding).ok()
    page.click("forget")
    page.shows("#summary", ["0 matches in 85 bytes"])


def test_the_link_restores_the_state(page, kmpd):
    page.press("See through disguises")
    page.click("view-replace")
    page.fill(how="replacement", replacement="#&+ %41=")
    page.says("#output", "#&+ %41= at our")
    before, link = page.texts("#output, #code"), page.copied("link")
    assert link.startswith(f"{kmpd.url}/#")
    page.open(link)
    page.shows("#output, #code", before)
    page.js("location.hash = 'view=nonsense&mode=%ff&unknown&text=cad'")
    page.shows("#summary", ["1 match in 3 bytes"])
    page.js("location.hash = 'labelled=on&patterns=cad=>old'")
    page.shows("#legend li", ["old × 4"])


def test_a_set_is_made_edited_used_and_deleted(page, start):
    kmpd = start()
    page.open(kmpd.url)
    page.click("page-sets")
    page.element("new-name").send_keys("a/b", Keys.ENTER)
    page.says("#set-messages .error", "A set's name")
    page.fill(**{"new-name": "spells"})
    page.press("New set")
    page.shows("#sets li", ["spells0 patterns"])
    page.fill(entries="abra\ncad\n<b>", label="<i>old")
    page.click("add")
    page.shows("#entry-list li", ["abra<i>old×", "cad<i>old×", "<b><i>old×"])
    page.press("cad")
    page.fill(label="new")
    page.click("add")
    page.shows("#entry-list mark", ["<i>old", "new", "<i>old"])
    page.press("<b>")
    page.fill(entries="<u>")
    page.press("Save")
    page.shows("#changed", ["1 added, 1 removed"])
    page.shows("#entry-list .grow", ["abra", "cad", "<u>"])
    page.press("Remove <u>")
    page.shows("#sets li", ["spells2 patterns"])
    assert kmpd.get("/sets/spells").ok()["labels"] == ["<i>old", "new"]
    page.picture("sets")
    page.fill(filter="NEW")
    page.shows("#entry-list li", ["cadnew×"])
    page.click("use-set")
    page.shows("#legend li", ["<i>old × 5", "new × 4"])
    page.open(page.copied("link"))
    page.shows("#legend li", ["<i>old × 5", "new × 4"])
    page.click("page-sets")
    page.shows("#sets button", ["spells"])
    page.press("spells")
    page.shows("#entry-list mark", ["<i>old", "new"])
    page.click("delete-set")
    page.answer_dialog().accept()
    page.shows("#sets li", [])
    assert kmpd.get("/sets").ok()["sets"] == []


def test_sets_keep_their_options_and_are_searched_together(page, start):
    kmpd = start()
    kmpd.put_set("states", {"patterns": ["IN"], "whole_word": True}).ok(201)
    page.open(f"{kmpd.url}/#example=store-a-list")
    page.shows("#legend li", ["gambling × 1"])
    page.click("store-typed")
    dialog = page.answer_dialog()
    dialog.send_keys("words")
    dialog.accept()
    page.says("#code", '"set":"words"')
    page.says("#set-note", "ignore_case, ignore_accents")
    assert kmpd.get("/sets/words").ok()["options"] == {"ignore_case": True, "ignore_accents": True}
    page.click("ignore-case", "ignore-accents", "more-summary")
    page.press("Also search states")
    page.fill(text="A CÁSINO in IN")
    page.shows("#table td.set", ["words", "states"])
    assert page.texts("#tally li") == ["IN states1", "casino words1"] and len(set(page.colours(".bar"))) == 2
    page.picture("several")
    page.fill(syntax="wildcard")
    page.click("page-sets")
    page.press("words")
    page.shows("#set-options code", ["ignore_case", "ignore_accents"])
    page.press("Remove the option ignore_accents")
    page.shows("#set-options code", ["ignore_case"])
    page.click("take-options")
    page.shows("#set-options code", ["syntax=wildcard", "ignore_case"])
    page.picture("set-options")


def test_json_fasta_and_a_line_of_commas_are_imported(page, kmpd):
    page.drop("patterns", "terms.json", b'[{"term": "pear", "kind": "fruit"}]')
    page.says("#preview", "pear")
    page.fill(**{"import-path": "/*/term", "label-member": "kind"})
    page.click("store")
    page.shows("#entry-list li", ["pearfruit×"])
    page.drop("sets", "primers.txt", b">515F a primer\nGTGYCAGC\nMG\n")
    page.says("#preview", "515F")
    page.fill(**{"import-syntax": "iupac"})
    page.click("store")
    page.shows("#entry-list li", ["GTGYCAGCMG515F×"])
    assert page.texts("#set-options code") == ["syntax=iupac"]
    page.drop("sets", "line.txt", b"pear, leek, fig")
    page.shows("#preview td.hue-0", ["pear", "leek", "fig"])
    page.click("store")
    page.shows("#entry-list li", ["pear×", "leek×", "fig×"])


TABLE = 'id;term;category\r\n1;"Müller; ""Sen.""";person\r\n\r\n2; Köln ;place\r\n'


def test_a_dropped_table_is_stored_as_previewed(page, kmpd):
    for number, content in enumerate([
            TABLE.encode(), TABLE.encode("utf-8-sig"), TABLE.encode("utf-16"), f"sep=;\r\n{TABLE}".encode(),
            f"# exported\nAll terms;;\n;;\n{TABLE}".encode(), TABLE.replace("\r\n", "\r").encode(),
            'category\tterm\nperson\t"Müller; ""Sen."""\nplace\tKöln'.encode()]):
        page.drop("patterns", f"my terms{number}.csv", content)
        eventually(page.element("store").is_displayed)
        assert page.texts("#preview td.hue-0") == ['Müller; "Sen."', "Köln"]
        assert page.texts("#preview .hue-1") == ["category", "person", "place"]
        page.click("store")
        page.says("#set-title", f"my-terms{number} ")
        assert page.texts("#set-messages") == ["Stored 2 patterns."]
        stored = kmpd.get(f"/sets/my-terms{number}").ok()
        assert (stored["patterns"], stored["labels"]) == (['Müller; "Sen."', "Köln"], ["person", "place"])


def test_an_import_is_adjusted_warned_of_and_confirmed(page, start, tmp_path):
    kmpd = start()
    kmpd.put_set("terms", "old").ok(201)
    (tmp_path / "terms.csv").write_bytes(TABLE.encode("cp1252"))
    page.open(f"{kmpd.url}/#page=sets")
    page.choose("list-file", tmp_path / "terms.csv")
    page.says("#preview-note", "encoding")
    page.fill(**{"import-encoding": "windows-1252"})
    page.says("#preview", "Köln")
    page.fill(column="3", **{"label-column": "1"})
    page.shows("#preview td.hue-0", ["person", "place"])
    page.picture("import")
    page.click("store")
    page.answer_dialog().accept()
    page.shows("#entry-list li", ["person1×", "place2×"])
    page.drop("sets", "lines.csv", TABLE.encode())
    page.says("#import-title", "lines.csv")
    page.shows("#preview td.hue-1", ["person", "place"])
    page.fill(separator="")
    page.click("trim", "store")
    page.says("#set-messages .warning", "column")
    page.drop("sets", "packed.csv.gz", gzip.compress(TABLE.encode()))
    page.says("#preview-note", "no preview")
    page.fill(separator=";", header="1", column="3")
    page.click("store")
    page.shows("#entry-list li", ["person×", "place×"])


def test_the_token_and_errors(page, start):
    page.open(start("--max-pattern", "11", env={"KMPD_AUTH_TOKEN": "sesame"}).url)
    page.shows("#summary", ["Enter the token"])
    page.browser.switch_to.active_element.send_keys("sesame")
    page.shows("#summary", ["6 matches in 85 bytes"])
    assert "sesame" not in page.copied("copy") + page.copied("link")
    assert json.loads(page.outputs(env={**ENVIRONMENT, "TOKEN": "sesame"}))["count"] == 6
    page.fill(patterns="a pattern that is too long")
    page.says("#messages .error", "max-pattern")
    page.says("#raw", '"code":"too_large"')


def test_a_token_that_only_searches_can_name_a_set(page, start):
    kmpd = start(env={"KMPD_AUTH_TOKEN": "sesame", "KMPD_SEARCH_TOKEN": "barley"})
    kmpd.put_set("spells", "abra", {"Authorization": "Bearer sesame"}).ok(201)
    page.open(f"{kmpd.url}/#patterns=&sets=spells")
    page.shows("#summary", ["Enter the token"])
    page.fill(token="barley")
    page.shows("#tally li", ["abra5"])
    page.says("#set-messages .error", "token")


def test_a_phone_in_the_dark(page, kmpd):
    def fits(name):
        assert page.js("return document.documentElement.scrollWidth") <= 360
        page.picture(name)

    page.open(kmpd.url, width=360, dark=True)
    assert page.js("return getComputedStyle(document.body).backgroundColor") == "rgb(17, 21, 28)"
    page.press("Tag names")
    page.says("#legend", "person")
    fits("phone")
    page.click("inside-summary", "more-summary")
    page.says("#borders", "Zoë")
    fits("phone-more")
    page.press("Redact")
    page.says("#output", "<person>")
    fits("phone-replace")
    page.press("A model's stream")
    page.says("#passed", "Sure!")
    fits("phone-events")
    page.drop("patterns", f"{'long' * 30}.csv", TABLE.encode())
    page.says("#preview", "Köln")
    fits("phone-import")
