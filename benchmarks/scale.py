"""How memory grows with the length of a run, and time with the number of stations."""

import subprocess
import sys
import time
from contextlib import suppress

import psutil

import swapfill as sf
from benchmarks.timing import ratio, seconds

_RUN = """
import sys
import swapfill as sf

station = sf.Station(rate=106, spares=70, recharge=sf.Normal(mean=40, sd=10))
sf.simulate(station, 8, customers=sys.argv[1], curve=True)
"""


def _peak_memory(customers: str) -> float:
    """Megabytes, by watching: the kernel's own figure for a child starts at the size of its parent."""
    peak = 0
    with psutil.Popen([sys.executable, "-c", _RUN, customers]) as run:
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


def main() -> None:
    short, long = _peak_memory("1e7"), _peak_memory("1e9")
    print(f"Peak memory: {short:,.0f} MB at ten million customers, {long:,.0f} MB at a billion")
    ratio("a billion / ten million", long / short, at_most=1.2)
    few, many = _validate(1000), _validate(10_000)
    print(f"validate: {few:.1f} s for 1,000 stations, {many:.1f} s for 10,000")
    ratio("10,000 stations / 1,000", many / few, at_most=12)
    print("Whole commands on the paper's network")
    for arguments in (["--help"], ["validate"], ["validate", "--engine", "simpy"], ["stress"], ["paper"]):
        print(f"  swapfill {' '.join(arguments)}: {_command(*arguments):.2f} s", flush=True)
