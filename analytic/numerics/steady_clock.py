"""Bursty arrivals under a profile, seen on the steady clock: that which counts the customers expected so far.

A profile only stretches time. On the steady clock the arrivals are the stationary ones, with a mean gap of 1, and
their recursions hold as they are. Only each battery's chance is read at the real time between the two arrivals. The
fill rate is the mean over the customer's place on that clock.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import cache, partial
from typing import Protocol

import numpy as np

from swapfill.analytic.curve import Curve, Parts, from_fill_rates
from swapfill.analytic.family import Allowance
from swapfill.analytic.numerics.backlog import Backlog
from swapfill.analytic.numerics.cycle import Cycle, Steps, mean_over_arrivals
from swapfill.analytic.numerics.grid import Side, own_battery, sides
from swapfill.analytic.numerics.transform import Support
from swapfill.model import Station, Stream
from swapfill.model.arrays import Complexes, Floats, Ints

BLOCK = 16  # frequencies that a kernel takes at a time; it stops at the first block that has died away

_AIM = 5e-5  # for the error that the grid on the steady clock leaves in the day's fill rate
_AIM_OF_A_PART = 3e-4  # for that of the mean over an hour; few hours err at any one number of spares
_PILOTS = 24
_STEEP = 3  # the ratio of the rates on the two sides of a change
_AT_A_TIME = 1_000_000  # values


@dataclass(frozen=True, eq=False)
class Grid:
    """One side of some customers, who come at `arrivals`. Each has so many `cells` of one steady `width`."""

    side: Side
    demand: Steps
    rows: Ints  # which of all the customers they are
    arrivals: Floats
    width: float
    cells: Ints

    def real_distances(self, places: Floats) -> Floats:
        """`[customer, place]`: the minutes to each of these places, counted in cells."""
        here, sign = self.demand.integral(self.arrivals)[:, None], self.side.sign
        return np.asarray(sign * (self.arrivals[:, None] - self.demand.time_of(here - sign * self.width * places)))

    def mean_chances(self, edges: Floats) -> Floats:
        """`[customer, stretch]`: a battery's mean chance to count, between each two of these places.

        Its integral on the steady clock is that in real time weighted by the rate, which is summed by parts.
        """
        side, demand, arrivals = self.side, self.demand, self.arrivals[:, None]
        distances = self.real_distances(edges).clip(0, side.length)
        own = demand.stretch_at(arrivals)
        passed = np.abs(demand.stretch_at(arrivals - side.sign * distances) - own)
        stretches = own - side.sign * np.arange(passed.max() + 1)
        rates = demand.level_of(stretches)
        to_changes = np.abs(arrivals - demand.start_of(stretches[:, :-1] + (side.sign < 0)))
        corrections = np.cumsum(-np.diff(rates) * side.up_to(to_changes), axis=1)
        areas = np.take_along_axis(np.pad(corrections, ((0, 0), (1, 0))), passed, axis=1)
        areas += np.take_along_axis(rates, passed, axis=1) * side.up_to(distances)
        return np.asarray((np.diff(areas) / (self.width * np.diff(edges))).clip(0, 1))


class Recursion(Protocol):
    """What a kind of arrivals provides."""

    support: Support
    second_order: bool  # whether its error goes with the square of a cell's width, so that two grids extrapolate
    jumpy: bool  # whether the fill rate may all but jump with the time of day

    def widths(self, lengths: Floats) -> Floats:
        """For sides of these lengths: the widest cells whose error is sure to show when they are halved."""

    def transform(self, customers: int, past: list[Grid], future: list[Grid]) -> Complexes:
        """`[customer, frequency]`: the factor of `E[z^need]` from all the other customers within reach."""


class Customers:
    """The law of need at any time of day, and its means."""

    def __init__(self, station: Station, window: float, recursion: Recursion, allowance: Allowance) -> None:
        assert isinstance(station.arrivals, Stream)
        self.station, self.slack, self.recursion, self.allowance = station, station.slack(window), recursion, allowance
        self.cycle, self.support = Cycle(station), recursion.support
        busiest = float(self.cycle.demand.levels.max())
        self.sides = sides(station.recharge, self.slack, busiest, station.arrivals.dispersion(station.mean_rate))
        self._backlog = Backlog(self.cycle, station.recharge, allowance)
        self.jumpy = recursion.jumpy or bool(len(station.recharge.atoms))
        self._outside = 0.0  # the error from needs that lie outside the support

    def curve(self, bins: int) -> Curve:
        """With the curve of each of so many parts of the day, from which it is put together."""
        halvings, grid_errors = self._fine_enough(bins)
        below, errors = mean_over_arrivals(
            lambda arrivals: list(self._best(partial(self._below, arrivals), halvings)),
            self.cycle,
            self.allowance,
            breaks=np.empty(0),
            aim=_AIM_OF_A_PART,
            bins=bins,
            jumpy=self.jumpy,
        )
        shares = self.cycle.shares(bins)
        by_spares = below[:, (np.arange(max(self.support.first + self.support.size, 1)) - self.support.first).clip(0)]
        error = float((shares @ errors).max()) + grid_errors.of_the_day + self._outside
        of_a_part = float(errors.max()) + grid_errors.of_a_part + self._outside
        return replace(from_fill_rates(shares @ np.nan_to_num(by_spares), error), parts=Parts(by_spares, of_a_part))

    def _fine_enough(self, bins: int) -> tuple[int, "_Errors"]:
        """How often the cells must be halved, as a few customers from each part show; and the error that is then left.

        That is put at the sum of this halving's move and all later ones, if they shrink as the last two did.
        """
        pilots, shares, of_their_part = self._pilots(bins)
        on_grid = cache(partial(self._below, pilots))
        halvings, last_move = 0, 0.0
        while True:
            before = self.allowance.left
            moves = np.abs(self._best(on_grid, halvings + 1) - self._best(on_grid, halvings))
            move = float((shares @ moves).max())
            seen = move / last_move if last_move else 0.0
            shrinking = min(max(seen, 1 / 2 if self.jumpy else 1 / 4), 3 / 4)
            errors = _Errors(move / (1 - shrinking), float((of_their_part * moves.max(axis=1)).max()) / (1 - shrinking))
            fine = errors.of_the_day <= _AIM and errors.of_a_part <= 2 * _AIM_OF_A_PART
            # The mean over the day takes some ten times as many customers.
            if fine or not self.allowance.affords(15 * (before - self.allowance.left)):
                return halvings, errors
            halvings, last_move = halvings + 1, move

    def _pilots(self, bins: int) -> tuple[Floats, Floats, Floats]:
        """Their times, and the share of the day's customers and of their own part's time that each stands for.

        One is in the middle of each part. Others are beside each steep change of rate, which squeezes the steady clock.
        """
        demand = self.cycle.demand
        edges = np.linspace(0, demand.length, bins * -(-_PILOTS // bins) + 1)
        counts = np.diff(demand.integral(edges))
        times, spans = [demand.time_of(demand.integral(edges[:-1]) + counts / 2)], [np.full(len(counts), edges[1])]
        rates, before = demand.levels, np.roll(demand.levels, 1)
        steep = demand.edges[:-1][np.maximum(rates, before) > _STEEP * np.minimum(rates, before)]
        steep = steep[:: len(steep) // _PILOTS + 1]
        for side in self.sides:
            span = min(side.length / 3, edges[1])
            times.append(steep + side.sign * span / 3)
            spans.append(np.full(len(steep), span))
        pilots, minutes = np.concatenate(times), np.concatenate(spans)
        beside_changes = (minutes * demand.level_of(demand.stretch_at(pilots)))[len(counts) :]
        shares = np.append(counts, beside_changes) / demand.total
        busy = shares > 1e-12
        return pilots[busy], shares[busy], minutes[busy] / edges[1]

    def _best(self, on_grid: Callable[[int], Floats], halvings: int) -> Floats:
        if not self.recursion.second_order:
            return on_grid(halvings)
        coarse, fine = on_grid(halvings), on_grid(halvings + 1)
        return fine + (fine - coarse) / 3

    def _below(self, arrivals: Floats, halvings: int) -> Floats:
        """`[customer, need]`: the chance of at most each need of the support."""
        lengths = np.array([self._lengths(side, arrivals).max() + 1e-12 for side in self.sides])
        values = len(arrivals) * (
            4 * self.support.size + 2**halvings * (lengths / self.recursion.widths(lengths)).max()
        )
        self.allowance.spend(3e5 + 25 * values)
        chunks = np.array_split(arrivals, min(int(values / _AT_A_TIME) + 1, len(arrivals)))
        return np.vstack([np.cumsum(self._chances(some, halvings), axis=1) for some in chunks])

    def _chances(self, arrivals: Floats, halvings: int) -> Floats:
        past, future = (list(self._grids(side, arrivals, halvings)) for side in self.sides)
        z, deadlines = self.support.z, arrivals + self.slack
        others = self.recursion.transform(len(arrivals), past, future) * own_battery(
            self.station.recharge, self.slack, z
        )
        far = self._backlog.at(deadlines) - self._backlog.brought_since(arrivals - self.sides[0].length, deadlines)
        chances = self.support.invert(others * np.exp(np.outer(far.clip(0), z - 1)))
        self._outside = max(self._outside, self.support.outside(chances.mean(axis=0), noise=1e-6))
        return chances

    def _lengths(self, side: Side, arrivals: Floats) -> Floats:
        demand = self.cycle.demand
        return np.abs(demand.integral(arrivals) - demand.integral(arrivals - side.sign * side.length))

    def _grids(self, side: Side, arrivals: Floats, halvings: int) -> Iterator[Grid]:
        """Widths are powers of 2, so that customers, and stations too, share what depends on the width alone."""
        lengths = self._lengths(side, arrivals)
        reached = np.flatnonzero(lengths > 1e-12)
        powers = np.floor(np.log2(self.recursion.widths(lengths[reached]))) - halvings
        for power in np.unique(powers).tolist():
            rows = reached[powers == power]
            cells = np.ceil(lengths[rows] / 2.0**power).astype(np.int64)
            stretches = side.length / self.cycle.length * len(self.cycle.demand.levels)
            self.allowance.spend(4e5 + 150 * len(rows) * (cells.max() + stretches))
            yield Grid(side, self.cycle.demand, rows, arrivals[rows], 2.0**power, cells)


@dataclass(frozen=True)
class _Errors:
    of_the_day: float
    of_a_part: float


def in_blocks(values: Complexes) -> Floats:
    """The last axis as `[block, real parts and then imaginary ones]`, which is how the kernels take frequencies."""
    blocks = -(-values.shape[-1] // BLOCK)
    padded = np.zeros((*values.shape[:-1], blocks * BLOCK), dtype=complex)
    padded[..., : values.shape[-1]] = values
    padded = padded.reshape(*values.shape[:-1], blocks, BLOCK)
    return np.concatenate((padded.real, padded.imag), axis=-1)


def from_blocks(blocks: Floats, frequencies: int) -> Complexes:
    values = blocks[..., :BLOCK] + 1j * blocks[..., BLOCK:]
    return np.asarray(values.reshape(*blocks.shape[:-2], -1)[..., :frequencies])
