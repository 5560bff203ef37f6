"""Customers who come together, told apart from those who share a rounded timestamp by chance."""

import numpy as np
from numpy.typing import NDArray
from scipy import fft, special

from swapfill.model import limits
from swapfill.model.arrays import Floats, Ints
from swapfill.model.log import DAY_TICKS, HOUR_TICKS
from swapfill.model.units import TICKS_PER_MINUTE
from swapfill.planning.shared.counts import Counts
from swapfill.planning.shared.profile import Profile

SINGLE = np.ones(1)

_LEVEL = 0.001
_LEAST_CLUMPING = 1.02
_COARSEST = 15 * TICKS_PER_MINUTE
_CROWDED = 4.0  # arrivals in a slot, past which the sizes of its groups cannot be told apart
_ROUNDS = 150
_SETTLED = 1e-4  # the change in a round at which the sizes count as found
_CLUSTER = 30 * TICKS_PER_MINUTE  # about the time for which a customer keeps a battery from the next
_CLUSTER_LEVEL = 0.01
_RARE_DAYS = 2


def clumping(sizes: Floats) -> float:
    """The variance over the mean of a count of customers who come in such groups."""
    counts = np.arange(1, len(sizes) + 1)
    return float(sizes @ counts**2 / (sizes @ counts))


def fit_groups(clock: Ints, step: int, counts: Counts, profile: Profile) -> Floats:
    """The probabilities of groups of 1, 2, ... customers. A group is those who come within a minute.

    Single arrivals in two neighbouring slots split between them like coin tosses, whatever the rate.
    Groups make the split lopsided: its mean square is the `clumping`.
    """
    slot = max(step, TICKS_PER_MINUTE)
    if slot > _COARSEST or not len(clock):
        return SINGLE
    _, pair = np.unique(clock // slot // 2, return_inverse=True)
    together, lead = np.bincount(pair), np.bincount(pair, weights=clock // slot % 2 * 2.0 - 1)
    excess, variance = float(lead @ lead) - len(clock), 2.0 * float(together @ (together - 1))
    measured = 1 + excess / len(clock)
    # One large group is a single toss, however many it holds.
    lopsided = np.count_nonzero(lead**2 > together)
    if measured < _LEAST_CLUMPING or lopsided < 10 or special.ndtr(-excess / np.sqrt(variance)) >= _LEVEL:
        return SINGLE
    return _sizes(clock, slot, measured, counts, profile)


def fit_clusters(clock: Ints, step: int, counts: Counts, profile: Profile, groups: Floats) -> Floats:
    """The same for those who come within half an hour, if they cluster beyond these `groups`.

    To the stock they are much like one group, since none of their batteries is back in time for the others. Of a
    day's `n` arrivals, two share a half hour by chance with the probability `q` that the profile gives. Each cluster
    adds pairs: with a clumping of φ there are `n(n − 1)q + (φ − 1)n(1 − q)` in all. Given `n`, a busy day adds none.
    """
    if _CLUSTER % step or not len(clock):
        return groups
    due = profile.in_parts(2)[counts.weekday] * np.repeat(counts.watched, 2, axis=1)
    share = due / np.maximum(due.sum(axis=1, keepdims=True), 1e-12)
    squares = share * share
    q, n = squares.sum(axis=1), counts.totals
    slots, filled = np.unique(clock // _CLUSTER, return_counts=True)
    day = counts.days.searchsorted(slots * _CLUSTER // DAY_TICKS)
    by_chance = n * (n - 1) * q
    excess = np.bincount(day, filled * (filled - 1), len(n)) - by_chance
    # The variance of the count of pairs, with the term that an uneven profile adds where slots are crowded.
    variance = 2 * by_chance + 4 * n**3 * np.maximum((squares * share).sum(axis=1) - q**2, 0.0)

    usual = _without_rare_bursts(excess, variance)
    room = max(float((n * (1 - q))[usual].sum()), 1.0)
    measured, known = 1 + float(excess[usual].sum()) / room, clumping(groups)
    error = known * np.sqrt(max(variance[usual].sum(), 2.0)) / room
    if measured < _LEAST_CLUMPING * known or special.ndtr((known - measured) / error) >= _CLUSTER_LEVEL:
        return groups
    counts = counts.only(usual)
    return _sizes(clock[counts.has(clock // DAY_TICKS)], _CLUSTER, measured, counts, profile)


def _without_rare_bursts(excess: Floats, variance: Floats) -> NDArray[np.bool_]:
    """All days, but for one or two that hold a large part of the excess of pairs. They are events, not a habit."""
    usual = np.ones(len(excess), dtype=bool)
    for day in np.argsort(-excess, kind="stable")[: min(_RARE_DAYS, len(excess) // 7)]:
        if excess[day] > excess[usual].sum() / 4 and excess[day] ** 2 > 4 * variance[day]:
            usual[day] = False
    return usual


def _sizes(clock: Ints, slot: int, measured: float, counts: Counts, profile: Profile) -> Floats:
    """The likeliest sizes; or where slots are too crowded to tell, geometric ones with the `measured` clumping."""
    slots, filled = np.unique(clock // slot, return_counts=True)
    largest = min(int(filled.max()), limits.GROUP)
    sizes = np.asarray(((measured - 1) / (measured + 1)) ** np.arange(largest))
    parts = 2 if slot == _CLUSTER else profile.parts
    cell_ticks = HOUR_TICKS // parts
    means = _hourly_means(counts, profile, parts, measured).ravel() * slot / HOUR_TICKS
    date, time = np.divmod(slots * slot, DAY_TICKS)
    cells = np.searchsorted(counts.days, date) * 24 * parts + time // cell_ticks
    if np.average(means[cells], weights=filled) < _CROWDED:
        slots_in_cell = np.repeat(counts.watched, parts) * cell_ticks / slot
        sizes = _likeliest(sizes, means, slots_in_cell, cells, filled)
    sizes = np.trim_zeros(np.round(sizes / sizes.sum(), 4), "b")
    return np.asarray(sizes / sizes.sum())


def _hourly_means(counts: Counts, profile: Profile, parts: int, measured: float) -> Floats:
    """The rate in each part of each hour, with each day's level drawn toward the mean as far as chance explains it."""
    expected = np.maximum(counts.rate * profile.exposure(counts), 1e-9)
    noise = measured * expected.mean()
    trust = max(0.0, 1 - noise / max(float(np.square(counts.totals - expected).mean()), 1e-9))
    levels = counts.rate * (1 + trust * (counts.totals / expected - 1))
    return np.asarray(np.maximum(levels[:, None] * profile.in_parts(parts)[counts.weekday], 1e-6))


def _likeliest(sizes: Floats, means: Floats, slots: Floats, cells: Ints, filled: Ints) -> Floats:
    """Expectation-maximisation for compound Poisson counts, with cells of like rate taken together.

    Cell `i` has `slots[i]` slots of mean `means[i]`. The slots that are not empty hold `filled`, in `cells`.
    """
    _, level = np.unique(np.rint(8 * np.log(means)), return_inverse=True)
    exposure = np.bincount(level, slots)
    mean = np.bincount(level, slots * means) / np.maximum(exposure, 1e-12)
    length = 8 * max(len(sizes), 8)
    seen = np.zeros((len(mean), length))
    np.add.at(seen, (level[cells], np.minimum(filled, len(sizes))), 1)
    counts = np.arange(1, len(sizes) + 1)
    rates = sizes / (sizes @ counts)  # groups of each size, for each customer
    for _ in range(_ROUNDS):
        spectrum = np.exp(mean[:, None] * (fft.rfft(np.append(0.0, rates), length) - rates.sum()))
        chance = np.maximum(fft.irfft(spectrum, length), 1e-14)
        weight = mean[:, None] * seen / chance
        before = rates
        rates = rates * [(weight[:, size:] * chance[:, :-size]).sum() for size in counts]
        rates /= rates @ counts
        if np.abs(rates - before).max() < _SETTLED:
            break
    return rates
