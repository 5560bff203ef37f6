"""Changes of time. Arrivals are drawn at a constant rate, and a clock moves them to when they happen."""

from collections.abc import Callable
from functools import lru_cache

import numpy as np

from swapfill.model import MMPP, Stream
from swapfill.model.arrays import Floats, Ints
from swapfill.model.units import DAY, TICKS_PER_MINUTE, ticks

Clock = Callable[[Ints], Ints]

# Stretches drawn at a time. Short runs need few; at a quiet station, a long run needs many for each customer.
_FIRST_STRETCHES, _MOST_STRETCHES = 128, 16_384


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


def _random_clock(stretches: Callable[[int, int], tuple[Ints, Floats]]) -> Clock:
    """`stretches(first, count)` gives the lengths of the next spans of time, and the relative rate in each."""
    source = target = np.zeros(1, dtype=np.int64)
    drawn = 0

    def clock(times: Ints) -> Ints:
        nonlocal source, target, drawn
        parts = []
        while len(times):
            covered = int(np.searchsorted(times, source[-1]))
            if covered:
                parts.append(_through(times[:covered], source, target))
                times = times[covered:]
            else:
                lengths, rates = stretches(drawn, min(drawn + _FIRST_STRETCHES, _MOST_STRETCHES))
                drawn += len(lengths)
                source = np.cumsum(np.append(source[-1], np.rint(lengths * rates).astype(np.int64)))
                target = np.cumsum(np.append(target[-1], lengths))
        return np.concatenate(parts)

    return clock


def day_clock(arrivals: Stream, rng: np.random.Generator) -> Clock:
    """Scales each day by its own gamma factor. It comes before the profile's clock."""
    even, real = _profile_knots(arrivals)
    variance = arrivals.day_cv**2

    def stretches(first: int, count: int) -> tuple[Ints, Floats]:
        midnights = _repeating((first + np.arange(count + 1)) * ticks(DAY), real, even)
        return np.diff(midnights), rng.gamma(1 / variance, variance, count)

    return _random_clock(stretches)


def level_clock(arrivals: MMPP, rng: np.random.Generator) -> Clock:
    """Visits the levels in a cycle, from one drawn by its share of time."""
    means = np.array(arrivals.sojourn) * TICKS_PER_MINUTE
    start = rng.choice(len(means), p=arrivals.occupancy)

    def stretches(first: int, count: int) -> tuple[Ints, Floats]:
        levels = (start + first + np.arange(count)) % len(means)
        return np.ceil(rng.standard_exponential(count) * means[levels]).astype(np.int64), arrivals.relative[levels]

    return _random_clock(stretches)
