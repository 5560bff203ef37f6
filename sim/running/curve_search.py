"""Which spare counts to simulate where each takes a pass of its own, and the curve through them."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from swapfill.model.arrays import Floats, Ints

Measure = Callable[[Sequence[int]], tuple[Floats, Floats]]  # the fill rate and its 95% margin at each count

_CLOSE = 0.5  # margins by which a simulated count may be off the curve through the others
_FLAT = 0.05  # margins below the ceiling; far less than one, as over a network this error does not cancel
_STEEP = 0.2  # a stretch that rises more is split even if its middle is on the curve, as that of an S would be
_STEP = 4  # margins; the same for a stretch that stands out from its neighbours
_NEGLIGIBLE = 1e-5
_FIRST_STEPS = (0, 1, 2, 4)


class Reading(NamedTuple):
    """The simulated fill rate at one count, and the half-width of its 95% interval."""

    value: float
    margin: float


@dataclass(frozen=True, eq=False)
class SimulatedCurve:
    """`values[b]` is the fill rate with `b` spares. It never falls, and the last one holds from there on.

    `margin` is the half-width of its 95% interval. `first` is the fewest spares with which the station keeps up.
    """

    values: Floats
    margin: Floats
    first: int = 0

    @classmethod
    def through(cls, readings: Mapping[int, Reading]) -> "SimulatedCurve":
        """Below the lowest count that was read the station is overloaded, and serves nobody in time."""
        counts, values, margins = _columns(readings)
        every, overloaded = np.arange(counts[0], counts[-1] + 1), np.zeros(counts[0])
        smooth = _interpolated(counts, _rising(values), every)
        rising = np.maximum.accumulate(smooth.clip(0, 1))  # only rounding is left to mend
        return cls(np.append(overloaded, rising), np.append(overloaded, np.interp(every, counts, margins)), counts[0])

    def bent_to(self, readings: Mapping[int, Reading]) -> "SimulatedCurve | None":
        """This rough curve, moved to pass through surer readings. None if it is too rough there to be moved.

        All counts serve the same customers, so a lucky run lifts the whole curve and keeps its shape. The values
        are therefore stretched piece by piece, with 0 and the plateau held fixed.
        """
        counts, values, margins = _columns(readings)
        if counts[-1] >= len(self.values):
            return None
        rough, sure, plateau = self.values[counts], _rising(values), self.values[-1]
        doubt = 0.0 if plateau == 1 else self.margin[-1]
        if max(rough[-1], sure[-1]) >= plateau - 2 * doubt or (np.diff(rough) <= 0).any():
            return None
        start = [0.0] if rough[0] > 0 else []
        bent = np.interp(self.values, [*start, *rough, plateau], [*start, *sure, plateau])
        bent[: self.first] = 0.0
        margin, between = self.margin.copy(), np.arange(counts[0], counts[-1] + 1)
        margin[between] = np.interp(between, counts, margins)
        return SimulatedCurve(np.maximum.accumulate(bent), margin, self.first)


def search_curve(measure: Measure, first: int, start: int, step: int, plenty: int) -> SimulatedCurve:
    """From `first`, where the station keeps up, to where it does as well as with `plenty`.

    `start` and `step` say where the curve is likely to rise, and how fast. A poor guess only takes longer.
    """
    search = _Search(measure)
    counts = search.up_to_the_plateau(first, start, step, plenty)
    doubtful = search.open_stretches(list(pairwise(counts)))
    while doubtful:
        halves = search.split(doubtful, counts)
        counts = sorted({*counts, *map(_middle, doubtful)})
        doubtful = search.open_stretches(halves)
    return SimulatedCurve.through({count: search.readings[count] for count in counts})


_Stretch = tuple[int, int]  # two counts that were simulated, with none between them


class _Search:
    def __init__(self, measure: Measure) -> None:
        self._measure = measure
        self.readings: dict[int, Reading] = {}

    def _read(self, counts: Sequence[int]) -> None:
        new = sorted(set(counts) - self.readings.keys())
        if new:
            self.readings.update(zip(new, map(Reading, *self._measure(new)), strict=True))

    def _values(self, counts: Sequence[int]) -> Floats:
        return np.array([self.readings[count].value for count in counts])

    def _rise(self, low: int, high: int) -> float:
        return self.readings[high].value - self.readings[low].value

    def up_to_the_plateau(self, first: int, start: int, step: int, plenty: int) -> list[int]:
        """Counts in ever longer strides, ending with the first that does as well as `plenty`."""

        def flat(count: int) -> bool:
            return abs(self._rise(count, plenty)) <= _FLAT * self.readings[count].margin + _NEGLIGIBLE

        counts = sorted({first, *(min(start + steps * step, plenty) for steps in _FIRST_STEPS)})
        self._read([*counts, plenty])
        while not flat(counts[-1]):
            counts.append(min(start + 2 * (counts[-1] - start), plenty))
            self._read(counts)
        while len(counts) > 1 and flat(counts[-2]):
            counts.pop()
        return counts

    def open_stretches(self, stretches: Sequence[_Stretch]) -> list[_Stretch]:
        """Those that have counts inside, and ends that differ by more than noise."""
        kept = []
        for low, high in stretches:
            noise = _CLOSE * min(self.readings[low].margin, self.readings[high].margin) + _NEGLIGIBLE
            if high - low > 1 and abs(self._rise(low, high)) > noise:
                kept.append((low, high))
        return kept

    def split(self, stretches: Sequence[_Stretch], counts: Sequence[int]) -> list[_Stretch]:
        """Simulate the middle of each. Returns the halves on which the curve through `counts` cannot be trusted."""
        middles = [_middle(stretch) for stretch in stretches]
        guesses = _interpolated(counts, self._values(counts), np.array(middles))
        sharp = self._sharp_rises(counts)
        self._read(middles)
        halves = []
        for (low, high), middle, guess in zip(stretches, middles, guesses, strict=True):
            value, margin = self.readings[middle]
            surprising = abs(value - guess) > _CLOSE * margin
            steep = _STEP * margin if low in sharp else _STEEP
            halves += [half for half in ((low, middle), (middle, high)) if surprising or self._rise(*half) > steep]
        return halves

    def _sharp_rises(self, counts: Sequence[int]) -> set[int]:
        """Where the stretches begin that are far steeper than both neighbours. Each may hide a step."""
        slopes = np.diff(self._values(counts)) / np.diff(counts)
        neighbours = np.maximum(np.append(0.0, slopes[:-1]), np.append(slopes[1:], 0.0))
        return {counts[int(index)] for index in np.flatnonzero(slopes > 2 * neighbours)}


def _middle(stretch: _Stretch) -> int:
    return sum(stretch) // 2


def _columns(readings: Mapping[int, Reading]) -> tuple[list[int], Floats, Floats]:
    counts = sorted(readings)
    values, margins = np.array([readings[count] for count in counts]).T
    return counts, values, margins


def _rising(values: Floats) -> Floats:
    """The best fit that never falls. A running maximum would keep every lucky error."""
    from scipy.optimize import isotonic_regression

    return np.asarray(isotonic_regression(values).x)


def _interpolated(counts: Sequence[int], values: Floats, at: Ints) -> Floats:
    """By cubics that rise wherever the values do. Straight lines would lie below every concave stretch."""
    if len(counts) > counts[-1] - counts[0]:
        return np.asarray(values[np.subtract(at, counts[0])])
    from scipy.interpolate import PchipInterpolator

    return np.asarray(PchipInterpolator(counts, values)(at), dtype=float)
