"""Renewal arrivals: the past and the future are independent, and each obeys a renewal equation."""

import math

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from swapfill.analytic.curve import Curve
from swapfill.analytic.families.poisson import terms
from swapfill.analytic.family import Allowance, Family
from swapfill.analytic.numerics.grid import Side, own_battery, sides
from swapfill.analytic.numerics.transform import Support, refined
from swapfill.model import Law, Renewal, Station
from swapfill.model.arrays import Complexes, Floats
from swapfill.model.units import HOUR

_BLOCK = 16  # cells that are swept between two matrix products
_MOST_VALUES = 2e7  # cells × frequencies


def _curve(station: Station, window: float, allowance: Allowance) -> Curve:
    """An arrival starts the process afresh in both directions, so the transform is the product of the two sides'."""
    arrivals = station.arrivals
    assert isinstance(arrivals, Renewal)
    law, slack, rate = station.recharge, station.slack(window), station.mean_rate / HOUR
    scv = arrivals.dispersion(station.mean_rate)
    both = sides(law, slack, rate, scv)
    mean = terms(station, window)
    spread = reach(arrivals, mean.earlier + mean.later)
    low, high = mean.earlier - mean.later - spread, mean.earlier - mean.later + spread
    if arrivals.gaps in ("lognormal", "weibull"):
        # One very long gap can empty the station, however unlikely a normal law makes that.
        low, high = -mean.later - spread, mean.earlier + spread
    support = Support.between(low, high, allowance)
    pgf = own_battery(law, slack, support.z) * np.exp(rate * both[0].beyond() * (support.z - 1))
    error = 0.0
    for side in both:
        if side.length == 0 or side.up_to(np.array(side.length)) * (rate + scv) < 1e-10:
            continue
        if arrivals.gaps == "deterministic":
            pgf *= _clockwork(side, rate, support.z, allowance)
        else:
            factor, side_error = _solved(side, arrivals, rate, support, allowance)
            pgf, error = pgf * factor, error + side_error
    return support.curve(pgf, error)


def reach(arrivals: Renewal, mean: float) -> float:
    """How far a count of arrivals with this mean may stray from it."""
    scv = max(arrivals.scv or 0.0, 1)
    return 8 * math.sqrt(scv * mean) + 14 * scv


def _clockwork(side: Side, rate: float, z: Complexes, allowance: Allowance) -> Complexes:
    allowance.spend(100 * side.length * rate)
    away = np.arange(1, int(side.length * rate + 1e-6) + 1) / rate
    product = np.ones(len(z), dtype=complex)
    distinct, counts = np.unique(side.chance(away), return_counts=True)
    allowance.spend(len(distinct) * (5000 + 20 * len(z)))
    for chance, count in zip(distinct, counts, strict=True):
        product *= (1 + chance * side.step(z)) ** count
    return product


def _solved(
    side: Side, arrivals: Renewal, rate: float, support: Support, allowance: Allowance
) -> tuple[Complexes, float]:
    expected, gap = side.length * rate, arrivals.law
    spanned = min(1.0, gap.horizon(1e-10) / expected)

    def cost(cells: int, frequencies: int) -> float:
        values = cells * frequencies
        return math.inf if values > _MOST_VALUES else 2e5 + 3000 * cells + values * (30 + cells * spanned / 4)

    # Two halvings must bring a cell down to the spread of a gap, or the grid's own spread could pass for a limit.
    cells, fewest = side.aligned, max(16, expected / min(4 * math.sqrt(arrivals.scv or 0.0), 4))
    while cells < fewest:
        cells *= 2
    return refined(support, lambda n, z: _sweep(side, gap, rate, n, z), cost, cells, allowance)


def _weights(gap: Law, step: float, cells: int) -> tuple[Floats, Floats]:
    """The chance that a gap ends in each cell, split between the cell's two edges so as to keep the mean."""
    edges = step * np.arange(cells + 1)
    longer = 1 - gap.cdf(edges)
    far = -np.diff(gap.excess(edges)) / step - longer[1:]
    weights = np.column_stack((-np.diff(longer) - far, far))
    return weights[: max(1, int(np.count_nonzero(longer > 1e-12)))].ravel(), longer


def _sweep(side: Side, gap: Law, rate: float, cells: int, z: Complexes) -> Complexes:
    """`g(0)`, where `g(x) = ∫ u(x + y)·g(x + y) dA(y)`, with `u·g` linear in each cell."""
    from swapfill.analytic.numerics.kernels import renewal_block

    weights, longer = _weights(gap, side.length * rate / cells, cells)
    (near, far), step = side.at_edges(cells), side.step(z)
    step_parts, g = np.append(step.real, step.imag), np.append(np.ones(len(z)), np.zeros(len(z)))
    products = np.empty((2 * cells, len(g)))  # u·g at the near and far edge of each cell
    # Row i: the weights of the edges past a block, seen from the i-th cell of it.
    past = sliding_window_view(np.append(weights, np.zeros(2 * _BLOCK)), len(weights))[2 * _BLOCK : 0 : -2].copy()
    for end in range(cells, 0, -_BLOCK):
        start, ahead = max(end - _BLOCK, 0), products[2 * end : 2 * end + len(weights)]
        known = past[start - end :, : len(ahead)] @ ahead
        known[:, : len(z)] += longer[cells - start : cells - end : -1, None]
        renewal_block(products[2 * start : 2 * end], known, weights, near[start:end], far[start:end], step_parts, g)
    return g[: len(z)] + 1j * g[len(z) :]


def _holds(station: Station) -> bool:
    arrivals = station.arrivals
    return isinstance(arrivals, Renewal) and not arrivals.periodic and not arrivals.day_cv


FAMILY = Family(name="renewal arrivals", supports={"arrivals"}, holds=_holds, curve=_curve)
