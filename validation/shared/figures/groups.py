"""The figures of each group of customers that a user's model names."""

from dataclasses import replace
from typing import Any

import numpy as np

from swapfill.sim.running.outcomes import NetworkRun
from swapfill.sim.statistics.breakdown import Breakdown
from swapfill.sim.statistics.estimates import Ratios
from swapfill.validation.shared.figures.queues import usual_waits
from swapfill.validation.shared.rows import Fields, Group, Measured

_FILL, _WAIT, _LOST, _SHARE = range(4)  # the columns of the collector


def groups(run: NetworkRun) -> Fields:
    """In the order of their names. An overloaded station has no groups, and so leaves the network none."""
    stations = [outcome.groups for outcome in run.outcomes]
    names = () if run.overloaded else {name for own in stations for name in own}
    network = {name: _over_the_network(run, stations, name) for name in names}

    def fields(own: dict[str, Ratios], usual_wait: float, loses: bool) -> dict[str, Any]:
        return {"groups": tuple(_group(name, own[name], usual_wait, loses) for name in sorted(own))}

    return Breakdown.of(network, stations).map(fields, usual_waits(run), Breakdown.of(any(run.loses), run.loses))


def _over_the_network(run: NetworkRun, stations: list[dict[str, Ratios]], name: str) -> Ratios:
    """Each station weighs as much as the group's customers there, or for the wait, as those of them served."""
    present = [index for index in run.by_name if name in stations[index]]
    parts = [stations[index][name] for index in present]
    values = np.array([part.value for part in parts])
    weights = np.outer(run.scenario.weights[present] * values[:, _SHARE], np.ones(values.shape[1]))
    weights[:, _WAIT] *= 1 - values[:, _LOST]
    whole = Ratios.weighted(parts, weights)
    # The weights are estimates too, and their error counts as far as the stations differ.
    shares = weights / np.maximum(weights.sum(axis=0), 1e-300)
    errors = np.array([part.variance[_SHARE] for part in parts]) / np.maximum(values[:, _SHARE], 1e-150) ** 2
    return replace(whole, variance=whole.variance + errors @ (shares * (values - whole.value)) ** 2)


def _group(name: str, ratios: Ratios, usual_wait: float, loses: bool) -> Group:
    return Group.of(
        ratios.estimate(_FILL),
        name=name,
        mean_wait=Measured.of(ratios.column(_WAIT).positive_mean(usual_wait), exact=None),
        lost=ratios.estimate(_LOST) if loses else None,
    )
