"""The service benchmark, on loopback, printed as Markdown. Usage: service.py BUILD [SECTION...]

It runs the SECTIONS of each service_*.py beside it."""
import importlib
import sys
from pathlib import Path

print("\n### Service\n\n| Work | Result | Target |\n|---|---|---|")
for path in sorted(Path(__file__).parent.glob("service_*.py")):
    for section in importlib.import_module(path.stem).SECTIONS:
        if section.__name__ in sys.argv[2:] or not sys.argv[2:]:
            section()
