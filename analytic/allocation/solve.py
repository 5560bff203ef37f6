"""Any goal by any method."""

import bisect
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from swapfill.analytic.allocation import baselines
from swapfill.analytic.allocation.goals import Budget, Cost, Goal, Target
from swapfill.analytic.allocation.network import NO_BOUND, Network
from swapfill.analytic.allocation.optimum import optimum
from swapfill.analytic.curve import value_at
from swapfill.model.arrays import Ints
from swapfill.model.errors import InputError, suggest

_Method = Callable[[Network, int], Ints]

BASELINES: dict[str, _Method] = {
    "proportional": baselines.proportional,
    "equal": baselines.equal,
    "plain-greedy": baselines.plain_greedy,
}
METHODS: dict[str, _Method] = {"greedy": Network.greedy, "exact": optimum, **BASELINES}

_ROUNDING = 1e-12


@dataclass(frozen=True)
class Solution:
    """What `solve` found.

    Attributes
    ----------
    spares : tuple of int
        For each station.
    fill_rate : float
    upper_bound : float
        No allocation of as many spares, within the same bounds, does better.
    """

    spares: tuple[int, ...]
    fill_rate: float
    upper_bound: float


def solve(network: Network, goal: Goal, method: str = "greedy") -> Solution:
    """Spread spares over a network, within its bounds.

    Parameters
    ----------
    network : Network
    goal : Budget, Target or Cost
        What the stations have no room for is left out of a budget.
    method : str, default "greedy"
        The paper's "greedy", the true optimum "exact", or a baseline: "proportional", "equal" or "plain-greedy".

    Returns
    -------
    Solution

    Examples
    --------
    >>> network = Network([[0, 0.1, 0.9, 1], [0, 0.3, 0.5]], weights=[1, 1])
    >>> solve(network, Budget(2))
    Solution(spares=(2, 0), fill_rate=0.45, upper_bound=0.45)
    """
    if method not in METHODS:
        raise InputError(f"method: unknown method {method!r}; {suggest(method, METHODS)}")
    match goal:
        case Budget():
            budget = goal.spares - network.taken
            if budget < 0:
                raise InputError(
                    f"budget: {goal.spares:,} spares cannot meet the bounds; a budget of {network.taken:,} would do"
                )
        case Target():
            budget = _budget_for_target(network, goal.fill_rate, method)
        case Cost():
            if method in BASELINES:
                raise InputError(f"method: {method} needs a budget or a target; least cost takes greedy or exact")
            # Each station stops at a corner of its own cover, so here the greedy is the true optimum.
            budget = int(np.count_nonzero(network.gains * goal.exposure >= goal.battery))
    spares = METHODS[method](network, budget)
    fill_rate = network.fill_rate(spares)
    upper_bound = max(min(value_at(network.bounds, budget), 1.0), fill_rate)
    return Solution(tuple((network.least + spares).tolist()), fill_rate, upper_bound)


def _budget_for_target(network: Network, target: float, method: str) -> int:
    best = float(network.reached[-1])
    if target > best + _ROUNDING:
        spares = "spares" if (network.room + network.least == NO_BOUND).all() else "spares within `max_spares`"
        raise InputError(f"target: {target:.2%} cannot be reached; no number of {spares} gives more than {best:.2%}")
    enough = int(np.searchsorted(network.reached, target - _ROUNDING))
    if method == "greedy":
        return enough

    def reaches(budget: int) -> bool:
        return network.fill_rate(METHODS[method](network, budget)) >= target - _ROUNDING

    while not reaches(enough):
        enough = 2 * enough + 1
    fewest = int(np.searchsorted(network.bounds, target - _ROUNDING))
    return bisect.bisect_left(range(enough), True, lo=min(fewest, enough), key=reaches)
