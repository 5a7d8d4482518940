"""What undoing escapes costs a list of secrets, and what an endless stretch takes."""
import json
import random
import string

from rig import ENGLISH, MIB, kmpd, medians, peak_mib, post, row

ALL_ESCAPES = "unescape=backslash,percent,html,ansi"
SIZE = 4 * MIB


def make_secrets():
    chance = random.Random(1)
    alphabet = string.ascii_letters + string.digits + "-_/+=@!"
    return ["".join(chance.choices(alphabet, k=chance.randint(16, 40))) for _ in range(1000)]


def json_logs(prose):
    """Lines of about 200 bytes, with two escapes in each."""
    words = prose.decode("ascii", "ignore").replace('"', "").replace("\n", " ")
    lines = (json.dumps({"level": 30, "time": 1766000000000 + at,
                         "msg": f'{words[at:at + 76]}"{words[at + 76:at + 148]}\n'})
             for at in range(0, SIZE * 3 // 4, 148))
    return "\n".join(lines).encode()


def escapes():
    prose = ENGLISH[:SIZE].translate(None, b"\\%&\x1b")
    path = "/match?set=secrets"
    with kmpd() as server:
        post(server, "/sets/secrets", "\n".join(make_secrets()).encode(), method="PUT")
        for work, text, target in [("text with no escapes", prose, 0.7),
                                   ("JSON logs with an escape every 100 bytes", json_logs(prose), 0.35)]:
            ours, plain = medians(lambda: post(server, f"{path}&{ALL_ESCAPES}", text, 30),
                                  lambda: post(server, path, text, 30))
            size = len(text) * 30 / 1e9
            row(f"1,000 secrets and all four kinds of `unescape`, on {work}",
                f"{size / ours:.2f} against {size / plain:.2f} GB/s: {plain / ours:.2f}", f"{target}",
                plain / ours >= target)
        units = [b"\\\\", b"%25", b"%2541", b"&amp;amp;", b"\\u005c", b"\x1b[m", b"%", b"&quo"]
        path += f"&{ALL_ESCAPES}"
        seconds, unit = max((medians(lambda: post(server, path, unit * (SIZE // len(unit))), rounds=3)[0],
                             unit) for unit in units)
        row(f"The same on nothing but escapes; the slowest of {len(units)} kinds is `{repr(unit)[2:-1]}`",
            f"{SIZE / seconds / 1e9:.3f} GB/s", "0.05", SIZE / seconds / 1e9 >= 0.05)


def stretch():
    with kmpd() as server:
        before = peak_mib(server)
        post(server, "/replace?pattern=the&until=-----END&replacement=", ENGLISH, 1024 * MIB // len(ENGLISH))
        grown = peak_mib(server) - before
        row("A stretch of 1 GiB under `until`", f"the peak grows by {grown:.1f} MiB", "none", grown < 4)


SECTIONS = [escapes, stretch]
