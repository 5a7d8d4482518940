"""Makes the bodies that bring files and many texts."""
import bz2
import gzip
import lzma
import subprocess

BOUNDARY = b"--b0undary"
MULTIPART = {"Content-Type": f"multipart/form-data; boundary={BOUNDARY.decode()}"}


def zstd(data):
    return subprocess.check_output(["zstd", "-c"], input=data)


PACKERS = {"gzip": gzip.compress, "zstd": zstd, "xz": lambda data: lzma.compress(data, preset=0),
           "bzip2": bz2.compress}


def part(text, *headers, disposition='name="f"'):
    lines = [f"Content-Disposition: form-data; {disposition}", *headers, "", ""]
    return "\r\n".join(lines).encode("utf-8", "surrogateescape") + text


def multipart(*parts):
    return b"".join(b"--%s\r\n%s\r\n" % (BOUNDARY, each) for each in parts) + b"--%s--\r\n" % BOUNDARY


def every_cut(body):
    """Whole, byte by byte, and in two at each place."""
    return [body, [bytes([byte]) for byte in body], *([body[:at], body[at:]] for at in range(1, len(body)))]
