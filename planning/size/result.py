"""What `size` found."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from swapfill.model import Scenario
from swapfill.validation.shared.results import OPTIONAL, Result, frame, plain
from swapfill.validation.shared.rows import Measured
from swapfill.validation.shared.wording import percent

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, kw_only=True)
class Design:
    """`chargers` and `bays` are None where ample. `fill_rate` is `exact`, or else simulated with an interval.

    It is `too_close` if the target lies within that interval.
    """

    spares: int
    chargers: int | None
    bays: int | None
    total_cost: float
    fill_rate: float | None
    exact: float | None
    ci_low: float | None = field(default=None, metadata=OPTIONAL)
    ci_high: float | None = field(default=None, metadata=OPTIONAL)
    customers: int | None = field(default=None, metadata=OPTIONAL)
    too_close: bool = False


@dataclass(frozen=True, kw_only=True)
class Neighbour(Design):
    change: str  # such as "one more spare"


@dataclass(frozen=True)
class CostAt:
    """`total_cost` is None where no design reaches the `target`."""

    target: float
    total_cost: float | None


@dataclass(frozen=True, kw_only=True)
class _Named:
    name: str
    rate: float


@dataclass(frozen=True, kw_only=True)
class Sized(Design, _Named):
    """A station's chosen design, or the sums over the network. A simulated fill rate is that of fresh customers."""

    simulated: float | None = field(default=None, metadata=OPTIONAL)
    lost: Measured | None = field(default=None, metadata=OPTIONAL)
    runners_up: tuple[Design, ...] = field(default=(), metadata=OPTIONAL)
    close_calls: tuple[Design, ...] = field(default=(), metadata=OPTIONAL)
    neighbours: tuple[Neighbour, ...] = field(default=(), metadata=OPTIONAL)
    cost_by_target: tuple[CostAt, ...] = field(default=(), repr=False)


@dataclass(frozen=True, kw_only=True, repr=False)
class Sizing(Result[Sized]):
    """What `size` found.

    Attributes
    ----------
    total_cost, fill_rate : float
        The network's. Only what has a price counts toward the cost.
    stations : tuple of rows
        Each has the `spares`, `chargers` and `bays` chosen, their `total_cost` and `fill_rate`, and either the `exact`
        value or an interval from `ci_low` to `ci_high`. It also has the `runners_up`, the `neighbours` with one more
        or fewer of an item, the cheaper `close_calls` that may reach the target too, and the `cost_by_target`.
    network : row
        The sums.
    scenario, sized : Scenario
        The input, and the same with these designs.
    warnings, seed, options
        What a reader must be told, and what repeats the run.
    """

    @property
    def total_cost(self) -> float:
        return self.network.total_cost

    @property
    def fill_rate(self) -> float | None:
        return self.network.fill_rate

    @property
    def sized(self) -> Scenario:
        pairs = zip(self.scenario.stations, self.stations, strict=True)
        # A station with no customers buys nothing, but a scenario cannot say "no bays".
        stations = [
            s.replace(spares=row.spares, chargers=row.chargers or s.chargers, bays=row.bays or s.bays)
            for s, row in pairs
        ]
        return self.scenario.replace(stations=stations, budget=None)

    def designs_frame(self) -> "pd.DataFrame":
        """A row for each runner-up, close call and neighbour of each station."""
        return frame(
            {"name": row.name, "kind": kind, **plain(design)}
            for row in self.stations
            for kind, designs in (
                ("runner-up", row.runners_up),
                ("close call", row.close_calls),
                ("neighbour", row.neighbours),
            )
            for design in designs
        )

    def describe(self) -> str:
        return f"cost {self.total_cost:,.10g} for {percent(self.fill_rate)}"
