"""Rules of thumb for spreading a budget, to compare the paper's method with. Counts are as a `Network`'s."""

import numpy as np

from swapfill.analytic.allocation.network import Network
from swapfill.analytic.allocation.shares import apportion
from swapfill.model.arrays import Ints


def proportional(network: Network, budget: int) -> Ints:
    """In proportion to the weights."""
    return _shared(network, network.weights.tolist(), budget)


def equal(network: Network, budget: int) -> Ints:
    """The same for every station that has customers."""
    if not network.taken:
        return network.topped_up(np.zeros(len(network.curves), dtype=np.int64), budget)
    return _shared(network, np.sign(network.weights).tolist(), budget)


def _shared(network: Network, weights: list[float], budget: int) -> Ints:
    least, most = network.least.tolist(), (network.least + network.room).tolist()
    return apportion(weights, network.taken + budget, least, most) - network.least


def plain_greedy(network: Network, budget: int) -> Ints:
    """Each spare to where it alone adds most, with no cover. It stalls on the flat start of an S-shape."""
    active = np.flatnonzero(network.weights)
    gains = [network.weights[station] * np.diff(network.curves[station]) for station in active]
    # A spare is reached only after those before it, so it ranks by the least gain up to it.
    ranks = np.concatenate([np.minimum.accumulate(own) for own in gains])
    owners = np.repeat(active, [len(own) for own in gains])[np.argsort(-ranks, kind="stable")]
    return network.topped_up(np.bincount(owners[:budget], minlength=len(network.curves)), budget)
