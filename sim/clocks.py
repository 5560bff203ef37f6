"""Changes of time. Arrivals are drawn at a constant rate, and a clock moves them to when they happen."""

from collections.abc import Callable
from functools import lru_cache

import numpy as np

from swapfill.model import MMPP, Stream
from swapfill.model.arrays import Floats, Ints
from swapfill.model.units import DAY, TICKS_PER_MINUTE, ticks

Clock = Callable[[Ints], Ints]

_STRETCHES = 512  # drawn at a time


def _through(times: Ints, source: Ints, target: Ints) -> Ints:
    """The piecewise linear map from the knots `source` to the knots `target`."""
    slope = np.diff(target) / np.maximum(np.diff(source), 1)
    piece = np.searchsorted(source, times, side="right") - 1  # skips pieces of no width: closed hours
    return np.asarray(target[piece] + ((times - source[piece]) * slope[piece]).astype(np.int64))


def _repeating(times: Ints, source: Ints, target: Ints) -> Ints:
    # Whole periods are split off in integers, so the period never drifts.
    start = times // source[-1] * source[-1]
    return np.asarray(start + _through(times - start, source, target))


@lru_cache(maxsize=64)
def _profile_knots(arrivals: Stream) -> tuple[Ints, Ints]:
    period, demand = ticks(arrivals.period), np.cumsum(np.append(0.0, arrivals.shape))
    even = np.rint(demand / demand[-1] * period).astype(np.int64)
    return even, np.rint(np.linspace(0, period, len(demand))).astype(np.int64)


def profile_clock(arrivals: Stream) -> Clock:
    even, real = _profile_knots(arrivals)
    return lambda times: _repeating(times, even, real)


def _random_clock(stretches: Callable[[], tuple[Ints, Floats]]) -> Clock:
    """`stretches()` gives the lengths of the next spans of time, and the relative rate in each."""
    source = target = np.zeros(1, dtype=np.int64)

    def clock(times: Ints) -> Ints:
        nonlocal source, target
        parts = []
        while len(times):
            if covered := int(np.searchsorted(times, source[-1])):
                parts.append(_through(times[:covered], source, target))
                times = times[covered:]
            else:
                lengths, rates = stretches()
                source = np.cumsum(np.append(source[-1], np.rint(lengths * rates).astype(np.int64)))
                target = np.cumsum(np.append(target[-1], lengths))
        return np.concatenate(parts)

    return clock


def day_clock(arrivals: Stream, rng: np.random.Generator) -> Clock:
    """Scales each day by its own gamma factor. It comes before the profile's clock."""
    even, real = _profile_knots(arrivals)
    variance, day = arrivals.day_cv**2, 0

    def stretches() -> tuple[Ints, Floats]:
        nonlocal day
        midnights = _repeating((day + np.arange(_STRETCHES + 1)) * ticks(DAY), real, even)
        day += _STRETCHES
        return np.diff(midnights), rng.gamma(1 / variance, variance, _STRETCHES)

    return _random_clock(stretches)


def level_clock(arrivals: MMPP, rng: np.random.Generator) -> Clock:
    """Visits the levels in a cycle, from one drawn by its share of time."""
    count = len(arrivals.levels)
    levels = (rng.choice(count, p=arrivals.occupancy) + np.arange(_STRETCHES // count * count)) % count
    means = np.array(arrivals.sojourn)[levels] * TICKS_PER_MINUTE
    return _random_clock(lambda: (np.ceil(rng.exponential(means)).astype(np.int64), arrivals.relative[levels]))
