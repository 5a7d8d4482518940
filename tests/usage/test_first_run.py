"""The scripts behind `make run` and `make test`, with stand-ins for the system's tools."""
import subprocess

import pytest

from harness import ENVIRONMENT, ROOT

COUNT = ROOT / "tests/count-tests.sh"
NOISY_APT = 'case "$*" in *print-uris*) echo "0 upgraded, 7 newly installed";; *) seq 300;; esac'


def install(folder, **tools):
    for name, script in {"dpkg-query": "exit 1", "id": "echo 1000", "sudo": 'exec "$@"',
                         "apt-get": NOISY_APT, **tools}.items():
        (folder / name).write_text(f"#!/bin/sh\n{script}\n")
        (folder / name).chmod(0o755)
    return subprocess.run([ROOT / "config/install-packages", "deb"], capture_output=True, text=True,
                          env={**ENVIRONMENT, "PATH": f"{folder}:{ENVIRONMENT['PATH']}"})


def test_installing_is_quiet(tmp_path):
    done = install(tmp_path)
    assert done.returncode == 0 and len((done.stdout + done.stderr).splitlines()) == 3
    assert "dpkg-dev" in done.stdout and "7 packages" in done.stdout


@pytest.mark.parametrize("tools, cause", [({"sudo": "exit 1"}, "sudo has refused"),
                                          ({"apt-get": "echo E: no mirror; exit 100"}, "E: no mirror")])
def test_a_failed_install_gives_its_cause_and_the_command_for_root(tmp_path, tools, cause):
    done = install(tmp_path, **tools)
    assert done.returncode == 1 and cause in done.stderr
    assert done.stderr.endswith("apt-get install --no-install-recommends dpkg-dev\n")


CMOCKA = r"printf '[ RUN      ] a\n[       OK ] a\n'"


@pytest.mark.parametrize("scripts, totals, status", [
    (["echo 5 passed, 1 skipped in 0.1s", CMOCKA], "6 passed, 0 failed", 0),
    (["echo 2 failed, 5 passed, 1 error in 0.1s; exit 1", CMOCKA], "6 passed, 3 failed", 1),
    ([CMOCKA + "; echo '[ RUN      ] b'; exit 139"], "1 passed, 1 failed", 1),
    ([CMOCKA + "; echo a leak; exit 1"], "1 passed, 1 failed", 1)])
def test_the_last_line_has_the_totals(scripts, totals, status):
    each = 'status=0; for script; do "$0" name sh -c "$script" || status=1; done; exit $status'
    done = subprocess.run([COUNT, "--sum", "sh", "-c", each, COUNT, *scripts], capture_output=True, text=True)
    assert (done.stdout.splitlines()[-1], done.returncode) == (totals, status)
