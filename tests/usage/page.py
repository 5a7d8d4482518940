"""Drives the playground in a browser. TEST_SCREENSHOTS names a folder to keep pictures in."""
import json
import os
import sys

from selenium.webdriver.support.expected_conditions import alert_is_present
from selenium.webdriver.support.wait import WebDriverWait

from harness import PATIENCE, eventually, run

RUNNERS = {"curl": ["sh", "-c"], "python": [sys.executable, "-c"],
           "javascript": ["node", "--input-type=module", "-e"]}


class Page:
    def __init__(self, browser):
        self.browser, self.js = browser, browser.execute_script

    def open(self, url, width=1200, dark=False):
        self.browser.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", {
            "width": width, "height": 1000, "deviceScaleFactor": 1, "mobile": False})
        self.set_theme("dark" if dark else "light")
        self.browser.get("about:blank")
        self.browser.get(url)

    def set_theme(self, name):
        self.browser.execute_cdp_cmd("Emulation.setEmulatedMedia", {"features": [
            {"name": "prefers-color-scheme", "value": name}]})

    def element(self, name):
        return self.browser.find_element("id", name)

    def texts(self, selector):
        return self.js("return [...document.querySelectorAll(arguments[0])]"
                       ".map(node => node.textContent)", selector)

    def shows(self, selector, expected):
        eventually(lambda: self.texts(selector) == expected, lambda: self.texts(selector))

    def says(self, selector, words):
        eventually(lambda: words in "".join(self.texts(selector)), lambda: self.texts(selector))

    def click(self, *names):
        for name in names:
            self.element(name).click()

    def press(self, text):
        self.browser.find_element("xpath", f'//button[.="{text}" or @aria-label="{text}"]').click()

    def choose(self, name, *paths):
        self.element(name).send_keys("\n".join(map(str, paths)))

    def drop(self, target, name, content):
        self.js("const dataTransfer = new DataTransfer();"
                "dataTransfer.items.add(new File([new Uint8Array(arguments[2])], arguments[1]));"
                "arguments[0].dispatchEvent(new DragEvent('drop', {dataTransfer, bubbles: true}))",
                self.element(target), name, list(content))

    def copied(self, name):
        eventually(lambda: self.element(name).text != "Copied")
        self.click(name)
        self.shows(f"#{name}", ["Copied"])
        return self.browser.execute_async_script("navigator.clipboard.readText().then(arguments[0])")

    def answer_dialog(self):
        return WebDriverWait(self.browser, PATIENCE).until(alert_is_present())

    def colours(self, selector):
        return self.js("return [...document.querySelectorAll(arguments[0])]"
                       ".map(node => getComputedStyle(node).getPropertyValue('--hue'))", selector)

    def fill(self, **fields):
        """The driver cannot type emoji."""
        for name, value in fields.items():
            self.js("arguments[0].value = arguments[1];"
                    "arguments[0].dispatchEvent(new Event('input', {bubbles: true}))",
                    self.element(name), value)

    def output_of(self, language, **options):
        """Runs the program that the page shows."""
        self.js("arguments[0].click()", self.element(f"in-{language}"))
        return run(*RUNNERS[language], self.js("return arguments[0].textContent", self.element("code")),
                   **options)

    def outputs(self, **options):
        """What the programs print, which must be the same in each language."""
        printed, = {self.output_of(language, **options).rstrip("\n") for language in reversed(RUNNERS)}
        return printed

    def curl_answer(self, **options):
        return json.loads(self.output_of("curl", **options))

    def picture(self, name):
        if "TEST_SCREENSHOTS" in os.environ:
            size = self.js("return [innerWidth, document.body.scrollHeight]")
            self.browser.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", {
                "width": size[0], "height": size[1], "deviceScaleFactor": 1, "mobile": False})
            self.browser.save_screenshot(f"{os.environ['TEST_SCREENSHOTS']}/{name}.png")
