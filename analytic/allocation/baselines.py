"""Rules of thumb for spreading a budget, to compare the paper's method with."""

import heapq
from fractions import Fraction

import numpy as np

from swapfill.analytic.allocation.network import Network
from swapfill.analytic.curve import value_at
from swapfill.model.arrays import Ints


def proportional(network: Network, budget: int) -> Ints:
    """In proportion to the weights, rounded by largest remainder."""
    weights = [Fraction(weight) for weight in network.weights.tolist()]  # exact at any budget
    total = sum(weights)
    shares = [divmod(weight * budget, total) for weight in weights]
    spares = np.array([whole for whole, _ in shares], dtype=np.int64)
    largest = np.argsort([-float(rest) for _, rest in shares], kind="stable")
    spares[largest[: budget - int(spares.sum())]] += 1
    return spares


def equal(network: Network, budget: int) -> Ints:
    """The same for every station that has customers."""
    return network.topped_up(np.zeros(len(network.curves), dtype=np.int64), budget)


def plain_greedy(network: Network, budget: int) -> Ints:
    """Each spare to where it alone adds most, with no cover. It stalls on the flat start of an S-shape."""
    spares = [0] * len(network.curves)

    def offer(station: int) -> tuple[float, int]:
        curve, count = network.curves[station], spares[station]
        return -float(network.weights[station]) * (value_at(curve, count + 1) - value_at(curve, count)), station

    heap = [offer(int(s)) for s in np.flatnonzero(network.weights) if len(network.curves[s]) > 1]
    heapq.heapify(heap)
    for _ in range(budget):
        if not heap:
            break
        station = heapq.heappop(heap)[1]
        spares[station] += 1
        if spares[station] < len(network.curves[station]) - 1:
            heapq.heappush(heap, offer(station))
    return network.topped_up(np.array(spares), budget)
