"""Ratio estimates over independent replications, and their intervals. docs/statistics.md gives the method."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np
from scipy import special

from swapfill.model.arrays import Floats, Ints

CONFIDENCE = 0.95

_MOST_CELLS = 100_000  # stations × columns that are weighed at a time


@dataclass(frozen=True, kw_only=True)
class Estimate:
    """A simulated value with its 95% interval.

    Attributes
    ----------
    simulated : float or None
        A share is a fraction, and a time is minutes. None where no customer was counted.
    ci_low, ci_high : float or None
        The ends of the interval.
    customers : int
        How many were counted.
    half_width : float
        Half the interval's width; infinite where there is none.
    """

    simulated: float | None
    ci_low: float | None
    ci_high: float | None
    customers: int

    @classmethod
    def of(cls, estimate: "Estimate", **more: Any) -> Self:
        """An estimate with the further fields of this class."""
        return cls(
            simulated=estimate.simulated,
            ci_low=estimate.ci_low,
            ci_high=estimate.ci_high,
            customers=estimate.customers,
            **more,
        )

    @property
    def half_width(self) -> float:
        return math.inf if self.ci_low is None or self.ci_high is None else (self.ci_high - self.ci_low) / 2


NO_ESTIMATE = Estimate(simulated=None, ci_low=None, ci_high=None, customers=0)


def padded(array: Floats, width: int) -> Floats:
    """Columns are cumulative wherever their number varies, so the last one holds from there on."""
    return array if array.shape[-1] == width else array[..., np.minimum(np.arange(width), array.shape[-1] - 1)]


def products(first: tuple[Floats, Floats], second: tuple[Floats, Floats]) -> tuple[Floats, Floats]:
    """Two ratios of the same batches, arranged so that their `Sums` hold every product that a covariance needs."""
    (h1, n1), (h2, n2) = first, second
    return np.hstack((h1, h1, n1, n1)), np.hstack((h2, n2, h2, n2))


@dataclass(frozen=True)
class Sums:
    """Sums over replications of a total `h` and a count `n`, in columns: `1, n, h, n², h·n, h²`."""

    table: Floats

    @classmethod
    def of(cls, replications: Sequence[tuple[Floats, Floats]]) -> "Sums":
        """From each replication's totals and counts, which have a row for each batch if it has several."""
        if len(replications) == 1:
            h, n = map(np.atleast_2d, replications[0])
        else:
            width = max(totals.shape[-1] for totals, _ in replications)
            h, n = (np.vstack([padded(pair[side], width) for pair in replications]) for side in (0, 1))
        terms = np.empty((6, *h.shape))
        terms[0], terms[1], terms[2] = 1, n, h
        np.multiply(terms[1:3], terms[1], out=terms[3:5])
        np.square(terms[2], out=terms[5])
        return cls(np.add.reduce(terms, axis=1))

    @property
    def count(self) -> float:
        return float(self.table[1, 0])

    @property
    def total(self) -> float:
        return float(self.table[2, 0])

    def counts(self) -> "Sums":
        """The sums for the mean count in a replication."""
        runs, n, _, nn, _, _ = self.table
        return Sums(np.array([runs, runs, n, runs, n, nn]))

    def among(self, whole: "Sums") -> "Sums":
        """The same sums over all the replications of `whole`, of which the rest had a total and a count of 0."""
        table = self.table.copy()
        table[0] = whole.table[0, 0]
        return Sums(table)

    def covariance(self, first: "Ratios", second: "Ratios") -> Floats:
        """Of two ratios, if these are the sums of their `products`. It is the delta method, as in `ratios`."""
        runs = self.table[0, 0]
        hh, hn, nh, nn = self.table[4]
        together = hh - second.value * hn - first.value * nh + first.value * second.value * nn
        counts = np.maximum(first.customers, 1) * np.maximum(second.customers, 1)
        return np.asarray(runs / max(runs - 1, 1) * together / counts)

    def __add__(self, other: "Sums") -> "Sums":
        width = max(self.table.shape[1], other.table.shape[1])
        return Sums(padded(self.table, width) + padded(other.table, width))

    def ratios(self, correlated: float | Floats) -> "Ratios":
        """Each total over its count. `correlated` is the most customers whose outcomes are likely to go together.

        To first order, the error of such a ratio is the sum of the replications' `h − value·n`, over the count. So its
        variance follows from the spread of those, and its bias from their covariance with `n`.
        """
        runs, n, h, nn, hn, hh = self.table
        seen, count = n > 0, np.maximum(n, 1)
        value, freedom = h / count, np.maximum(runs - 1, 1)
        scale = runs / freedom / count**2
        return Ratios(
            value=value,
            variance=scale * np.maximum(hh - 2 * value * hn + value**2 * nn, 0.0),
            freedom=freedom,
            bias=-scale * (hn - value * nn),
            correlated=np.minimum(correlated / count, 1 / runs) * seen,
            unseen=1.0 - seen,
            customers=n,
        )


@dataclass(frozen=True)
class Ratios:
    """Pooled ratios, in columns, with all that their intervals need."""

    value: Floats
    variance: Floats
    freedom: Floats
    bias: Floats  # of a ratio; slight at a station, but it does not average out over a network
    correlated: Floats  # how far one more run of correlated customers would move the value
    unseen: Floats  # the share of demand of which no customer was counted
    customers: Floats

    @classmethod
    def fixed(cls, value: float | None) -> "Ratios":
        """A value known without simulation, or with None, one not known at all."""
        return cls(
            value=np.array([value or 0.0]),
            variance=np.zeros(1),
            freedom=np.ones(1),
            bias=np.zeros(1),
            correlated=np.zeros(1),
            unseen=np.array([float(value is None)]),
            customers=np.zeros(1),
        )

    @classmethod
    def weighted(cls, parts: Sequence["Ratios"], weights: Sequence[float] | Floats) -> "Ratios":
        """The weighted mean of independent estimates. A part may have a weight for each column."""
        given = np.asarray(weights, dtype=float).reshape(len(parts), -1)
        width = max(given.shape[1], *(len(part.value) for part in parts))
        total, seen, value, bias, variance, uncertainty, customers, correlated = np.zeros((8, width))
        at_a_time = max(_MOST_CELLS // width, 1)
        for start in range(0, len(parts), at_a_time):
            stack = cls(
                *np.array([part.padded(width).arrays() for part in parts[start : start + at_a_time]]).swapaxes(0, 1)
            )
            weight = given[start : start + at_a_time]
            share = weight * (1 - stack.unseen)  # a part that saw nobody says nothing
            spread = share**2 * stack.variance
            total += weight.sum(axis=0)
            seen += share.sum(axis=0)
            value += (share * stack.value).sum(axis=0)
            bias += (share * stack.bias).sum(axis=0)
            variance += spread.sum(axis=0)
            uncertainty += (spread**2 / stack.freedom).sum(axis=0)
            customers += stack.customers.sum(axis=0)
            correlated = np.maximum(correlated, (share * stack.correlated).max(axis=0))
        unseen = np.round(1 - seen / np.maximum(total, 1e-300), 12)
        seen[seen == 0] = 1.0
        freedom = np.maximum(variance**2 / np.maximum(uncertainty, 1e-300), 1)  # Welch and Satterthwaite
        return cls(value / seen, variance / seen**2, freedom, bias / seen, correlated / seen, unseen, customers)

    def arrays(self) -> tuple[Floats, ...]:
        return self.value, self.variance, self.freedom, self.bias, self.correlated, self.unseen, self.customers

    @classmethod
    def summed(cls, parts: Sequence["Ratios"]) -> "Ratios":
        """The sum of independent estimates."""
        return cls.weighted(parts, np.ones(len(parts))).times(len(parts))

    def times(self, factor: float) -> "Ratios":
        return replace(self, value=self.value * factor, variance=self.variance * factor**2, bias=self.bias * factor)

    def zeroed(self) -> "Ratios":
        """A figure of the same customers that is 0 for certain."""
        nothing = np.zeros_like(self.value)
        return replace(self, value=nothing, variance=nothing, bias=nothing, correlated=nothing)

    def less(self, other: "Ratios", covariance: Floats | float = 0.0) -> "Ratios":
        return Ratios(
            value=self.value - other.value,
            variance=np.maximum(self.variance + other.variance - 2 * covariance, 0.0),
            freedom=np.maximum(self.freedom, other.freedom),
            bias=self.bias - other.bias,
            correlated=np.maximum(self.correlated, other.correlated),
            unseen=np.maximum(self.unseen, other.unseen),
            customers=np.maximum(self.customers, other.customers),
        )

    def padded(self, width: int) -> "Ratios":
        return self if len(self.value) == width else Ratios(*(padded(array, width) for array in self.arrays()))

    def columns(self, indices: Ints) -> "Ratios":
        return Ratios(*(array[indices] for array in self.arrays()))

    def column(self, index: int) -> "Ratios":
        index = min(index, len(self.value) - 1)
        return Ratios(*(array[index : index + 1] for array in self.arrays()))

    @property
    def margin(self) -> Floats:
        """About the half-width of the 95% interval, where a rough one will do."""
        return np.asarray(2 * np.sqrt(self.variance + self.correlated**2))

    def _spread(self, tail: float) -> Floats:
        """The variance, enlarged for being estimated, and for one rush that the simulation may have missed."""
        student = special.stdtrit(self.freedom, tail) / special.ndtri(tail)
        return np.asarray(self.variance * student**2 + self.correlated**2)

    def share_interval(self, confidence: float = CONFIDENCE) -> tuple[Floats, Floats]:
        """For a share: Clopper and Pearson's interval at the effective number of independent customers."""
        tail = (1 - confidence) / 2
        centre = np.clip(self.value - self.bias, 0.0, 1.0)
        size = (centre * (1 - centre) + self.correlated) / np.maximum(self._spread(tail), 1e-300)
        size = np.clip(size, 1e-9, 1e11)  # past that, SciPy 1.13 can give NaN
        hits, misses = np.maximum(size * centre, 1e-12), np.maximum(size * (1 - centre), 1e-12)
        low = np.minimum(special.betaincinv(hits, misses + 1, tail), self.value)
        high = np.maximum(1 - special.betaincinv(misses, hits + 1, tail), self.value)
        low[low < 1e-100] = 0.0
        return low * (1 - self.unseen), high * (1 - self.unseen) + self.unseen

    def mean_interval(self, unit: float = 1.0) -> tuple[Floats, Floats]:
        """For a mean of values that are about `unit` in size where they are not 0."""
        tail = (1 - CONFIDENCE) / 2
        spread = self._spread(tail) + (unit**2 - 1) * self.correlated**2
        half = -special.ndtri(tail) * np.sqrt(np.maximum(spread, 0.0)) + unit * self.unseen
        centre = self.value - self.bias
        return np.minimum(centre - half, self.value), np.maximum(centre + half, self.value)

    def positive_mean(self, unit: float) -> Estimate:
        """For a mean of values that are never negative, such as waits. `unit` is as for `mean_interval`.

        A run that missed the rare long queues shows both a low mean and a low variance. So the interval is
        stretched upwards, to where it would end if it were symmetric in the logarithm.
        """
        low, high = self.mean_interval(unit)
        relative = np.minimum((high - self.value) / np.maximum(self.value, 1e-300), 1.0)
        high = np.maximum(high, self.value * np.exp(relative))
        return self.estimates((low.clip(0), high))[0]

    def estimates(self, interval: tuple[Floats, Floats] | None = None) -> list[Estimate]:
        """One for each column, as a share unless another `interval` is given."""
        low, high = interval or self.share_interval()
        return [
            Estimate(simulated=value, ci_low=below, ci_high=above, customers=int(count)) if count else NO_ESTIMATE
            for value, below, above, count in np.array([self.value, low, high, self.customers]).T.tolist()
        ]

    def estimate(self, index: int = 0) -> Estimate:
        return self.column(index).estimates()[0]


def side_by_side(parts: Sequence[Ratios]) -> Ratios:
    """The first column of each, as the columns of one. Their intervals then cost no more than a single one."""
    return Ratios(*np.array([[array[0] for array in part.arrays()] for part in parts]).T)


def each_estimate(parts: Sequence[Ratios]) -> list[Estimate]:
    return side_by_side(parts).estimates()
