"""Rules of thumb for spreading a budget, to compare the paper's method with."""

from fractions import Fraction

import numpy as np

from swapfill.analytic.allocation.network import Network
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
    active = np.flatnonzero(network.weights)
    gains = [network.weights[station] * np.diff(network.curves[station]) for station in active]
    # A spare is reached only after those before it, so it ranks by the least gain up to it.
    ranks = np.concatenate([np.minimum.accumulate(each) for each in gains])
    owners = np.repeat(active, [len(each) for each in gains])[np.argsort(-ranks, kind="stable")]
    return network.topped_up(np.bincount(owners[:budget], minlength=len(network.curves)), budget)
