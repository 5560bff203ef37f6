"""Each station's rate over the horizon, with a range that is calibrated on the log's own past errors."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import special

from swapfill.model.arrays import Floats
from swapfill.planning.forecast.level import Outlook, Weeks, outlook, outlooks
from swapfill.planning.shared.counts import Counts
from swapfill.planning.shared.profile import Profile

MOST_WEEKS = 104

_WITH_THE_NETWORK = 0.5  # the log-odds that a station moves with the others, before its own weeks are seen
_ALIKE = 0.3  # the correlation of the stations' errors, before the network's own are seen
_DEFAULT_WEIGHT = 2.0  # the filters' own range counts as so many past errors
_FREEDOM = 20.0  # of the range with no past errors
_HALF_LIFE = 52  # weeks, of a past error
_LARGEST_ERROR = 2.5  # standard errors; a jump says little of the usual month
_LARGEST_RISE = 3.0
_CAPPED_MEAN = 0.977  # of the square of a normal error, capped there


@dataclass(frozen=True)
class Rate:
    """Per hour. The logarithm of the rate that will be seen is Student's t about that of the `value`."""

    value: float = 0.0
    scale: float = 0.0
    freedom: float = 1.0

    def rise(self, level: float) -> float:
        """How far the logarithm of the rate is above that of the `value`, at this quantile."""
        return min(self.scale * float(special.stdtrit(self.freedom, level)), _LARGEST_RISE)

    def quantile(self, level: float) -> float:
        return self.value * float(np.exp(self.rise(level)))


class History(NamedTuple):
    """`[station, week]`, oldest first: the arrivals, the hours in service weighted by the profile, and the days."""

    arrivals: Floats
    hours: Floats
    days: Floats

    @classmethod
    def of(cls, stations: Sequence[Counts], profiles: Sequence[Profile], last_day: int, weeks: int) -> "History":
        """In weeks that end on `last_day`."""
        table = np.zeros((3, len(stations), weeks))
        for number, (counts, profile) in enumerate(zip(stations, profiles, strict=True)):
            counts = counts.only(counts.days > last_day - 7 * weeks)
            week = weeks - 1 - (last_day - counts.days) // 7
            by_day = counts.totals, profile.exposure(counts), counts.watched.mean(axis=1)
            table[:, number] = [np.bincount(week, column, weeks) for column in by_day]
        return cls(*table)

    @property
    def rates(self) -> Floats:
        """NaN for a week out of service."""
        return np.asarray(self.arrivals / np.where(self.hours > 0, self.hours, np.nan))

    def following(self, span: int) -> "History":
        """What came in so many weeks after each one; nothing where the log ends before they do."""
        running = np.cumsum(self, axis=2)
        followed = np.zeros_like(running)
        followed[:, :, :-span] = running[:, :, span:] - running[:, :, :-span]
        return History(*followed)


def forecast_rates(
    history: History, clumping: Sequence[float], day_cvs: Sequence[float], open_now: NDArray[np.bool_], horizon: float
) -> tuple[Rate, list[Rate]]:
    """The network's and each station's, for so many days.

    The filters state an error for each forecast that they would have made in an earlier week. Set against what
    followed, those show how far to widen or narrow the error that they state now.
    """
    day_variance = np.square(day_cvs)[:, None]
    weeks = Weeks(history.arrivals, history.hours, np.array(clumping), day_variance / np.maximum(history.days, 1))
    ahead = _with_network(weeks, horizon / 7)
    rates = np.nan_to_num(np.exp(ahead.mean))

    def variance(hours: Floats | float, days: Floats | float) -> Floats:
        """Of the rate that will be seen in so much time, which has noise of its own."""
        noise = weeks.clumping[:, None] / np.maximum(rates * hours, 0.5) + day_variance / np.maximum(days, 1)
        return np.asarray(np.nan_to_num(ahead.variance + noise + ahead.wobble / np.maximum(days / 7, 1)))

    span = max(round(horizon / 7), 1)
    followed = history.following(span)
    had_a_week = np.cumsum(history.days, axis=1) >= 7
    expected = rates * followed.hours * had_a_week
    stated_then = variance(followed.hours, followed.days)
    stated_now = variance(24 * horizon, horizon)[:, -1]
    squares, errors = _past_errors(followed.arrivals, expected, stated_then, span)
    latest = rates[:, -1] * open_now
    if len(latest) == 1:
        alone = _rate(latest[0], stated_now[0], squares[0], errors[0], prior=1.0)
        return alone, [alone]

    # The stations' errors are not independent, so together they count as the root of their number.
    overlap = len(latest) ** 0.5
    typical = (_DEFAULT_WEIGHT + squares.sum() / overlap) / (_DEFAULT_WEIGHT + errors.sum() / overlap)
    stations = [_rate(*own, prior=typical) for own in zip(latest, stated_now, squares, errors, strict=True)]
    all_came = (followed.arrivals * (expected > 0)).sum(axis=0, keepdims=True)
    all_expected = expected.sum(axis=0, keepdims=True)
    squares, errors = _past_errors(all_came, all_expected, _of_the_sum(expected, stated_then)[None], span)
    return _rate(latest.sum(), float(_of_the_sum(latest, stated_now)), squares[0], errors[0], prior=1.0), stations


def _rate(value: float, variance: float, squares: float, errors: float, prior: float) -> Rate:
    widening = (_DEFAULT_WEIGHT * prior + squares) / (_DEFAULT_WEIGHT + errors)
    return Rate(float(value), float(np.sqrt(variance * widening)), _FREEDOM + float(errors))


def _of_the_sum(parts: Floats, variances: Floats) -> Floats:
    """The relative variance of a sum, from those of its parts, whose errors are somewhat alike."""
    spreads = parts * np.sqrt(variances) / np.maximum(parts.sum(axis=0), 1e-12)
    return np.asarray((1 - _ALIKE) * np.square(spreads).sum(axis=0) + _ALIKE * spreads.sum(axis=0) ** 2)


def _past_errors(came: Floats, expected: Floats, variance: Floats, span: int) -> tuple[Floats, Floats]:
    """For each series, the sum of squared errors in units of their stated size, and how many they count as."""
    weights = (expected > 0) * 0.5 ** (np.arange(came.shape[1])[::-1] / _HALF_LIFE) / span  # they overlap
    squares = np.log((came + 0.5) / (expected + 0.5)) ** 2 / np.maximum(variance, 1e-12)
    return (weights * np.minimum(squares, _LARGEST_ERROR**2)).sum(axis=1) / _CAPPED_MEAN, weights.sum(axis=1)


def _with_network(weeks: Weeks, ahead: float) -> Outlook:
    """A station is forecast alone, and as a share of the others. Its own weeks say which to trust."""
    if len(weeks.counts) == 1:
        return outlook(weeks, ahead)
    others, index = _the_others(weeks)
    noise = weeks.day_noise + np.where(others.exposure > 0, others.clumping[:, None] / (others.counts + 0.5), 0.0)
    as_a_share = Weeks(weeks.counts, weeks.exposure * index, weeks.clumping, noise)
    alone, moves, share = outlooks([weeks, others, as_a_share], ahead)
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
