"""Spreading spares over stations, given only each station's curve and weight."""

from swapfill.analytic.allocation.cover import cover, tangent_point
from swapfill.analytic.allocation.goals import Budget, Cost, Goal, Target
from swapfill.analytic.allocation.network import Network
from swapfill.analytic.allocation.solve import BASELINES, METHODS, Solution, solve

__all__ = [
    "BASELINES",
    "METHODS",
    "Budget",
    "Cost",
    "Goal",
    "Network",
    "Solution",
    "Target",
    "cover",
    "solve",
    "tangent_point",
]
