"""`python -m benchmarks [NAME ...]` runs them all, or those named."""

import importlib
import sys

NAMES = ("engines", "peers", "studies", "scale", "allocation", "logs", "forecast", "size")

if unknown := set(sys.argv[1:]) - set(NAMES):
    sys.exit(f"unknown benchmark {unknown.pop()!r}; choose from {', '.join(NAMES)}")
for name in sys.argv[1:] or NAMES:
    print(f"\n== {name}")
    importlib.import_module(f"benchmarks.{name}").main()
