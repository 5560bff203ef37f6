"""Renewal arrivals: the past and the future are independent, and each obeys a renewal equation."""

import math

import numpy as np

from swapfill.analytic.curve import Curve, from_need
from swapfill.analytic.exact.grid import Side, own_battery, sides
from swapfill.analytic.exact.transform import Support, refined
from swapfill.analytic.poisson import terms
from swapfill.model import Law, Renewal, Station
from swapfill.model.arrays import Complexes, Floats
from swapfill.model.units import HOUR

_MOST_CELLS = 70_000
_MOST_VALUES = 1e7  # cells × frequencies
_MOST_WORK = 5e9  # cells × cells that a gap spans × frequencies


def renewal_curve(station: Station, arrivals: Renewal, window: float) -> Curve:
    law, slack, rate = station.recharge, station.slack(window), station.mean_rate / HOUR
    scv = arrivals.dispersion(station.mean_rate)
    both = sides(law, slack, rate, scv)
    mean = terms(station, window)
    reach = 8 * math.sqrt(max(scv, 1) * (mean.earlier + mean.later)) + 14 * max(scv, 1)
    support = Support.between(mean.earlier - mean.later - reach, mean.earlier - mean.later + reach)
    if arrivals.gaps in ("lognormal", "weibull"):
        # One very long gap can empty the station, however unlikely a normal law makes that.
        support = Support.between(min(support.first, -mean.later - reach), mean.earlier + reach)
    pgf = own_battery(law, slack, support.z) * np.exp(rate * both[0].beyond() * (support.z - 1))
    error = 0.0
    for side in both:
        if side.length == 0 or side.up_to(np.array(side.length)) * (rate + scv) < 1e-10:
            continue
        if arrivals.gaps == "deterministic":
            pgf *= _clockwork(side, rate, support.z)
        else:
            factor, side_error = _solved(side, arrivals.law, rate, support)
            pgf, error = pgf * factor, error + side_error
    return from_need(support.invert(pgf), support.first, error)


def _clockwork(side: Side, rate: float, z: Complexes) -> Complexes:
    away = np.arange(1, int(side.length * rate + 1e-6) + 1) / rate
    if side.sign > 0:
        chances = 1 - side.law.cdf(side.slack + away)
    else:
        chances = side.law.cdf(np.maximum(side.slack - away, 0.0)) * (away <= side.slack + 1e-8)
    product = np.ones(len(z), dtype=complex)
    for chance, count in zip(*np.unique(chances, return_counts=True), strict=True):
        product *= (1 + chance * side.step(z)) ** count
    return product


def _solved(side: Side, gap: Law, rate: float, support: Support) -> tuple[Complexes, float]:
    expected = side.length * rate
    spanned = min(1.0, gap.horizon(1e-10) / expected)

    def affordable(cells: int) -> bool:
        values = cells * len(support.z)
        return cells <= _MOST_CELLS and values <= _MOST_VALUES and values * cells * spanned <= _MOST_WORK

    cells = side.aligned
    while cells < max(24, expected) and affordable(8 * cells):
        cells *= 2
    return refined(support, lambda n, z: _sweep(side, gap, rate, n, z), cells, affordable)


def _weights(gap: Law, step: float, cells: int) -> tuple[Floats, Floats]:
    """The chance that a gap ends in each cell, split between the cell's two edges so as to keep the mean."""
    edges = step * np.arange(cells + 1)
    longer = 1 - gap.cdf(edges)
    far = -np.diff(gap.excess(edges)) / step - longer[1:]
    weights = np.column_stack((-np.diff(longer) - far, far))
    return weights[: max(1, int(np.count_nonzero(longer > 1e-12)))].ravel(), longer


def _sweep(side: Side, gap: Law, rate: float, cells: int, z: Complexes) -> Complexes:
    """`g(0)`, where `g(x) = ∫ u(x + y)·g(x + y) dA(y)`, with `u·g` linear in each cell."""
    weights, longer = _weights(gap, side.length * rate / cells, cells)
    near, far = (1 + np.outer(chances, side.step(z)) for chances in side.at_edges(cells))
    products = np.zeros((2 * cells, len(z)), dtype=complex)  # u·g at the near and far edge of each cell
    as_real, implicit = products.view(float), 1 / (1 - weights[0] * near)
    g = np.ones(len(z), dtype=complex)
    for cell in range(cells - 1, -1, -1):
        row = 2 * cell
        products[row + 1] = far[cell] * g
        ahead = as_real[row + 1 : row + len(weights)]
        known = (weights[1 : len(ahead) + 1] @ ahead).view(complex) + longer[cells - cell]
        g = known * implicit[cell]
        products[row] = near[cell] * g
    return g
