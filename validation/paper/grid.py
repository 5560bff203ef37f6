"""Proposition 1 against simulation, far beyond the paper's baseline."""

import itertools
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from swapfill.analytic import proposition1
from swapfill.model import Station
from swapfill.sim.running.measure import Measures
from swapfill.sim.running.workers import Workers
from swapfill.sim.statistics.estimates import Ratios
from swapfill.validation.paper.claims import LAWS
from swapfill.validation.paper.trials import Checked, Trial, simulate_each

RATES = (6.4, 30.0, 106.0)
SLACKS = (0.0, 8.0, 20.0, 32.0, 40.0, 50.0)
SPLITS = ((1.0, 1.0), (6.0, 0.0), (0.0, 6.0))  # removal and installation

_LAST = 0.9999  # spares are counted up to this fill rate
_TELLING = 0.99  # a case whose fill rate is above this with no spares can show no bias


@dataclass(frozen=True, kw_only=True)
class GridPoint(Checked):
    """`pooled` marks the one point of a case that goes into the means. Such points are independent."""

    law: str
    rate: float
    slack: float
    removal: float
    installation: float
    spares: int
    pooled: bool


@dataclass(frozen=True, kw_only=True)
class Bias(Checked):
    """The mean over the `cases` that share one level of a factor, each at the spares nearest to 50%."""

    factor: str
    level: str
    cases: int


class Case(NamedTuple):
    law: str
    rate: float
    slack: float
    removal: float
    installation: float

    @property
    def window(self) -> float:
        return self.slack + self.removal + self.installation

    @property
    def levels(self) -> dict[str, str]:
        return {
            "all": "all cases",
            "law": self.law,
            "rate": f"{self.rate:g}/h",
            "slack": f"slack {self.slack:g}",
            "split": f"swap {self.removal:g} + {self.installation:g}",
        }


# The splits form a Latin square: each meets every pair of levels of the other factors.
CASES = tuple(
    Case(law, rate, slack, *SPLITS[(i + j + k) % len(SPLITS)])
    for (i, law), (j, rate), (k, slack) in itertools.product(enumerate(LAWS), enumerate(RATES), enumerate(SLACKS))
)


def grid(customers: float, seed: int, workers: Workers) -> tuple[list[Trial[GridPoint]], list[Trial[Bias]]]:
    """Every case at every spare count, with so many customers each; and the means that would show a slight bias."""
    probed, curves = [], []
    for case in CASES:
        station = Station(
            name=repr(case),
            rate=case.rate,
            recharge=LAWS[case.law],
            removal=case.removal,
            installation=case.installation,
        )
        values = proposition1(station, case.window).values
        curves.append(values[: np.searchsorted(values, _LAST) + 1])
        # A curve is simulated from the slack alone. Asking for `windows` plays out removal and installation too.
        measures = Measures(case.window, windows=(case.window,), curve=True)
        probed.append((station.replace(spares=int(np.abs(values - 0.5).argmin())), measures))
    points, middles = [], {}
    outcomes = simulate_each(probed, customers, seed, workers)
    for case, values, (station, _), outcome in zip(CASES, curves, probed, outcomes, strict=True):
        curve = outcome.ratios("curve")
        for spares, value in enumerate(values.tolist()):
            middle = spares == station.stock
            pooled = middle and value < _TELLING
            row = partial(GridPoint, **case._asdict(), spares=spares, pooled=pooled)
            points.append(Trial(row, outcome.ratios("windows") if middle else curve.column(spares), value))
            if pooled:
                middles[case] = points[-1]
    means = [
        _mean(factor, level, [trial for case, trial in middles.items() if case.levels[factor] == level])
        for factor in CASES[0].levels
        for level in dict.fromkeys(case.levels[factor] for case in CASES)
    ]
    return points, means


def _mean(factor: str, level: str, trials: Sequence[Trial[Any]]) -> Trial[Bias]:
    measured = Ratios.weighted([trial.measured for trial in trials], [1.0] * len(trials))
    row = partial(Bias, factor=factor, level=level, cases=len(trials))
    return Trial(row, measured, float(np.mean([trial.exact for trial in trials])))
