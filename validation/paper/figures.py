"""The data of the paper's Figures 1 to 8, computed afresh from their captions and the text about them."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from swapfill.analytic import proposition1
from swapfill.analytic.allocation import Budget, Cost, Target, cover, solve, tangent_point
from swapfill.model import Scenario
from swapfill.validation.paper.plans import OTHER_BUDGETS, TARGETS, exposure, problem, tangent_points
from swapfill.validation.paper.table import Criterion
from swapfill.validation.shared.formulas import weighted

# The text gives no values for these, so they are our choice.
_SWAP_TIMES = (0, 2, 6, 10)
_PENALTIES = (0.25, 0.5, 1.0, 2.0)


@dataclass(frozen=True)
class Plotted:
    x: tuple[float, ...]
    y: tuple[float, ...]

    @classmethod
    def of(cls, x: Iterable[float], y: Iterable[float]) -> "Plotted":
        return cls(tuple(np.array(list(x)).tolist()), tuple(np.array(list(y)).tolist()))

    @property
    def slope(self) -> float:
        """From end to end."""
        return (self.y[-1] - self.y[0]) / (self.x[-1] - self.x[0])


Lines = Mapping[str, Plotted]  # by label


def budgets_for_targets(scenario: Scenario) -> dict[float, Plotted]:
    """For each target, the greedy's budget at every swap time that fits the window."""
    swaps = range(int(scenario.window) + 1)
    networks = [problem(scenario, swap=swap) for swap in swaps]
    return {target: Plotted.of(swaps, (sum(solve(n, Target(target)).spares) for n in networks)) for target in TARGETS}


def figures(
    scenario: Scenario, criteria: Sequence[Criterion], baseline: Criterion, budgets: Mapping[float, Plotted]
) -> dict[str, Lines]:
    """By the figure's number; Figure 5 has two panels."""
    network, budget = problem(scenario), sum(baseline.spares)
    numbers = range(1, len(scenario.stations) + 1)
    marked = sorted((budget, *OTHER_BUDGETS))
    totals, prices = range(0, 13_001, 100), range(100, 30_001, 100)
    windows = np.arange(scenario.stations[0].swap_time, 60.5)

    def spread(total: int, swap: float | None = None) -> Plotted:
        return Plotted.of(
            numbers, solve(network if swap is None else problem(scenario, swap=swap), Budget(total)).spares
        )

    def bought(penalty: float) -> Iterator[int]:
        return (sum(solve(network, Cost(price, exposure(scenario, penalty))).spares) for price in prices)

    def within(window: float) -> float:
        pairs = zip(scenario.stations, baseline.spares, strict=True)
        return weighted(scenario, [proposition1(station, window).at(count) for station, count in pairs]) or 0.0

    # The quietest station that has any spares: the one that the text singles out.
    curve = network.curves[baseline.empty]
    tangent = tangent_point(curve)
    shown = range(3 * tangent // 2 + 1)
    return {
        "1": {
            "fill rate": Plotted.of(shown, curve[: len(shown)]),
            "concave cover": Plotted.of(shown, cover(curve)[: len(shown)]),
            "tangent point": Plotted.of([tangent], [curve[tangent]]),
        },
        "2": {
            "greedy": Plotted.of(numbers, baseline.spares),
            "true optimum": Plotted.of(numbers, baseline.optimal_spares),
            "tangent point": Plotted.of(numbers, tangent_points(network)),
        },
        "3": {"Proposition 1": Plotted.of(windows, map(within, windows.tolist()))},
        "4": {f"{row.window:g} min": Plotted.of(numbers, row.spares) for row in criteria},
        "5a": {
            "greedy": Plotted.of(totals, network.reached[totals]),
            "shown": Plotted.of(marked, network.reached[marked]),
        },
        "5b": {f"{total:,}": spread(total) for total in marked},
        "6": {f"{swap} min": spread(budget, swap) for swap in _SWAP_TIMES},
        "7": {f"{target:.0%}": line for target, line in budgets.items()},
        "8": {f"${penalty:.2f}": Plotted.of(prices, bought(penalty)) for penalty in _PENALTIES},
    }
