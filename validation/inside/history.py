"""One run of one station from its opening, as the SimPy model logged it."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING

import numpy as np

from swapfill.model import Station, as_scenario, limits
from swapfill.model.arrays import Floats, Ints
from swapfill.model.units import TICKS_PER_MINUTE, ticks
from swapfill.sim.running.engines import engine_of
from swapfill.sim.running.history import KINDS, LOSSES, batteries_at_deadline, customers_until, logged
from swapfill.sim.sampling.customers import FOREVER, Block
from swapfill.sim.simpy_model import SwapStation
from swapfill.sim.visits import NO_GROUP, OUTCOMES, Flags, Visits
from swapfill.validation.inside.checks import check_customers, duration
from swapfill.validation.inside.length import opening, usual_length
from swapfill.validation.shared import options
from swapfill.validation.shared.plotting import Plottable

if TYPE_CHECKING:
    import pandas as pd

MOST_CUSTOMERS = 500_000

# Under these rules, batteries go to customers in order of arrival, and every customer's battery is charged.
_TERMS_SUPPORT = frozenset({"arrivals", "chargers", "bays", "grid_kw"})
_QUEUE_COLUMNS = ("arrives", "starts", "leaves", *LOSSES, "wait", "in_time", "outcome", "group")


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class History(Plottable):
    """What `history` logged: the customers who arrive from minute `start` until minute `end`.

    `plot` draws its `counts`.

    Attributes
    ----------
    station : Station
    window, start, end : float
        Minutes.
    seed : int
    customers : int
        How many arrive in that time.
    log : mapping
        The tick of each event, by customer. It also holds those who come within a window after `end`, whose
        batteries may serve the others.
    pauses : ndarray
        A row for each pause in charging: the battery, and the ticks at which it paused and resumed.
    installations : ndarray
        The ticks that each customer's installation, or service, takes.
    model : type or None
        The user's subclass of `SwapStation` that was run, if any.
    groups : tuple of str
        Each customer's group, where that model sets any; empty text for none.
    """

    station: Station
    window: float
    seed: int
    start: float
    end: float
    log: dict[str, Ints]
    pauses: Ints = field(default_factory=lambda: np.empty((0, 3), dtype=np.int64))
    installations: Ints = field(default_factory=lambda: np.empty(0, dtype=np.int64))
    model: type[SwapStation] | None = None
    groups: tuple[str, ...] = ()

    @property
    def customers(self) -> int:
        return int(self.log["arrives"].searchsorted(ticks(self.end)))

    @property
    def loses_customers(self) -> bool:
        """Whether the station's rules let customers leave unserved, or any did."""
        return self.station.loses_customers or bool((self._lost < FOREVER).any())

    @property
    def _lost(self) -> Ints:
        return np.minimum(self.log["turned_away"], self.log["gives_up"])

    def to_frame(self) -> "pd.DataFrame":
        """A row for each customer: the minute of each event, the `battery` taken, `in_time` and the `outcome`.

        An event that does not befall them is NaN, as are `takes` and `leaves` for one who is still waiting a window
        after `end`. The paper's `n2`, `n3` and `z` are there where swaps start on arrival, take a fixed time, and
        nobody can leave. Under a power timetable, `paused` is the minutes for which their own battery was.

        For a textbook queue the events are `arrives`, `starts` and `leaves`, and there is the `wait`. Under a user's
        model there is any `group`, and the outcome of a visit that outlasts the record is "still there".
        """
        import pandas as pd

        table = pd.DataFrame(self.log)
        table["in_time"] = table["leaves"] - table["arrives"] <= ticks(self.window)
        table["outcome"] = self._outcomes()
        table[list(KINDS)] = table[list(KINDS)].where(table[list(KINDS)] < FOREVER) / TICKS_PER_MINUTE
        table["battery"] = table["battery"].astype("Int64").where(table["battery"] < FOREVER)
        table.loc[self._unfinished(), ["takes", "leaves", "battery"]] = np.nan
        if self.station.powered:
            batteries, starts, ends = self.pauses.T
            table["paused"] = np.bincount(batteries, ends - starts, len(table)) / TICKS_PER_MINUTE
        if self.groups:
            table["group"] = self.groups
        if not self.loses_customers:
            table = table.drop(columns=list(LOSSES))
        if self.station.is_queue:
            table = table.assign(starts=table["enters"], wait=table["enters"] - table["arrives"])
            table = table[[name for name in _QUEUE_COLUMNS if name in table]]
        return table.iloc[: self.customers].copy()

    def _unfinished(self) -> Flags:
        """Those whose departure could depend on customers who come after the record's end."""
        record_ends = ticks(self.end) + ticks(self.window)
        if self.model:
            return np.asarray(np.minimum(self.log["leaves"], self._lost) > record_ends)
        return (self.log["takes"] > record_ends) & (not self.station.is_queue)

    def _outcomes(self) -> list[str]:
        served, turned_away, gave_up = OUTCOMES
        outcomes = np.full(len(self._lost), gave_up, dtype=object)  # also for one who would wait for ever
        outcomes[self.log["leaves"] < FOREVER] = served
        outcomes[self.log["turned_away"] < FOREVER] = turned_away
        if self.model:
            outcomes[self._unfinished()] = "still there"
        return list(outcomes)

    def counts(self, points: int = 1000) -> "pd.DataFrame":
        """At so many evenly spaced `points`: batteries `on_charge`, `queued` and in `stock`; cars `waiting`.

        Under a power timetable, also the batteries `paused`. Where customers can leave, also those `lost` so far.
        For a textbook queue, the customers `waiting` and `in_service`.
        """
        import pandas as pd

        minutes = np.linspace(self.start, self.end, options.count("points", points, least=1, most=limits.RECORDS))
        times, log = np.rint(minutes * TICKS_PER_MINUTE), self.log

        def past(events: Ints) -> Ints:
            return np.sort(events).searchsorted(times, side="right")

        def between(starts: Ints, ends: Ints) -> Ints:
            return past(starts) - past(np.maximum(starts, ends))

        gone = np.minimum(log["leaves"], self._lost)
        waiting = between(log["arrives"], np.minimum(log["enters"], gone))
        waiting += between(log["removed"], np.minimum(log["takes"], gone))
        paused = between(self.pauses[:, 1], self.pauses[:, 2])
        if self.station.is_queue:
            columns = {"waiting": waiting, "in_service": between(log["arrives"], gone) - waiting}
        else:
            columns = {
                "on_charge": between(log["charging"], log["charged"]) - paused,
                "queued": between(log["removed"], log["charging"]),
                "stock": np.maximum(self.station.stock + past(log["charged"]) - past(log["takes"]), 0),
                "waiting": waiting,
            }
        if self.loses_customers:
            columns["lost"] = past(self._lost)
        if self.station.powered:
            columns["paused"] = paused
        return pd.DataFrame({"minute": minutes, **columns})

    def __repr__(self) -> str:
        return f"History({self.station.name!r}: {self.customers:,} customers in {self.end - self.start:g} minutes)"


@options.study
def history(
    station: Station,
    window: float | str | None = None,
    *,
    minutes: float | str | None = None,
    seed: int = options.DEFAULT_SEED,
    model: type[SwapStation] | None = None,
) -> History:
    """Run the SimPy model for so many minutes from a start with full stock, and keep every event.

    The customers are those of replication 0 in `simulate` with the same seed.

    Parameters
    ----------
    station : Station
        With its spares; or a textbook queue, which starts empty.
    minutes : float or str, optional
        The length of the run, in minutes unless it carries a unit. By default it is that of `animate`.

    Returns
    -------
    History

    Examples
    --------
    >>> from swapfill.model import Deterministic, Trace
    >>> station = Station(arrivals=Trace(times=[0, 5]), recharge=Deterministic(value=40), spares=1)
    >>> history(station, 10, minutes=60).to_frame()[["arrives", "leaves", "n2", "in_time"]]
       arrives  leaves  n2  in_time
    0      0.0     0.0   0     True
    1      5.0    40.0   1    False
    """
    check_customers(station)
    window, seed = as_scenario(station, window).window, options.count("seed", seed)
    if model is not None:
        engine_of(model)  # which refuses anything else
    start = opening(station)
    end = start + (usual_length(station, window) if minutes is None else duration(minutes))
    last = ticks(end) + ticks(window)
    block = customers_until(station, seed, 0, last, MOST_CUSTOMERS)
    log, pauses, visits = logged(station, block, last, seed, model or SwapStation)
    if station.rules <= _TERMS_SUPPORT and not station.is_queue and model is None:
        deadlines = log["arrives"] + ticks(window) - ticks(station.mean_installation)
        log["n2"], log["n3"], log["z"] = batteries_at_deadline(deadlines, log["charged"])
    return History(
        station=station,
        window=window,
        seed=seed,
        start=start,
        end=end,
        log=log,
        pauses=pauses,
        installations=np.where(visits.lost, _drawn_installations(station, block), visits.installation),
        model=model,
        groups=_group_names(visits),
    )


def _drawn_installations(station: Station, block: Block) -> Ints | int:
    return block.installation if len(block.installation) else ticks(station.mean_installation)


def _group_names(visits: Visits) -> tuple[str, ...]:
    return tuple("" if code == NO_GROUP else visits.group_names[code] for code in visits.groups.tolist())


@options.study
def arrival_times(station: Station, *, minutes: float | str, seed: int = options.DEFAULT_SEED) -> Floats:
    """The minutes at which customers arrive, in the same run as `history`.

    Parameters
    ----------
    station : Station
    minutes : float or str
        The length of the run, in minutes unless it carries a unit.

    Returns
    -------
    ndarray
    """
    check_customers(station)
    last = ticks(opening(station) + duration(minutes)) - 1
    return customers_until(station, options.count("seed", seed), 0, last, limits.RECORDS).arrivals / TICKS_PER_MINUTE
