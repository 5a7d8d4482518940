"""Runs kmpd, and talks to it through libcurl, the curl command, or a bare socket."""
import contextlib
import http.client
import io
import json
import os
import re
import select
import signal
import socket
import subprocess
import tempfile
import threading
import time
import urllib.parse
from pathlib import Path

import pycurl

ROOT = Path(__file__).resolve().parent.parent
FIXTURES = ROOT / "tests/fixtures"
SANITIZER = os.environ.get("TEST_SANITIZER", "")
BUILD = Path(os.environ.get("TEST_BUILD", ROOT / "build")) / SANITIZER
PATIENCE = 60
MIB = 1 << 20
ENVIRONMENT = {name: value for name, value in os.environ.items()
               if not name.startswith(("KMPD_", "MAKE")) and not name.lower().endswith("_proxy")}


def run(*command, **options):
    """A command's output. It fails with the command's own words."""
    options.setdefault("env", ENVIRONMENT)
    done = subprocess.run(command, capture_output=True, timeout=600, **options)
    assert done.returncode == 0, (command, done.stdout[-3000:], done.stderr[-3000:])
    return done.stdout.decode()


def eventually(condition, explain=lambda: "it never came true"):
    deadline = time.monotonic() + PATIENCE
    while not condition():
        assert time.monotonic() < deadline, explain()
        time.sleep(0.02)


def paces(connect_silently, pause):
    """Yields after each pause, until the daemon has timed out two silent clients, one after the other."""
    deadline = time.monotonic() + PATIENCE
    for _ in range(2):
        with connect_silently() as witness:
            while not select.select([witness], [], [], pause)[0]:
                assert time.monotonic() < deadline, "a silent client was never timed out"
                yield


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


def query(**options):
    def spell(value):
        return int(value) if isinstance(value, bool) else value
    return urllib.parse.urlencode({name: spell(value) for name, value in options.items()
                                   if value is not None}, doseq=True)


def make_certificate(folder):
    """A certificate for 127.0.0.1, and its key."""
    cert, key = folder / "cert.pem", folder / "key.pem"
    run("openssl", "req", "-x509", "-newkey", "ec", "-pkeyopt", "ec_paramgen_curve:P-256", "-nodes",
        "-subj", "/CN=test", "-addext", "subjectAltName=IP:127.0.0.1", "-out", cert, "-keyout", key)
    return cert, key


class Reply:
    def __init__(self, status, headers, body):
        self.status, self.body = status, body
        self.headers = {name.lower(): value.strip() for name, value in headers}

    @property
    def json(self):
        return json.loads(self.body.decode("utf-8"))

    def ok(self, status=200):
        assert self.status == status, self.body[:1000]
        return self.json

    def problem(self, status, code, *words):
        """Asserts the whole shape of an error, and words that its detail must hold."""
        problem = self.ok(status)
        assert self.headers["content-type"] == "application/problem+json"
        assert (problem["status"], problem["code"]) == (status, code), problem
        assert problem["title"] and all(word in problem["detail"] for word in words), problem
        assert (status == 503) == ("retry-after" in self.headers)


def read_reply(client):
    answer = http.client.HTTPResponse(client)
    answer.begin()
    return Reply(answer.status, answer.getheaders(), answer.read())


def chunk(piece):
    return b"%x\r\n%s\r\n" % (len(piece), piece)


class Client:
    """A body is bytes or a string, a dict for JSON, or a list of pieces to send as chunks."""

    def __init__(self, url):
        self.url = url
        self.handles = threading.local()

    def request(self, method, path, body=None, headers=()):
        curl = self.handles.__dict__.setdefault("curl", pycurl.Curl())
        output, lines = io.BytesIO(), []
        headers = [f"{name}: {value}" for name, value in dict(headers).items()]
        curl.reset()
        if isinstance(body, list):
            pieces = (piece[at:at + 60000] for piece in body for at in range(0, len(piece), 60000))
            curl.setopt(pycurl.UPLOAD, True)
            curl.setopt(pycurl.READFUNCTION, lambda _: next(pieces, b""))
        elif body is not None:
            body = json.dumps(body) if isinstance(body, dict) else body
            curl.setopt(pycurl.POSTFIELDS, body.encode() if isinstance(body, str) else body)
        for option, value in [(pycurl.URL, self.url + path), (pycurl.CUSTOMREQUEST, method),
                              (pycurl.HTTPHEADER, headers), (pycurl.WRITEDATA, output),
                              (pycurl.HEADERFUNCTION, lines.append), (pycurl.PROXY, ""),
                              (pycurl.PATH_AS_IS, True), (pycurl.TIMEOUT, PATIENCE)]:
            curl.setopt(option, value)
        curl.perform()
        fields = [line.decode().split(":", 1) for line in lines if b":" in line]
        return Reply(curl.getinfo(pycurl.RESPONSE_CODE), fields, output.getvalue())

    def get(self, path, headers=()):
        return self.request("GET", path, None, headers)

    def post(self, path, body, headers=(), **options):
        return self.request("POST", f"{path}?{query(**options)}" if options else path, body,
                            headers)

    def put_set(self, name, body, headers=()):
        return self.request("PUT", f"/sets/{name}", body, headers)

    def connect(self, first_bytes=b""):
        port = urllib.parse.urlsplit(self.url).port
        client = socket.create_connection(("127.0.0.1", port), timeout=PATIENCE)
        client.sendall(first_bytes)
        return client

    def refuses_connections(self):
        try:
            self.connect().close()
        except ConnectionError:
            return True
        return False

    def begin_upload(self, path, first_piece=b""):
        head = f"POST {path} HTTP/1.1\r\nHost: x\r\nTransfer-Encoding: chunked\r\n\r\n".encode()
        return self.connect(head + (chunk(first_piece) if first_piece else b""))

    def raw(self, message):
        with self.connect(message) as client:
            return read_reply(client)

    def without_expect(self, method, path, body, headers=()):
        """As Python's http.client does it: the whole body is sent before anything is read."""
        address = urllib.parse.urlsplit(self.url).netloc
        with contextlib.closing(http.client.HTTPConnection(address, timeout=PATIENCE)) as client:
            client.request(method, path, body, dict(headers))
            return read_reply(client.sock)

    def metric(self, name):
        found = re.search(rf"^kmpd_{re.escape(name)} (\S+)$", self.get("/metrics").body.decode(),
                          re.M)
        return float(found[1]) if found else 0


class Daemon(Client):
    def __init__(self, state, *flags, env=(), program=BUILD / "kmpd", prefix=(), cwd=None):
        self.state = state
        self.errors = tempfile.TemporaryFile()
        # ThreadSanitizer cannot map its shadow under every kernel's address randomisation.
        prefix = ["setarch", "-R", *prefix] if SANITIZER == "tsan" else prefix
        self.process = subprocess.Popen(
            [*prefix, program, "--listen", "127.0.0.1:0", *(["--state-dir", state] if state else []),
             *map(str, flags)],
            stdout=subprocess.PIPE, stderr=self.errors, text=True, cwd=cwd,
            env={**ENVIRONMENT, **dict(env)})
        banner = self.process.stdout.readline()
        assert "listening on" in banner, self.log()
        self.suggestion = self.process.stdout.readline().removeprefix("Try: ")
        super().__init__(banner.split()[-1].replace("0.0.0.0", "127.0.0.1"))

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.stop()

    def log(self):
        return os.pread(self.errors.fileno(), MIB, 0).decode()

    def stop(self):
        """A sanitizer's report, a leak included, shows as a bad exit."""
        self.process.terminate()
        try:
            code = self.process.wait(PATIENCE)
        finally:
            self.process.kill()
        assert code in (0, -signal.SIGKILL), self.log()

    def kill(self):
        self.process.kill()
        self.process.wait()

    def freeze(self):
        self.process.send_signal(signal.SIGSTOP)
        os.waitpid(self.process.pid, os.WUNTRACED)

    def descriptors(self):
        return len(os.listdir(f"/proc/{self.process.pid}/fd"))

    def cpu_seconds(self):
        fields = Path(f"/proc/{self.process.pid}/stat").read_text().rsplit(")", 1)[1].split()
        return (int(fields[11]) + int(fields[12])) / os.sysconf("SC_CLK_TCK")

    def memory_mib(self, figure="VmRSS"):
        status = Path(f"/proc/{self.process.pid}/status").read_text()
        return int(re.search(rf"{figure}:\s*(\d+)", status)[1]) / 1024

    def is_idle(self):
        return (self.metric("requests_in_flight") == 1 and self.metric("spool_bytes") == 0
                and self.metric("request_memory_bytes") < 64 * 1024)
