"""The curves of a scenario that was made from a log."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from swapfill.analytic.families.varying_rate import varying_curve
from swapfill.analytic.family import Allowance, OutOfReach
from swapfill.model import Scenario, Station
from swapfill.model.arrays import Floats
from swapfill.sim.running.workers import Workers
from swapfill.sim.statistics.estimates import padded
from swapfill.validation.shared.curves import own_curves
from swapfill.validation.shared.formulas import formulas

_FOR_A_STATION, _MOST = 2_000_000, 20_000_000  # customers behind simulated curves
_COARSE_ERROR = 0.01  # of a quick curve before its extrapolation, which leaves far less


@dataclass(frozen=True, eq=False)
class ModelCurves:
    """Each station's fill rate by spares from 0. The `notes` say why a formula that fits gave none."""

    values: Sequence[Floats]
    simulated: bool = False
    notes: Sequence[str] = ()


def planned_curves(scenario: Scenario, seed: int, workers: Workers, *, one_of: int = 1) -> ModelCurves:
    """Exact where they can be. Where this is `one_of` many such calls, each gets less work."""
    customers = min(_FOR_A_STATION * len(scenario.stations) ** 0.5, _MOST) / one_of
    curves = own_curves(scenario, formulas(scenario, workers, whole=True, one_of=one_of), seed, workers, customers)
    return ModelCurves(curves.values, curves.simulated, curves.notes)


def quick_curves(scenario: Scenario, seed: int, workers: Workers, *, one_of: int) -> ModelCurves:
    """For plans that are made by the hundred, from arrivals that were fitted to a log.

    Under the paper's rules they take a coarse grid over the week, and neglect that a day's factor changes at midnight.
    """
    if all(station.rules <= {"arrivals"} for station in scenario.stations):
        with suppress(OutOfReach):
            return ModelCurves([_quick_curve(station, scenario.window) for station in scenario.stations])
    return planned_curves(scenario, seed, workers, one_of=one_of)


class _NoRefining(Allowance):
    """A formula may do the work that it must, but none that would only add digits."""

    def affords(self, work: float) -> bool:
        return False

    def expect(self, work: float) -> None:
        Allowance(self.left).expect(work)


def _quick_curve(station: Station, window: float) -> Floats:
    if not station.mean_rate:
        return np.ones(1)
    curve = varying_curve(station, window, _NoRefining())
    if curve.error > _COARSE_ERROR:
        curve = varying_curve(station, window, Allowance())
    return curve.values


def mean_curve(curves: Sequence[Floats], weights: Sequence[float]) -> Floats:
    """Of a network with as many spares at every station."""
    length = max(map(len, curves))
    return np.asarray(np.average([padded(curve, length) for curve in curves], axis=0, weights=weights))
