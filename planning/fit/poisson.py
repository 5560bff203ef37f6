"""Are the arrivals Poisson? The tests of Kim and Whitt (2014), and a dispersion test over days.

Within an interval in which the rate is about constant, Poisson arrivals fall like independent uniform
points. The conditional-uniform test checks their places. The Lewis test checks their gaps, after Durbin's
transformation, and so sees bursts.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import special

from swapfill.model.arrays import Floats, Ints
from swapfill.model.log import HOUR_TICKS
from swapfill.model.units import TICKS_PER_MINUTE
from swapfill.planning.shared.days import Spread
from swapfill.planning.shared.replay import unrounded

LEVEL = 0.05

_INTERVALS = tuple(minutes * TICKS_PER_MINUTE for minutes in (60, 30, 20, 10))
_FULL = 100  # arrivals in an interval, past which its slope starts to show
_MANY = 4_000  # arrivals in a log, past which the slope of a whole hour starts to show
_FEWEST = 20
_FEWEST_STEPS = 4  # of rounding in an interval


@dataclass(frozen=True, eq=False)
class Uniforms:
    """Arrivals in two forms, each of which is a uniform sample if they are Poisson."""

    places: Floats
    gaps: Floats


@dataclass(frozen=True)
class PoissonTests:
    """P-values, or None where the log cannot support a test.

    `poisson` is whether a Poisson process with a time-varying rate fits, or None if nothing could be tested.
    A test rejects below `threshold`: 5% shared among them, so that together they reject 5% of Poisson logs
    at most. `bursty` tells on which side of Poisson the gaps fall. `dispersion_index` is the variance of a
    day's count over the Poisson one, and days are `too_even` if it is clearly below 1.
    """

    poisson: bool | None
    threshold: float
    conditional_uniform: float | None
    lewis: float | None
    dispersion: float | None
    dispersion_index: float | None
    bursty: bool
    too_even: bool = False

    def rejects(self, p_value: float | None) -> bool:
        return p_value is not None and p_value < self.threshold


def uniforms(times: Ints, step: int, total: int, rng: np.random.Generator) -> Uniforms:
    """`total` counts the whole log's arrivals. The more there are, the shorter the intervals must be.

    A slope within an interval shifts the Lewis statistic by the square of its length, and the test
    notices shifts of `1/√total`.
    """
    if not len(times) or step * _FEWEST_STEPS > HOUR_TICKS:
        return Uniforms(np.empty(0), np.empty(0))
    hourly = np.unique(times // HOUR_TICKS, return_counts=True)[1]
    crowd = hourly @ hourly / len(times) / HOUR_TICKS
    allowed = [size for size in _INTERVALS if size % step == 0 and size >= _FEWEST_STEPS * step]
    longest = min(_FULL / crowd, HOUR_TICKS * (_MANY / total) ** 0.25)
    length = next((size for size in allowed if size <= longest), allowed[-1])
    interval, offset = np.divmod(unrounded(times, step, rng), length)
    places = (offset + 0.5) / length
    return Uniforms(places, durbin(places, np.unique(interval, return_counts=True)[1]))


def durbin(places: Floats, sizes: Ints) -> Floats:
    """Durbin's transformation of consecutive sorted samples of these `sizes`, each on its own.

    Applied to the pooled sample it would see nothing, as many overlaid intervals always look Poisson.

    >>> durbin(np.array([0.1, 0.7]), np.array([2])).round(3).tolist()
    [0.3, 0.7]
    """
    ends = np.cumsum(sizes)
    starts, sample = ends - sizes, np.repeat(np.arange(len(sizes)), sizes + 1)
    gaps = np.insert(places, ends, 1.0) - np.insert(places, starts, 0.0)
    gaps = gaps[np.lexsort((gaps, sample))]
    first = (starts + np.arange(len(sizes)))[sample]
    later = sizes[sample] - (np.arange(len(gaps)) - first)  # how many gaps of the sample are longer
    running = np.cumsum(gaps)
    return np.asarray((running - (running - gaps)[first] + later * gaps)[later > 0])


def poisson_tests(samples: Sequence[Uniforms], spread: Spread) -> PoissonTests:
    places, gaps = (np.concatenate([getattr(s, form) for s in samples]) for form in ("places", "gaps"))
    uniform, lewis = _kolmogorov(places), _kolmogorov(gaps)
    tested = [p for p in (uniform, lewis, spread.p_value) if p is not None]
    threshold = LEVEL / max(1, len(tested))
    return PoissonTests(
        poisson=min(tested) >= threshold and not spread.too_even if tested else None,
        threshold=threshold,
        conditional_uniform=uniform,
        lewis=lewis,
        dispersion=spread.p_value,
        dispersion_index=spread.pearson / spread.freedom if spread.freedom else None,
        bursty=bool(gaps.sum() < len(gaps) / 2),
        too_even=spread.too_even,
    )


def _kolmogorov(values: Floats) -> float | None:
    size = len(values)
    if size < _FEWEST:
        return None
    distance = np.abs(np.sort(values) - (np.arange(size) + 0.5) / size).max() + 0.5 / size
    return float(special.kolmogorov(distance * (size**0.5 + 0.12 + 0.11 / size**0.5)))  # Stephens's scaling
