"""The paper's allocation problem, under the other windows and swap times that section 4 tries."""

from collections.abc import Sequence
from functools import lru_cache

from swapfill.analytic import proposition1
from swapfill.analytic.allocation import Network, tangent_point
from swapfill.model import Scenario
from swapfill.model.arrays import Ints

# The settings of section 4. They are inputs: none of the paper's results is written here.
CRITERIA = (2.0, 5.0, 10.0, 15.0)  # the windows of Table 1
OTHER_BUDGETS = (7000, 11000)
TARGETS = (0.90, 0.95, 0.99)
LIFETIME = 4 * 365 * 12  # hours: four years of twelve a day


@lru_cache(maxsize=32)  # several figures and claims ask for the same windows and swap times
def problem(scenario: Scenario, *, window: float | None = None, swap: float | None = None) -> Network:
    """Proposition 1's curves, in the order of the stations."""
    if swap is not None:
        scenario = scenario.with_stations(removal=swap / 2, installation=swap / 2)
    window = scenario.window if window is None else window
    return Network([proposition1(station, window).values for station in scenario.stations], scenario.weights)


def tangent_points(network: Network) -> list[int]:
    return [tangent_point(curve) for curve in network.curves]


def partial_stations(spares: Sequence[int] | Ints, tangents: Sequence[int]) -> list[int]:
    """The places of those that have some spares, but fewer than their tangent point."""
    return [place for place, (count, tangent) in enumerate(zip(spares, tangents, strict=True)) if 0 < count < tangent]


def exposure(scenario: Scenario, penalty: float) -> float:
    """`c_p·λ·T` of equation (9)."""
    return penalty * scenario.rate * LIFETIME
