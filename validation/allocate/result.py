"""What an allocation is."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal

from swapfill.model import Scenario
from swapfill.model.arrays import Floats
from swapfill.validation.shared.results import OPTIONAL, UNSTORED, Result
from swapfill.validation.shared.rows import Allocated, Measured
from swapfill.validation.shared.wording import counted, percent


@dataclass(frozen=True, kw_only=True)
class Bounds:
    """The spares that the bounds alone take, and what the same goal and method give without them."""

    spares_taken: int
    unbounded_spares: int
    unbounded_fill_rate: float
    fill_rate_cost: float  # on the same curves
    unbounded_total_cost: float | None = field(default=None, metadata=OPTIONAL)


@dataclass(frozen=True, kw_only=True)
class Caution:
    """How a target allowed for a forecast's uncertainty: it is met at `rate_factor` times the forecast demand.

    `expected` is the network's fill rate if the forecast comes true.
    """

    rate_factor: float
    confidence: float
    expected: Measured


@dataclass(frozen=True, kw_only=True, repr=False)
class Allocation(Result[Allocated]):
    """What `allocate` found.

    Attributes
    ----------
    spares : tuple of int
        For each station.
    fill_rate, upper_bound : float
        The network's, and the most that any allocation of as many spares gives within the bounds.
    total_cost : float or None
        Of batteries and penalties, for least cost.
    curves : {"exact", "simulated", "proposition1"}
        Where the curves came from.
    baselines : mapping
        The fill rates of other methods, on the same curves and spares.
    bounds : record or None
        The `spares_taken` by the bounds alone; the `unbounded_spares`, `unbounded_fill_rate` and
        `unbounded_total_cost`; and the `fill_rate_cost` of the bounds.
    forecast : record or None
        For a target on a forecast's scenario. Each `fill_rate` is then at `rate_factor` times the forecast demand,
        which allows for its uncertainty with the given `confidence`; `expected` is the network's at that demand
        itself.
    share_without_spares : float
        Of the customers: those whose station gets none.
    frontier : ndarray
        `frontier[n]` is the greedy's fill rate with `n` spares, besides any that the bounds take.
    network, stations : row, tuple of rows
        As in an `Evaluation`, with `fill_rate` and `tangent_point`; and where curves were simulated, `ci_low`,
        `ci_high`, `customers` and the share `lost`.
    scenario, allocated : Scenario
        The input, and the same with these spares.
    warnings, seed, options
        What a reader must be told, and what repeats the run.
    """

    curves: Literal["exact", "simulated", "proposition1"]
    baselines: Mapping[str, float]
    bounds: Bounds | None = field(default=None, metadata=OPTIONAL)
    forecast: Caution | None = field(default=None, metadata=OPTIONAL)
    share_without_spares: float = 0.0
    frontier: Floats = field(metadata=UNSTORED, compare=False)

    @property
    def spares(self) -> tuple[int, ...]:
        return tuple(row.spares for row in self.stations)

    @property
    def allocated(self) -> Scenario:
        """The scenario with these spares."""
        return self.scenario.with_spares(self.spares)

    @property
    def fill_rate(self) -> float | None:
        return self.network.fill_rate

    @property
    def upper_bound(self) -> float | None:
        return self.network.upper_bound

    @property
    def total_cost(self) -> float | None:
        return self.network.total_cost

    def describe(self) -> str:
        bound = percent(self.upper_bound, 4)
        return f"{counted(self.network.spares, 'spare')} give {percent(self.fill_rate, 4)}, upper bound {bound}"
