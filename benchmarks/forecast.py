"""How well `forecast` plans for the weeks after a log.

With no argument, on simulated logs of five kinds. With a log, at its days 56, 112, 168, ..., beside `fit` and
a replay of the last month:
`python -m benchmarks.forecast LOG [--timezone ZONE]`.
"""

import argparse
import sys
import tempfile
from collections.abc import Sequence
from functools import partial

import numpy as np
import pandas as pd

import swapfill as sf
from benchmarks.logs import written
from benchmarks.timing import ratio, seconds
from swapfill.analytic.curve import value_at
from swapfill.model.arrays import Floats
from swapfill.model.log import Log
from swapfill.planning.forecast.backtest import largest_gap
from swapfill.planning.shared.replay import replay, to_replay
from swapfill.planning.shared.settings import spares_for

_AHEAD = 28
_TARGET = 0.95
_RUNS = 100
_DAY = np.array(sf.COMMUTER_DAY) / np.mean(sf.COMMUTER_DAY)
_WEEK = np.array([1.1, 1.05, 1.05, 1.1, 1.15, 0.85, 0.7])


def _levels(kind: str, days: int, rng: np.random.Generator) -> Floats:
    """For each day of a log, and of the time after it."""
    day = np.arange(days + _AHEAD)
    if kind in ("growing", "falling"):
        change = rng.uniform(1.5, 3) ** (1 if kind == "growing" else -1)
        return np.asarray(change ** (day / days) if rng.random() < 0.5 else 1 + (change - 1) * day / len(day))
    if kind == "stepped":
        return np.where(day < days - rng.integers(7, days // 2), 1.0, rng.choice([0.5, 0.7, 1.4, 2.0]))
    start = rng.integers(days // 2, days - 24)
    return np.where((kind == "interrupted") & (day >= start) & (day < start + rng.integers(4, 22)), 0.0, 1.0)


def _made(kind: str, rng: np.random.Generator) -> tuple[Log, float]:
    """A log, and the rate that follows it."""
    days, rate, day_cv = int(rng.choice([84, 140, 280])), rng.choice([1, 4, 15]), rng.choice([0.01, 0.15, 0.3])
    levels = (
        _levels(kind, days, rng) * np.resize(_WEEK, days + _AHEAD) * rng.gamma(day_cv**-2, day_cv**2, days + _AHEAD)
    )
    counts = rng.poisson(rate * np.outer(levels, _DAY))
    hours = np.repeat(np.arange(24 * days), counts[:days].ravel())
    times = np.datetime64("2024-01-01") + ((hours + rng.random(len(hours))) * 3600).astype("timedelta64[s]")
    return sf.read_log(pd.DataFrame({"time": times})), float(counts[days:].mean())


def simulated() -> None:
    rng, held = np.random.default_rng(0), []
    print(f"  Share of {_RUNS} simulated logs whose 80% range holds the rate of the next {_AHEAD} days")
    for kind in ("flat", "growing", "falling", "stepped", "interrupted"):
        spares = np.zeros(2)
        for _ in range(_RUNS):
            log, follows = _made(kind, rng)
            row = sf.forecast(log, backtest=False, workers=1).network
            held.append(row.rate_low <= follows <= row.rate_high)
            if kind == "flat":
                spares += row.spares, sf.fit(log, workers=1).network.spares
        ratio(kind, float(np.mean(held[-_RUNS:])), at_least=0.7)
        if kind == "flat":
            ratio("  its spares over those of fit", spares[0] / spares[1], at_most=1.1)
    ratio("all", float(np.mean(held)), at_most=0.92)


def cost() -> None:
    with tempfile.TemporaryDirectory() as folder:
        path = written(folder, 1_000_000)
        fit, forecast = (seconds(partial(study, path, workers=1), 2) for study in (sf.fit, sf.forecast))
    ratio("forecast's time over fit's, on 1,000,000 rows", forecast / fit, at_most=3)


def _replayed(log: Log) -> Floats:
    station = sf.load_scenario("paper").stations[0]
    return replay(station, 10, to_replay(log)[0], 100, 0).value


def _by_plan(past: Log) -> tuple[Floats, int]:
    """The curve that is promised, and the spares."""
    plan = sf.plan(past, backtest=False)
    return np.array(plan.forecast.network.curve), plan.network.spares


def _by_fit(past: Log) -> tuple[Floats, int]:
    row = sf.fit(past).network
    return np.array(row.fitted), row.spares


def _by_last_month(past: Log) -> tuple[Floats, int]:
    end = int(past.days[-1]) + 1
    curve = _replayed(past.between(end - _AHEAD, end))
    return curve, spares_for(curve, _TARGET)


def out_of_sample(log: Log) -> None:
    """At each date with 100 arrivals in the four weeks before it and 200 in the four after."""
    first = int(log.days[0])
    dates = [
        day
        for day in range(first + 56, int(log.days[-1]) + 2 - _AHEAD, 56)
        if len(log.between(day - _AHEAD, day)) >= 100 and len(log.between(day, day + _AHEAD)) >= 200
    ]
    print(f"{log.name}: {len(dates)} dates, pooled, with the paper's times and a target of 95%")
    if not dates:
        return
    replays = [_replayed(log.between(day, day + _AHEAD)) for day in dates]
    hindsight = sum(spares_for(seen, _TARGET) for seen in replays)
    for name, planner in (("plan", _by_plan), ("last month", _by_last_month), ("fit", _by_fit)):
        errors, met, spares = [], 0, 0
        for day, seen in zip(dates, replays, strict=True):
            curve, count = planner(log.between(first, day))
            errors.append(largest_gap(curve, seen))
            met += value_at(seen, count) >= _TARGET
            spares += count
        print(
            f"  {name:<11} median error {100 * np.median(errors):.1f} points, met on {met}, "
            f"{spares / hindsight:.2f} times the spares that hindsight needs"
        )


def main(arguments: Sequence[str] = ()) -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("log", nargs="?", help="a log to measure on")
    parser.add_argument("--timezone", help="as for swapfill fit")
    asked = parser.parse_args(arguments)
    if asked.log is None:
        simulated()
        cost()
        return
    try:
        out_of_sample(sf.read_log(asked.log, pool=True, timezone=asked.timezone))
    except sf.InputError as error:
        parser.error(str(error))


if __name__ == "__main__":
    main(sys.argv[1:])
