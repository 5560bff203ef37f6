"""Whether the latest weeks of a log stand off the rate that was fitted to all of it."""

import math
from collections.abc import Sequence

import numpy as np

from swapfill.model.arrays import Floats
from swapfill.model.log import Log
from swapfill.planning.fit.demand import StationDemand
from swapfill.validation.shared.wording import named

_LATEST = 28  # days
_SHORTEST_LOG = 21
_WELL_OFF = 0.1
_BEYOND_CHANCE = 3.3  # standard errors


def drift_notes(log: Log, stations: Sequence[StationDemand]) -> list[str]:
    span = int(np.ptp(log.days)) + 1
    if span < _SHORTEST_LOG:
        return []
    days = min(_LATEST, span // 21 * 7)
    first = int(log.days[-1]) - days + 1
    seen, expected = np.zeros((2, len(stations), days))
    for number, demand in enumerate(stations):
        counts = demand.counts.only(demand.counts.days >= first)
        seen[number, counts.days - first] = counts.totals
        usual = demand.rate * demand.profile.week[counts.weekday]
        expected[number, counts.days - first] = (usual * counts.watched).sum(axis=1)
    advice = "For a plan that holds next month, use `swapfill forecast`."
    change = _change(seen.sum(axis=0), expected.sum(axis=0))
    if change:
        return [f"In the last {days} days the rate was {_worded(change)} the fitted one. {advice}"]
    changes = dict(zip(log.names, map(_change, seen, expected), strict=True))
    names = sorted((name for name in log.names if changes[name]), key=lambda name: -abs(changes[name]))
    if not names:
        return []
    which = f"at {named(names)}"
    if len(names) > 1:
        which += ", most of all at the first"
    return [f"In the last {days} days the rate was {_worded(changes[names[0]])} the fitted one {which}. {advice}"]


def _change(seen: Floats, expected: Floats) -> float:
    """As a share of the fitted rate, if it is both large and beyond chance; otherwise 0."""
    days = int(np.count_nonzero(expected))
    if days < 5:
        return 0.0
    ratio = float(seen.sum() / expected.sum())
    variance = max(float(np.square(seen - ratio * expected).sum()) * days / (days - 1), float(expected.sum()))
    if abs(ratio - 1) <= max(_WELL_OFF, _BEYOND_CHANCE * math.sqrt(variance) / expected.sum()):
        return 0.0
    return ratio - 1


def _worded(change: float) -> str:
    return f"{abs(change):.0%} {'above' if change > 0 else 'below'}"
