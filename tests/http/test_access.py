"""Tokens, TLS, kinds of address, and framing that could be read in two ways."""
import ctypes
import json
import socket
import time
from email.utils import parsedate_to_datetime

import pytest

from harness import PATIENCE, chunk, make_certificate, read_reply, run

MICROHTTPD = ctypes.CFUNCTYPE(ctypes.c_char_p)(
    ("MHD_get_version", ctypes.CDLL("libmicrohttpd.so.12")))().decode()
TOKEN = "s3cret-token"
BEARER = {"Authorization": f"Bearer {TOKEN}"}
SET_REQUESTS = [("GET", "/sets", None), ("GET", "/sets/s", None), ("PUT", "/sets/s", "a"),
                ("DELETE", "/sets/s", None), ("POST", "/match?set=s", "a"),
                ("POST", "/replace", {"set": "s", "text": "", "mask": "*"})]


def test_the_token_guards_all_but_the_public_pages(start, tmp_path):
    (tmp_path / "token").write_bytes(f"\ufeff{TOKEN}\r\n".encode())
    kmpd = start("--auth-token-file", tmp_path / "token", env={"KMPD_AUTH_TOKEN": "weaker"})
    for path in ["/healthz", "/", "/?utm=1", "/web/app.js", "/openapi.json"]:
        assert kmpd.get(path).status == 200
    for request in [*SET_REQUESTS, ("GET", "/metrics", None), ("POST", "/analyze", "a"),
                    ("GET", "/web", None)]:
        reply = kmpd.request(*request)
        reply.problem(401, "unauthorized", "Bearer")
        assert reply.headers["www-authenticate"] == "Bearer"
    for wrong in ["Bearer weaker", f"Bearer {TOKEN}x", f"Bearer {TOKEN[:-1]}", "Bearer", TOKEN]:
        kmpd.get("/sets", {"Authorization": wrong}).problem(401, "unauthorized")
    assert kmpd.get("/sets", {"Authorization": f"bearer  {TOKEN}"}).status == 200
    assert TOKEN not in kmpd.log() + kmpd.suggestion


def test_the_search_token_only_searches(start):
    kmpd = start(env={"KMPD_AUTH_TOKEN": TOKEN, "KMPD_SEARCH_TOKEN": "looker"})
    searcher = {"Authorization": "Bearer looker"}
    kmpd.put_set("s", "a", BEARER).ok(201)
    for path in ["/match?set=s", "/replace?set=s&mask=*", "/grep?pattern=b&allow_set=s", "/analyze"]:
        assert [kmpd.post(path, "ab", token).status for token in (searcher, BEARER, {})] == [200, 200, 401]
    for method, path in [("GET", "/sets"), ("GET", "/metrics"), ("GET", "/sets/absent"),
                         *((method, "/sets/s") for method in ["GET", "PUT", "PATCH", "DELETE", "POST"])]:
        kmpd.request(method, path, "b", searcher).problem(403, "forbidden", "auth-token")
    assert kmpd.get("/sets/s", BEARER).ok()["patterns"] == ["a"]
    assert [kmpd.get(path, searcher).status for path in ["/match", "/nowhere"]] == [405, 404]
    kmpd.post("/match?set=s", "a", {"Authorization": "Bearer looke"}).problem(401, "unauthorized")
    assert "looker" not in kmpd.log() + kmpd.suggestion


@pytest.mark.parametrize("method", ["PUT", "POST", "PATCH", "DELETE"])
def test_a_change_to_a_set_with_no_name_is_told_to_name_it(kmpd, method):
    kmpd.request(method, "/sets", "a").problem(405, "method_not_allowed", "/sets/NAME")


def test_heads_that_the_daemon_writes_itself_have_a_date(kmpd):
    for reply in [kmpd.raw(b"GET /" + b"a" * 62_000 + b" HTTP/1.1\r\n\r\n"),
                  kmpd.post("/match?pattern=a&encoding=ascii", [b"\xff" * 200_000]),
                  kmpd.post("/match?pattern=a&live", "a")]:
        assert abs(parsedate_to_datetime(reply.headers["date"]).timestamp() - time.time()) < PATIENCE


def test_sets_are_closed_off_loopback_without_a_token(start):
    kmpd = start("--listen", "0.0.0.0:0")
    for request in SET_REQUESTS:
        kmpd.request(*request).problem(403, "forbidden", "--auth-token-file")
    assert kmpd.post("/match?pattern=a", "a").status == 200
    guarded = start("--listen", "0.0.0.0:0", env={"KMPD_AUTH_TOKEN": TOKEN})
    assert guarded.put_set("s", "a", BEARER).status == 201


def test_tls(start, tmp_path):
    cert, key = make_certificate(tmp_path)
    kmpd = start("--tls-cert", cert, "--tls-key", key, "--max-answer", "20M")
    curl = ["curl", "-sS", "--cacert", cert, "-X", "POST", "-T", "-", f"{kmpd.url}/match?pattern=a"]
    assert kmpd.url.startswith("https://")
    assert len(json.loads(run(*curl, input=b"a" * 100_000))["matches"]) == 100_000
    assert json.loads(run(*curl, input=b"a" * 20_000_000))["status"] == 413


def test_ipv6(start):
    try:
        socket.create_server(("::1", 0), family=socket.AF_INET6).close()
    except OSError:
        pytest.skip("this machine has no IPv6 loopback")
    assert start("--listen", "[::1]:0").put_set("s", "a").status == 201


def test_a_unix_socket_also_after_a_crash(start, tmp_path):
    path = tmp_path / "kmpd.sock"
    start("--listen", f"unix:{path}").kill()
    kmpd = start("--listen", f"unix:{path}", "--access-log", tmp_path / "log")
    assert json.loads(run("sh", "-c", kmpd.suggestion))["count"] == 2
    assert run("curl", "-sf", "--unix-socket", path, "http://localhost/sets") == '{"sets":[]}\n'
    kmpd.stop()
    assert not path.exists() and '"client":"local"' in (tmp_path / "log").read_text()


@pytest.mark.parametrize("flags, mode", [([], 0o700), (["--socket-mode", "0660"], 0o660),
                                         (["--socket-mode", "666"], 0o666)])
def test_the_sockets_mode_beats_the_umask(start, tmp_path, flags, mode):
    start("--listen", f"unix:{tmp_path}/socket", *flags, prefix=["sh", "-c", 'umask 077; exec "$@"', "-"])
    assert (tmp_path / "socket").stat().st_mode & 0o777 == mode


@pytest.mark.parametrize("version, headers, status", [
    ("1.1", "Content-Length: 4\r\nTransfer-Encoding: chunked", 400),
    ("1.1", "Content-Length: 4\r\nContent-Length: 5", 400),
    ("1.1", "Content-Length: 4\r\ncontent-length: 4", 400),
    ("1.1", "Transfer-Encoding: chunked\r\nTransfer-Encoding: chunked", 400),
    ("1.1", "Transfer-Encoding : chunked", 400), ("1.1", "Content-Length: +4", 400),
    ("1.0", "Transfer-Encoding: chunked", 400), ("1.1", "Transfer-Encoding: gzip, chunked", 501),
    ("1.1", "Content-Length:\r\n 5", 400), ("1.1", "Transfer-Encoding:\r\n\tchunked", 400),
    ("1.1", "Content-Length: 5\r\n ", 400), ("1.1", "Transfer-Encoding: identity", 501)])
def test_ambiguous_framing_gets_an_error_and_a_close(kmpd, version, headers, status):
    head = f"POST /match?pattern=a HTTP/{version}\r\nHost: x\r\n{headers}\r\n\r\n".encode()
    with kmpd.connect(head + chunk(b"") + b"GET /healthz HTTP/1.1\r\nHost: x\r\n\r\n") as client:
        everything = client.makefile("rb").read()
    if status == 501 and not MICROHTTPD.startswith("0."):
        status = 400  # 1.0 answers this itself, before the daemon sees the request
    assert everything.split()[1] == b"%d" % status and b"200 OK" not in everything


def test_head_old_clients_and_whole_urls(kmpd):
    assert kmpd.raw(b"GET http://x/healthz HTTP/1.1\r\nHost: x\r\n\r\n").ok()["status"] == "ok"
    assert "200 OK" in run("curl", "-sI", f"{kmpd.url}/healthz")
    with kmpd.connect(b"GET /healthz HTTP/1.0\r\n\r\n") as client:
        assert read_reply(client).ok()["status"] == "ok"
