"""Drawing from a law. The values never depend on how many are asked for at a time."""

import math
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from swapfill.model import Exponential, Gamma, InputError, Law, Lognormal, Normal, Uniform
from swapfill.model.arrays import Floats, Ints
from swapfill.model.gaps import Hyperexponential, Weibull
from swapfill.model.recharge import Atomic
from swapfill.model.scipy_law import ScipyLaw
from swapfill.model.units import TICKS_PER_MINUTE
from swapfill.sim.sampling.streams import words_of

Draw = Callable[[int], Floats]
TickDraw = Callable[[int], Ints]

_MINUTE = float(TICKS_PER_MINUTE)
_LONGEST = 2.0**58  # ticks; keeps a freak draw from overflowing the clock


class _Stretched(NamedTuple):
    """A law as standard draws, which NumPy makes fastest, times `scale` and plus `shift`."""

    standard: Draw
    scale: float = 1.0
    shift: float = 0.0


def sampler(law: Law, rng: np.random.Generator) -> Draw:
    """Draws in the law's own unit. They may be negative."""
    standard, scale, shift = _stretched(law, rng)
    return lambda size: standard(size) * scale + shift


def _stretched(law: Law, rng: np.random.Generator) -> _Stretched:
    match law:
        case Normal():
            return _Stretched(rng.standard_normal, law.sd, law.mean)
        case Lognormal():
            return _Stretched(lambda size: np.exp(law.sigma * rng.standard_normal(size)), math.exp(law.mu))
        case Gamma():
            return _Stretched(lambda size: rng.standard_gamma(law.shape, size), law.scale)
        case Exponential():
            return _Stretched(rng.standard_exponential, law.mean)
        case Uniform():
            return _Stretched(rng.random, law.high - law.low, law.low)
        case Weibull():
            return _Stretched(lambda size: rng.standard_exponential(size) ** (1 / law.shape), law.scale)
        case Hyperexponential():
            return _Stretched(lambda size: _hyperexponential(law, rng.random((size, 2))))
        case ScipyLaw():
            return _Stretched(buffered(iter(lambda: [law.classic.rvs(size=2048, random_state=rng)], None)))
    raise TypeError(f"no sampler for {law!r}")


def _hyperexponential(law: Hyperexponential, uniform: Floats) -> Floats:
    return np.asarray(-np.log1p(-uniform[:, 0]) * np.where(uniform[:, 1] < law.short_share, *law.means))


def length_biased(law: Law, rng: np.random.Generator) -> float:
    """The gap in which a random moment falls."""
    match law:
        case Gamma():
            return rng.gamma(law.shape + 1, law.scale)
        case Lognormal():
            return rng.lognormal(law.mu + law.sigma**2, law.sigma)
        case Weibull():
            return float(law.scale * rng.gamma(1 + 1 / law.shape) ** (1 / law.shape))
        case Hyperexponential():
            return rng.gamma(2, law.means[rng.integers(2)])
    raise TypeError(f"no sampler for {law!r}")


def tick_sampler(law: Law, rng: np.random.Generator) -> TickDraw:
    """Draws of a time, in whole ticks. A negative one counts as 0."""
    if isinstance(law, Atomic):
        times = law.sorted_ticks
        if len(times) == 1:
            return lambda size: np.full(size, int(times[0]))
        return lambda size: times[(rng.random(size) * len(times)).astype(np.intp)].astype(np.int64)
    standard, scale, shift = _stretched(law, rng)
    # Times are rounded up, so that a very short one does not tie with a slack of 0, even if it underflows.
    shortest = 0.0 if law.cdf(0.0) else 1.0
    to_nearest = 0.5 if len(law.atoms) else 0.0  # an atom must keep its ties

    def in_ticks(size: int) -> Ints:
        times = standard(size) * (scale * TICKS_PER_MINUTE)
        times += shift * TICKS_PER_MINUTE - to_nearest
        times.clip(shortest, _LONGEST, out=times)
        return np.ceil(times, out=times).astype(np.int64)

    return in_ticks


def quick_tick_sampler(law: Law, rng: np.random.Generator) -> TickDraw:
    """The same, by a kernel where the law has one. Loading those takes most of a second."""
    from swapfill.sim.sampling import kernels

    match law:
        case Exponential():
            fill = partial(kernels.exponential_times, words_of(rng), law.mean * _MINUTE)
        case Normal():
            fill = partial(kernels.normal_times, words_of(rng), law.mean * _MINUTE, law.sd * _MINUTE)
        case Gamma() if law.shape > 1:
            fill = partial(kernels.gamma_times, words_of(rng), law.shape, law.scale * _MINUTE)
        case _:
            return tick_sampler(law, rng)

    def in_ticks(size: int) -> Ints:
        times = np.empty(size, dtype=np.int64)
        fill(times)
        return times

    return in_ticks


def buffered(pieces: Iterable[ArrayLike]) -> Draw:
    """Draws of any size from an endless supply of numbers or arrays."""
    supply: Iterator[ArrayLike] = iter(pieces)
    left = np.empty(0)

    def draw(size: int) -> Floats:
        nonlocal left
        parts, count = [left], len(left)
        while count < size:
            piece = next(supply, None)
            if piece is None:
                raise InputError("arrivals: the process ran out of gaps; it must yield them without end")
            parts.append(np.asarray(piece, dtype=float).ravel())
            count += len(parts[-1])
        joined = np.concatenate(parts) if len(parts) > 1 else left
        left = joined[size:]
        return joined[:size]

    return draw
