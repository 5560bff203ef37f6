"""Laws of the recharge time, in minutes."""

import math
from abc import abstractmethod
from functools import cached_property
from typing import Annotated, Literal, Self

import numpy as np
from numpy.typing import ArrayLike
from pydantic import Field, model_validator
from scipy import special

from swapfill.model import limits
from swapfill.model.arrays import Floats
from swapfill.model.frozen import Frozen
from swapfill.model.units import TICKS_PER_MINUTE, Minutes, PositiveMinutes


class Law(Frozen):
    """The law of a time that is never negative. The arguments of its methods are minutes from 0 up.

    Attributes
    ----------
    expectation : float
        The mean, in minutes.
    """

    @abstractmethod
    def _cdf(self, x: Floats) -> Floats: ...

    @abstractmethod
    def _excess(self, x: Floats) -> Floats: ...

    def cdf(self, x: ArrayLike) -> Floats:
        """`R(x)`: the probability of being done within `x`, ties included."""
        return np.asarray(self._cdf(np.asarray(x, dtype=float)))

    def excess(self, x: ArrayLike) -> Floats:
        """The integral of `1 − R` from `x` on: the mean time left over after `x`."""
        return np.asarray(np.maximum(self._excess(np.asarray(x, dtype=float)), 0.0))

    @cached_property
    def expectation(self) -> float:
        """The mean, after negative draws have been counted as 0."""
        return float(self.excess(0.0))

    @property
    def atoms(self) -> Floats:
        """The positive times at which `R` jumps."""
        return np.empty(0)

    @property
    def clipped(self) -> float:
        """The share of draws that are negative, and so count as 0."""
        return 0.0

    @cached_property
    def ladder(self) -> tuple[Floats, Floats]:
        """Times that rise by 4% a step far into the tail, and the excess at each."""
        times = self.expectation * np.geomspace(1e-3, 1e9, 700)
        return times, self.excess(times)

    def horizon(self, excess: float) -> float:
        """A time after which at most `excess` is left over on average: the longest time, in effect."""
        times, left = self.ladder
        return float(times[min(int(np.count_nonzero(left > excess)), len(times) - 1)])


class Normal(Law):
    """A normal law. A negative draw counts as 0.

    Parameters
    ----------
    mean, sd : float or str
        Minutes, or text with a unit such as "1.5 h".
    """

    kind: Literal["normal"] = "normal"
    mean: PositiveMinutes
    sd: PositiveMinutes

    def _cdf(self, x: Floats) -> Floats:
        return special.ndtr((x - self.mean) / self.sd)

    def _excess(self, x: Floats) -> Floats:
        z = np.minimum((x - self.mean) / self.sd, 40.0)
        density = np.exp(-(np.maximum(z, -40.0) ** 2) / 2) / math.sqrt(2 * math.pi)
        return np.asarray(self.sd * (density - z * special.ndtr(-z)))

    @property
    def clipped(self) -> float:
        return float(self.cdf(0.0))


class Lognormal(Law):
    """A lognormal law.

    Parameters
    ----------
    mean, sd : float or str
        Those of the time itself, not of its logarithm; in minutes, or text with a unit.
    """

    kind: Literal["lognormal"] = "lognormal"
    mean: PositiveMinutes
    sd: PositiveMinutes

    @property
    def sigma(self) -> float:
        return math.sqrt(math.log1p((self.sd / self.mean) ** 2))

    @property
    def mu(self) -> float:
        return math.log(self.mean) - self.sigma**2 / 2

    def _score(self, x: Floats) -> Floats:
        with np.errstate(divide="ignore"):
            return (np.log(x) - self.mu) / self.sigma

    def _cdf(self, x: Floats) -> Floats:
        return special.ndtr(self._score(x))

    def _excess(self, x: Floats) -> Floats:
        z = self._score(x)
        return self.mean * special.ndtr(self.sigma - z) - x * special.ndtr(-z)


class Gamma(Law):
    """A gamma law.

    Parameters
    ----------
    mean, sd : float or str
        Minutes, or text with a unit such as "1.5 h".
    """

    kind: Literal["gamma"] = "gamma"
    mean: PositiveMinutes
    sd: PositiveMinutes

    @property
    def shape(self) -> float:
        return (self.mean / self.sd) ** 2

    @property
    def scale(self) -> float:
        return self.sd**2 / self.mean

    def _cdf(self, x: Floats) -> Floats:
        return np.asarray(special.gammainc(self.shape, x / self.scale))

    def _excess(self, x: Floats) -> Floats:
        y = x / self.scale
        return self.mean * special.gammaincc(self.shape + 1, y) - x * special.gammaincc(self.shape, y)


class Exponential(Law):
    """An exponential law.

    Parameters
    ----------
    mean : float or str
        Minutes, or text with a unit such as "1.5 h".
    """

    kind: Literal["exponential"] = "exponential"
    mean: PositiveMinutes

    def _cdf(self, x: Floats) -> Floats:
        return -np.expm1(-x / self.mean)

    @property
    def sd(self) -> float:
        return self.mean

    def _excess(self, x: Floats) -> Floats:
        return self.mean * np.exp(-x / self.mean)


class Uniform(Law):
    """A uniform law.

    Parameters
    ----------
    low, high : float or str
        Minutes, or text with a unit such as "1.5 h".
    """

    kind: Literal["uniform"] = "uniform"
    low: Minutes
    high: Minutes

    @model_validator(mode="after")
    def _ordered(self) -> Self:
        if self.low >= self.high:
            raise ValueError(f"low ({self.low:g}) must be less than high ({self.high:g})")
        return self

    @property
    def mean(self) -> float:
        return (self.low + self.high) / 2

    @property
    def sd(self) -> float:
        return (self.high - self.low) / math.sqrt(12)

    def _cdf(self, x: Floats) -> Floats:
        return np.clip((x - self.low) / (self.high - self.low), 0.0, 1.0)

    def _excess(self, x: Floats) -> Floats:
        inside = self.high - np.clip(x, self.low, self.high)
        return np.maximum(self.low - x, 0.0) + inside**2 / (2 * (self.high - self.low))


class Atomic(Law):
    """A law that picks one of a list of times, each as likely as the next."""

    @abstractmethod
    def _times(self) -> ArrayLike: ...

    @property
    def mean(self) -> float:
        return float(np.mean(np.asarray(self._times())))

    @property
    def sd(self) -> float:
        return float(np.std(np.asarray(self._times())))

    @cached_property
    def sorted_ticks(self) -> Floats:
        return np.sort(np.rint(np.asarray(self._times()) * TICKS_PER_MINUTE))

    @cached_property
    def _tail_sums(self) -> Floats:
        return np.asarray(np.append(np.cumsum(self.sorted_ticks[::-1])[::-1], 0.0) / TICKS_PER_MINUTE)

    def _done(self, x: Floats) -> Floats:
        # Compared in ticks, as the simulators do, so that 0.1 + 0.2 ties with 0.3.
        done = np.searchsorted(self.sorted_ticks, np.rint(x * TICKS_PER_MINUTE), side="right")
        return np.asarray(done, dtype=float)

    def _cdf(self, x: Floats) -> Floats:
        return self._done(x) / len(self.sorted_ticks)

    def _excess(self, x: Floats) -> Floats:
        done, count = self._done(x), len(self.sorted_ticks)
        return np.asarray((self._tail_sums[done.astype(int)] - x * (count - done)) / count)

    @property
    def atoms(self) -> Floats:
        return np.unique(self.sorted_ticks[self.sorted_ticks > 0]) / TICKS_PER_MINUTE


class Deterministic(Atomic):
    """A time that is always the same.

    Parameters
    ----------
    value : float or str
        Minutes, or text with a unit such as "1.5 h".
    """

    kind: Literal["deterministic"] = "deterministic"
    value: Minutes

    def _times(self) -> ArrayLike:
        return [self.value]


class Empirical(Atomic):
    """One of a list of times, each as likely as the next.

    Parameters
    ----------
    samples : sequence of float or str
        Minutes, or text with a unit such as "1.5 h".
    """

    kind: Literal["empirical"] = "empirical"
    samples: Annotated[tuple[Minutes, ...], Field(min_length=1, max_length=limits.SAMPLES)]

    def _times(self) -> ArrayLike:
        return self.samples

    @cached_property
    def _hash(self) -> int:
        return hash(self.samples)

    def __hash__(self) -> int:
        return self._hash
