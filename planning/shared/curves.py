"""The curves of a scenario that was made from a log."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from swapfill.analytic import approximate_curve, exact_curve
from swapfill.model import Scenario
from swapfill.model.arrays import Floats
from swapfill.sim.running.workers import Workers
from swapfill.sim.statistics.estimates import padded
from swapfill.validation.shared.curves import own_curves
from swapfill.validation.shared.formulas import formulas

_FOR_A_STATION, _MOST = 2_000_000, 20_000_000  # customers behind simulated curves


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
    """For plans that are made by the hundred. They neglect that a day's factor changes at midnight."""
    values = []
    for station in scenario.stations:
        if not station.rules <= {"arrivals"}:
            return planned_curves(scenario, seed, workers, one_of=one_of)
        curve = approximate_curve(station, scenario.window) or exact_curve(station, scenario.window)
        if curve is None:
            return planned_curves(scenario, seed, workers, one_of=one_of)
        values.append(curve.values)
    return ModelCurves(values)


def mean_curve(curves: Sequence[Floats], weights: Sequence[float]) -> Floats:
    """Of a network with as many spares at every station."""
    length = max(map(len, curves))
    return np.asarray(np.average([padded(curve, length) for curve in curves], axis=0, weights=weights))
