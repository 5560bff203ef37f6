"""The figures of one station, or of the network. Fill rates are fractions, and times are minutes."""

from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from typing import Any, Literal, TypeVar

from swapfill.sim.statistics.breakdown import Breakdown
from swapfill.sim.statistics.estimates import Estimate
from swapfill.validation.shared.results import OPTIONAL, UNSTORED

Verdict = Literal["agrees", "disagrees", "inconclusive"]

Fields = Breakdown[dict[str, Any]]  # of the network's row and of each station's, by name

_Row = TypeVar("_Row")


def combined(kind: type[_Row], *parts: Any, **more: Any) -> _Row:
    """A row of this `kind` from records of the classes that it extends, and its own further fields."""
    inherited = {column.name: getattr(part, column.name) for part in parts for column in fields(part)}
    return kind(**inherited | more)


@dataclass(frozen=True, kw_only=True)
class Evaluated:
    """`exact` is None where no formula fits the station's arrivals and limits. `exact_error` is its numerical error.

    `approximation` is given with `day_cv`. `load` is the mean rate over the most that the station's limits let it
    serve; an `overloaded` station has no steady state.
    """

    name: str
    rate: float
    spares: int
    proposition1: float
    exact: float | None
    approximation: float | None = field(default=None, metadata=OPTIONAL)
    load: float | None = field(default=None, metadata=OPTIONAL)
    overloaded: bool = False
    exact_error: float | None = field(default=None, metadata=OPTIONAL)
    exact_lost: float | None = field(default=None, metadata=OPTIONAL)


@dataclass(frozen=True, kw_only=True)
class EngineCheck(Estimate):
    """SimPy's own estimate, and how many of the `compared` customers the fast engine treated otherwise."""

    compared: int
    mismatches: int


@dataclass(frozen=True, kw_only=True)
class Measured(Estimate):
    """A simulated value with the exact one beside it, where there is one."""

    exact: float | None


@dataclass(frozen=True, kw_only=True)
class AtWindow(Measured):
    window: float
    proposition1: float


@dataclass(frozen=True, kw_only=True)
class AtSpares(Measured):
    """`simulated` is None where so few spares overload the station."""

    spares: int
    proposition1: float


@dataclass(frozen=True, kw_only=True)
class AtTime(Measured):
    """The customers who arrive in the part of the period that starts at `minute`."""

    minute: float
    lost: Measured | None = field(default=None, metadata=OPTIONAL)


@dataclass(frozen=True, kw_only=True)
class Group(Estimate):
    """The fill rate of the customers to whom a user's model gave this `name` as their `group`."""

    name: str
    mean_wait: Measured
    lost: Estimate | None = field(default=None, metadata=OPTIONAL)


@dataclass(frozen=True, kw_only=True)
class Utilisation:
    """The share of the time for which a bay is taken, and a charger draws power. None where they are ample."""

    bays: Measured | None = field(default=None, metadata=OPTIONAL)
    chargers: Measured | None = field(default=None, metadata=OPTIONAL)

    @property
    def servers(self) -> Measured | None:
        """A textbook queue's word for `bays`."""
        return self.bays


@dataclass(frozen=True, kw_only=True)
class Power:
    """`by_hour` is the mean load in kW in each hour from midnight, and `peak_kw` the largest of those."""

    kwh_per_day: Measured
    cost_per_day: Measured | None  # None without a tariff
    by_hour: tuple[float, ...]
    peak_kw: float
    exact_by_hour: tuple[float, ...] | None = field(default=None, metadata=OPTIONAL)
    fill_rate_by_hour: tuple[Estimate, ...] = field(default=(), metadata=UNSTORED)

    @property
    def peak_hour(self) -> int:
        return self.by_hour.index(self.peak_kw)


@dataclass(frozen=True, kw_only=True)
class Simulated(Estimate, Evaluated):
    """A wait is the time from arrival to departure, less the swap itself, of those who are served.

    Where customers can leave, `lost` is the share who do: those `turned_away` and those who `gave_up`.
    `mean_queue` is the number of cars waiting, averaged over time; a network's is the sum of its stations'.
    """

    simpy: EngineCheck | None = field(default=None, metadata=OPTIONAL)
    lost: Measured | None = field(default=None, metadata=OPTIONAL)
    turned_away: Estimate | None = field(default=None, metadata=OPTIONAL)
    gave_up: Estimate | None = field(default=None, metadata=OPTIONAL)
    mean_wait: Measured | None = field(default=None, metadata=OPTIONAL)
    wait_quantiles: Mapping[str, Measured] | None = field(default=None, metadata=OPTIONAL)
    mean_queue: Measured | None = field(default=None, metadata=OPTIONAL)
    utilisation: Utilisation | None = field(default=None, metadata=OPTIONAL)
    power: Power | None = field(default=None, metadata=OPTIONAL)
    groups: tuple[Group, ...] = field(default=(), metadata=OPTIONAL)
    windows: tuple[AtWindow, ...] = field(default=(), metadata=OPTIONAL)
    curve: tuple[AtSpares, ...] = field(default=(), metadata=OPTIONAL)
    by_time: tuple[AtTime, ...] = field(default=(), metadata=OPTIONAL)


@dataclass(frozen=True, kw_only=True)
class Validated(Simulated):
    """`tested` is the formula's value that the simulation was set against; None where there was no formula."""

    tested: float | None
    lost_verdict: Verdict | None = field(default=None, metadata=OPTIONAL)  # where the share lost has an exact value
    wait_verdict: Verdict | None = field(default=None, metadata=OPTIONAL)  # where only the mean wait has one
    outside_assumptions: bool = field(default=False, metadata=UNSTORED)  # Proposition 1 stood in for an exact value
    verdict: Verdict

    @property
    def difference(self) -> float | None:
        return None if self.simulated is None or self.tested is None else self.simulated - self.tested


@dataclass(frozen=True, kw_only=True)
class Allocated(Evaluated):
    """Where the curves were simulated, `fill_rate` comes from fresh random numbers and has an interval."""

    fill_rate: float | None
    upper_bound: float | None = field(default=None, metadata=OPTIONAL)
    tangent_point: int | None = field(default=None, metadata=OPTIONAL)
    total_cost: float | None = field(default=None, metadata=OPTIONAL)
    lost: Measured | None = field(default=None, metadata=OPTIONAL)
    simulated: float | None = field(default=None, metadata=OPTIONAL)
    ci_low: float | None = field(default=None, metadata=OPTIONAL)
    ci_high: float | None = field(default=None, metadata=OPTIONAL)
    customers: int | None = field(default=None, metadata=OPTIONAL)
