"""The recharge law on a grid of times before and after an arriving customer."""

import math
from dataclasses import dataclass
from functools import lru_cache, reduce

import numpy as np

from swapfill.model import Law
from swapfill.model.arrays import Complexes, Floats
from swapfill.model.units import TICKS_PER_MINUTE, ticks

_NEGLIGIBLE = 2e-6
_FEW_ATOMS = 200
_MOST_KEPT = 10_000  # cells
_MOST_ALIGNED_CELLS = 1500


@dataclass(frozen=True)
class Side:
    """The batteries brought on one side of a customer, out to `length` minutes away.

    One brought `x` earlier (`sign` 1) adds to the need with probability `1 − R(slack + x)`; one brought
    `x` later (`sign` −1) takes from it with probability `R(slack − x)`.
    """

    law: Law
    slack: float
    sign: int
    length: float
    aligned: int = 1  # grids with a multiple of this many cells have the law's atoms on their edges

    def chance(self, x: Floats) -> Floats:
        """That probability."""
        if self.sign > 0:
            return 1 - self.law.cdf(self.slack + x)
        return np.asarray(self.law.cdf(np.maximum(self.slack - x, 0.0)) * (x <= self.slack + 1e-8))

    def up_to(self, x: Floats) -> Floats:
        """The integral of that probability from 0 to `x`."""
        if self.sign > 0:
            return np.asarray(self.law.excess(self.slack) - self.law.excess(self.slack + x))
        x = np.minimum(x, self.slack)
        return np.asarray(x - self.law.excess(self.slack - x) + self.law.excess(self.slack))

    def chances(self, cells: int) -> Floats:
        """Its mean in each of `cells` equal cells, nearest first."""
        return (_kept_chances if cells <= _MOST_KEPT else _chances)(self, cells)

    def at_edges(self, cells: int) -> tuple[Floats, Floats]:
        """Its value just inside the near and the far edge of each cell, by a line that keeps the cell's mean."""
        halves = self.chances(2 * cells)
        mean = (halves[::2] + halves[1::2]) / 2
        room = np.minimum(mean, 1 - mean)
        tilt = np.clip(halves[::2] - halves[1::2], -room, room)
        return mean + tilt, mean - tilt

    def step(self, z: Complexes) -> Complexes:
        return (z if self.sign > 0 else z.conj()) - 1

    def beyond(self) -> float:
        """The integral of the probability past `length`."""
        return float(self.law.excess(self.slack + self.length)) if self.sign > 0 else 0.0


def _chances(side: Side, cells: int) -> Floats:
    edges = np.linspace(0, side.length, cells + 1)
    return np.asarray(np.clip(np.diff(side.up_to(edges)) / edges[1], 0.0, 1.0))


_kept_chances = lru_cache(maxsize=256)(_chances)  # the stations of a network mostly share these


def sides(law: Law, slack: float, rate: float, dispersion: float) -> tuple[Side, Side]:
    """The past and the future, for arrivals at `rate` a minute.

    The past is cut where batteries still charging are so rare that their count is Poisson whatever the arrivals.
    """
    times, left = law.ladder
    nearby = max(rate, 1 / law.expectation) if law.expectation else 0.0  # a burst is near however low the rate
    clustering = nearby * (1 + dispersion) * left * (1 - law.cdf(times))
    cut = float(times[min(int(np.count_nonzero(clustering > _NEGLIGIBLE)), len(times) - 1)])
    if len(law.atoms):
        cut = min(cut, float(law.atoms[-1]))
    return _side(law, slack, 1, max(cut - slack, 0.0)), _side(law, slack, -1, slack)


def _side(law: Law, slack: float, sign: int, length: float) -> Side:
    jumps = sign * (law.atoms - slack)
    jumps = jumps[(jumps > 0) & (jumps <= length + 1e-9)]
    if 0 < len(jumps) <= _FEW_ATOMS:
        unit = reduce(math.gcd, map(ticks, jumps), 0) or 1
        cells = -(-ticks(length) // unit)
        if 0 < cells <= _MOST_ALIGNED_CELLS:
            return Side(law, slack, sign, cells * unit / TICKS_PER_MINUTE, cells)
    return Side(law, slack, sign, length)


def own_battery(law: Law, slack: float, z: Complexes) -> Complexes:
    return 1 + (1 - float(law.cdf(slack))) * (z - 1)
