"""Runs the examples in the README and docs/, page by page, against a real daemon.

In a `console` block, each `$` line is run and must print the lines after it. A block of another
language that begins with a comment naming a file is saved as that file, for the commands to use.
A page starts in an empty folder and with no sets, as its reader does.
"""
import re
import shutil
import sys

import pytest

from harness import ENVIRONMENT, ROOT, run

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


@pytest.mark.parametrize("page", [page for page in PAGES if "```console" in page.read_text()],
                         ids=lambda page: page.name)
def test_examples(start, tmp_path, page):
    text = page.read_text().replace("localhost:8080", start().url.removeprefix("http://"))
    (tmp_path / "python3").symlink_to(sys.executable)
    environment = {**ENVIRONMENT, "PATH": f"{tmp_path}:{ENVIRONMENT['PATH']}", "LC_ALL": "C.UTF-8"}
    for language, block in re.findall(r"^```(\w+)\n(.*?)^```", text, re.M | re.S):
        if name := re.match(r"(?:#|//) ([\w-]+\.\w+)\b", block):
            (tmp_path / name[1]).write_text(block)
        for command, expected in re.findall(r"^\$ ((?:.*\\\n)*.*)\n((?:(?!\$ ).*\n)*)",
                                            block if language == "console" else "", re.M):
            printed = run(shutil.which("bash"), "-c", command, cwd=tmp_path, env=environment)
            # Long answers are folded on the page, with a space before each further line.
            expected = expected.rstrip("\n")
            assert printed.rstrip("\n") in (expected, expected.replace("\n ", "")), f"{command}\n{printed}"


def prose_of(page):
    return re.sub(r"^```.*?^```", "", page.read_text(), flags=re.M | re.S)


def anchors_of(page):
    return [re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-")
            for heading in re.findall(r"^#+ (.*)", prose_of(page), re.M)]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links(page):
    assert page.name == "README.md" or f"(docs/{page.name})" in PAGES[0].read_text()
    for target, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", re.sub(r"`[^`\n]*`", "", prose_of(page))):
        linked = page.parent / target if target else page
        assert linked.exists(), target
        assert not anchor or anchor in anchors_of(linked), f"{target}#{anchor}"


ROUTES = {"match": ("POST", "/match"), "replace": ("POST", "/replace"), "grep": ("POST", "/grep"),
          "analyze": ("POST", "/analyze"), "PUT": ("PUT", "/sets/s"), "PATCH": ("PATCH", "/sets/s")}


@pytest.mark.parametrize("route", ROUTES)
def test_the_table_of_options_is_the_daemons(kmpd, route):
    def refusal(name):
        return kmpd.request(ROUTES[route][0], f"{ROUTES[route][1]}?{name}", "").body.decode()

    table = (ROOT / "docs/api.md").read_text().split("## All options")[1].split("\n## ")[0]
    documented = {}
    for names, routes in re.findall(r"^\| (`.*?) \| (.*?) \|", table, re.M):
        if route in routes.replace("searches", "match replace grep").replace("sets", "PUT PATCH"):
            documented.update(re.findall(r"`(\w+)`(†?)", names))
    known = re.findall(r"\w+", refusal("unknown").rsplit(": ", 1)[1])
    assert documented == {name: "†" * ("belongs in a JSON body" in refusal(name)) for name in known}
