"""The level of weekly counts and its damped trend, by Kalman filters on the logarithm of the rate.

Several filters run side by side, from a level that never moves to one that moves fast. Each counts for as much as it
has foretold the weeks so far. Any week may also be a freak, or a lasting jump.
"""

import itertools
from dataclasses import dataclass

import numpy as np
from scipy import special

from swapfill.model.arrays import Floats

# Standard deviations for one week, each with its weight before any week is seen.
_DRIFTS = ((0.0, 0.35), (0.025, 0.3), (0.06, 0.25), (0.13, 0.1))  # of the level
_WOBBLES = ((0.0, 0.6), (0.08, 0.4))  # of a week about the level, beyond its days' own noise
_TRENDS = ((0.0, 0.0, 0.55), (0.025, 0.98, 0.3), (0.05, 0.85, 0.15))  # of the slope, and how much of it lasts a week
_FREAK, _JUMP = (0.02, 0.35), (0.02, 0.5)  # the chance in a week, and the size
_MEMORY = 0.985  # of a filter's record, from week to week
_FEW = 5.0  # arrivals; below so many, a count is compared as it is and not by its logarithm

_DRIFT, _WOBBLE, _SLOPE, _DAMPING, _PRIOR = np.array(
    [
        (drift**2, wobble**2, slope**2, damping, np.log(first * second * third))
        for (drift, first), (wobble, second), (slope, damping, third) in itertools.product(_DRIFTS, _WOBBLES, _TRENDS)
    ]
).T
_SLOPE_NOISE = _SLOPE * (1 - _DAMPING**2)


@dataclass(frozen=True, eq=False)
class Weeks:
    """`[series, week]`, oldest first: the `counts`, and the `exposure` that a rate of 1 would bring.

    A count of mean `m` has the variance `clumping·m + day_noise·m²`.
    """

    counts: Floats
    exposure: Floats
    clumping: Floats
    day_noise: Floats


@dataclass(frozen=True, eq=False)
class Outlook:
    """`[series, week]`, as seen at the end of each week: the logarithm of the mean rate ahead, and its variance.

    `wobble` is the variance that a week has about the level. `record` is the log-likelihood so far.
    """

    mean: Floats
    variance: Floats
    wobble: Floats
    record: Floats


def outlook(weeks: Weeks, ahead: float) -> Outlook:
    """For the mean rate over so many weeks `ahead`. It is NaN before a series has begun."""
    series, length = weeks.counts.shape
    level, slope, level_var, covariance, slope_var, record = np.zeros((6, series, len(_PRIOR)))
    begun, results = np.zeros((series, 1), dtype=bool), np.full((4, series, length), np.nan)
    middle = (ahead + 1) / 2  # weeks from the middle of the last to that of the time ahead
    reach = _DAMPING * (1 - _DAMPING**middle) / (1 - _DAMPING)
    to_come = _DRIFT * (ahead / 3 + 0.5) + _SLOPE_NOISE * reach**2 * middle / 3
    for week in range(length):
        count, exposure, day_noise = (
            column[:, week, None] for column in (weeks.counts, weeks.exposure, weeks.day_noise)
        )
        slope = _DAMPING * slope
        slope_var = _DAMPING**2 * slope_var + _SLOPE_NOISE
        level, level_var = level + slope, level_var + 2 * _DAMPING * covariance + slope_var + _DRIFT
        covariance = _DAMPING * covariance + slope_var

        seen = np.log((count + 0.5) / np.maximum(exposure, 1e-12))
        expected = np.exp(level.clip(-30, 30)) * np.maximum(exposure, 1e-12)
        noise = weeks.clumping[:, None] / np.maximum(expected, count / 2) + day_noise + _WOBBLE
        large = expected / (expected + _FEW)
        surprise = np.log((count + _FEW) / (expected + _FEW)) / large + noise * large / 2
        surprise = np.minimum(surprise, np.maximum(seen - level, 0.0) + 2 * np.sqrt(noise))

        # An ordinary week, a freak and a jump each update the state; it becomes their mean, with their spread.
        known = np.array([level_var, level_var, level_var + _JUMP[1] ** 2])
        total = known + np.array([noise, noise + _FREAK[1] ** 2, noise])
        chances = np.log([1 - _FREAK[0] - _JUMP[0], _FREAK[0], _JUMP[0]])[:, None, None]
        likelihood = chances - (np.log(total * expected**2) + surprise**2 / total) / 2
        evidence = np.logaddexp.reduce(likelihood)
        observed = begun & (exposure > 0)
        weight = np.exp(likelihood - evidence) * observed
        level_step, slope_step = known / total * surprise, covariance / total * surprise
        to_level, to_slope = (weight * level_step).sum(axis=0), (weight * slope_step).sum(axis=0)
        level, slope = level + to_level, slope + to_slope
        level_var = level_var + (weight * (known - level_var - known**2 / total + (level_step - to_level) ** 2)).sum(0)
        slope_var = slope_var + (weight * ((slope_step - to_slope) ** 2 - covariance**2 / total)).sum(axis=0)
        together = (level_step - to_level) * (slope_step - to_slope)
        covariance = covariance + (weight * (together - known * covariance / total)).sum(axis=0)
        record = np.where(observed, _MEMORY * record + evidence, record)

        begins = ~begun & (exposure > 0)
        level = np.where(begins, seen, level)
        level_var = np.where(begins, weeks.clumping[:, None] / (count + 0.5) + day_noise + _WOBBLE, level_var)
        covariance, slope_var = np.where(begins, 0.0, covariance), np.where(begins, _SLOPE, slope_var)
        begun = begun | begins

        trust = special.softmax(_PRIOR + record, axis=1)
        means = level + reach * slope
        variances = level_var + 2 * reach * covariance + reach**2 * slope_var + to_come
        mean = (trust * means).sum(axis=1)
        variance = (trust * (variances + (means - mean[:, None]) ** 2)).sum(axis=1)
        own = mean, variance, trust @ _WOBBLE, np.logaddexp.reduce(_PRIOR + record, axis=1)
        results[:, :, week] = np.where(begun[:, 0], own, np.nan)
    return Outlook(*results)
