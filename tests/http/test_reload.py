"""SIGHUP: the access log, the token and the certificate are taken anew, and bad ones are not."""
import http.client
import os
import signal
import ssl
from concurrent.futures import ThreadPoolExecutor

from harness import chunk, eventually, read_reply, run


def reload(kmpd):
    """Returns what the daemon said."""
    before = len(kmpd.log())
    kmpd.process.send_signal(signal.SIGHUP)
    eventually(lambda: "SIGHUP" in kmpd.log()[before:], kmpd.log)
    return kmpd.log()[before:]


def test_requests_go_on_also_while_stopping(start):
    kmpd = start()
    with kmpd.begin_upload("/match?pattern=ab", b"a") as upload:
        eventually(lambda: kmpd.metric("requests_in_flight") == 2)
        reload(kmpd)
        kmpd.process.terminate()
        eventually(kmpd.refuses_connections)
        reload(kmpd)
        upload.sendall(chunk(b"b") + chunk(b""))
        assert read_reply(upload).ok()["count"] == 1
    assert kmpd.process.wait(10) == 0


def test_the_log_is_rotated_and_loses_no_line(start, tmp_path):
    log = tmp_path / "logs/access"
    log.parent.mkdir()
    kmpd = start("--access-log", log)
    with ThreadPoolExecutor(2) as pool:
        statuses = pool.map(lambda _: kmpd.get("/healthz").status, range(300))
        for number in range(5):
            log.rename(f"{log}.{number}")
            reload(kmpd)
        assert set(statuses) == {200}
    moved = log.parent.rename(tmp_path / "moved")
    assert "access-log" in reload(kmpd)
    kmpd.get("/metrics")
    kmpd.stop()
    assert sum(len(file.read_text().splitlines()) for file in moved.iterdir()) == 301
    assert "/metrics" in (moved / "access").read_text()


def test_the_token_is_read_again(start, tmp_path):
    file = tmp_path / "token"
    file.write_text("first")
    kmpd = start("--auth-token-file", file)

    def accepted():
        return [token for token in ["first", "second", "two", ""]
                if kmpd.get("/sets", {"Authorization": f"Bearer {token}"}).status == 200]

    file.write_text("second\r\n")
    assert accepted() == ["first"]
    reload(kmpd)
    assert accepted() == ["second"]
    for spoil in [lambda: file.write_text(""), lambda: file.write_text("two words"), file.unlink,
                  lambda: os.mkfifo(file)]:
        spoil()
        assert "auth-token-file" in reload(kmpd)
        assert accepted() == ["second"]


def test_the_search_token_is_read_again(start, tmp_path):
    files = [tmp_path / "owner", tmp_path / "searcher"]

    def write(*tokens):
        for file, token in zip(files, tokens):
            file.write_text(token)

    def statuses():
        return [kmpd.get("/sets", {"Authorization": f"Bearer {token}"}).status for token in "abc"]

    write("a", "\ufeffb\r\n")
    kmpd = start("--auth-token-file", files[0], "--search-token-file", files[1])
    assert statuses() == [200, 403, 401]
    for tokens, said, expected in [(("b", "a"), "SIGHUP\n", [403, 200, 401]),
                                   (("c", ""), "search-token-file", [403, 401, 200]),
                                   (("a", "a"), "the same", [403, 401, 200])]:
        write(*tokens)
        assert said in reload(kmpd) and statuses() == expected


def test_the_certificate_is_read_again(start, tmp_path):
    cert, key = tmp_path / "cert.pem", tmp_path / "key.pem"

    def issue(cert):
        run("openssl", "req", "-x509", "-newkey", "ec", "-pkeyopt", "ec_paramgen_curve:P-256", "-nodes",
            "-subj", "/CN=test", "-addext", "subjectAltName=IP:127.0.0.1", "-out", cert, "-keyout", key)
        return ssl.create_default_context(cafile=cert)

    def answers(client):
        client.request("GET", "/healthz")
        return b'"ok"' in client.getresponse().read()

    def connect(trust):
        return http.client.HTTPSConnection(kmpd.url.removeprefix("https://"), context=trust, timeout=30)

    trust = issue(cert)
    kmpd = start("--tls-cert", cert, "--tls-key", key)
    early = connect(trust)
    assert answers(early)
    for _ in range(3):
        trust = issue(cert)
        reload(kmpd)
        assert answers(connect(trust)) and answers(early)
    issue(tmp_path / "other.pem")
    assert "tls-key" in reload(kmpd) and answers(connect(trust))
    cert.write_text("")
    assert "tls-cert" in reload(kmpd) and answers(connect(trust))
