"""The curves of a scenario that was made from a log."""

from collections.abc import Sequence

import numpy as np

from swapfill.model import Scenario
from swapfill.model.arrays import Floats
from swapfill.sim.running.workers import Workers
from swapfill.sim.statistics.estimates import padded
from swapfill.validation.shared.curves import Curves, own_curves
from swapfill.validation.shared.formulas import formulas

_FOR_A_STATION, _MOST = 4_000_000, 40_000_000  # customers behind simulated curves


def planned_curves(scenario: Scenario, seed: int, workers: Workers, *, one_of: int = 1) -> Curves:
    """Exact where they can be. Where this is `one_of` many such calls, each gets less work."""
    customers = min(_FOR_A_STATION * len(scenario.stations) ** 0.5, _MOST) / one_of**0.5
    return own_curves(scenario, formulas(scenario, workers, whole=True, one_of=one_of), seed, workers, customers)


def mean_curve(curves: Sequence[Floats], weights: Sequence[float]) -> Floats:
    """Of a network with as many spares at every station."""
    length = max(map(len, curves))
    return np.asarray(np.average([padded(curve, length) for curve in curves], axis=0, weights=weights))
