"""Requests that the tests of the JSON formats share."""
import os

from harness import chunk, query

SEED_FACTOR = int(os.environ.get("TEST_SEED_FACTOR", 1))
MASK = {"pattern": "hunter2", "mask": "*"}


def cut(body, size):
    return [body[at:at + size] for at in range(0, len(body), size)]


def post_cut(kmpd, route, body, size, **options):
    """Each chunk of HTTP reaches the format as a piece of its own."""
    head = f"POST {route}?{query(**options)} HTTP/1.1\r\nHost: x\r\nTransfer-Encoding: chunked\r\n\r\n"
    return kmpd.raw(head.encode() + b"".join(map(chunk, [*cut(body, size), b""])))


def masked(kmpd, body, format, headers=(), **options):
    reply = kmpd.post("/replace?" + query(format=format, **{**MASK, **options}), body, headers)
    assert reply.status == 200, reply.body
    return reply.body


def read_exactly(duplex, expected):
    received = b""
    while len(received) < len(expected) and (piece := duplex.read_chunk()):
        received += piece
    assert received == expected
