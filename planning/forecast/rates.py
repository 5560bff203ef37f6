"""Each station's rate over the horizon, with a range that is calibrated on the log's own past errors."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import special

from swapfill.model.arrays import Floats
from swapfill.planning.forecast.level import Outlook, Weeks, outlook
from swapfill.planning.shared.counts import Counts
from swapfill.planning.shared.profile import Profile

MOST_WEEKS = 104

_WITH_THE_NETWORK = 0.5  # the log-odds that a station moves with the others, before its own weeks are seen
_ALIKE = 0.3  # the correlation of the stations' errors, before the network's own are seen
_DEFAULT_WEIGHT = 2.0  # the filters' own range counts as so many past errors
_FREEDOM = 20.0  # of the range with no past errors
_HALF_LIFE = 52  # weeks, of a past error
_LARGEST_ERROR = 2.5  # standard errors; a jump says little of the usual month
_CAPPED_MEAN = 0.977  # of the square of a normal error, capped there


@dataclass(frozen=True)
class Rate:
    """Per hour. The logarithm of the rate that will be seen is Student's t about that of the `value`."""

    value: float = 0.0
    scale: float = 0.0
    freedom: float = 1.0

    def quantile(self, level: float) -> float:
        return self.value * float(np.exp(min(self.scale * special.stdtrit(self.freedom, level), 3.0)))


def weekly(counts: Counts, profile: Profile, last_day: int, weeks: int) -> Floats:
    """The arrivals, the hours in service weighted by the profile, and the days, in weeks that end on `last_day`."""
    week = weeks - 1 - (last_day - counts.days) // 7
    hours = (profile.week[counts.weekday] * counts.watched).sum(axis=1)
    columns = counts.totals, hours, counts.watched.mean(axis=1)
    return np.array([np.bincount(week[week >= 0], column[week >= 0], weeks) for column in columns])


def forecast_rates(
    history: Floats, clumping: Sequence[float], day_cvs: Sequence[float], open_now: Sequence[bool], horizon: float
) -> tuple[Rate, list[Rate]]:
    """The network's and each station's, from the stations' `weekly` history, for so many days."""
    counts, exposure, days = history.transpose(1, 0, 2)
    day_variance = np.square(day_cvs)[:, None]
    weeks = Weeks(counts, exposure, np.array(clumping), day_variance / np.maximum(days, 1))
    ahead = _with_network(weeks, horizon / 7)
    rates, included = np.nan_to_num(np.exp(ahead.mean)), np.array(open_now)

    def variance(hours: Floats | float, days: Floats | float) -> Floats:
        """Of the rate that will be seen in so much time, which has noise of its own."""
        noise = weeks.clumping[:, None] / np.maximum(rates * hours, 0.5) + day_variance / np.maximum(days, 1)
        return np.asarray(np.nan_to_num(ahead.variance + noise + ahead.wobble / np.maximum(days / 7, 1)))

    # What followed each earlier week, over as many weeks as the horizon.
    span = max(round(horizon / 7), 1)
    running = np.cumsum(history, axis=2)
    followed = np.zeros_like(history)
    followed[:, :, :-span] = running[:, :, span:] - running[:, :, :-span]
    came, hours, open_days = followed.transpose(1, 0, 2)
    expected = rates * hours * (np.cumsum(days, axis=1) >= 7)
    past, now = variance(hours, open_days), variance(24 * horizon, horizon)[:, -1]
    squares, errors = _past_errors(came, expected, past, span)
    typical = (_DEFAULT_WEIGHT + squares.sum() / len(squares) ** 0.5) / (
        _DEFAULT_WEIGHT + errors.sum() / len(errors) ** 0.5
    )
    priors = np.full(len(now), typical if len(now) > 1 else 1.0)
    stations = list(map(_rate, rates[:, -1] * included, now, squares, errors, priors))
    if len(stations) == 1:
        return stations[0], stations
    all_came, all_expected = (came * (expected > 0)).sum(axis=0)[None], expected.sum(axis=0)[None]
    (squares,), (errors,) = _past_errors(all_came, all_expected, _of_the_sum(expected, past)[None], span)
    parts = rates[:, -1] * included
    return _rate(parts.sum(), float(_of_the_sum(parts, now)), squares, errors, 1.0), stations


def _rate(value: float, variance: float, squares: float, errors: float, prior: float) -> Rate:
    widening = (_DEFAULT_WEIGHT * prior + squares) / (_DEFAULT_WEIGHT + errors)
    return Rate(float(value), float(np.sqrt(variance * widening)), _FREEDOM + float(errors))


def _of_the_sum(parts: Floats, variances: Floats) -> Floats:
    spreads = parts * np.sqrt(variances) / np.maximum(parts.sum(axis=0), 1e-12)
    return np.asarray((1 - _ALIKE) * np.square(spreads).sum(axis=0) + _ALIKE * spreads.sum(axis=0) ** 2)


def _past_errors(came: Floats, expected: Floats, variance: Floats, span: int) -> tuple[Floats, Floats]:
    """For each series, the sum of squared errors in units of their stated size, and how many they count as."""
    weights = (expected > 0) * 0.5 ** (np.arange(came.shape[1])[::-1] / _HALF_LIFE) / span  # they overlap
    squares = np.log((came + 0.5) / (expected + 0.5)) ** 2 / np.maximum(variance, 1e-12)
    return (weights * np.minimum(squares, _LARGEST_ERROR**2)).sum(axis=1) / _CAPPED_MEAN, weights.sum(axis=1)


def _with_network(weeks: Weeks, ahead: float) -> Outlook:
    """A station is forecast alone, and as a share of the others. Its own weeks say which to trust."""
    alone = outlook(weeks, ahead)
    if len(weeks.counts) == 1:
        return alone
    others, index = _the_others(weeks)
    moves = outlook(others, ahead)
    noise = weeks.day_noise + np.where(others.exposure > 0, others.clumping[:, None] / (others.counts + 0.5), 0.0)
    share = outlook(Weeks(weeks.counts, weeks.exposure * index, weeks.clumping, noise), ahead)
    mean, variance = share.mean + moves.mean, share.variance + moves.variance
    usable = np.isfinite(mean) & (others.exposure > 0)
    trust = np.where(usable, special.expit(np.nan_to_num(_WITH_THE_NETWORK + share.record - alone.record)), 0.0)
    apart = np.nan_to_num(mean - alone.mean)
    variance = alone.variance + trust * (np.nan_to_num(variance - alone.variance) + (1 - trust) * apart**2)
    return Outlook(alone.mean + trust * apart, variance, alone.wobble, alone.record)


def _the_others(weeks: Weeks) -> tuple[Weeks, Floats]:
    """For each station, the rest of the network as one series, and its rate. Openings and closures do not move it."""
    serving = weeks.exposure > 0
    # Each station's usual rate, net of how busy the weeks were in which it served.
    busy = np.ones(serving.shape[1])
    for _ in range(20):
        usual = weeks.counts.sum(axis=1, keepdims=True) / np.maximum(weeks.exposure @ busy, 1e-12)[:, None]
        busy = (weeks.counts.sum(axis=0) + 0.5) / ((usual * weeks.exposure).sum(axis=0) + 0.5)
    due = usual * weeks.exposure
    counts, exposure = weeks.counts.sum(axis=0) - weeks.counts, (due.sum(axis=0) - due).round(9).clip(0)
    day_noise = np.square(due) * weeks.day_noise
    noise = (day_noise.sum(axis=0) - day_noise).clip(0) / np.maximum(exposure, 1e-9) ** 2
    others = Weeks(counts, exposure, np.full(len(counts), weeks.clumping.mean()), noise)
    return others, (counts + 0.5) / (exposure + 0.5)
