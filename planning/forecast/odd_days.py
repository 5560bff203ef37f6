"""Days that stand far off those around them: a part-day at either end, a spike, and a recent change of level."""

from dataclasses import dataclass

import numpy as np

from swapfill.model.arrays import Floats, Ints
from swapfill.planning.shared.counts import Counts
from swapfill.planning.shared.profile import Profile

_AROUND = 28  # days, which say what is usual
_FEWEST_AROUND = 5
_LONGEST_CHANGE = 21  # days; a level that has held for longer is no longer in doubt
_MOST_SPIKES = 3
# Standard errors. A part-day is likely before the log is seen; the others are the most extreme of many days.
_PART_DAY, _CHANGE, _SPIKE = 3.0, 4.0, 5.0
_MOST_OF_A_PART = 0.8  # of the day beside it
_LEAST_CHANGE = 0.1  # of the usual rate


@dataclass(frozen=True, eq=False)
class Odd:
    """On these `days` so many arrivals `came`, where the days around them make so many `usual`."""

    days: Ints
    came: float
    usual: float
    errors: float  # standard errors between the two, negative for a dip


@dataclass(frozen=True, eq=False)
class Series:
    """The arrivals on days in service, and the `exposure` that says how many each day should have had at one rate."""

    days: Ints
    totals: Floats
    exposure: Floats

    @classmethod
    def of(cls, counts: Counts, profile: Profile) -> "Series":
        exposure = profile.exposure(counts)
        return cls(counts.days, counts.totals, exposure).only(np.flatnonzero(exposure > 0))

    def only(self, places: Ints) -> "Series":
        return Series(self.days[places], self.totals[places], self.exposure[places])

    def without(self, days: Ints) -> "Series":
        return self.only(np.flatnonzero(~np.isin(self.days, days)))

    def detrended(self, places: Ints) -> "Series":
        """With each day's exposure following the straight line through the rates at these places, if they are many."""
        if len(places) < _AROUND:
            return self
        known, days = self.only(places), self.days - self.days[-1]
        line = np.polyfit(days[places], known.totals / known.exposure, 1, w=np.sqrt(known.exposure))
        least = 0.2 * known.totals.sum() / known.exposure.sum()
        return Series(self.days, self.totals, self.exposure * np.maximum(np.polyval(line, days), least))

    def last(self, length: int) -> Odd:
        """So many last days, against the four weeks before them."""
        places = np.arange(len(self.days))
        return self.only(places[-length:]).against(self.only(places[-length - _AROUND : -length]))

    def against(self, others: "Series") -> Odd:
        """These days, beside what the `others` lead one to expect.

        Twice the root of a Poisson count has a variance of 1. The others' own scatter widens that, and so does the
        error of their mean.
        """
        came = float(self.totals.sum())
        arrivals = float(others.totals.sum())
        if len(others.days) < _FEWEST_AROUND or not arrivals:
            return Odd(self.days, came, came, 0.0)
        rate = arrivals / others.exposure.sum()
        usual, due = float(rate * self.exposure.sum()), rate * others.exposure
        scatter = np.square(others.totals - due).sum() / arrivals * len(due) / (len(due) - 1)
        error = np.sqrt(max(scatter, 1.0) * (1 + usual / arrivals))
        return Odd(self.days, came, usual, float(2 * (np.sqrt(came) - np.sqrt(usual)) / error))


def part_day(series: Series, *, last: bool) -> Odd | None:
    """The last or first day, if it has far fewer arrivals than the days beside it, both the week's and the month's."""
    order = np.arange(len(series.days))[:: -1 if last else 1]
    if len(order) <= _FEWEST_AROUND:
        return None
    day = series.only(order[:1])
    by_month = day.against(series.only(order[1 : _AROUND + 1]))
    by_week = day.against(series.only(order[1 : _FEWEST_AROUND + 1]))
    surely_low = by_month.errors <= -_PART_DAY or by_week.errors <= -2 * _PART_DAY
    # The last day of a dip is low too, but no lower than the days before it.
    like_its_neighbour = series.totals[order[1]] / series.exposure[order[1]] * day.exposure[0]
    lower = by_week.errors <= -_PART_DAY / 2 and by_week.came <= _MOST_OF_A_PART * like_its_neighbour
    if not (surely_low and lower):
        return None
    return min(by_month, by_week, key=lambda odd: odd.errors)


def spike(series: Series) -> Odd | None:
    """Up to three days that each have over twice the arrivals of the days around them, far beyond chance."""
    highest = np.argsort(-series.totals / np.maximum(series.exposure, 1.0), kind="stable")[:_MOST_SPIKES]
    rest = series.without(series.days[highest])
    found = []
    for place in highest:
        around = rest.only(np.flatnonzero(np.abs(rest.days - series.days[place]) <= _AROUND // 2))
        odd = series.only(np.array([place])).against(around)
        if odd.errors >= _SPIKE and odd.came > 2 * odd.usual:
            found.append(odd)
    if not found:
        return None
    days = np.sort(np.concatenate([odd.days for odd in found]))
    return Odd(days, sum(odd.came for odd in found), sum(odd.usual for odd in found), found[0].errors)


def recent_change(series: Series) -> Odd | None:
    """The run of last days that differs most surely from the four weeks before it, if it does beyond chance."""
    places = np.arange(len(series.days))
    runs = [series.last(length) for length in range(1, min(_LONGEST_CHANGE + 7, len(places) - 7) + 1)]
    odd = max(runs, key=lambda run: abs(run.errors), default=None)
    if odd is None or len(odd.days) > _LONGEST_CHANGE:
        return None
    if abs(odd.errors) < _CHANGE or abs(odd.came - odd.usual) < _LEAST_CHANGE * odd.usual:
        return None
    # Steady growth also lifts the last days above those before them, but not above their trend.
    level = series.detrended(places[-len(odd.days) - 2 * _AROUND : -len(odd.days)])
    off_trend = level.last(len(odd.days))
    return odd if off_trend.errors / odd.errors > 0.6 else None
