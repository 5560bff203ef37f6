"""What a stress test finds."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, Literal

from swapfill.sim.statistics.estimates import Estimate
from swapfill.validation.shared import options
from swapfill.validation.shared.results import OPTIONAL, Result, frame, plain
from swapfill.validation.shared.rows import AtTime, EngineCheck, Measured, Simulated
from swapfill.validation.shared.wording import percent
from swapfill.validation.stress.hours import ArrivalRate

if TYPE_CHECKING:
    import pandas as pd

Status = Literal["meets", "misses", "too close"]

NO_BATTERIES = "a textbook queue has no batteries"  # as the cause of a ceiling


@dataclass(frozen=True, kw_only=True)
class AgainstTarget(Measured):
    """One station in one case. `fill_rate` is the exact value if there is one, and else the simulated one.

    A station that `misses` gets `spares_needed`, the fewest with which it reaches the target, and `spares_to_add`.
    If no number does, it gets the `ceiling`, which is the most that spares can give, and its `cause`.
    """

    name: str
    spares: int
    fill_rate: float | None
    status: Status
    overloaded: bool = False
    spares_needed: int | None = None
    spares_to_add: int | None = None
    ceiling: float | None = field(default=None, metadata=OPTIONAL)
    cause: str | None = field(default=None, metadata=OPTIONAL)


@dataclass(frozen=True, kw_only=True)
class Remedies:
    """What spares can do for the network in one case.

    `reallocated` is the fill rate after the same spares are spread anew; without a formula it is simulated afresh,
    and has an interval. `spares_needed` keeps the promise; it is None when no number can, and then `ceiling` is the
    most possible. Where the scenario as given is already off its promise, `spares_to_recover` restores what it
    really delivers.
    """

    reallocated: float | None = None
    reallocated_ci_low: float | None = field(default=None, metadata=OPTIONAL)
    reallocated_ci_high: float | None = field(default=None, metadata=OPTIONAL)
    spares_needed: int | None = None
    spares_to_recover: int | None = field(default=None, metadata=OPTIONAL)
    ceiling: float | None = field(default=None, metadata=OPTIONAL)


@dataclass(frozen=True, kw_only=True)
class _Outcome(Estimate):
    """The figures that come before the remedies, in JSON and in a table."""

    name: str
    description: str
    promised: float
    proposition1: float
    exact: float | None
    approximation: float | None = field(default=None, metadata=OPTIONAL)
    harm: float


@dataclass(frozen=True, kw_only=True)
class Stressed(Remedies, _Outcome):
    """The network in one case. `promised` is Proposition 1 for the scenario as given.

    `harm` is the promise less the exact value, or else less the simulated one. With a target, `stations` has a row
    for each station that has customers; `below_target` names those that miss it, and `too_close` those of which
    even a longer run cannot tell.
    """

    overloaded_stations: int
    below_target: tuple[str, ...] = field(default=(), metadata=OPTIONAL)
    too_close: tuple[str, ...] = field(default=(), metadata=OPTIONAL)
    stations: tuple[AgainstTarget, ...] = field(default=(), metadata=OPTIONAL)
    lost: Measured | None = field(default=None, metadata=OPTIONAL)
    turned_away: Estimate | None = field(default=None, metadata=OPTIONAL)
    gave_up: Estimate | None = field(default=None, metadata=OPTIONAL)
    simpy: EngineCheck | None = field(default=None, metadata=OPTIONAL)
    by_time: tuple[AtTime, ...] = field(default=(), metadata=OPTIONAL)
    arrivals: tuple[ArrivalRate, ...] = field(default=(), metadata=OPTIONAL)
    warnings: tuple[str, ...] = ()

    @property
    def fill_rate(self) -> float:
        return self.promised - self.harm

    @property
    def misses(self) -> list[AgainstTarget]:
        """The stations below the target, the lowest first."""
        return sorted((row for row in self.stations if row.status == "misses"), key=lambda row: row.fill_rate or 0.0)


@dataclass(frozen=True, kw_only=True, repr=False)
class Stress(Result[Simulated]):
    """What `stress` found.

    Attributes
    ----------
    cases : tuple
        The worst first, with "as given" among them. Each has `name`, `description`, the fill rate `promised`,
        `exact`, `simulated` with `ci_low` and `ci_high`, the share `lost` where customers can leave, the fill rate
        once the same spares are `reallocated`, and the `spares_needed` to keep the promise. With a target, each
        also names the stations `below_target` and those `too_close` to tell, and its `stations` say what would
        mend each.
    target : float or None
    tolerance : float
    network, stations : row, tuple of rows
        The scenario as given, as in a `Simulation`.
    scenario, warnings, seed, options
        The input, what a reader must be told, and what repeats the run.
    """

    tolerance: float
    target: float | None = field(default=None, metadata=OPTIONAL)
    cases: tuple[Stressed, ...]

    def case(self, name: str) -> Stressed:
        by_name = {case.name: case for case in self.cases}
        return by_name[options.choice("case", name, by_name)]

    def to_dict(self) -> dict[str, Any]:
        """What `--json` prints."""
        data = super().to_dict()
        if self.target is not None:  # an empty list is a finding too
            for stored, case in zip(data["cases"], self.cases, strict=True):
                stored.update(below_target=list(case.below_target), too_close=list(case.too_close))
        return data

    def to_frame(self, table: str = "cases") -> "pd.DataFrame":
        """A row for each case; or with "target", for each station in each case."""
        if options.choice("table", table, ("cases", "target")) == "target":
            return frame({"case": case.name, **plain(row)} for case in self.cases for row in case.stations)
        cases = frame(self.cases)
        if self.target is not None:
            cases["below_target"] = ["; ".join(case.below_target) for case in self.cases]
        return cases

    def describe(self) -> str:
        if self.target is not None:
            failing = sum(bool(case.below_target) for case in self.cases)
            return f"a station is below {percent(self.target)} in {failing} of {len(self.cases)} cases"
        worst = self.cases[0]
        return f"promised {percent(worst.promised)}, worst case {worst.name!r} with {percent(worst.fill_rate)}"
