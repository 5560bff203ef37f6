"""Which spare counts to simulate where each takes a pass of its own, and the curve through them."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from scipy.optimize import isotonic_regression

from swapfill.model.arrays import Floats, Ints

Measure = Callable[[Sequence[int]], tuple[Floats, Floats]]  # the fill rate and its 95% margin at each count

_CLOSE = 0.5  # margins by which a simulated count may be off the curve through the others
_FLAT = 0.05  # margins below the ceiling; far less than one, as over a network this error does not cancel
_STEEP = 0.2  # a stretch that rises more is split even if its middle is on the curve, as that of an S would be
_STEP = 4  # margins; the same for a stretch that stands out from its neighbours
_NEGLIGIBLE = 1e-5
_FIRST_STEPS = (0, 1, 2, 4)


@dataclass(frozen=True, eq=False)
class SimulatedCurve:
    """`values[b]` is the fill rate with `b` spares. It never falls, and the last one holds from there on.

    `margin` is the half-width of its 95% interval. `first` is the fewest spares with which the station keeps up.
    """

    values: Floats
    margin: Floats
    first: int = 0

    @classmethod
    def through(cls, counts: Sequence[int], values: Floats, margin: Floats) -> "SimulatedCurve":
        """Below the first of the rising `counts` the station is overloaded, and serves nobody in time."""
        every, overloaded = np.arange(counts[0], counts[-1] + 1), np.zeros(counts[0])
        # The best rising fit, since a running maximum would keep every lucky error.
        smooth = _interpolated(counts, isotonic_regression(values).x, every)
        rising = np.maximum.accumulate(smooth.clip(0, 1))  # only rounding is left to mend
        return cls(np.append(overloaded, rising), np.append(overloaded, np.interp(every, counts, margin)), counts[0])


def search_curve(measure: Measure, first: int, start: int, step: int, plenty: int) -> SimulatedCurve:
    """From `first`, where the station keeps up, to where it does as well as with `plenty`.

    `start` and `step` say where the curve is likely to rise, and how fast. A poor guess only takes longer.
    """
    values: dict[int, float] = {}
    margins: dict[int, float] = {}

    def simulate(counts: Sequence[int]) -> None:
        if new := sorted(set(counts) - values.keys()):
            for count, value, margin in zip(new, *measure(new), strict=True):
                values[count], margins[count] = value, margin

    def flat(count: int) -> bool:
        return abs(values[plenty] - values[count]) <= _FLAT * margins[count] + _NEGLIGIBLE

    counts = sorted({first, *(min(start + steps * step, plenty) for steps in _FIRST_STEPS)})
    simulate([*counts, plenty])
    while not flat(counts[-1]):
        counts.append(min(start + 2 * (counts[-1] - start), plenty))
        simulate(counts)
    while len(counts) > 1 and flat(counts[-2]):
        counts.pop()

    doubtful = list(pairwise(counts))
    while doubtful := [
        (low, high)
        for low, high in doubtful
        if high - low > 1 and abs(values[high] - values[low]) > _CLOSE * min(margins[low], margins[high]) + _NEGLIGIBLE
    ]:
        middles = [(low + high) // 2 for low, high in doubtful]
        expected = _interpolated(counts, np.array([values[count] for count in counts]), np.array(middles))
        simulate(middles)
        steps = _steps(counts, values)
        counts = sorted({*counts, *middles})
        doubtful = [
            half
            for (low, high), middle, guess in zip(doubtful, middles, expected, strict=True)
            for half in ((low, middle), (middle, high))
            if abs(values[middle] - guess) > _CLOSE * margins[middle]
            or values[half[1]] - values[half[0]] > (_STEP * margins[middle] if low in steps else _STEEP)
        ]
    return SimulatedCurve.through(
        counts, *(np.array([known[count] for count in counts]) for known in (values, margins))
    )


def _steps(counts: Sequence[int], values: dict[int, float]) -> set[int]:
    """Where the stretches begin that are far steeper than both neighbours. Each may hide a sharp rise."""
    slopes = np.pad(np.diff([values[count] for count in counts]) / np.diff(counts), 1)
    return {counts[int(index)] for index in np.flatnonzero(slopes[1:-1] > 2 * np.maximum(slopes[:-2], slopes[2:]))}


def _interpolated(counts: Sequence[int], values: Floats, at: Ints) -> Floats:
    """By cubics that rise wherever the values do. Straight lines would lie below every concave stretch."""
    if len(counts) > counts[-1] - counts[0]:
        return np.asarray(values[np.subtract(at, counts[0])])
    from scipy.interpolate import PchipInterpolator

    return np.asarray(PchipInterpolator(counts, values)(at), dtype=float)
