"""Whether the rows of a table stand on a grid of times, as counts do and single arrivals do not."""

import numpy as np
import pandas as pd
from scipy import special

from swapfill.files.tables import Texts
from swapfill.model.arrays import Ints
from swapfill.model.log import DAY_TICKS, rounding_step
from swapfill.model.units import TICKS_PER_MINUTE

SHORTEST_INTERVAL = 5 * TICKS_PER_MINUTE  # counts over less are as good as timestamps

_FEWEST_TIMES = 12
_CHANCE = 1e-5  # of taking single arrivals for counts


def grid_step(clock: Ints) -> int:
    """Ticks between the lines of the grid, which may also be an odd number of minutes such as 45."""
    step, gaps = rounding_step(clock - clock.min()), np.diff(np.unique(clock))
    common = int(np.gcd.reduce(gaps)) if len(gaps) >= _FEWEST_TIMES else step
    return common if step < common < DAY_TICKS and not DAY_TICKS % common else step


def is_regular(clock: Ints, step: int) -> bool:
    """Whether nearly every time has as many rows as the next, and follows it by one step."""
    times, rows = np.unique(clock, return_counts=True)
    in_step = len(times) >= _FEWEST_TIMES and np.mean(np.diff(times) == step) > 0.9
    return bool(in_step and np.mean(np.diff(rows) == 0) > 0.9)


def too_even_for_arrivals(clock: Ints, step: int, stations: Texts | None) -> bool:
    """Whether rows share the intervals out more evenly than chance could. Any pattern in a rate makes them less even.

    Some rows may be missing or repeated.
    """
    slots = (clock - clock.min()) // step
    span = int(slots.max()) + 1
    if step >= DAY_TICKS or (step < SHORTEST_INTERVAL and len(np.unique(slots)) < 0.8 * span):
        return False
    station = np.zeros_like(slots) if stations is None else pd.factorize(stations)[0]
    used, rows = np.unique(station * (span + 2) + slots, return_counts=True)
    totals = np.bincount(station)
    pairs, expected = (rows * (rows - 1) / 2).sum(), (totals * (totals - 1.0) / 2).sum() / span
    # Between two intervals that both have rows, the place was surely open.
    middles = used[np.isin(used + 2, used)] + 1
    between = np.where(np.isin(middles, used), rows[np.searchsorted(used, middles)], 0)
    owners = middles // (span + 2)
    means = (np.bincount(owners, between) / np.maximum(np.bincount(owners), 1))[owners]
    freedom = int((means > 0).sum()) - len(np.unique(owners[means > 0]))
    dispersion = float((np.square(between - means) / np.maximum(means, 1e-9)).sum())
    even = freedom > 0 and dispersion < 0.6 * freedom and special.chdtr(freedom, dispersion) < _CHANCE
    return bool(even or special.pdtr(pairs, expected) < _CHANCE)
