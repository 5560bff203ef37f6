"""Whole studies on the paper's network: against the cost of the random numbers, and against version 0.1.0."""

import io
import json
import os
import subprocess
import sys
import tarfile
import tempfile
from functools import partial
from pathlib import Path

import numpy as np

import swapfill as sf
from benchmarks.engines import FLOOR_CUSTOMERS, draw_floor
from benchmarks.timing import in_turns, ratio

_RELEASED = "d2f0419"
_STRESS = """
import json, sys, time
import swapfill as sf

sf.stress(sf.load_scenario("harbour"), customers=1000, workers=1)  # compiles the kernels
start = time.perf_counter()
sf.stress(sf.load_scenario("paper"), sys.argv[2:] or None, workers=int(sys.argv[1]))
print(json.dumps({"seconds": time.perf_counter() - start}))
"""
# The width of one run's interval is itself noisy, so several are averaged.
_WIDTHS = """
import json, sys
import swapfill as sf

names = sys.argv[2:]
runs = [sf.stress(sf.load_scenario("paper"), names, seed=seed, workers=int(sys.argv[1])) for seed in range(8)]
print(json.dumps({name: sum(run.case(name).half_width for run in runs) / len(runs) for name in names}))
"""


def _network() -> None:
    paper = sf.allocate(sf.load_scenario("paper")).allocated
    run = partial(sf.simulate, paper, waits=False)
    floor, short, long, on_two = in_turns(
        partial(draw_floor, np.random.default_rng(0)),
        partial(run, customers=5_000_000, workers=1),
        partial(run, customers=40_000_000, workers=1),
        partial(run, customers=40_000_000, workers=2),
    )
    floor /= FLOOR_CUSTOMERS
    ratio("40 million customers / the floor", long / 40e6 / floor, at_most=2.2)
    ratio("5 million customers / the floor", short / 5e6 / floor, at_most=5)
    ratio("two workers / one, at 40 million", long / on_two, at_least=1.6)


def _unpack_released(folder: Path) -> bool:
    """Lay it out as an installed package would be."""
    try:
        archive = subprocess.run(["git", "archive", _RELEASED], capture_output=True, check=True).stdout
    except (OSError, subprocess.CalledProcessError):
        return False
    with tarfile.open(fileobj=io.BytesIO(archive)) as files:
        files.extractall(folder / "source", filter="data")
    package = (folder / "source/app").rename(folder / "swapfill")
    for layer, name in (
        *((name, name) for name in ("model", "analytic", "sim", "validation")),
        ("examples", "samples"),
    ):
        (folder / "source" / layer).rename(package / name)
    return True


def _run(script: str, path: str | None, workers: int, *cases: str) -> dict[str, float]:
    environment = os.environ | {"OMP_NUM_THREADS": "1"} | ({"PYTHONPATH": path} if path else {})
    command = [sys.executable, "-c", script, str(workers), *cases]
    figures: dict[str, float] = json.loads(subprocess.check_output(command, env=environment))
    return figures


def _against_released() -> None:
    with tempfile.TemporaryDirectory() as folder:
        if not _unpack_released(Path(folder)):
            print("  skipped: the comparison with 0.1.0 needs the git history")
            return
        old, new = (_run(_STRESS, path, 1, "bursty", "bays") for path in (folder, None))
        ratio("bursty and bays: 0.1.0's time / ours", old["seconds"] / new["seconds"], at_least=3)
        old, new = (_run(_WIDTHS, path, 2, "bursty", "bays") for path in (folder, None))
        for case in ("bursty", "bays"):
            ratio(f"  our interval / 0.1.0's, {case}", new[case] / old[case])
        for workers in (1, 2):
            old, new = (_run(_STRESS, path, workers) for path in (folder, None))
            print(f"  stress with {workers} worker(s): {new['seconds']:.0f} s, and {old['seconds']:.0f} s in 0.1.0")
            ratio("  our time / 0.1.0's", new["seconds"] / old["seconds"], at_most=0.5)


def main() -> None:
    _network()
    _against_released()
