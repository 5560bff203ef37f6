"""Whether the rows of a table stand on a grid of times, as counts do and single arrivals do not."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import special

from swapfill.model.arrays import Ints
from swapfill.model.log import DAY_TICKS, STEPS, rounding_step, spread_rows
from swapfill.model.units import TICKS_PER_MINUTE as MINUTE

SHORTEST_INTERVAL = 5 * MINUTE  # counts over less are as good as timestamps

_FEWEST_TIMES = 12
_CHANCE = 1e-5  # of taking single arrivals for counts


@dataclass(frozen=True, eq=False)
class TimeGrid:
    """Each row's time, moved onto the `lines` of a grid of `step` ticks. `series` numbers each row's station."""

    step: int
    lines: Ints
    series: Ints

    @cached_property
    def gaps(self) -> Ints:
        """The ticks between each station's distinct times."""
        order = np.lexsort((self.lines, self.series))
        gaps = np.diff(self.lines[order])
        return np.asarray(gaps[(np.diff(self.series[order]) == 0) & (gaps > 0)])

    @property
    def repeated(self) -> float:
        """The share of rows that have the time and station of another."""
        return 1 - (len(self.gaps) + len(np.unique(self.series))) / len(self.lines)

    @property
    def is_even(self) -> bool:
        """Whether nearly every line has as many rows as the next, or rows are spread more evenly than by chance."""
        times, rows = np.unique(self.lines, return_counts=True)
        in_step = len(times) >= _FEWEST_TIMES and np.mean(np.diff(times) == self.step) > 0.9
        if in_step and np.mean(np.diff(rows) == 0) > 0.9:
            return True
        slots = (self.lines - times[0]) // self.step
        filled = len(times) >= 0.8 * (slots.max() + 1)
        return bool(self.step >= (MINUTE if filled else SHORTEST_INTERVAL)) and _too_even(slots, self.series)


def exact_step(clock: Ints) -> int:
    """Ticks between the lines that the times stand on, which may also be an odd number of minutes such as 45."""
    step, gaps = rounding_step(clock - np.sort(clock)[len(clock) // 2]), np.diff(np.unique(clock))
    common = int(np.gcd.reduce(gaps)) if len(gaps) >= _FEWEST_TIMES else step
    return common if step < common < DAY_TICKS and not DAY_TICKS % common else step


def grid_of(clock: Ints, series: Ints, *, utc: bool = False) -> TimeGrid:
    """The coarsest grid that the times keep to, though a logger ran late or summer time moved them by an hour.

    Times keep to a grid if they cluster at one phase of it more tightly than chance could, or mostly lie a step
    apart. It must not put a station's distinct times on one line, unless only seconds part them.
    """
    as_written = TimeGrid(exact_step(clock), clock, series)
    exact, gaps = as_written.step, as_written.gaps
    sample = np.unique(clock[spread_rows(len(clock), 5_000)])
    for step in (step for step in STEPS if step >= max(exact, MINUTE) and len(gaps)):
        mean_angle = np.angle(np.exp(2j * np.pi * (sample % step / step)).sum())
        phase = round(mean_angle / (2 * np.pi) * step / 1_000) * 1_000
        strays = np.abs((sample - phase + step // 2) % step - step // 2)
        spread = 0 if step == exact else float(np.quantile(strays, 0.95))
        lines_met = len(np.unique((sample - phase + step // 2) // step))
        clustered = spread <= step / 6 and (2 * spread / step) ** (lines_met - 1) < 100 * _CHANCE
        steady = step > 60 * MINUTE and len(gaps) >= _FEWEST_TIMES and np.mean(np.abs(gaps - step) < MINUTE) > 0.8
        apart = np.mean(gaps > step / 2) > 0.9 or spread <= min(MINUTE / 2, step / 20)
        if (clustered or steady) and apart:
            lines = (clock - phase + step // 2) // step * step
            return TimeGrid(step, lines + _first_line(phase, step, wanders=spread > 0, utc=utc), series)
    return as_written


def _first_line(phase: int, step: int, *, wanders: bool, utc: bool) -> int:
    """Where the interval starts whose time is written `phase` ticks from a whole step.

    A time that is always 23:59 closes its own day. One that wanders about midnight, or is a local midnight written
    in UTC, opens the nearest day.
    """
    if step < DAY_TICKS and abs(phase) > min(step / 6, 10 * MINUTE):
        return round(phase / MINUTE) * MINUTE
    opens = (wanders and abs(phase) < 120 * MINUTE) or (utc and (wanders or not phase % (15 * MINUTE)))
    return 0 if phase >= 0 or opens else -step


def _too_even(slots: Ints, series: Ints) -> bool:
    """Whether too few rows share a slot, or their number varies too little. Any pattern in a rate adds to both."""
    span = int(slots.max()) + 1
    used, rows = np.unique(series * (span + 2) + slots, return_counts=True)
    totals = np.bincount(series)
    pairs, expected = (rows * (rows - 1) / 2).sum(), (totals * (totals - 1.0) / 2).sum() / span
    # Between two slots that both have rows, the place was surely open.
    middles = used[np.isin(used + 2, used)] + 1
    between = np.where(np.isin(middles, used), rows[np.searchsorted(used, middles)], 0)
    owners = middles // (span + 2)
    means = (np.bincount(owners, between) / np.maximum(np.bincount(owners), 1))[owners]
    freedom = int((means > 0).sum()) - len(np.unique(owners[means > 0]))
    dispersion = float((np.square(between - means) / np.maximum(means, 1e-9)).sum())
    even = freedom > 0 and dispersion < 0.6 * freedom and special.chdtr(freedom, dispersion) < _CHANCE
    return bool(even or special.pdtr(pairs, expected) < _CHANCE)
