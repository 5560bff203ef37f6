"""The level of weekly counts and its damped trend, by Kalman filters on the logarithm of the rate.

Several filters run side by side, from a level that never moves to one that moves fast. Each counts for as much as it
has foretold the weeks so far. Any week may also be a freak, or a lasting jump.
"""

import itertools
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from swapfill.model.arrays import Floats, Ints

# Standard deviations for one week, each with its weight before any week is seen.
_DRIFTS = ((0.0, 0.35), (0.025, 0.3), (0.06, 0.25), (0.13, 0.1))  # of the level
_WOBBLES = ((0.0, 0.6), (0.08, 0.4))  # of a week about the level, beyond its days' own noise
_TRENDS = ((0.0, 0.0, 0.55), (0.025, 0.98, 0.3), (0.05, 0.85, 0.15))  # of the slope, and how much of it lasts a week
_MEMORY = 0.985  # of a filter's record, from week to week
_FEW = 5.0  # arrivals; below so many, a count is compared as it is and not by its logarithm

# For each filter: variances, the damping, and the logarithm of its weight.
_DRIFT, _WOBBLE, _SLOPE, _DAMPING, _PRIOR = np.array(
    [
        (drift**2, wobble**2, slope**2, damping, np.log(first * second * third))
        for (drift, first), (wobble, second), (slope, damping, third) in itertools.product(_DRIFTS, _WOBBLES, _TRENDS)
    ]
).T
_SLOPE_NOISE = _SLOPE * (1 - _DAMPING**2)

# For an ordinary week, a freak and a jump: the chance, and the variance that it adds to the week and to the level.
_CHANCE = np.array([0.96, 0.02, 0.02])[:, None, None]
_FREAK = np.array([0.0, 0.35**2, 0.0])[:, None, None]
_JUMP = np.array([0.0, 0.0, 0.5**2])[:, None, None]


class Weeks(NamedTuple):
    """`[series, week]`, oldest first: the `counts`, and the `exposure` that a rate of 1 would bring.

    A count of mean `m` has the variance `clumping·m + day_noise·m²`.
    """

    counts: Floats
    exposure: Floats
    clumping: Floats
    day_noise: Floats


class Outlook(NamedTuple):
    """`[series, week]`, as seen at the end of each week: the logarithm of the mean rate ahead, and its variance.

    `wobble` is the variance that a week has about the level. `record` is the log-likelihood so far.
    """

    mean: Floats
    variance: Floats
    wobble: Floats
    record: Floats


class _Belief(NamedTuple):
    """`[series, filter]`: a normal law for the logarithm of the rate and its weekly slope, and the filter's record."""

    level: Floats
    slope: Floats
    level_variance: Floats
    covariance: Floats
    slope_variance: Floats
    record: Floats


class _Week(NamedTuple):
    """`[series, 1]`: one column of `Weeks`."""

    arrivals: Floats
    exposure: Floats
    clumping: Floats
    day_noise: Floats

    @property
    def log_rate(self) -> Floats:
        return np.asarray(np.log((self.arrivals + 0.5) / self.exposure))


def outlook(weeks: Weeks, ahead: float) -> Outlook:
    """For the mean rate over so many weeks `ahead`. It is NaN before a series has begun."""
    series, length = weeks.counts.shape
    serving = weeks.exposure > 0
    begun = np.logical_or.accumulate(serving, axis=1)
    first = np.where(begun[:, -1], begun.argmax(axis=1), length)
    beliefs = np.zeros((len(_Belief._fields), series, length, len(_PRIOR)))
    now = beliefs[:, :, 0].copy()
    for week in range(int(first.min()), length):
        now = np.array(_a_week_later(_Belief(*now)))
        seen = np.flatnonzero(serving[:, week] & (first < week))
        if len(seen):
            now[:, seen] = _updated(_Belief(*now[:, seen]), _week(weeks, seen, week))
        new = np.flatnonzero(first == week)
        if len(new):
            now[:, new] = _first_belief(_week(weeks, new, week))
        beliefs[:, :, week] = now
    return _pooled(_Belief(*beliefs), ahead, np.where(begun, 0.0, np.nan))


def outlooks(several: Sequence[Weeks], ahead: float) -> list[Outlook]:
    """The same for tables of one shape, in a single pass over the weeks."""
    together = outlook(Weeks(*map(np.concatenate, zip(*several, strict=True))), ahead)
    return [Outlook(*part) for part in np.split(np.array(together), len(several), axis=1)]


def _week(weeks: Weeks, series: Ints, week: int) -> _Week:
    cells = series[:, None], week
    return _Week(weeks.counts[cells], weeks.exposure[cells], weeks.clumping[series, None], weeks.day_noise[cells])


def _first_belief(week: _Week) -> _Belief:
    """The first week's rate, as uncertain as its count, with a slope that is not known."""
    variance = week.clumping / (week.arrivals + 0.5) + week.day_noise + _WOBBLE
    zero = np.zeros_like(variance)
    return _Belief(week.log_rate + zero, zero, variance, zero, _SLOPE + zero, zero)


def _a_week_later(belief: _Belief) -> _Belief:
    """The slope fades by the damping and moves the level. Both take a random step."""
    slope = _DAMPING * belief.slope
    slope_variance = _DAMPING**2 * belief.slope_variance + _SLOPE_NOISE
    shared = _DAMPING * belief.covariance
    level_variance = belief.level_variance + 2 * shared + slope_variance + _DRIFT
    return _Belief(belief.level + slope, slope, level_variance, shared + slope_variance, slope_variance, belief.record)


def _surprise(level: Floats, week: _Week) -> tuple[Floats, Floats, Floats]:
    """The count expected; how far off the week's log-rate was; and the variance that chance gives that distance.

    Adding `_FEW` to both counts keeps the logarithm of an empty week finite. Dividing by `large` restores the slope
    that this takes away, and the second term undoes the bias of a logarithm.
    """
    expected = np.exp(level.clip(-30, 30)) * week.exposure
    noise = week.clumping / np.maximum(expected, week.arrivals / 2) + week.day_noise + _WOBBLE
    large = expected / (expected + _FEW)
    surprise = np.log((week.arrivals + _FEW) / (expected + _FEW)) / large + noise * large / 2
    at_most = np.maximum(week.log_rate - level, 0.0) + 2 * np.sqrt(noise)
    return expected, np.minimum(surprise, at_most), noise


def _updated(belief: _Belief, week: _Week) -> _Belief:
    """Kalman's update, for each kind of week. The new belief has the mean and spread of the three, by their odds."""
    expected, surprise, noise = _surprise(belief.level, week)
    level_variance = belief.level_variance + _JUMP
    total = level_variance + noise + _FREAK
    misfit = surprise**2 / (2 * total)
    least_misfit = misfit.min(axis=0)
    odds = _CHANCE * np.exp(least_misfit - misfit) / np.sqrt(total)
    all_odds = odds.sum(axis=0)
    weight = odds / all_odds
    evidence = np.log(all_odds / expected) - least_misfit

    def mean(values: Floats) -> Floats:
        return np.asarray((weight * values).sum(axis=0))

    level_gain, slope_gain = level_variance / total, belief.covariance / total
    level_step, slope_step = mean(level_gain) * surprise, mean(slope_gain) * surprise
    level_apart, slope_apart = level_gain * surprise - level_step, slope_gain * surprise - slope_step
    return _Belief(
        level=belief.level + level_step,
        slope=belief.slope + slope_step,
        level_variance=mean(level_variance * (1 - level_gain) + level_apart**2),
        covariance=mean(belief.covariance * (1 - level_gain) + level_apart * slope_apart),
        slope_variance=belief.slope_variance + mean(slope_apart**2 - belief.covariance * slope_gain),
        record=_MEMORY * belief.record + evidence,
    )


def _pooled(belief: _Belief, ahead: float, unknown: Floats) -> Outlook:
    """Each filter's forecast for the middle of the time ahead, weighed by its record. `unknown` is 0 or NaN."""
    middle = (ahead + 1) / 2  # weeks from the middle of the last to that of the time ahead
    reach = _DAMPING * (1 - _DAMPING**middle) / (1 - _DAMPING)  # the sum of the fading slope up to there
    to_come = _DRIFT * (ahead / 3 + 0.5) + _SLOPE_NOISE * reach**2 * middle / 3
    means = belief.level + reach * belief.slope
    variances = belief.level_variance + 2 * reach * belief.covariance + reach**2 * belief.slope_variance + to_come

    scores = _PRIOR + belief.record
    best = scores.max(axis=-1)
    odds = np.exp(scores - best[..., None])
    all_odds = odds.sum(axis=-1)
    trust = odds / all_odds[..., None]
    mean = (trust * means).sum(axis=-1)
    variance = (trust * (variances + (means - mean[..., None]) ** 2)).sum(axis=-1)
    wobble = (trust * _WOBBLE).sum(axis=-1)
    return Outlook(mean + unknown, variance + unknown, wobble + unknown, best + np.log(all_odds) + unknown)
