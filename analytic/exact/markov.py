"""Markov-modulated arrivals: carry a vector over the levels from the far past, through now, to the deadline."""

import numpy as np
from scipy.linalg import expm

from swapfill.analytic.curve import Curve, from_need
from swapfill.analytic.exact.grid import Side, own_battery, sides
from swapfill.analytic.exact.transform import Support, refined
from swapfill.analytic.poisson import poisson_range, terms
from swapfill.model import MMPP, Station
from swapfill.model.arrays import Complexes, Floats
from swapfill.model.units import HOUR

_MOST_WORK = 2e8  # cells × frequencies × levels
_MOST_CELLS = 100_000


def markov_curve(station: Station, arrivals: MMPP, window: float) -> Curve:
    law, slack, rate = station.recharge, station.slack(window), station.mean_rate / HOUR
    past, future = sides(law, slack, rate, arrivals.dispersion(station.mean_rate))
    leaving = np.diag(1 / np.array(arrivals.sojourn))
    generator = np.roll(leaving, 1, axis=1) - leaving
    rates = rate * arrivals.relative
    mean, peak = terms(station, window), float(arrivals.relative.max())
    support = Support.between(-poisson_range(peak * mean.later)[1], poisson_range(peak * mean.earlier)[1])

    def at_cells(cells: int, z: Complexes) -> Complexes:
        vector = np.tile(arrivals.occupancy.astype(complex), (len(z), 1))
        vector = _carry(vector, past, cells, generator, rates, z) * arrivals.relative
        vector = _carry(vector, future, cells, generator, rates, z)
        return np.asarray(vector.sum(axis=1) * own_battery(law, slack, z) * np.exp(rate * past.beyond() * (z - 1)))

    def affordable(cells: int) -> bool:
        return cells <= _MOST_CELLS and cells * len(support.z) * len(rates) <= _MOST_WORK

    cells = 16
    while cells < max(past.length, future.length) / min(arrivals.sojourn) and affordable(8 * cells):
        cells *= 2
    pgf, error = refined(support, at_cells, cells, affordable)
    return from_need(support.invert(pgf), support.first, error)


def _carry(vector: Complexes, side: Side, cells: int, generator: Floats, rates: Floats, z: Complexes) -> Complexes:
    """Through `Q + Λ(u − 1)` in the order of time, by Strang splitting."""
    if side.length == 0:
        return vector
    width = side.length / cells
    half = expm(generator * width / 2)
    exponent = np.outer(side.step(z), rates * width)
    for chance in side.chances(cells)[:: -side.sign]:
        vector = ((vector @ half) * np.exp(chance * exponent)) @ half
    return vector
