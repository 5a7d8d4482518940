"""The packages of tests/package.json. All tests share one installation, in the build folder."""
import fcntl
import shutil

from harness import BUILD, ROOT, run

SHARED = BUILD / "npm"


def install_shared():
    wanted, installed = (ROOT / "tests/package-lock.json").read_bytes(), SHARED / "installed.json"
    if installed.exists() and installed.read_bytes() == wanted:
        return
    installed.unlink(missing_ok=True)
    for name in ["package.json", "package-lock.json"]:
        shutil.copy(ROOT / "tests" / name, SHARED)
    # The machine's own environment, since the registry may lie behind a proxy.
    run("npm", "ci", "--ignore-scripts", "--prefer-offline", "--no-audit", "--no-fund",
        "--no-update-notifier", cwd=SHARED, env=None)
    installed.write_bytes(wanted)


def install_into(folder):
    SHARED.mkdir(parents=True, exist_ok=True)
    with open(SHARED / "lock", "w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)  # test files run side by side
        install_shared()
    shutil.copy(ROOT / "tests/package.json", folder)
    (folder / "node_modules").symlink_to((SHARED / "node_modules").resolve())
    return folder
