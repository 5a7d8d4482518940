"""The packages of tests/package.json."""
import shutil

from harness import ROOT, run


def install_into(folder):
    for name in ["package.json", "package-lock.json"]:
        shutil.copy(ROOT / "tests" / name, folder)
    # The machine's own environment, since the registry may lie behind a proxy.
    run("npm", "ci", "--ignore-scripts", "--prefer-offline", "--no-audit", "--no-fund",
        "--no-update-notifier", cwd=folder, env=None)
    return folder
