"""What pages in a browser may do: cors-origins and allowed-hosts."""
import re

import pytest

from harness import MIB, ROOT, read_reply

APP = "https://app.example"
FROM_APP = {"Origin": APP}
PREFLIGHT = {**FROM_APP, "Access-Control-Request-Method": "PUT",
             "Access-Control-Request-Headers": "authorization,content-type,if-match"}


def cors_of(reply):
    return {name.removeprefix("access-control-"): value for name, value in reply.headers.items()
            if name.startswith("access-control-")}


def test_no_origin_is_allowed_by_default(kmpd):
    refusal = kmpd.request("OPTIONS", "/match", None, PREFLIGHT)
    refusal.problem(405, "method_not_allowed", "cors-origins", APP)
    assert not cors_of(refusal) and not cors_of(kmpd.post("/match?pattern=a", "a", FROM_APP))


@pytest.mark.parametrize("path", ["/sets/s", "/match?pattern=a&nope", "/nowhere"])
def test_a_preflight_needs_no_token(start, path):
    kmpd = start("--cors-origins", APP, env={"KMPD_AUTH_TOKEN": "t"})
    reply = kmpd.request("OPTIONS", path, None, PREFLIGHT)
    granted = cors_of(reply)
    assert (reply.status, reply.body, granted["allow-origin"]) == (204, b"", APP)
    assert {"POST", "PUT", "PATCH", "DELETE"} <= set(granted["allow-methods"].split(", "))
    assert {"Authorization", "Content-Type", "If-Match"} <= set(granted["allow-headers"].split(", "))
    kmpd.request("GET", path, None, PREFLIGHT).problem(401, "unauthorized")


def test_only_listed_origins_are_allowed(start):
    kmpd = start("--cors-origins", "HTTPS://App.example:443/, http://localhost:3000 tauri://localhost")
    for origin, is_allowed in [
            (APP, True), ("http://localhost:3000", True), ("tauri://localhost", True), ("null", False),
            ("http://app.example", False), (f"{APP}.evil.example", False), (f"{APP}:8443", False),
            ("http://localhost:300", False), ("*", False)]:
        reply = kmpd.post("/match?pattern=a", "a", {"Origin": origin})
        assert cors_of(reply).get("allow-origin") == (origin if is_allowed else None), origin
        assert reply.headers["vary"] == "Origin"
        preflight = kmpd.request("OPTIONS", "/match", None, {**PREFLIGHT, "Origin": origin})
        assert preflight.status == (204 if is_allowed else 405)
    assert cors_of(start("--cors-origins", "*").get("/healthz", FROM_APP))["allow-origin"] == "*"


def test_a_page_can_read_every_answer_and_its_headers(start):
    kmpd = start("--cors-origins", APP, "--max-answer", "2M")
    with kmpd.connect(f"POST /match?pattern=a&live HTTP/1.1\r\nHost: x\r\nOrigin: {APP}\r\n"
                      "Content-Length: 1\r\n\r\na".encode()) as client:
        live = read_reply(client)
    replies = [kmpd.post("/replace?pattern=a&mask=*", "a", FROM_APP), live, kmpd.get("/match", FROM_APP),
               kmpd.get("/nowhere", FROM_APP), kmpd.post("/match?pattern=a", [b"a" * MIB] * 4, FROM_APP)]
    assert [reply.status for reply in replies] == [200, 200, 405, 404, 413]
    ours = {name for file in ROOT.glob("server/**/*.c")
            for name in re.findall(r'"(Kmpd-\w+)"', file.read_text())}
    for reply in replies:
        assert cors_of(reply)["allow-origin"] == APP
        assert {*ours, "ETag", "Retry-After"} <= set(cors_of(reply)["expose-headers"].split(", "))


def test_sets_answer_only_to_allowed_hosts_and_addresses(start):
    kmpd = start("--allowed-hosts", "localhost, Kmpd.Example:8080")
    kmpd.put_set("s", "a").ok(201)
    for host in ["localhost", "LOCALHOST:8080", "localhost.", "kmpd.example.:1", "192.0.2.1", "[::1]:80"]:
        assert kmpd.get("/sets/s", {"Host": host}).status == 200, host
    for host in ["evil.example", "localhost.evil.example", "127.0.0.1.evil.example:80", "local", "[x]", ":"]:
        for request in [("GET", "/sets", None), ("GET", "/sets/s", None), ("PUT", "/sets/s", "b"),
                        ("DELETE", "/sets/s", None), ("POST", "/match?set=s", "a"),
                        ("POST", "/match", {"set": "s", "text": "a"})]:
            kmpd.request(*request, {"Host": host}).problem(403, "forbidden", "allowed-hosts")
        assert kmpd.post("/match?pattern=a", "a", {"Host": host}).status == 200
    assert kmpd.raw(b"GET /sets HTTP/1.0\r\n\r\n").status == 200


def test_when_any_host_will_do(start):
    def status(*flags, **more):
        return start(*flags, **more).get("/sets", {"Host": "any.example", "Authorization": "Bearer t"}).status

    sample = ["--config", ROOT / "config/kmpd.conf"]
    assert status(*sample) == 403
    assert status() == status(*sample, "--allowed-hosts", "*") == 200
    assert status(*sample, env={"KMPD_AUTH_TOKEN": "t"}) == 200
