"""The law of a whole swap: a removal and an installation that are drawn independently."""

from collections.abc import Callable
from functools import cached_property, lru_cache

import numpy as np
from scipy import fft

from swapfill.analytic.family import OutOfReach
from swapfill.analytic.numerics.panels import TICK
from swapfill.model import Empirical, Gamma, Law, Lognormal, Station
from swapfill.model.arrays import Floats
from swapfill.model.recharge import Atomic
from swapfill.model.units import TICKS_PER_MINUTE

LATTICE_ERROR = 1e-6

_MOST_SUMS = 250_000  # of two lists of times
_FEW_ATOMS, _MANY_ATOMS = 50, 3000
_FEWEST_CELLS, _MOST_CELLS = 2**11, 2**19
_GAUSS_NODES, _GAUSS_WEIGHTS = np.polynomial.legendre.leggauss(8)


def swap_law(station: Station) -> Law:
    return _sum(station.removal_law, station.installation_law)


@lru_cache(maxsize=64)
def _sum(first: Law, second: Law) -> Law:
    if not first.expectation or not second.expectation:
        return first if first.expectation else second
    lists = [law.sorted_ticks for law in (first, second) if isinstance(law, Atomic)]
    if len(lists) == 2 and len(lists[0]) * len(lists[1]) <= _MOST_SUMS:
        sums = np.add.outer(*lists).ravel() / TICKS_PER_MINUTE
        return Empirical.model_construct(samples=tuple(sums.tolist()))
    first, second = sorted((first, second), key=lambda law: len(law.atoms) or np.inf)
    return SumOfLaws(first=first, second=second)


def listed(law: Law) -> tuple[Floats, Floats]:
    """The times that a law with atoms takes, and their chances."""
    times = np.append(0.0, law.atoms)
    chances = np.diff(law.cdf(times), prepend=0.0)
    return times[chances > 0], chances[chances > 0]


class SumOfLaws(Law):
    """A plain sum where `first` takes few values, and otherwise a convolution on a lattice. Raises `OutOfReach`."""

    first: Law
    second: Law

    @cached_property
    def expectation(self) -> float:
        return self.first.expectation + self.second.expectation

    def horizon(self, excess: float) -> float:
        return self.first.horizon(excess / 2) + self.second.horizon(excess / 2)

    @cached_property
    def _is_plain_sum(self) -> bool:
        most = _MANY_ATOMS if len(self.second.atoms) else _FEW_ATOMS  # a lattice would blur the jumps
        return 0 < len(self.first.atoms) <= most

    def _cdf(self, x: Floats) -> Floats:
        if self._is_plain_sum:
            return self._over_first(lambda left: self.second.cdf(left.clip(0)) * (left > -TICK / 2), x)
        return np.where(x > 0, self._on_lattice(x)[0], self.first.cdf(0.0) * self.second.cdf(0.0))

    def _excess(self, x: Floats) -> Floats:
        if self._is_plain_sum:
            return self._over_first(lambda left: self.second.excess(left.clip(0)) - left.clip(max=0), x)
        return np.asarray(self.expectation - x + self._on_lattice(x)[1])

    def _over_first(self, of_time_left: Callable[[Floats], Floats], x: Floats) -> Floats:
        times, chances = listed(self.first)
        return np.asarray(sum(chance * of_time_left(x - time) for time, chance in zip(times, chances, strict=True)))

    def _on_lattice(self, x: Floats) -> tuple[Floats, Floats]:
        """The distribution function, and its integral from 0. Each time is read off a lattice of about its length."""
        lengths = 2.0 ** np.ceil(np.log2(np.maximum(x, TICK)))
        below, area = np.empty(x.shape), np.empty(x.shape)
        for length in np.unique(lengths).tolist():
            chosen = lengths == length
            times, on_lattice = _convolved(self.first, self.second, length)
            areas = np.append(0.0, np.cumsum(on_lattice[:-1])) * times[1]
            below[chosen] = np.interp(x[chosen], times + times[1] / 2, on_lattice)
            area[chosen] = np.interp(x[chosen], times, areas)
        return below, area


@lru_cache(maxsize=128)
def _convolved(first: Law, second: Law, length: float) -> tuple[Floats, Floats]:
    """A lattice up to `length`, and the chance that the sum is within half a step past each of its times.

    Moving each time to its two neighbours on the lattice, with chances that keep its mean, errs by the square of the
    step. The step is halved until the upper half of the lattice, which is the part in use, has settled.
    """
    cells, coarse = _FEWEST_CELLS, None
    while cells <= _MOST_CELLS:
        times = np.linspace(0, length + length / cells, cells + 2)
        spectra = [fft.rfft(np.diff(_mean_cdf(law, times), prepend=0.0), 3 * cells) for law in (first, second)]
        below = np.cumsum(fft.irfft(spectra[0] * spectra[1], 3 * cells)[: cells + 1]).clip(0, 1)
        middles = times[:-1] + times[1] / 2
        if coarse is not None:
            moved = np.abs(np.interp(middles, *coarse) - below)[cells // 2 :]
            if moved.max() <= LATTICE_ERROR * (cells / _FEWEST_CELLS) ** 0.5:
                return times[:-1], below
        cells, coarse = 2 * cells, (middles, below)
    raise OutOfReach("the law of the whole swap is too uneven to be worked out")


def _mean_cdf(law: Law, times: Floats) -> Floats:
    """Between each two times. Rounding can spoil a difference of excesses over a short step, so it is clipped."""
    below = law.cdf(times)
    return np.asarray(np.clip(1 + np.diff(law.excess(times)) / np.diff(times), below[:-1], below[1:]))


def second_moment(law: Law) -> float:
    """The mean square, which is twice the integral of the excess. Raises `OutOfReach`."""
    if isinstance(law, SumOfLaws):
        return second_moment(law.first) + 2 * law.first.expectation * law.second.expectation + second_moment(law.second)
    if isinstance(law, Gamma | Lognormal):
        return law.mean**2 + law.sd**2
    if isinstance(law, Atomic):
        return float(np.mean(np.square(law.sorted_ticks / TICKS_PER_MINUTE)))
    edges = np.union1d(np.append(0.0, law.ladder[0]), law.atoms)
    halves = np.diff(edges)[:, None] / 2
    pieces = 2 * (halves * law.excess(edges[:-1, None] + halves * (1 + _GAUSS_NODES))) @ _GAUSS_WEIGHTS
    if pieces[law.cdf(edges[:-1]) > 1 - 1e-10].sum() > 1e-5 * pieces.sum():
        raise OutOfReach("the swap time has too long a tail")
    return float(pieces.sum())
