"""`python -m benchmarks [NAME ...]` runs them all, or those named."""

import subprocess
import sys

NAMES = (
    *("engines", "peers", "own_model", "studies", "scale", "allocation", "challenge"),
    *("logs", "forecast", "size", "plan", "playground"),
)

unknown = set(sys.argv[1:]) - set(NAMES)
if unknown:
    sys.exit(f"unknown benchmark {unknown.pop()!r}; choose from {', '.join(NAMES)}")
for name in sys.argv[1:] or NAMES:
    print(f"\n== {name}", flush=True)
    # A process for each: none finds another's caches warm, and cimba fails if numba has compiled anything before it.
    status = subprocess.call([sys.executable, "-c", f"from benchmarks.{name} import main; main()"])
    if status:
        sys.exit(status)
