"""What `size` found."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from swapfill.model import Scenario
from swapfill.validation.shared.results import OPTIONAL, UNSTORED, Result, frame, plain
from swapfill.validation.shared.rows import Measured
from swapfill.validation.shared.wording import counted, percent

if TYPE_CHECKING:
    import pandas as pd

ITEMS = ("spares", "chargers", "bays")


@dataclass(frozen=True, kw_only=True)
class Equipment:
    """`chargers` and `bays` are None where ample."""

    spares: int
    chargers: int | None
    bays: int | None


@dataclass(frozen=True, kw_only=True)
class FillRate:
    """At so many customers an hour. It is `exact`, or else simulated with an interval."""

    rate: float
    fill_rate: float | None
    exact: float | None
    ci_low: float | None = field(default=None, metadata=OPTIONAL)
    ci_high: float | None = field(default=None, metadata=OPTIONAL)


@dataclass(frozen=True, kw_only=True)
class Design(Equipment):
    """`fill_rate` is `exact`, or else simulated with an interval. It is `too_close` if that holds the target.

    Where stations own equipment, `extra_cost` is what the network would pay more if it took this design.
    """

    total_cost: float
    fill_rate: float | None
    exact: float | None
    ci_low: float | None = field(default=None, metadata=OPTIONAL)
    ci_high: float | None = field(default=None, metadata=OPTIONAL)
    customers: int | None = field(default=None, metadata=OPTIONAL)
    too_close: bool = False
    extra_cost: float | None = field(default=None, metadata=OPTIONAL)


@dataclass(frozen=True, kw_only=True)
class Neighbour(Design):
    change: str = ""  # such as "one more spare"


@dataclass(frozen=True)
class CostAt:
    """`total_cost` is None where no design reaches the `target`."""

    target: float
    total_cost: float | None


@dataclass(frozen=True)
class Move:
    """So many spares go from the `source` to the `destination`. Files call those `from` and `to`."""

    source: str
    destination: str
    spares: int

    def to_dict(self) -> dict[str, Any]:
        return {"from": self.source, "to": self.destination, "spares": self.spares}


@dataclass(frozen=True, kw_only=True)
class _Named:
    name: str
    rate: float


@dataclass(frozen=True, kw_only=True)
class Sized(Design, _Named):
    """A station's chosen design, or the sums over the network. A simulated fill rate is that of fresh customers."""

    simulated: float | None = field(default=None, metadata=OPTIONAL)
    lost: Measured | None = field(default=None, metadata=OPTIONAL)
    planned_for: FillRate | None = field(default=None, metadata=OPTIONAL)
    have: Equipment | None = field(default=None, metadata=OPTIONAL)
    buy: Equipment | None = field(default=None, metadata=OPTIONAL)
    purchase_cost: float | None = field(default=None, metadata=OPTIONAL)
    spares_needed: int | None = field(default=None, metadata=OPTIONAL)
    before: FillRate | None = field(default=None, metadata=OPTIONAL)
    runners_up: tuple[Design, ...] = field(default=(), metadata=OPTIONAL)
    close_calls: tuple[Design, ...] = field(default=(), metadata=OPTIONAL)
    neighbours: tuple[Neighbour, ...] = field(default=(), metadata=OPTIONAL)
    cost_by_target: tuple[CostAt, ...] = field(default=(), repr=False)


@dataclass(frozen=True, kw_only=True, repr=False)
class Designed(Result[Sized]):
    """What `size` and `plan` have in common: a design for each station, and the way there."""

    moves: tuple[Move, ...] = field(default=(), metadata=UNSTORED)

    @property
    def total_cost(self) -> float:
        return self.network.total_cost

    @property
    def purchase_cost(self) -> float:
        """What must be paid: the `total_cost`, unless stations own some of it already."""
        return self.total_cost if self.network.purchase_cost is None else self.network.purchase_cost

    @property
    def fill_rate(self) -> float | None:
        return self.network.fill_rate

    def to_dict(self) -> dict[str, Any]:
        """What `--json` prints."""
        data = super().to_dict()
        if self.network.have is not None:
            data["moves"] = [move.to_dict() for move in self.moves]
            data["scenario"] = data.pop("scenario")  # the longest part goes last
        return data

    def designs_frame(self) -> "pd.DataFrame":
        """A row for each runner-up, close call and neighbour of each station."""
        rows = []
        for row in self.stations:
            kinds = {"runner-up": row.runners_up, "close call": row.close_calls, "neighbour": row.neighbours}
            for kind, designs in kinds.items():
                rows += [{"name": row.name, "kind": kind, **plain(design)} for design in designs]
        return _table(rows, ("name", "kind", *ITEMS))

    def buy_frame(self) -> "pd.DataFrame":
        """A row for each station: the spares, chargers and bays to buy for it, and their cost."""
        rows = [{"station": row.name, **plain(row.buy), "cost": row.purchase_cost} for row in self.stations if row.buy]
        return _table(rows, ("station", *ITEMS, "cost"))

    def moves_frame(self) -> "pd.DataFrame":
        """A row for each move: `from`, `to` and `spares`."""
        return _table([move.to_dict() for move in self.moves], ("from", "to", "spares"))

    def describe(self) -> str:
        if self.network.buy is None:
            return f"cost {self.total_cost:,.10g} for {percent(self.fill_rate)}"
        bought = [counted(getattr(self.network.buy, item), item[:-1]) for item in ITEMS]
        moved = sum(move.spares for move in self.moves)
        return f"buy {', '.join(bought)}; move {moved:,}; for {percent(self.fill_rate)}"


def _table(rows: list[dict[str, Any]], columns: tuple[str, ...]) -> "pd.DataFrame":
    """With no rows it still has these columns."""
    return frame(rows) if rows else frame([]).reindex(columns=list(columns))


@dataclass(frozen=True, kw_only=True, repr=False)
class Sizing(Designed):
    """What `size` found.

    Attributes
    ----------
    total_cost, purchase_cost, fill_rate : float
        The network's: what all of the designs cost, and what must be paid for them. Only what has a price counts.
    stations : tuple of rows
        Each has the `spares`, `chargers` and `bays` chosen, their `total_cost` and `fill_rate`, and either the `exact`
        value or an interval from `ci_low` to `ci_high`. It also has the `runners_up`, the `neighbours` with one more
        or fewer of an item, the cheaper `close_calls` that may reach the target too, and the `cost_by_target`.
        A forecast's station has the higher rate that it was `planned_for`, with the fill rate there.
        With `owned`, each has what it owns (`have`) and must `buy`, the `spares_needed`, and its fill rate `before`.
    network : row
        The sums.
    moves : tuple
        With `owned`: so many `spares` go from a `source` to a `destination`.
    scenario, sized : Scenario
        The input, and the same with these designs.
    warnings, seed, options
        What a reader must be told, and what repeats the run.
    """

    @property
    def sized(self) -> Scenario:
        stations = []
        for station, row in zip(self.scenario.stations, self.stations, strict=True):
            # A station with no customers buys nothing, but a scenario cannot say "no bays".
            chargers, bays = row.chargers or station.chargers, row.bays or station.bays
            stations.append(station.replace(spares=row.spares, chargers=chargers, bays=bays))
        return self.scenario.replace(stations=stations, budget=None)
