"""Parts of a log: some stations on some days, and the log without a part-day at either end."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from swapfill.model.arrays import Ints
from swapfill.model.log import DAY_TICKS, Log
from swapfill.planning.forecast.odd_days import Odd, Series, part_day
from swapfill.planning.forecast.service import in_service
from swapfill.planning.forecast.shape import recent_profile
from swapfill.planning.shared.counts import network_counts
from swapfill.planning.shared.profile import FLAT

_MOST_STRAYS = 3  # days at the end, each after a gap


@dataclass(frozen=True, eq=False)
class Trimmed:
    """The `log` to plan from, and the part-days that were left out of it. The plan starts on day `ahead`."""

    log: Log
    ahead: int
    first: Odd | None = None
    last: Sequence[Odd] = ()


def part_of(log: Log, stations: Sequence[int], days: Ints) -> Log:
    """Only these stations, on these days. The other days are not on record."""

    def kept(station: Ints, clock: Ints) -> NDArray[np.bool_]:
        return np.isin(station, stations) & np.isin(clock // DAY_TICKS, days)

    entries = kept(log.station, log.clock)
    columns = {key: getattr(log, key) for key in ("station", "clock", "instant", "repeats")}
    part = replace(
        log,
        **{key: column[entries] for key, column in columns.items() if column is not None},
        days=days,
        blanks=log.blanks and log.blanks.only(kept(log.blanks.station, log.blanks.clock)),
    )
    return part.without_idle_stations()


def trimmed(log: Log) -> Trimmed:
    """An export seldom starts or ends at midnight, and a day's total cannot show where it did.

    A low day that follows a gap is a mistyped date rather than the log's end, so the day before it is tried too.
    """
    ahead = int(log.days[-1]) + 1
    if log.all_days:
        return Trimmed(log, ahead)
    counts = network_counts(log)
    counts = counts.only(in_service(counts).counts.has(counts.days))  # with the silent hours that mark a part-day
    series = Series.of(counts, recent_profile(counts, FLAT, weekdays=log.weekdays))
    days, last = log.days, []
    for _ in range(_MOST_STRAYS):
        odd = part_day(series, last=True)
        if odd is None or odd.days[0] != days[-1]:
            break
        last.append(odd)
        series, days = series.without(odd.days), days[:-1]
        if odd.days[0] == days[-1] + 1:
            break
        ahead = int(days[-1]) + 1
    first = part_day(series, last=False)
    if first is not None and first.days[0] == days[0]:
        days = days[1:]
    else:
        first = None
    if len(days) < len(log.days):
        log = log.between(int(days[0]), int(days[-1]) + 1)
    return Trimmed(log, ahead, first, last)
