"""How many other groups add 1, 2, ... to a customer's need, or take as much from it, by time of day."""

from functools import lru_cache

import numpy as np
from scipy import fft

from swapfill.analytic.numerics.grid import Side
from swapfill.model import Law
from swapfill.model.arrays import Floats

_FINE_CELLS = 4000
_MOST_FOLDED = 500_000
_MOST_KEPT = 10_000  # values in one result


def thinned(sizes: tuple[float, ...], chance: Floats) -> Floats:
    """`[i, j]`: the probability that `j + 1` of a group's batteries count, when each does with `chance[i]`."""
    # Horner's rule for G(1 − p + p·z), whose terms are all positive.
    result = np.zeros((len(sizes) + 1, len(chance)))
    for degree, probability in enumerate(reversed(sizes), 1):
        result[0] += probability
        result[1 : degree + 1] = result[1 : degree + 1] * (1 - chance) + result[:degree] * chance
        result[0] *= 1 - chance
    return result[1:].T


@lru_cache(maxsize=16)
def cumulative(law: Law, slack: float, sign: int, sizes: tuple[float, ...]) -> tuple[Floats, Floats]:
    """Distances from the customer, and the integral of `thinned` up to each."""
    times = law.ladder[0]
    longest = law.horizon(1e-12 * law.expectation)
    bulk = np.linspace(0, min(law.horizon(1e-3 * law.expectation), 50 * law.expectation), _FINE_CELLS)
    atoms = law.atoms if len(law.atoms) <= _FINE_CELLS else np.empty(0)
    marks = np.concatenate((bulk, np.geomspace(times[0] * 1e-3, longest, _FINE_CELLS), atoms)) if longest else bulk
    away = sign * (marks - slack)
    edges = np.unique(np.round(np.append(away[away > 0], 0.0), 9))
    widths = np.diff(edges)
    chance = np.clip(np.diff(Side(law, slack, sign, edges[-1]).up_to(edges)) / widths, 0.0, 1.0)
    areas = np.cumsum(thinned(sizes, chance) * widths[:, None], axis=0)
    return edges, np.vstack((np.zeros(len(sizes)), areas))


def intensities(
    law: Law,
    slack: float,
    sign: int,
    sizes: tuple[float, ...],
    shape: tuple[float, ...],
    period: float,
    split: int,
) -> Floats:
    """`[i, j]`: the mean number of groups on one side that count `j + 1`, for one group a minute on average.

    Row `i` is for a customer at the start of cell `i`, with each slot of `shape` cut into `split` cells.
    """
    small = len(shape) * split * len(sizes) <= _MOST_KEPT
    return (_kept if small else _intensities)(law, slack, sign, sizes, shape, period, split)


def _intensities(
    law: Law, slack: float, sign: int, sizes: tuple[float, ...], shape: tuple[float, ...], period: float, split: int
) -> Floats:
    edges, areas = cumulative(law, slack, sign, sizes)
    cells = len(shape) * split
    if len(shape) == 1:
        return np.tile(areas[-1], (cells, 1))
    periods = int(np.clip(np.ceil(edges[-1] / period), 1, max(1, _MOST_FOLDED // cells)))
    grid = np.arange(periods * cells + 1) * (period / cells)
    kernel = np.empty((cells, len(sizes)))
    for j, area in enumerate(areas.T):
        reached = np.interp(grid, edges, area)
        # What lies many periods back sees only the mean rate.
        kernel[:, j] = np.diff(reached).reshape(periods, cells).sum(axis=0) + (area[-1] - reached[-1]) / cells
    rates = np.repeat(shape, split)
    if sign > 0:
        spectrum = fft.rfft(np.roll(rates, 1))[:, None] * fft.rfft(kernel, axis=0)
    else:
        spectrum = fft.rfft(rates)[:, None] * fft.rfft(kernel, axis=0).conj()
    return np.asarray(np.maximum(fft.irfft(spectrum, cells, axis=0), 0.0))


_kept = lru_cache(maxsize=1024)(_intensities)  # the stations of a network mostly share these
