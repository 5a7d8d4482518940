"""A client that reads a live answer while it sends, over TCP, TLS or a Unix socket."""
import json
import socket
import ssl
import urllib.parse

from harness import PATIENCE, chunk


def connect(url):
    if url.startswith("unix:"):
        client = socket.socket(socket.AF_UNIX)
        client.settimeout(PATIENCE)
        client.connect(url.removeprefix("unix:"))
        return client
    client = socket.create_connection(("127.0.0.1", urllib.parse.urlsplit(url).port), timeout=PATIENCE)
    if url.startswith("http:"):
        return client
    context = ssl.create_default_context()
    context.check_hostname, context.verify_mode = False, ssl.CERT_NONE
    return context.wrap_socket(client)


class Duplex:
    """It has read the head when it is made, so before it has sent any text."""

    def __init__(self, kmpd, path, headers=()):
        self.socket = connect(kmpd.url)
        self.file = self.socket.makefile("rb")
        lines = "".join(f"{name}: {value}\r\n" for name, value in dict(headers).items())
        self.socket.sendall(f"POST {path}&live HTTP/1.1\r\nHost: localhost\r\n"
                            f"Transfer-Encoding: chunked\r\n{lines}\r\n".encode())
        self.statuses, self.trailers = [], None
        while self.statuses[-1:] in ([], [100]):
            self.statuses.append(int(self.file.readline().split()[1]))
            self.headers = self.read_fields()

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.file.close()
        self.socket.close()

    def read_fields(self):
        lines = (line.decode().split(":", 1) for line in iter(self.file.readline, b"\r\n"))
        return {name.lower(): value.strip() for name, value in lines}

    def send(self, *pieces):
        for piece in filter(None, pieces):
            self.socket.sendall(chunk(piece))

    def end(self):
        self.socket.sendall(chunk(b""))

    def read_chunk(self):
        """Empty at the end. `trailers` stays None if that came without the last chunk."""
        size = int(self.file.readline() or b"-1", 16)
        if size == 0:
            self.trailers = self.read_fields()
        if size <= 0:
            return b""
        data = self.file.read(size)
        assert len(data) == size and self.file.read(2) == b"\r\n"
        return data

    def read_rest(self):
        return b"".join(iter(self.read_chunk, b""))

    def read_lines(self):
        return [json.loads(line) for line in self.read_rest().splitlines()]
