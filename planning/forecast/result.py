"""What a forecast found. Rates are per hour in service."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Literal

from swapfill.planning.shared.result import FromLog
from swapfill.validation.shared.results import frame
from swapfill.validation.shared.wording import counted

if TYPE_CHECKING:
    import pandas as pd

RANGE = (0.1, 0.9)  # the quantiles that `rate_low` and `rate_high` are


@dataclass(frozen=True, kw_only=True)
class Foreseen:
    """A station, or the network, whose `curve` gives every station as many spares.

    `curve` is the fill rate by spares from 0 at the forecast `rate`, and `fill_rate` that with these `spares`.
    Neither is above the replay of the log's recent weeks at that rate, in which they give `replay_fill_rate`.
    `weekly_rates` are the log's, oldest first, and None for a week out of service.
    """

    name: str
    rate: float
    rate_low: float
    rate_high: float
    spares: int
    fill_rate: float | None
    replay_fill_rate: float | None = None
    day_cv: float
    closed: bool = False
    borrowed: bool = False
    curve: tuple[float, ...] = field(repr=False)
    weekly_rates: tuple[float | None, ...] = field(repr=False)


DoubtKind = Literal["part-day", "spike", "change", "closure"]


@dataclass(frozen=True, kw_only=True)
class Doubt:
    """So many `days` decide the plan for these `stations`: so many customers `came` a day, where so many are `usual`.

    The plan has this `rate` and these `spares`. The figures `otherwise` are those without the days; or for a part-day,
    which is left out, with it.
    """

    kind: DoubtKind
    stations: tuple[str, ...]
    days: int
    first_day: str
    last_day: str
    came: float
    usual: float
    rate: float
    spares: int
    rate_otherwise: float
    spares_otherwise: int


@dataclass(frozen=True, kw_only=True)
class Trial:
    """The plan made on the morning of a `date`, and how the network then fared with it."""

    date: str
    rate: float
    rate_low: float
    rate_high: float
    rate_seen: float
    spares: int
    spares_in_hindsight: int
    fill_rate: float
    met: bool
    error: float  # the largest distance between the planned curve and the replay
    stations: int
    stations_met: int


@dataclass(frozen=True, kw_only=True)
class Backtest:
    """Of so many `dates`, the target was `met` on so many, and the rate was `in_range`. `error` is the median."""

    dates: int
    met: int
    error: float
    in_range: int
    spares_over_hindsight: float
    station_plans: int
    station_plans_met: int
    trials: tuple[Trial, ...] = field(repr=False)


@dataclass(frozen=True, kw_only=True, repr=False)
class Forecast(FromLog[Foreseen]):
    """What `forecast` found.

    Attributes
    ----------
    scenario : Scenario
        The forecast rates and patterns, with the planned spares. Each station carries its margin as `forecast`,
        which `size`, `allocate` and `plan` keep.
    network, stations : row, tuple of rows
        Each has the `rate` per hour over the horizon, its 80% range from `rate_low` to `rate_high`, the `curve` of
        fill rates by spares from 0 at that rate, the `spares` that reach the target with the confidence, their
        `fill_rate`, `day_cv`, the log's `weekly_rates`, and whether it has `closed` or `borrowed` its pattern.
        No fill rate is above the replay of the log's recent weeks, in which the spares give `replay_fill_rate`.
    rests_on : tuple of records
        A few days that decide the plan: a "part-day", "spike", recent "change" or "closure". Each has its `kind`, its
        `stations`, and the `rate_otherwise` and `spares_otherwise`.
    backtest : record or None
        Planned the same way at so many earlier `dates`, the target was `met` on so many. `error` is the median of
        the largest distance between the planned curve and the replay, and `trials` has each date. None if the log
        is too short.
    first_day : str
        Of the horizon.
    curves : {"exact", "simulated"}
        Where the curves came from.
    log : Log
    warnings, routine : tuple of str
        All that a reader must be told, the weightiest first; and those of them that change no decision.
    seed, options
        What repeats the run. `horizon_days`, `confidence` and `target` are among the options.
    """

    first_day: str
    curves: Literal["exact", "simulated"]
    rests_on: tuple[Doubt, ...] = ()
    backtest: Backtest | None

    def curves_frame(self) -> "pd.DataFrame":
        """A row for each station and number of spares."""
        return frame(
            {"name": row.name, "spares": spares, "fill_rate": value}
            for row in self.stations
            for spares, value in enumerate(row.curve)
        )

    def describe(self) -> str:
        row, test = self.network, self.backtest
        record = f"met on {test.met} of {counted(test.dates, 'earlier date')}" if test else "untested"
        rates = f"{row.rate:.3g} an hour ({row.rate_low:.3g} to {row.rate_high:.3g})"
        return f"{rates}, {counted(row.spares, 'spare')}; {record}"
