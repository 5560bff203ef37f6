"""Drawing from a law. The values never depend on how many are asked for at a time."""

from collections.abc import Callable, Iterable, Iterator

import numpy as np
from numpy.typing import ArrayLike

from swapfill.model import Exponential, Gamma, InputError, Law, Lognormal, Normal, Uniform
from swapfill.model.arrays import Floats, Ints
from swapfill.model.gaps import Hyperexponential, Weibull
from swapfill.model.recharge import Atomic
from swapfill.model.scipy_law import ScipyLaw
from swapfill.model.units import TICKS_PER_MINUTE

Draw = Callable[[int], Floats]

_LONGEST = 2.0**58  # ticks; keeps a freak draw from overflowing the clock


def sampler(law: Law, rng: np.random.Generator) -> Draw:
    """Draws in the law's own unit. They may be negative."""
    match law:
        case Normal():
            return lambda size: _stretched(rng.standard_normal(size), law.sd, law.mean)
        case Lognormal():
            return lambda size: np.exp(_stretched(rng.standard_normal(size), law.sigma, law.mu))
        case Gamma():
            return lambda size: _stretched(rng.standard_gamma(law.shape, size), law.scale)
        case Exponential():
            return lambda size: _stretched(rng.standard_exponential(size), law.mean)
        case Uniform():
            return lambda size: _stretched(rng.random(size), law.high - law.low, law.low)
        case Weibull():
            return lambda size: law.scale * rng.standard_exponential(size) ** (1 / law.shape)
        case Hyperexponential():
            return lambda size: _hyperexponential(law, rng.random((size, 2)))
        case ScipyLaw():
            return buffered(iter(lambda: [law.classic.rvs(size=2048, random_state=rng)], None))
    raise TypeError(f"no sampler for {law!r}")


def _stretched(standard: Floats, scale: float, shift: float = 0.0) -> Floats:
    """NumPy fills an array with standard draws a quarter faster than with scaled ones."""
    standard *= scale
    if shift:
        standard += shift
    return standard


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


def recharge_ticks(law: Law, rng: np.random.Generator) -> Callable[[int], Ints]:
    if isinstance(law, Atomic):
        times = law.sorted_ticks
        if len(times) == 1:
            return lambda size: np.full(size, int(times[0]))
        return lambda size: times[(rng.random(size) * len(times)).astype(np.intp)].astype(np.int64)
    draw = sampler(law, rng)
    # A very short draw must not tie with a slack of 0, even one so short that it underflows.
    shortest = 0.0 if law.cdf(0.0) else 1.0
    whole = np.rint if len(law.atoms) else np.ceil

    def in_ticks(size: int) -> Ints:
        times = draw(size)
        times *= TICKS_PER_MINUTE
        return np.asarray(whole(times.clip(shortest, _LONGEST, out=times), out=times).astype(np.int64))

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
