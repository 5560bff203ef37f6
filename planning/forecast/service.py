"""When a station was in service. Silence counts against its rate only where chance could explain it."""

from dataclasses import dataclass, replace

import numpy as np

from swapfill.model.arrays import Floats, Ints
from swapfill.model.log import UNLIKELY_SILENCE
from swapfill.planning.shared.counts import Counts

CLOSED_AFTER = 14  # days of silence at the end of the log

_NEARBY = 10  # days on either side, which make three whole weeks
_BEFORE = 56  # days on record before a silence, which say how many were due in it
_WITHIN_A_DAY = 25  # arrivals due; bursts and the hours' own pattern make short silences likelier than Poisson ones


@dataclass(frozen=True, eq=False)
class Service:
    """`counts` has only the time in service. The station has been `silent` for so many days, beyond chance."""

    counts: Counts
    silent: int = 0
    interrupted: bool = False

    @property
    def closed(self) -> bool:
        return self.silent >= CLOSED_AFTER


def in_service(counts: Counts) -> Service:
    """From a station's counts on every day of the log."""
    active = np.flatnonzero(counts.totals)
    if not len(active):
        return Service(counts)
    starts, ends = _outages(counts, active)
    working = np.ones(len(counts.days), dtype=bool)
    for start, end in zip(starts, ends, strict=True):
        working[start:end] = False
    silent = 0 if working[-1] else int(counts.days[-1] - counts.days[active[-1]])
    whole_days = counts.only(working)
    kept = _without_silent_hours(whole_days)
    interrupted = not working[active[0] : active[-1]].all() or kept is not whole_days
    return Service(kept, silent, interrupted)


def _outages(counts: Counts, active: Ints) -> tuple[Ints, Ints]:
    """Where the runs of empty days start and end in which too many arrivals were due for chance to explain them."""
    starts, ends = np.append(0, active + 1), np.append(active, len(counts.days))
    starts, ends = starts[ends > starts], ends[ends > starts]
    running = np.append(0.0, np.cumsum(counts.totals))

    def daily(low: Ints, high: Ints) -> Floats:
        """The nearest arrival is there by definition, so it is no evidence."""
        rate = (running[high] - running[low] - 1) / np.maximum(high - low, 7)
        return np.where(high > low, rate, np.inf)

    before = daily(np.maximum(starts - _BEFORE, active[0]), starts)
    after = daily(ends, np.minimum(ends + _BEFORE, active[-1] + 1))
    on_record = np.append(0.0, np.cumsum(counts.watched.mean(axis=1)))
    due = np.minimum(before, after) * (on_record[ends] - on_record[starts])  # the quieter side decides
    length = ends - starts
    needed = np.select([length >= _BEFORE, length > 2], [UNLIKELY_SILENCE / 2, UNLIKELY_SILENCE], _WITHIN_A_DAY)
    return starts[due >= needed], ends[due >= needed]


def nearby_level(counts: Counts) -> Floats:
    """For each day, the mean arrivals in a day of the three weeks around it."""
    low, high = (
        counts.days.searchsorted(counts.days - _NEARBY),
        counts.days.searchsorted(counts.days + _NEARBY, "right"),
    )
    totals, days = (np.append(0.0, np.cumsum(part)) for part in (counts.totals, counts.watched.mean(axis=1)))
    return np.asarray((totals[high] - totals[low]) / np.maximum(days[high] - days[low], 1e-9))


def _without_silent_hours(counts: Counts) -> Counts:
    """Outages within a day, and the ends of longer ones. Weekends may keep other hours, so they have their own."""
    if len(counts.days) < 7:
        return counts
    weekend = counts.weekday >= 5
    level, due = nearby_level(counts), np.zeros_like(counts.arrivals)
    for days in (weekend, ~weekend):
        shape = counts.arrivals[days].sum(axis=0) / max(float(level[days].sum()), 1e-9)
        due[days] = level[days, None] * shape * counts.watched[days]
    empty = counts.arrivals.ravel() == 0
    run = np.cumsum(~empty)
    # Beside days that are missing, an outage is already known to have begun or ended.
    gaps = np.flatnonzero(np.diff(counts.days) > 1)
    needed = np.full(run[-1] + 1, float(_WITHIN_A_DAY))
    needed[run[24 * gaps + 23]] = UNLIKELY_SILENCE / 2
    out = (empty & (np.bincount(run, due.ravel() * empty) >= needed)[run]).reshape(-1, 24)
    if not out.any():
        return counts
    return replace(counts, watched=counts.watched * ~out, has_blanks=True)
