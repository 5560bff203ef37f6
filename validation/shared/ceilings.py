"""Why spares alone cannot take a station to a target."""

from typing import NamedTuple

from swapfill.model import Station
from swapfill.sim.running import capacity
from swapfill.validation.shared.wording import counted


class Ceiling(NamedTuple):
    value: float
    exact: bool
    cause: str | None


def ceiling(station: Station, window: float) -> Ceiling:
    if capacity.jammed(station):
        return Ceiling(0.0, True, "its chargers or bays cannot keep up")
    return Ceiling(1.0, not (station.bays or station.swap_varies or station.loses_customers), None)


def plateau_cause(station: Station, window: float, target: float) -> str:
    """A clause to follow "because", for a station whose curve over spares levels off short of the `target`."""
    known = ceiling(station, window)
    if known.cause and (known.exact or known.value <= target):
        return known.cause
    if station.bays:
        return f"cars queue for its {counted(station.bays, 'bay')}"
    return known.cause or "batteries queue for its chargers"
