"""Customers who come together, told apart from those who share a rounded timestamp by chance."""

import numpy as np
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
    slots, filled = np.unique(clock // slot, return_counts=True)
    largest = min(int(filled.max()), limits.GROUP)
    sizes = np.asarray(((measured - 1) / (measured + 1)) ** np.arange(largest))  # geometric, with that clumping
    means = _slot_means(counts, profile, measured) * slot / HOUR_TICKS
    cells = np.searchsorted(counts.days, slots * slot // DAY_TICKS) * 24 + slots * slot // HOUR_TICKS % 24
    if np.average(means.ravel()[cells], weights=filled) < _CROWDED:
        sizes = _likeliest(sizes, means.ravel(), counts.watched.ravel() * HOUR_TICKS / slot, cells, filled)
    sizes = np.trim_zeros(np.round(sizes / sizes.sum(), 4), "b")
    return np.asarray(sizes / sizes.sum())


def _slot_means(counts: Counts, profile: Profile, measured: float) -> Floats:
    """Arrivals an hour, with each day's level drawn toward the mean as far as chance explains it."""
    usual = counts.rate * profile.week[counts.weekday]
    expected = np.maximum((usual * counts.watched).sum(axis=1), 1e-9)
    noise = measured * expected.mean()
    trust = max(0.0, 1 - noise / max(float(np.square(counts.totals - expected).mean()), 1e-9))
    return np.asarray(np.maximum(usual * (1 + trust * (counts.totals / expected - 1))[:, None], 1e-6))


def _likeliest(sizes: Floats, means: Floats, slots: Floats, cells: Ints, filled: Ints) -> Floats:
    """Expectation-maximisation for compound Poisson counts, with hours of like rate taken together.

    Hour `i` has `slots[i]` slots of mean `means[i]`. The slots that are not empty hold `filled`, in `cells`.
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
        rates = rates * [(weight[:, size:] * chance[:, :-size]).sum() for size in counts]
        rates /= rates @ counts
    return rates
