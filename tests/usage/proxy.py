"""Runs a proxy in front of daemons."""
import contextlib
import subprocess

import pycurl

from harness import ENVIRONMENT, Client, eventually

HAPROXY = ["/usr/sbin/haproxy", "-db", "-f"]


@contextlib.contextmanager
def running_proxy(command, address, folder, env=()):
    """Gives a client of it, once a daemon answers through it. Its output goes to access.log."""
    client = Client(f"http://{address}")

    def is_up():
        assert proxy.poll() is None
        try:
            return client.get("/healthz").status == 200
        except pycurl.error:
            return False

    with open(folder / "access.log", "a") as log, subprocess.Popen(
            command, cwd=folder, stdout=log, env={**ENVIRONMENT, **dict(env)}) as proxy:
        try:
            eventually(is_up)
            yield client
        finally:
            proxy.terminate()
