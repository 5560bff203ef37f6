"""Swaps that wait for a battery, where nobody waits: Erlang B, for any recharge law."""

import numpy as np

from swapfill.analytic.curve import Curve, Point
from swapfill.analytic.family import Allowance, Family, Means, OutOfReach
from swapfill.analytic.numerics.chances import poisson_logs, poisson_range
from swapfill.model import Station
from swapfill.model.arrays import Floats
from swapfill.model.units import HOUR

_NEGLIGIBLE = 1e-12
_TOO_FEW_CHARGERS = "it needs a charger for every spare"


def _lost(station: Station, allowance: Allowance) -> Floats:
    """The share lost by spares, until nobody is.

    The spares out of stock follow a Poisson law cut off at their number, whatever the law of the time that each is out.
    """
    load = station.mean_rate / HOUR * (station.mean_removal + station.recharge.expectation)
    allowance.spend(200 * load)
    logs = poisson_logs(np.arange(poisson_range(load)[1] + 1), load)
    lost = np.minimum.accumulate(np.exp(logs - np.logaddexp.accumulate(logs)))
    return np.append(lost[lost > _NEGLIGIBLE], 0.0)


def _curve(station: Station, window: float, allowance: Allowance) -> Curve:
    lost = _lost(station, allowance)
    if (station.chargers or len(lost)) < len(lost) - 1:
        raise OutOfReach(_TOO_FEW_CHARGERS)
    return Curve(1 - lost, lost=lost)


def _point(station: Station, window: float, allowance: Allowance) -> Point:
    lost = _lost(station, allowance)
    if station.chargers is not None and station.chargers < min(station.stock, len(lost) - 1):
        raise OutOfReach(_TOO_FEW_CHARGERS)
    return Curve(1 - lost, lost=lost).point(station.stock)


def _means(station: Station, allowance: Allowance) -> Means | None:
    lost = _point(station, 0.0, allowance).lost or 0.0
    return Means(wait=0.0, queue=0.0, lost=lost) if station.stock else None


FAMILY = Family(
    name="Erlang B",
    supports={"swap_starts", "chargers", "waiting_room", "patience"},
    holds=lambda station: station.when_ready and station.nobody_waits,
    curve=_curve,
    point=_point,
    means=_means,
)
