"""How busy a station's bays and chargers are in the long run, by Little's law: those served, times the time of each."""

from dataclasses import dataclass

from swapfill.analytic.families.stock_to_spare import never_short
from swapfill.model import Custom, Station, Stream
from swapfill.model.units import HOUR

# The rules under which each customer who is served takes one swap and one recharge, whatever their wait.
SUPPORTS = frozenset(
    {"arrivals", "removal", "installation", "chargers", "bays", "swap_starts", "waiting_room", "patience", "grid_kw"}
)


@dataclass(frozen=True)
class Utilisation:
    """The busy shares. Each is None where the equipment is ample, or where no formula gives it."""

    bays: float | None = None
    chargers: float | None = None


def served_rate(station: Station, lost: float | None) -> float | None:
    """Customers served a minute at a station that keeps up, given the exact share `lost` where they can leave."""
    arrivals = station.arrivals
    known_rate = isinstance(arrivals, Stream) and not isinstance(arrivals, Custom)  # a user's own may run at any
    if not station.rules <= SUPPORTS or not known_rate or (station.loses_customers and lost is None):
        return None
    return station.mean_rate / HOUR * (1 - (lost or 0.0))


def utilisation(station: Station, lost: float | None) -> Utilisation:
    """For a station that keeps up. A bay's turn is only the swap unless a car can wait in it for a battery."""
    rate = served_rate(station, lost)
    if rate is None:
        return Utilisation()
    only_swaps = station.when_ready or station.is_queue or never_short(station.simplified)
    chargers = station.chargers or station.charger_limit
    return Utilisation(
        bays=rate * station.swap_time / station.bays if station.bays and only_swaps else None,
        chargers=rate * station.recharge.expectation / chargers if chargers else None,
    )
