"""What RFC 9110 asks of headers, and what must not depend on libmicrohttpd's release."""
import pytest

from harness import read_reply, run

JSON, NDJSON = "application/json", "application/x-ndjson"


def message(request, *headers, body=""):
    lines = [f"{request} HTTP/1.1", "Host: x", f"Content-Length: {len(body)}", *headers, "", body]
    return "\r\n".join(lines).encode()


@pytest.mark.parametrize("sent, meant", [
    ("100%", b"100%"), ("%", b"%"), ("5%+off", b"5% off"), ("%4", b"%4"), ("%zz%41", b"%zzA"),
    ("%%41%2", b"%A%2"), ("%2541", b"%41"), ("%00%fF%2B", b"\0\xff+"), ("%-1%+1", b"%-1% 1")])
def test_a_percent_that_begins_no_escape_stands_for_itself(kmpd, sent, meant):
    assert kmpd.post(f"/replace?replacement={sent}&pattern=all", "all").body == meant
    assert kmpd.post(f"/replace?encoding=binary&pattern={sent}&replacement=x", meant).body == b"x"


def test_a_stray_percent_in_a_name_is_shown(kmpd):
    kmpd.post("/match?pattern=a&limit%=1", "a").problem(400, "invalid_request", "limit%")
    kmpd.get("/100%").problem(404, "not_found", "/100%")


@pytest.mark.parametrize("lines, expected", [
    ([NDJSON], NDJSON), (["*/*"], JSON), (["application/*"], JSON), (["text/html"], JSON),
    ([f"{JSON}, {NDJSON}"], NDJSON), ([f"{NDJSON}, */*"], NDJSON), ([f"{NDJSON};q=0"], JSON),
    ([f"{JSON}, {NDJSON};q=0.1"], JSON), ([f"{NDJSON};q=0.9, */*"], JSON),
    ([f"{JSON};q=0.499, {NDJSON.upper()} ; Q=0.5"], NDJSON), ([f"{NDJSON};q=0.001"], NDJSON),
    ([f"{JSON};q=0, */*"], NDJSON), ([f"application/*;q=0.2, */*, {NDJSON};q=.3"], NDJSON),
    ([f'text/plain;note="a,{NDJSON},b"'], JSON), ([f'{NDJSON};note=";q=0";q=1.0'], NDJSON),
    ([NDJSON, "text/html"], NDJSON), (["", JSON, f"{NDJSON};q=0.5"], JSON)])
def test_accept_is_weighed(kmpd, lines, expected):
    reply = kmpd.raw(message("POST /match?pattern=a", *(f"Accept: {line}" for line in lines), body="a"))
    assert reply.headers["content-type"] == expected


def test_conditions_may_come_in_several_lines(kmpd):
    tag = kmpd.put_set("lines", "a").headers["etag"]

    def status(request, name, *values, body=""):
        return kmpd.raw(message(request, *(f"{name}: {value}" for value in values), body=body)).status

    assert status("GET /sets/lines", "If-None-Match", '"x"', f"W/{tag}", '"y"') == 304
    assert status("GET /sets/lines", "If-None-Match", '"x"', '"y"', '"a,*,b"') == 200
    assert status("GET /sets/lines", "If-None-Match", *['"x"'] * 500, tag) == 304
    assert status("PUT /sets/lines", "If-None-Match", tag, '"x"', body="b") == 412
    assert status("PUT /sets/lines", "If-Match", '"x"', '"a,*,b"', body="b") == 412
    assert status("PUT /sets/lines", "If-Match", tag, '"x"', body="b") == 200


@pytest.mark.parametrize("method", ["GET", "HEAD"])
def test_a_304_claims_no_length_and_has_no_body(kmpd, method):
    tag = kmpd.put_set("same", "a").headers["etag"]
    request = message(f"{method} /sets/same", f"If-None-Match: {tag}", "Connection: close")
    with kmpd.connect(request) as client:
        head, _, rest = client.makefile("rb").read().decode().lower().partition("\r\n\r\n")
    assert head.startswith("http/1.1 304") and f"etag: {tag}" in head and rest == ""
    assert "content-length" not in head and "transfer-encoding" not in head


@pytest.mark.parametrize("header", [
    "AuthorizationToken: x", "Content-Length2: 9", "If-Matching: x", "Content-Encoding_: gzip",
    "Transfer-EncodingX: chunked", "X-Note: folded\r\n over lines", "X-Note:\r\n\tContent-Length: 9"])
def test_other_headers_are_passed_over(kmpd, header):
    assert kmpd.raw(message("POST /match?pattern=a", header, body="a")).ok()["count"] == 1


def test_a_like_header_does_not_carry_the_token(start):
    kmpd = start(env={"KMPD_AUTH_TOKEN": "t"})
    kmpd.get("/sets", {"AuthorizationToken": "Bearer t"}).problem(401, "unauthorized")
    assert kmpd.get("/sets", {"AuthorizationToken": "x", "Authorization": "Bearer t"}).status == 200


def test_a_folded_name_frames_no_body(kmpd):
    head = b"POST /match?pattern=a HTTP/1.1\r\nHost: x\r\nContent-: 1\r\n Length\r\n\r\na"
    with kmpd.connect(head) as client:
        reply = read_reply(client)
    assert reply.status == 400 or reply.ok()["bytes"] == 0


@pytest.mark.parametrize("method, path, body, advice", [
    ("POST", "/sets/s", "a", "-X PUT"), ("POST", "/sets/s", None, "-X GET"),
    ("delete", "/sets/s", None, "-X GET"), ("DELETE", "/metrics", None, "-X GET"),
    ("PUT", "/match", "a", "-X POST"), ("GET", "/match?pattern=a&text=a", None, "playground")])
def test_a_405_never_advises_deleting(kmpd, method, path, body, advice):
    reply = kmpd.request(method, path, body)
    reply.problem(405, "method_not_allowed", advice, reply.headers["allow"])
    assert "-X DELETE" not in reply.json["detail"]


@pytest.mark.parametrize("path", ["/match", "/replace", "/analyze"])
def test_the_advice_to_a_browser_works(kmpd, path):
    command = "curl -f" + kmpd.get(path).json["detail"].partition("curl")[2]
    assert run("sh", "-c", command.replace("localhost:8080", kmpd.url))


@pytest.mark.parametrize("head", [
    "GET /healthz HTTP/1.1\r\n\r\n", "GET /healthz HTTP/1.1\nHost: x\n\n",
    "\r\nGET /healthz HTTP/1.1\r\nHost: x\r\nHost: y\r\nContent-Length:\t0\r\n\r\n"])
def test_a_request_written_by_hand_is_served(kmpd, head):
    assert kmpd.raw(head.encode()).ok()["status"] == "ok"
