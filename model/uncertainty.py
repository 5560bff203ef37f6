"""A forecast's station as it is planned for, and as it is promised."""

from typing import TYPE_CHECKING

from swapfill.model.arrivals import Trace
from swapfill.model.margin import Uncertainty

if TYPE_CHECKING:
    from swapfill.model.station import Station

__all__ = ["Uncertainty", "planned_for", "promised_for"]


def planned_for(station: "Station") -> "Station":
    """The station to size for: at its rate with the forecast's margin. One with no forecast is returned as it is."""
    if station.forecast is None:
        return station
    return _busier(station, station.forecast.rate_factor)


def promised_for(station: "Station") -> "Station":
    """The station whose fill rate can be promised: no better than the replay of its log's recent weeks."""
    if station.forecast is None:
        return station
    return _busier(station, station.forecast.replay_factor)


def _busier(station: "Station", factor: float) -> "Station":
    """The copy has no forecast, so that no margin is added twice. A trace has no rate to raise."""
    if isinstance(station.arrivals, Trace):
        return station.replace(forecast=None)
    return station.replace(rate=station.mean_rate * factor, forecast=None)
