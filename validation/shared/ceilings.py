"""Why spares alone cannot take a station to a target."""

from functools import lru_cache

from swapfill.analytic.ceiling import ceiling
from swapfill.model import Station
from swapfill.validation.shared.wording import counted

ceiling_of = lru_cache(maxsize=4096)(ceiling)  # an allocation asks often, and a queue for bays takes some work


def plateau_cause(station: Station, window: float, target: float) -> str:
    """A clause to follow "because", for a station whose curve over spares levels off short of the `target`."""
    known = ceiling_of(station, window)
    if known.cause and (known.exact or known.value <= target):
        return known.cause
    if station.bays:
        bays = "one bay" if station.bays == 1 else counted(station.bays, "bay")
        return f"cars have to wait for its {bays}"
    return known.cause or "batteries have to wait for its chargers"
