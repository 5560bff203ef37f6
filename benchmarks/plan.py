"""How `plan` grows with the stations, each with a power cut every evening and all three prices."""

from functools import partial
from typing import Any

import numpy as np
import pandas as pd

import swapfill as sf
from benchmarks.timing import ratio, seconds

_WEEKS = 26
_RATES = (2, 4, 5, 6, 8)  # an hour; every five stations are much alike, but none is the same as another


def _files(count: int) -> tuple[pd.DataFrame, pd.DataFrame]:
    """A log of hourly counts, and a sheet by which some stations have too much and some too little."""
    rng = np.random.default_rng(0)
    hours = pd.date_range("2024-01-01", periods=_WEEKS * 168, freq="h")
    day = np.resize(sf.COMMUTER_DAY, len(hours)) / np.mean(sf.COMMUTER_DAY)
    names = [f"station {number}" for number in range(count)]
    rates = np.resize(_RATES, count)
    log = pd.concat(
        pd.DataFrame({"time": hours, "station": name, "swaps": rng.poisson(rate * day)})
        for name, rate in zip(names, rates, strict=True)
    )
    return log, pd.DataFrame({"station": names, "spares": 22, "chargers": 7, "bays": 1})


def _seconds(count: int, workers: int | None) -> float:
    log, sheet = _files(count)
    prices: dict[str, Any] = {"battery_cost": 10_000, "charger_cost": 6_000, "bay_cost": 50_000}
    return seconds(partial(sf.plan, log, have=sheet, grid_kw="17:00=0; 19:00=ample", workers=workers, **prices), 1)


def main() -> None:
    _seconds(1, workers=1)  # loads the kernels
    few, many = _seconds(5, workers=None), _seconds(50, workers=None)
    ratio(f"plan, 50 stations ({many:.0f} s) / 5 ({few:.0f} s)", many / few, at_most=12)
