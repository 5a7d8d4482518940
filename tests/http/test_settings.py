"""Flags, variables and the file."""
import platform
import re
import subprocess

import pytest

from harness import BUILD, ENVIRONMENT, ROOT, run


def refusal(*flags, **env):
    done = subprocess.run([BUILD / "kmpd", "--listen", "127.0.0.1:0", *flags], text=True,
                          capture_output=True, timeout=30, env={**ENVIRONMENT, **env})
    assert done.returncode > 0 and done.stdout == ""
    line, = done.stderr.splitlines()
    return line


def pattern_limit(kmpd):
    detail = kmpd.post("/match", "", pattern="a" * 5000).ok(413)["detail"]
    return int(re.search(r"limit is (\d+)", detail)[1])


def test_flags_beat_variables_which_beat_the_file(start, tmp_path):
    config = tmp_path / "kmpd.conf"
    config.write_text("max-pattern = 1K\n")
    variables = {"KMPD_CONFIG": config, "KMPD_MAX_PATTERN": "20"}
    assert pattern_limit(start("--config", config)) == 1024
    assert pattern_limit(start(env=variables)) == 20
    assert pattern_limit(start("--max-pattern=30", env=variables)) == 30


@pytest.mark.parametrize("content", [
    "\ufeffmax-pattern=2k\r\n", "threads = 1\r  max_pattern: 2 KiB", "[kmpd]\nMAX-PATTERN = '2048'",
    "# " + "long " * 100 + "\nmax-pattern = 2K # two\n", "threads=1\n\tmax-pattern = 2K ; two\n",
    "\u00a0 max-pattern\u00a0=\u00a02K\u00a0",
    "max-pattern = 2K\t# two", 'max-pattern\t=\t"2K"\t# "two"', "max-pattern='2K' ; it's two"])
def test_the_file_as_people_save_it(start, tmp_path, content):
    (tmp_path / "conf").write_bytes(content.encode())
    assert pattern_limit(start("--config", tmp_path / "conf")) == 2048


@pytest.mark.parametrize("written, folder", [
    ("sets\t# a comment", "sets"), ('"my #1 ; sets" # a comment', "my #1 ; sets"), ("a#b;c", "a#b;c"),
    ("'it's'", "it's"), ("~/sets", "home/sets"), ('"~/my sets"', "home/my sets"), ("~", "home"),
    ("./~", "~"), ("a/" * 200, "a/" * 200)])
def test_a_folder_is_where_the_file_says(start, tmp_path, written, folder):
    (tmp_path / "conf").write_text(f"state-dir = {written}\n")
    kmpd = start("--config", "conf", state=None, cwd=tmp_path, env={"HOME": tmp_path / "home"})
    kmpd.put_set("s", "a").ok(201)
    assert (tmp_path / folder / "s.kmpset").exists()


@pytest.mark.parametrize("written, token", [("#a1", "#a1"), ("'a1\t# odd", "'a1"), ("~/a:b=", "~/a:b=")])
def test_a_token_may_begin_with_anything(start, tmp_path, written, token):
    (tmp_path / "conf").write_text(f"auth-token = {written}\n")
    assert start("--config", tmp_path / "conf").get("/sets", {"Authorization": f"Bearer {token}"}).ok()


def test_every_path_may_begin_at_home(start, tmp_path):
    (tmp_path / "conf").write_text("access-log = ~/log\nlisten = unix:~/socket")
    start("--config=~/conf", "--listen", "unix:~/socket", env={"HOME": tmp_path}, cwd="/")
    assert (tmp_path / "socket").is_socket() and (tmp_path / "log").exists()


def test_sets_in_a_folder_that_is_named_tilde_are_kept(start, tmp_path):
    start(state=tmp_path / "~/sets").put_set("s", "a").ok(201)
    kmpd = start(state="~/sets", cwd=tmp_path, env={"HOME": tmp_path / "home"})
    assert kmpd.get("/sets/s").status == 200 and "named ~" in kmpd.log()


@pytest.mark.parametrize("content, words", [
    (b"\nmax-patern = 1", "line 2: 'max-patern'"), (b"threads = many", "line 1: threads"),
    (b"threads=1\nlisten", "line 2"), ("threads=1".encode("utf-16"), "UTF-16"),
    ("allowed-hosts = a,\u00a0b".encode(), "no-break"),
    (b"state-dir = # the default", "empty"), (b'state-dir = "/var/lib/kmpd', "quote"),
    ("state-dir = \u201c/var/lib/kmpd\u201d".encode(), "quote"), (b"state-dir = ~no-such-user/x", "home")])
def test_a_bad_file_is_one_line(tmp_path, content, words):
    (tmp_path / "conf").write_bytes(content)
    assert words in refusal("--config", tmp_path / "conf")


@pytest.mark.parametrize("flags, word", [
    ("--nope", "--nope"), ("stray", "stray"), ("--threads", "needs a value"),
    ("--threads=-1", "threads"), ("--max-body 1X", "64K"), ("--max-body 0", "from 1"),
    ("--max-cache 99999999999T", "max-cache"), ("--kernel mmx", "portable"),
    ("--listen 8080", "HOST:PORT"), ("--listen 127.0.0.1:65536", "HOST:PORT"),
    ("--listen unix:", "path"), ("--config /nonexistent", "/nonexistent"),
    ("--auth-token x", "KMPD_AUTH_TOKEN"), ("--auth-token-file /dev/null", "auth-token-file"),
    ("--search-token x", "KMPD_SEARCH_TOKEN"), ("--config a\x1bb", "a?b"),
    ("--kernel neon" if platform.machine() == "x86_64" else "--kernel sse", "cannot run"),
    ("--tls-cert x", "tls-key"), ("--tls-cert /dev/null --tls-key /dev/null", "PEM"),
    ("--socket-mode 668", "660"), ("--socket-mode 1777", "660"), ("--allowed-hosts *.example", "whole names"),
    ("--allowed-hosts http://localhost", "whole names"), ("--cors-origins app.example", "https://"),
    ("--cors-origins https://app.example/page", "no path"), ("--cors-origins https://*.example", "whole"),
    ("--access-log /nonexistent/log", "access-log")])
def test_a_bad_flag_is_one_line(flags, word):
    assert word in refusal(*flags.split())


def test_bad_variables(start):
    assert "KMPD_THREADS" in refusal(KMPD_THREADS="x")
    assert "empty" in refusal(KMPD_AUTH_TOKEN="")
    assert "needs auth-token" in refusal(KMPD_SEARCH_TOKEN="a")
    assert "the same" in refusal(KMPD_SEARCH_TOKEN="a", KMPD_AUTH_TOKEN="a")
    assert "both set" in refusal(KMPD_SEARCH_TOKEN="a", KMPD_SEARCH_TOKEN_FILE="/a", KMPD_AUTH_TOKEN="b")
    assert "KMPD_PORT is not a setting" in start(env={"KMPD_PORT": "1"}).log()


def test_a_busy_port_is_one_line(kmpd):
    assert "in use" in refusal("--listen", kmpd.url.removeprefix("http://"))


def test_the_version_is_the_same_everywhere(kmpd):
    version = run(BUILD / "kmpd", "--version").split()[1]
    assert kmpd.get("/healthz").ok() == {"status": "ok", "version": version}
    assert kmpd.get("/openapi.json").ok()["info"]["version"] == version


def test_the_sample_file_and_the_manual_have_every_setting(start, tmp_path):
    listed = re.findall(r"^  (?:--)?([a-z-]+) [A-Z]+(?: \(default: (.*)\))?$",
                        run(BUILD / "kmpd", "--help"), re.M)
    sample = dict(re.findall(r"^#?([a-z-]+) = (.*)", (ROOT / "config/kmpd.conf").read_text(), re.M))
    manual = (ROOT / "docs/running.md").read_text()
    assert set(sample) == {name for name, _ in listed} - {"config"}
    for name, default in listed:
        assert not default or sample[name] == default
        assert (f"| `{name}` | `{default}` |" if default else f"| `{name}` |") in manual
    assert start("--config", ROOT / "config/kmpd.conf").get("/healthz").status == 200
