"""How memory grows with the length of a run, and time with the number of stations."""

import json
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Mapping
from contextlib import suppress
from functools import partial

import psutil

import swapfill as sf
from benchmarks.timing import ratio, seconds

_CUT = {"chargers": 90, "charger_kw": 50, "grid_kw": "17:00=2 MW; 19:00=ample", "tariff": 0.2}
_RUN = """
import json, sys
import swapfill as sf

station = sf.Station(rate=106, spares=70, recharge=sf.Normal(mean=40, sd=10), **json.loads(sys.argv[2]))
sf.simulate(station, 8, customers=sys.argv[1], curve=True)
"""


def _peak_memory(customers: str, keys: Mapping[str, object]) -> float:
    """Megabytes, by watching: the kernel's own figure for a child starts at the size of its parent."""
    peak = 0
    with psutil.Popen([sys.executable, "-c", _RUN, customers, json.dumps(keys)]) as run:
        while run.poll() is None:
            with suppress(psutil.NoSuchProcess):
                peak = max(peak, sum(process.memory_info().rss for process in [run, *run.children()]))
            time.sleep(0.01)
    if run.returncode:
        raise RuntimeError("the run failed")
    return peak / 2**20


def _validate(count: int) -> float:
    """Distinct stations like the paper's, with 4,000 customers and 36 spares to each."""
    stations = [{"rate": 6 + 100 * number / count} for number in range(1, count + 1)]
    scenario = sf.Scenario.model_validate(sf.load_scenario().to_dict() | {"stations": stations, "budget": 36 * count})
    return seconds(lambda: sf.validate(scenario, customers=4000 * count), 1)


def _command(*arguments: str) -> float:
    return seconds(lambda: subprocess.run([sys.executable, "-m", "swapfill", *arguments], capture_output=True), 2)


def _first_and_later() -> tuple[float, float]:
    """Seconds for `swapfill simulate` with no kernel compiled, as after installing, and for the next."""
    with tempfile.TemporaryDirectory() as cache:
        environment = os.environ | {"NUMBA_CACHE_DIR": cache}
        command = [sys.executable, "-m", "swapfill", "simulate"]
        run = partial(subprocess.run, command, capture_output=True, check=True, env=environment)
        return seconds(run, 1), seconds(run, 1)


def main() -> None:
    first, later = map(min, zip(*(_first_and_later() for _ in range(3)), strict=True))
    print(f"swapfill simulate: {first:.1f} s the first time, {later:.1f} s later")
    ratio("the first / a later one", first / later, at_most=1.8)
    for name, keys in (("the paper's rules", {}), ("a power timetable", _CUT)):
        short, long = _peak_memory("1e7", keys), _peak_memory("1e9", keys)
        print(f"Peak memory under {name}: {short:,.0f} MB at ten million customers, {long:,.0f} MB at a billion")
        ratio("a billion / ten million", long / short, at_most=1.2)
    few, many = _validate(1000), _validate(10_000)
    print(f"validate: {few:.1f} s for 1,000 stations, {many:.1f} s for 10,000")
    ratio("10,000 stations / 1,000", many / few, at_most=12)
    print("Whole commands on the paper's network")
    for arguments in (["--help"], ["validate"], ["validate", "--engine", "simpy"], ["stress"], ["paper"]):
        print(f"  swapfill {' '.join(arguments)}: {_command(*arguments):.2f} s", flush=True)
