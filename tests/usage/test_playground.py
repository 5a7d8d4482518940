"""The playground in headless Chromium. TEST_SCREENSHOTS names a folder to keep pictures in."""
import gzip
import json
import os
import shutil

import pytest
from selenium import webdriver
from selenium.webdriver.chrome.service import Service
from selenium.webdriver.common.keys import Keys

from harness import ENVIRONMENT, eventually, run


class Page:
    def __init__(self, browser):
        self.browser, self.js = browser, browser.execute_script

    def open(self, kmpd, width=1200, dark=False):
        self.browser.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", {
            "width": width, "height": 1000, "deviceScaleFactor": 1, "mobile": False})
        self.browser.execute_cdp_cmd("Emulation.setEmulatedMedia", {"features": [
            {"name": "prefers-color-scheme", "value": "dark" if dark else "light"}]})
        self.browser.get(kmpd.url)

    def element(self, name):
        return self.browser.find_element("id", name)

    def texts(self, selector):
        return self.js("return [...document.querySelectorAll(arguments[0])]"
                       ".map(node => node.textContent)", selector)

    def shows(self, selector, expected):
        eventually(lambda: self.texts(selector) == expected, lambda: self.texts(selector))

    def fill(self, **fields):
        """The driver cannot type emoji."""
        for name, value in fields.items():
            self.js("arguments[0].value = arguments[1];"
                    "arguments[0].dispatchEvent(new Event('input', {bubbles: true}))",
                    self.element(name), value)

    def curl_answer(self, **options):
        return json.loads(run("sh", "-c", self.texts("#curl")[0], **options))

    def picture(self, name):
        if "TEST_SCREENSHOTS" in os.environ:
            size = self.js("return [innerWidth, document.body.scrollHeight]")
            self.browser.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", {
                "width": size[0], "height": size[1], "deviceScaleFactor": 1, "mobile": False})
            self.browser.save_screenshot(f"{os.environ['TEST_SCREENSHOTS']}/{name}.png")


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
        yield chrome


@pytest.fixture
def page(browser, kmpd):
    page = Page(browser)
    page.open(kmpd)
    page.shows("#summary", ["6 matches in 85 bytes"])
    page.shows("#borders td", list("00010101234"))
    yield page
    assert [entry for entry in browser.get_log("browser") if entry["source"] != "network"] == []


def test_the_first_view(page, kmpd):
    assert page.texts("#matches .overlap") == ["cad", "abra", "cad"]
    assert page.texts("#period mark") == ["abracad", "abra"]
    assert "default-src 'none'" in kmpd.get("/").headers["content-security-policy"]
    loaded = page.js("return performance.getEntriesByType('resource').map(entry => entry.name)")
    assert loaded and all(url.startswith(kmpd.url) for url in loaded)


def test_emoji_chinese_and_markup_are_text(page):
    patterns = ["<script>", "😀😀", "算法", "it's $(false) `x` \\"]
    text = f"😀😀😀 KMP 的算法 <script>alert(1)</script><img src=x onerror=alert(2)> {patterns[3]}"
    page.fill(patterns="\n".join(patterns), text=text)
    page.shows("#matches mark", ["😀", "😀", "😀", "算法", "<script>", patterns[3]])
    page.shows("#borders th", list("<script>"))
    assert page.texts("#matches") == [text] and page.texts("main script, main img") == []
    assert page.curl_answer()["counts"] == [1, 2, 1, 1]
    page.element("inspected").send_keys(Keys.DOWN)
    page.shows("#borders th", ["😀", "😀"])
    page.picture("unicode")


def test_by_keyboard(page):
    def tab_to(name):
        for _ in range(30):
            if page.browser.switch_to.active_element.get_attribute("id") == name:
                return page.browser.switch_to.active_element
            webdriver.ActionChains(page.browser).send_keys(Keys.TAB).perform()
        pytest.fail(f"Tab never reaches #{name}")

    tab_to("step").send_keys(Keys.ENTER * 15)
    assert page.texts("#step-note") == ["Read a: state 10 → 11. A match ends here."]
    tab_to("position").send_keys(Keys.RIGHT)
    assert page.texts("#automaton .current text") == ["c", "5"]
    page.picture("light")
    page.element("whole-word").send_keys(Keys.SPACE)
    page.shows("#summary", ["0 matches in 85 bytes"])


def test_a_chosen_file_is_streamed(page, tmp_path):
    path = tmp_path / "it's [a] {big}.log.gz"
    path.write_bytes(gzip.compress(b"fine\n" * 3_000_000 + b"an ERROR & <b>more</b>\n"))
    page.fill(patterns="ERROR &")
    page.element("file").send_keys(str(path))
    page.shows("#matches div", ["3000001:4an ERROR & <b>more</b>"])
    assert page.element("progress").is_displayed()
    assert page.element("progress").get_property("value") == 1
    assert page.curl_answer(cwd=tmp_path)["count"] == 1
    page.picture("file")


def test_a_dropped_file_and_its_warning(page):
    page.js("const data = new DataTransfer();"
            "data.items.add(new File([new Uint8Array([31, 139, 8])], 'packed'));"
            "document.dispatchEvent(new DragEvent('drop', {dataTransfer: data}))")
    eventually(lambda: "gzip" in "".join(page.texts(".warning")))
    page.element("forget").click()
    page.shows("#summary", ["6 matches in 85 bytes"])


def test_the_token_and_errors(page, start):
    page.open(start("--max-pattern", "11", env={"KMPD_AUTH_TOKEN": "sesame"}))
    page.shows("#summary", ["Enter the token"])
    page.browser.switch_to.active_element.send_keys("sesame")
    page.shows("#summary", ["6 matches in 85 bytes"])
    assert "sesame" not in page.texts("#curl")[0]
    assert page.curl_answer(env={**ENVIRONMENT, "TOKEN": "sesame"})["count"] == 6
    page.fill(patterns="a pattern that is too long")
    eventually(lambda: "max-pattern" in "".join(page.texts(".error")))


def test_a_phone_in_the_dark(page, kmpd):
    page.open(kmpd, width=360, dark=True)
    page.shows("#borders td", list("00010101234"))
    page.fill(position="12")
    assert page.js("return document.documentElement.scrollWidth") <= 360
    assert page.js("return getComputedStyle(document.body).backgroundColor") == "rgb(17, 21, 28)"
    page.picture("phone")
