"""How the cost of `fit` grows with a log, and how well it does on logs whose law is known."""

import tempfile
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

import swapfill as sf
from benchmarks.timing import ratio, seconds
from swapfill.model.arrays import Floats
from swapfill.planning.fit.demand import NetworkDemand, fit_demand
from swapfill.planning.fit.poisson import LEVEL

_RNG = np.random.default_rng(0)
_SHAPE = 1 - 0.9 * np.cos(2 * np.pi * (np.arange(1440) + 0.5) / 1440)  # by the minute
_LOGS = 400


def _poisson(rate: float, days: int, day_cv: float = 0.0) -> Floats:
    """Minutes of arrival, at a rate that changes all through the day."""
    factors = _RNG.gamma(day_cv**-2, day_cv**2, days) if day_cv else np.ones(days)
    counts = _RNG.poisson(np.outer(factors, _SHAPE).ravel() * rate / 60)
    return np.asarray(np.repeat(np.arange(len(counts)), counts) + _RNG.random(counts.sum()))


def _bursty(rate: float, days: int, scv: float) -> Floats:
    times = np.cumsum(_RNG.gamma(1 / scv, scv * 60 / rate, int(30 * rate * days)))
    return times[times < days * 1440]


def _stamps(minutes: Floats, unit: str) -> np.ndarray:
    return np.asarray(
        (np.datetime64("2024-01-01") + (minutes * 60).astype("timedelta64[s]")).astype(f"datetime64[{unit}]")
    )


def written(folder: str, rows: int) -> Path:
    """A year at 50 stations, with two columns that the fit does not use."""
    minutes = _poisson(rows / 365 / 24, 365)
    table = pd.DataFrame({"id": range(len(minutes)), "start": _stamps(minutes, "s")})
    table["station"], table["user"] = _RNG.integers(50, size=len(table)), _RNG.integers(10**9, size=len(table))
    table.to_csv(path := Path(folder) / f"{rows}.csv", index=False)
    return path


def _cost() -> None:
    with tempfile.TemporaryDirectory() as folder:
        small, large = written(folder, 100_000), written(folder, 1_000_000)
        short, long = (seconds(partial(sf.fit, path, workers=1), 2) for path in (small, large))
    ratio("fit, 1,000,000 rows over 100,000", long / short, at_most=13)
    print(f"  (the fit of 1,000,000 rows took {long:.1f} s on one core)")


def _fits(draw: Callable[[], Floats], count: int) -> list[NetworkDemand]:
    logs = (sf.read_log(pd.DataFrame({"time": _stamps(draw(), "m")})) for _ in range(count))
    return [fit_demand(log, seed) for seed, log in enumerate(logs)]


def _rejections() -> None:
    print(f"\n  Share of {_LOGS} logs, rounded to the minute, that are rejected at {LEVEL:.0%}")
    print(f"  {'':<36}{'cond.-uniform':>14}{'Lewis':>8}{'dispersion':>12}{'answer':>8}")
    for name, draw in {
        "Poisson, 0.5/h for 100 days": partial(_poisson, 0.5, 100),
        "Poisson, 10/h for 30 days": partial(_poisson, 10, 30),
        "Poisson, 100/h for 7 days": partial(_poisson, 100, 7),
        "gamma gaps, scv 1.5, 5/h for 14 days": partial(_bursty, 5, 14, 1.5),
    }.items():
        tests = [demand.tests for demand in _fits(draw, _LOGS)]
        values = np.array([(t.conditional_uniform, t.lewis, t.dispersion) for t in tests], dtype=float)
        shares = [*(values < LEVEL).mean(axis=0), np.mean([not t.poisson for t in tests])]
        print(f"  {name:<36}" + "".join(f"{s:>{w}.1%}" for s, w in zip(shares, (14, 8, 12, 8), strict=True)))


def _recovery() -> None:
    print("\n  Recovery from 50 logs of 10/h for 180 days")
    hourly = _SHAPE.reshape(24, 60).mean(axis=1)
    for day_cv in (0.1, 0.3):
        fits = _fits(partial(_poisson, 10, 180, day_cv), 50)
        day_cvs = [demand.day_cv for demand in fits]
        worst = np.mean([np.abs(fit.profile.week.mean(axis=0) - hourly).max() for fit in fits])
        print(f"  day_cv {day_cv}: {np.mean(day_cvs):.3f}, sd {np.std(day_cvs):.3f}; worst hour off by {worst:.3f}")


def main() -> None:
    _cost()
    _rejections()
    _recovery()


if __name__ == "__main__":
    main()
