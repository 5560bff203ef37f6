"""Renewal and Markov-modulated arrivals with a profile or a sinusoid: their recursions, on the steady clock."""

import math
from functools import lru_cache

import numpy as np
from scipy.linalg import expm

from swapfill.analytic.curve import Curve
from swapfill.analytic.families import markov, renewal
from swapfill.analytic.families.poisson import terms
from swapfill.analytic.family import Allowance, Family, has_day_factor
from swapfill.analytic.numerics.panels import TICK
from swapfill.analytic.numerics.steady_clock import BLOCK, Customers, Grid, from_blocks, in_blocks
from swapfill.analytic.numerics.transform import Support
from swapfill.model import MMPP, Law, Renewal, Station, Stream
from swapfill.model.arrays import Complexes, Floats, Ints
from swapfill.model.units import HOUR

_RUNGS = 128
_FEWEST_CELLS = 8
_HOURS = 24
_GAUSS_NODES, _GAUSS_WEIGHTS = np.polynomial.legendre.leggauss(8)
_EVEN = 0.05  # an scv below which arrivals are all but clockwork


def _most_means(station: Station, window: float) -> tuple[float, float]:
    """Bounds on the means of N2 and N3 at any time: by the peak rate, and by a period's surplus over the mean."""
    arrivals, mean = station.arrivals, terms(station, window)
    assert isinstance(arrivals, Stream)
    shape = arrivals.shape
    surplus = float(np.ptp(np.cumsum(shape - 1))) / len(shape) * arrivals.period * station.mean_rate / HOUR
    earlier, later = (min(float(shape.max()) * count, count + surplus) for count in (mean.earlier, mean.later))
    return earlier, later


class _Renewal:
    """`g(x) = ∫ u(x + y)·g(x + y) dA(y)`, with `u·g` a cubic through the four nearest places of a lattice."""

    second_order = False

    def __init__(self, station: Station, window: float, arrivals: Renewal, allowance: Allowance) -> None:
        self.gap, self.allowance = arrivals.law, allowance
        earlier, later = _most_means(station, window)
        reach = renewal.reach(arrivals, earlier + later)
        self.support = Support.between(-later - min(reach, 1e3 * later + 4), earlier + reach, allowance)
        scv = arrivals.scv or 0.0
        self._widest = min(math.sqrt(scv), 2) if scv else 0.5
        self.jumpy = scv < _EVEN

    def widths(self, lengths: Floats) -> Floats:
        short = 4.0 ** np.floor(np.log2(lengths / _FEWEST_CELLS) / 2)  # few widths, since each has a fixed cost
        return np.asarray(np.minimum(short, self._widest))

    def transform(self, customers: int, past: list[Grid], future: list[Grid]) -> Complexes:
        from swapfill.analytic.numerics.clock_kernels import renew

        z = self.support.z
        factors = np.tile(in_blocks(np.ones_like(z)), (customers, 1, 1))
        blocks = np.full(customers, factors.shape[1])
        for grid in past + future:
            cells = int(grid.cells.max()) + 1  # the bend reaches one place further
            gaps = _on_lattice(self.gap, grid.width, 1 << (cells + 2).bit_length())
            room, steps = (np.empty((cells + 4, 2 * BLOCK)), np.empty(2 * BLOCK)), in_blocks(grid.side.step(z))
            chances = _chances_on_lattice(grid, cells)
            work = renew(factors, blocks, grid.rows, grid.cells + 1, chances, gaps, steps, *room, self.allowance.left)
            self.allowance.spend(work)
        return _where_alive(factors, blocks, len(z))


def _chances_on_lattice(grid: Grid, cells: int) -> Floats:
    """Each place has the mean chance around it, less its bend. The customer's own has the chance right there."""
    beside = grid.real_distances(np.array([1e-6])).clip(TICK)
    nearest = grid.side.chance(beside) * (beside <= grid.side.length)
    means = grid.mean_chances(np.linspace(0.5, cells + 1.5, cells + 2))
    return np.hstack((nearest, means[:, :-1] - np.diff(np.hstack((nearest, means)), 2) / 24))


@lru_cache(maxsize=256)
def _on_lattice(gap: Law, width: float, cells: int) -> Floats:
    """Weights for a gap of 0, 1, 2, ... cells that keep its first three moments within each cell."""
    cells = min(cells, math.ceil(gap.horizon(1e-7) / width)) + 1
    edges = width * np.arange(cells + 1)
    survival, excess = 1 - gap.cdf(edges), gap.excess(edges) / width
    inside = (1 + _GAUSS_NODES) / 2
    excess_inside = gap.excess(edges[:-1, None] + width * inside) / width - excess[1:, None]
    # The mean of each power of the place within the cell, integrated by parts twice.
    moments = np.column_stack(
        (
            survival[:-1],
            -np.diff(excess),
            excess_inside @ _GAUSS_WEIGHTS,
            3 * excess_inside @ (_GAUSS_WEIGHTS * inside),
        )
    )
    moments -= survival[1:, None]
    weights = np.zeros(1 + 4 * -(-(cells + 2) // 4))  # the kernel takes them in fours
    weights[:4] = moments[0] @ np.linalg.inv(np.vander(np.arange(4.0), increasing=True))
    around = moments[1:] @ np.linalg.inv(np.vander(np.arange(-1.0, 3), increasing=True))
    for place in range(4):
        weights[place : place + cells - 1] += around[:, place]
    weights[cells] += survival[-1]  # a gap that is cut off would end the arrivals
    return weights


class _Modulated:
    """The levels change on the steady clock too, so they stand still while the station is closed."""

    second_order, jumpy = True, False

    def __init__(self, station: Station, window: float, arrivals: MMPP, allowance: Allowance) -> None:
        self.arrivals, self.allowance = arrivals, allowance
        self.support = markov.support_for(arrivals, *_most_means(station, window), allowance)
        rate = station.mean_rate / HOUR
        self.generator = markov.generator_of(arrivals) / rate
        self._width = rate * min(min(arrivals.sojourn), station.recharge.expectation or math.inf) / 3
        self._tables: dict[tuple[int, float], tuple[Floats, Floats]] = {}

    def widths(self, lengths: Floats) -> Floats:
        return np.full(len(lengths), self._width)

    def transform(self, customers: int, past: list[Grid], future: list[Grid]) -> Complexes:
        z, arrivals = self.support.z, self.arrivals
        start = in_blocks(np.outer(arrivals.occupancy, np.ones_like(z))).swapaxes(0, 1)
        vectors = np.tile(start, (customers, 1, 1, 1))
        blocks = np.full(customers, len(start))
        for grid in past:
            self._carry(vectors, blocks, grid)
        vectors *= arrivals.relative[:, None]  # customers favour the busy levels
        for grid in future:
            self._carry(vectors, blocks, grid)
        return _where_alive(vectors.sum(axis=2), blocks, len(z))

    def _carry(self, vectors: Floats, blocks: Ints, grid: Grid) -> None:
        from swapfill.analytic.numerics.clock_kernels import modulate

        most = int(grid.cells.max())
        chances = grid.mean_chances(np.arange(most + 1.0))
        # In the order of time, so the future runs on through cells with no chance, which change no sum.
        in_order = np.ascontiguousarray(chances[:, :: -grid.side.sign])
        cells = grid.cells if grid.side.sign > 0 else np.full(len(grid.rows), most)
        table, moves = self._table(grid)
        room = np.empty(vectors.shape[2:])
        work = modulate(vectors, blocks, grid.rows, cells, in_order, table, moves, room, self.allowance.left)
        self.allowance.spend(work)

    def _table(self, grid: Grid) -> tuple[Floats, Floats]:
        key = (grid.side.sign, grid.width)
        if key not in self._tables:
            exponent = np.outer(self.arrivals.relative * grid.width / _RUNGS, grid.side.step(self.support.z))
            self.allowance.spend(2e5 + 50 * _RUNGS * exponent.size)  # this bounds the memory too
            powers = np.ones((_RUNGS + 1, *exponent.shape), dtype=complex)
            np.cumprod(np.broadcast_to(np.exp(exponent), powers[1:].shape), axis=0, out=powers[1:])
            half = expm(self.generator * grid.width / 2)
            self._tables[key] = (
                np.ascontiguousarray(np.moveaxis(in_blocks(powers), 2, 0)),
                np.array([half, half @ half]),
            )
        return self._tables[key]


def _where_alive(factors: Floats, blocks: Ints, frequencies: int) -> Complexes:
    alive = np.arange(factors.shape[1]) < blocks[:, None]
    return from_blocks(factors * alive[:, :, None], frequencies)


def _customers(station: Station, window: float, allowance: Allowance) -> Customers:
    arrivals = station.arrivals
    if isinstance(arrivals, Renewal):
        return Customers(station, window, _Renewal(station, window, arrivals, allowance), allowance)
    assert isinstance(arrivals, MMPP)
    return Customers(station, window, _Modulated(station, window, arrivals, allowance), allowance)


def _curve(station: Station, window: float, allowance: Allowance) -> Curve:
    return _customers(station, window, allowance).curve(_HOURS)


def _by_time(station: Station, window: float, bins: int, allowance: Allowance) -> tuple[Floats, float]:
    parts = _customers(station, window, allowance).curve(bins).parts
    assert parts
    return parts.at(station.stock), parts.error


def _holds(station: Station) -> bool:
    arrivals = station.arrivals
    if not isinstance(arrivals, Renewal | MMPP) or not arrivals.periodic or has_day_factor(station):
        return False
    # Clockwork and a fixed recharge time can tie for whole hours, which no grid resolves.
    clockwork = isinstance(arrivals, Renewal) and arrivals.gaps == "deterministic"
    return not (clockwork and len(station.recharge.atoms))


FAMILY = Family(
    name="bursty arrivals with a profile",
    supports={"arrivals"},
    holds=_holds,
    curve=_curve,
    by_time=_by_time,
)
