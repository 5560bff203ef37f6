"""The true optimum for a budget, for curves of any shape.

Price a spare at the cover's slope where the budget runs out. Each station then has a best count, and any
other count has a loss. An allocation's fill rate is the cover's bound less its losses, so a count that loses
more than the greedy does is ruled out. Dynamic programming picks among the few that are left.
"""

import math
from collections import defaultdict

import numpy as np

from swapfill.analytic.allocation.network import Network
from swapfill.model.arrays import Floats, Ints

_ROUNDING = 1e-14

_Moves = dict[int, list[tuple[int, float]]]  # for a station: changes to its best count, with their losses


def optimum(network: Network, budget: int) -> Ints:
    greedy = network.greedy(budget)
    if budget >= network.useful:
        return greedy
    gap = float(network.bounds[budget] - network.reached[budget])
    if gap <= _ROUNDING:
        return greedy
    price = float(network.gains[budget])
    base = network.greedy(int(np.searchsorted(-network.gains, -price)))
    losses = []
    for weight, curve, best in zip(network.weights, network.curves, base, strict=True):
        profit = weight * curve - price * np.arange(len(curve))
        losses.append(np.maximum(profit[best] - profit, 0.0))
    # Ties at the price are settled as the greedy settles them, all but its one partial station.
    for station in np.flatnonzero(greedy != base).tolist():
        base[station] += np.flatnonzero(losses[station][base[station] : greedy[station] + 1] <= _ROUNDING)[-1]
    left = budget - int(base.sum())
    # The optimum is mostly far nearer the bound than the greedy, and a narrow search is quick.
    for allowed in (gap / 256, gap / 16, gap + _ROUNDING):
        changes = _search(_moves(losses, base, left, allowed), left, price, allowed)
        if changes is not None:
            for station, change in changes.items():
                base[station] += change
            return network.topped_up(base, budget)
    return greedy


def _moves(losses: list[Floats], base: Ints, left: int, allowed: float) -> _Moves:
    by_change = defaultdict(list)
    for station, loss in enumerate(losses):
        for count in np.flatnonzero(loss <= allowed).tolist():
            if count != base[station]:
                by_change[count - int(base[station])].append((float(loss[count]), station))
    # Moves that cancel out can be undone at no loss, so some optimum moves no more stations than this.
    most = 2 * max([left, *map(abs, by_change)]) + 1
    moves: _Moves = defaultdict(list)
    for change, candidates in by_change.items():
        for cost, station in sorted(candidates)[:most]:
            moves[station].append((change, cost))
    return moves


def _search(moves: _Moves, left: int, price: float, allowed: float) -> dict[int, int] | None:
    """The moves of least loss that add at most `left` spares, or None if they lose more than `allowed`."""
    reach = (max([left, *(abs(change) for options in moves.values() for change, _ in options)]) + 1) ** 2
    least, first = np.zeros(1), 0  # least[i]: the least loss that changes the total by first + i
    trail = []
    for station, options in moves.items():
        low, high = min(0, *(c for c, _ in options)), max(0, *(c for c, _ in options))
        merged = np.full(len(least) + high - low, math.inf)
        taken = np.zeros(len(merged), dtype=np.int32)
        for change, loss in [(0, 0.0), *options]:
            span = slice(change - low, change - low + len(least))
            better = least + loss < merged[span]
            merged[span][better], taken[span][better] = least[better] + loss, change
        first += low
        alive = np.flatnonzero((merged <= allowed) & (np.abs(first + np.arange(len(merged))) <= reach))
        kept = slice(alive[0], alive[-1] + 1)
        least, first = merged[kept], first + int(alive[0])
        trail.append((station, first, taken[kept]))
    unspent = left - (first + np.arange(len(least)))
    total = np.where(unspent >= 0, least + price * unspent, math.inf)
    if total.min() > allowed:
        return None
    position, changes = first + int(total.argmin()), {}
    for station, start, choices in reversed(trail):
        changes[station] = int(choices[position - start])
        position -= changes[station]
    return changes
