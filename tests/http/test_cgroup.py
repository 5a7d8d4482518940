"""Defaults that follow a cgroup. Its files are our own, mounted where only the daemon sees them."""
import os
import re
import subprocess
from pathlib import Path

import pytest

from harness import MIB, chunk, eventually, read_reply

UNSHARE = ["unshare", "--mount"] + (["--map-root-user"] if os.getuid() else [])
MOUNT = 'mount --bind "$0/fs" /sys/fs/cgroup && mount --bind "$0/member" /proc/$$/cgroup && exec "$@"'
CORES = len(os.sched_getaffinity(0))
LIMIT = 120 * MIB
V1 = "5:memory:/docker/abc\n3:cpu,cpuacct:/docker/abc\n1:name=systemd:/\n0::/\n"

pytestmark = pytest.mark.skipif(
    subprocess.run([*UNSHARE, "test", "-d", "/sys/fs/cgroup"], capture_output=True).returncode != 0,
    reason="this machine allows no mount namespace")


@pytest.fixture
def confine(start, tmp_path):
    def confine(member, files, *flags):
        (tmp_path / "member").write_text(member)
        for name, content in files.items():
            (tmp_path / "fs" / name).parent.mkdir(parents=True, exist_ok=True)
            (tmp_path / "fs" / name).write_text(f"{content}\n")
        return start(*flags, prefix=[*UNSHARE, "sh", "-c", MOUNT, tmp_path])
    return confine


def loops_and_workers(kmpd):
    def names():
        return [path.read_text() for path in Path(f"/proc/{kmpd.process.pid}/task").glob("*/comm")]
    # A thread names itself once it runs.
    eventually(lambda: names().count("kmpd-loop\n") > 0 and names().count("kmpd-worker\n") > 0)
    kmpd.get("/healthz")
    return names().count("kmpd-loop\n"), names().count("kmpd-worker\n")


def lowered(kmpd):
    return {name: int(value) for name, value in re.findall(r"(max-[a-z]+) is (\d+)", kmpd.log())}


@pytest.mark.parametrize("member, files", [
    ("0::/\n", {"memory.max": LIMIT, "cpu.max": "50000 100000"}),
    ("0::/a/b\n", {"a/memory.max": LIMIT, "a/b/memory.max": "max", "memory.max": 2 * LIMIT,
                   "a/cpu.max": "max 100000", "a/b/cpu.max": "100000 100000", "c/memory.max": MIB}),
    (V1, {"memory/memory.limit_in_bytes": LIMIT, "cpu/cpu.cfs_quota_us": 9, "cpu/cpu.cfs_period_us": 10})])
def test_the_defaults_follow_the_tightest_limit(confine, member, files):
    kmpd = confine(member, files)
    eventually(lambda: loops_and_workers(kmpd) == (1, 4), lambda: loops_and_workers(kmpd))
    assert lowered(kmpd) == {"max-memory": 48 * MIB, "max-cache": 20 * MIB, "max-connections": 192}


@pytest.mark.parametrize("member, files", [
    ("0::/\n", {"memory.max": "max", "cpu.max": "max 100000"}), ("", {"memory.max": LIMIT}),
    ("0::/\n", {"memory.max": 1 << 40, "cpu.max": f"{CORES}00001 100000"}),
    ("0::/\n", {"memory.max": "", "cpu.max": "1 0"}),
    (V1, {"memory/memory.limit_in_bytes": 9223372036854771712, "cpu/cpu.cfs_quota_us": -1,
          "cpu/cpu.cfs_period_us": 100000})])
def test_no_limit_changes_nothing(confine, member, files):
    kmpd = confine(member, files)
    eventually(lambda: loops_and_workers(kmpd) == (CORES, 4 * CORES), lambda: loops_and_workers(kmpd))
    assert not lowered(kmpd)


def test_settings_beat_the_cgroup(confine):
    kmpd = confine("0::/\n", {"memory.max": LIMIT, "cpu.max": "1 10"},
                   "--threads", "3", "--max-memory", "2G", "--max-connections", "999")
    eventually(lambda: loops_and_workers(kmpd) == (3, 4))
    assert set(lowered(kmpd)) == {"max-cache"}


def test_overload_is_a_503(confine):
    kmpd = confine("0::/\n", {"memory.max": LIMIT})
    body = b'{"pattern":"b","text":"' + b"a" * (25 * MIB)
    with kmpd.begin_upload("/match", body) as first:
        eventually(lambda: kmpd.metric("request_memory_bytes") >= 25 * MIB)
        kmpd.post("/match", body + b'"}').problem(503, "busy", "max-memory")
        first.sendall(chunk(b'"}') + chunk(b""))
        assert read_reply(first).ok()["count"] == 0
