"""Runs the examples in the README and docs/, page by page, against a real daemon.

In a `console` block, each `$` line is run and must print the lines after it. A `python`, `js` or
`sh` block that begins with a comment naming a file is saved as that file, for the commands to use.
A page starts in an empty folder, as its reader does.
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
        if name := re.match(r"(?:#|//) (\w+\.\w+)\b", block):
            (tmp_path / name[1]).write_text(block)
        for command, expected in re.findall(r"^\$ ((?:.*\\\n)*.*)\n((?:(?!\$ ).*\n)*)",
                                            block if language == "console" else "", re.M):
            printed = run(shutil.which("bash"), "-c", command, cwd=tmp_path, env=environment)
            # Long answers are folded on the page, with a space before each further line.
            assert printed.rstrip("\n") == expected.replace("\n ", "").rstrip("\n"), command


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links(page):
    assert page.name == "README.md" or f"(docs/{page.name})" in PAGES[0].read_text()
    for target in re.findall(r"\]\(([^)#]+)", page.read_text()):
        assert (page.parent / target).exists(), target
