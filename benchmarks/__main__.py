"""`python -m benchmarks [NAME ...]` runs them all, or those named."""

import subprocess
import sys

NAMES = ("engines", "peers", "studies", "scale", "allocation", "logs", "forecast", "size")

if unknown := set(sys.argv[1:]) - set(NAMES):
    sys.exit(f"unknown benchmark {unknown.pop()!r}; choose from {', '.join(NAMES)}")
for name in sys.argv[1:] or NAMES:
    print(f"\n== {name}", flush=True)
    # A process for each: none finds another's caches warm, and cimba fails if numba has compiled anything before it.
    if status := subprocess.call([sys.executable, "-c", f"from benchmarks.{name} import main; main()"]):
        sys.exit(status)
