"""Markov-modulated arrivals: carry a vector over the levels from the far past, through now, to the deadline."""

import numpy as np
from scipy.linalg import expm

from swapfill.analytic.curve import Curve
from swapfill.analytic.families.poisson import terms
from swapfill.analytic.family import Allowance, Family
from swapfill.analytic.numerics.chances import poisson_range
from swapfill.analytic.numerics.grid import Side, own_battery, sides
from swapfill.analytic.numerics.transform import Support, refined
from swapfill.model import MMPP, Station
from swapfill.model.arrays import Complexes, Floats
from swapfill.model.units import HOUR


def _curve(station: Station, window: float, allowance: Allowance) -> Curve:
    """Given the levels the arrivals are Poisson, so the expected product, split by level, obeys a linear equation."""
    arrivals = station.arrivals
    assert isinstance(arrivals, MMPP)
    law, slack, rate = station.recharge, station.slack(window), station.mean_rate / HOUR
    past, future = sides(law, slack, rate, arrivals.dispersion(station.mean_rate))
    generator, rates = generator_of(arrivals), rate * arrivals.relative
    mean = terms(station, window)
    support = support_for(arrivals, mean.earlier, mean.later, allowance)

    def at_cells(cells: int, z: Complexes) -> Complexes:
        vector = np.tile(arrivals.occupancy.astype(complex), (len(z), 1))
        vector = _carry(vector, past, cells, generator, rates, z) * arrivals.relative
        vector = _carry(vector, future, cells, generator, rates, z)
        return np.asarray(vector.sum(axis=1) * own_battery(law, slack, z) * np.exp(rate * past.beyond() * (z - 1)))

    def cost(cells: int, frequencies: int) -> float:
        return 2 * cells * (9000 + frequencies * len(rates) * (35 + len(rates)))

    # A grid that is coarser than the levels last would hide their changes, and yet seem to settle.
    cells = 16
    while 4 * cells < max(past.length, future.length) / min(arrivals.sojourn):
        cells *= 2
    return support.curve(*refined(support, at_cells, cost, cells, allowance))


def generator_of(arrivals: MMPP) -> Floats:
    """The rates, per minute, of moving from each level to the next."""
    leaving = np.diag(1 / np.array(arrivals.sojourn))
    return np.asarray(np.roll(leaving, 1, axis=1) - leaving)


def support_for(arrivals: MMPP, earlier: float, later: float, allowance: Allowance) -> Support:
    """From the means of N2 and N3. Neither count can pass what the busiest level alone would give."""
    peak = float(arrivals.relative.max())
    return Support.between(-poisson_range(peak * later)[1], poisson_range(peak * earlier)[1], allowance)


def _carry(vector: Complexes, side: Side, cells: int, generator: Floats, rates: Floats, z: Complexes) -> Complexes:
    """Through `Q + Λ(u − 1)` in the order of time, by Strang splitting."""
    if side.length == 0:
        return vector
    width = side.length / cells
    half = expm(generator * width / 2).T
    whole, chances = half @ half, side.chances(cells)[:: -side.sign]
    exponent, levels = np.outer(rates * width, side.step(z)), half @ vector.T.copy().view(float)
    for number, chance in enumerate(chances.tolist(), 1):
        arrived = levels.view(complex) * np.exp(chance * exponent)
        levels = (half if number == cells else whole) @ arrived.view(float)
    return np.asarray(levels.view(complex).T)


def _holds(station: Station) -> bool:
    arrivals = station.arrivals
    return isinstance(arrivals, MMPP) and not arrivals.periodic and not arrivals.day_cv


FAMILY = Family(name="Markov-modulated arrivals", supports={"arrivals"}, holds=_holds, curve=_curve)
