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
from swapfill.validation.paper.checks import Checked, FormulaCheck, simulate_each
from swapfill.validation.paper.claims import LAWS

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


class GridCase(NamedTuple):
    law: str
    rate: float
    slack: float
    removal: float
    installation: float

    @property
    def window(self) -> float:
        return self.slack + self.removal + self.installation

    @property
    def station(self) -> Station:
        """With the spares whose fill rate is nearest to 50%, where a bias would show best."""
        keys = {"recharge": LAWS[self.law], "removal": self.removal, "installation": self.installation}
        # The name picks the random streams, so that the cases are independent.
        station = Station.model_validate({"name": repr(self), "rate": self.rate, **keys})
        return station.replace(spares=int(np.abs(proposition1(station, self.window).values - 0.5).argmin()))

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
    GridCase(law, rate, slack, *SPLITS[(i + j + k) % len(SPLITS)])
    for (i, law), (j, rate), (k, slack) in itertools.product(enumerate(LAWS), enumerate(RATES), enumerate(SLACKS))
)


def grid(
    customers: float, seed: int, workers: Workers
) -> tuple[list[FormulaCheck[GridPoint]], list[FormulaCheck[Bias]]]:
    """Every case at every spare count, with so many customers each; and the means that would show a slight bias."""
    # A curve is simulated from the slack alone. Asking for `windows` plays out removal and installation too.
    probed = [(case.station, Measures(case.window, windows=(case.window,), curve=True)) for case in CASES]
    outcomes = simulate_each(probed, customers, seed, workers)
    points, middles = [], {}
    for case, (station, _), outcome in zip(CASES, probed, outcomes, strict=True):
        values = proposition1(station, case.window).values
        curve = outcome.ratios("curve")
        for spares, value in enumerate(values[: np.searchsorted(values, _LAST) + 1].tolist()):
            middle = spares == station.stock
            pooled = middle and value < _TELLING
            row = partial(GridPoint.of, **case._asdict(), spares=spares, pooled=pooled)
            points.append(FormulaCheck(row, outcome.ratios("windows") if middle else curve.column(spares), value))
            if pooled:
                middles[case] = points[-1]
    means = [
        _mean(factor, level, [check for case, check in middles.items() if case.levels[factor] == level])
        for factor in CASES[0].levels
        for level in dict.fromkeys(case.levels[factor] for case in CASES)
    ]
    return points, means


def _mean(factor: str, level: str, checks: Sequence[FormulaCheck[Any]]) -> FormulaCheck[Bias]:
    measured = Ratios.weighted([check.measured for check in checks], [1.0] * len(checks))
    row = partial(Bias.of, factor=factor, level=level, cases=len(checks))
    return FormulaCheck(row, measured, float(np.mean([check.exact for check in checks])))
