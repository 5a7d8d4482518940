"""make run, install, uninstall, dist and deb, from the source tarball, as a user would."""
import json
import os
import re
import signal
import subprocess

import pytest

from harness import ENVIRONMENT, ROOT, run


@pytest.fixture(scope="module")
def source(tmp_path_factory):
    folder = tmp_path_factory.mktemp("dist")
    run("make", "-C", ROOT, "dist", f"BUILD={folder}")
    run("tar", "-xf", *folder.glob("*.tar.gz"), cwd=folder)
    tree, = folder.glob("kmpd-*/")
    # Optimising it all a second time would only take longer.
    run("make", "-j2", "CFLAGS=-O0", "CPPFLAGS=-DUNROLLED=", cwd=tree)
    return tree


@pytest.fixture(scope="module")
def prefix(source, tmp_path_factory):
    """Staged and then moved, as a packager would, which also leaves the loader's cache alone."""
    folder = tmp_path_factory.mktemp("installed")
    run("make", "install", f"PREFIX={folder}/usr", f"DESTDIR={folder}/stage", cwd=source)
    return (folder / f"stage{folder}/usr").rename(folder / "usr")


def assert_does_the_main_job(start, program, config):
    kmpd = start("--config", config, program=program, cwd="/")
    answer = run("curl", "-sS", "-X", "POST", "-T", "-", f"{kmpd.url}/match?pattern=ERROR",
                 input=b"ok\nERROR\n")
    assert json.loads(answer)["matches"] == [{"start": 3, "end": 8, "pattern": 0}]
    assert b"playground" in kmpd.get("/").body


def test_make_run(source):
    with subprocess.Popen(["make", "run", "ARGS=--listen 127.0.0.1:0"], cwd=source, env=ENVIRONMENT,
                          stdout=subprocess.PIPE, text=True, start_new_session=True) as make:
        try:
            suggestion = next(line for line in make.stdout if line.startswith("Try: "))
            assert json.loads(run("sh", "-c", suggestion[5:]))["count"] == 2
        finally:
            os.killpg(make.pid, signal.SIGTERM)


def test_the_installed_daemon_and_its_pages(start, prefix):
    assert_does_the_main_job(start, prefix / "bin/kmpd", prefix / "etc/kmpd/kmpd.conf")
    page = subprocess.run(["man", "--warnings", "-l", prefix / "share/man/man1/kmpd.1"],
                          capture_output=True, text=True, check=True)
    assert "--grace-period SECONDS" in page.stdout and "@" not in page.stdout and not page.stderr


def test_the_unit(prefix):
    unit = prefix / "lib/systemd/system/kmpd.service"
    verdict = subprocess.run(["systemd-analyze", "verify", unit], capture_output=True, text=True,
                             env={**ENVIRONMENT, "MANPATH": str(prefix / "share/man")})
    assert verdict.returncode == 0 and "kmpd.service" not in verdict.stderr, verdict.stderr
    run("systemd-analyze", "security", "--offline=true", "--threshold=20", unit)


@pytest.mark.parametrize("linking", ["", "--static"])
@pytest.mark.parametrize("nth, argument, expected", [
    (0, "aba", "0-3\n2-5\n"), (1, "héhéh", "period 2, borders 0 0 1 2 3\n")])
def test_the_manuals_programs_build_against_the_library(prefix, tmp_path, linking, nth, argument, expected):
    program = re.findall(r"```c\n(.*?)```", (ROOT / "docs/library.md").read_text(), re.S)[nth]
    (tmp_path / "find.c").write_text(program)
    environment = {**ENVIRONMENT, "PKG_CONFIG_PATH": str(prefix / "lib/pkgconfig"),
                   "LD_LIBRARY_PATH": str(prefix / "lib")}
    run("sh", "-c", f"cc -Wall -Werror {linking} find.c $(pkg-config {linking} --cflags --libs kmp)",
        cwd=tmp_path, env=environment)
    assert run(tmp_path / "a.out", argument, input=b"ababa", env=environment) == expected


def test_the_libraries_export_exactly_the_headers(prefix):
    assert sorted(os.listdir(prefix / "include")) == sorted(path.name for path in ROOT.glob("core/kmp*.h"))
    headers = "".join(path.read_text() for path in (prefix / "include").iterdir())
    declared = set(re.findall(r"\b(kmp_\w+)(?<!_fn)\(", headers))
    for flag, library in [("-D", "libkmp.so"), ("-g", "libkmp.a")]:
        symbols = run("nm", flag, "--defined-only", prefix / "lib" / library)
        assert set(re.findall(r" [A-Z] (\S+)", symbols)) == declared


def test_uninstall_leaves_only_an_edited_config(source, tmp_path):
    def files_after(target):
        run("make", target, f"DESTDIR={tmp_path}", cwd=source)
        return [path for path in tmp_path.rglob("*") if not path.is_dir()]

    assert files_after("install") and not files_after("uninstall")
    config = tmp_path / "usr/local/etc/kmpd/kmpd.conf"
    config.write_text("threads = 1")
    assert files_after("install") and files_after("uninstall") == [config]
    assert config.read_text() == "threads = 1"


def test_the_package(start, source, tmp_path):
    run("make", "deb", cwd=source)
    package, = source.glob("build/*.deb")
    depends = run("dpkg-deb", "--field", package, "Depends")
    assert all(name in depends for name in ["libmicrohttpd", "libcjson1", "libsodium",
                                            "libzstd1", "libisal2", "libgnutls30", "libarchive13", "libc6"])
    run("dpkg-deb", "--extract", package, tmp_path / "root")
    assert_does_the_main_job(start, tmp_path / "root/usr/bin/kmpd",
                             tmp_path / "root/etc/kmpd/kmpd.conf")
