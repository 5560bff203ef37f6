"""One run of one station from its opening, as the SimPy model logged it."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from swapfill.model import Station, Trace, as_scenario, limits
from swapfill.model.arrays import Floats, Ints
from swapfill.model.units import HOUR, TICKS_PER_MINUTE, ticks
from swapfill.sim.running.history import KINDS, LOSSES, batteries_at_deadline, customers_until, logged
from swapfill.sim.sampling.customers import FOREVER
from swapfill.sim.visits import OUTCOMES
from swapfill.validation.inside.checks import check_customers, duration
from swapfill.validation.shared import options

if TYPE_CHECKING:
    import pandas as pd

MOST_CUSTOMERS = 500_000


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class History:
    """What `history` logged: the customers who arrive from minute `start` until minute `end`.

    Attributes
    ----------
    station : Station
    window, start, end : float
        Minutes.
    seed : int
    customers : int
        How many arrive in that time.
    log : mapping
        The tick of each event, by customer. It also holds those who come within a window after `end`, whose
        batteries may serve the others.
    """

    station: Station
    window: float
    seed: int
    start: float
    end: float
    log: dict[str, Ints]

    @property
    def customers(self) -> int:
        return int(self.log["arrives"].searchsorted(ticks(self.end)))

    def to_frame(self) -> "pd.DataFrame":
        """A row for each customer: the minute of each event, the `battery` taken, `in_time` and the `outcome`.

        An event that does not befall them is NaN, as are `takes` and `leaves` for one who is still waiting a window
        after `end`. The paper's `n2`, `n3` and `z` are there where swaps start on arrival and nobody can leave.
        """
        import pandas as pd

        table = pd.DataFrame({name: column[: self.customers] for name, column in self.log.items()})
        unserved = table["takes"] > ticks(self.end) + ticks(self.window)
        table["in_time"] = table["leaves"] - table["arrives"] <= ticks(self.window)
        lost = [table[kind] < FOREVER for kind in LOSSES]
        table["outcome"] = np.select([*lost, table["leaves"] == FOREVER], [*OUTCOMES[1:], OUTCOMES[2]], OUTCOMES[0])
        table[list(KINDS)] = table[list(KINDS)].where(table[list(KINDS)] < FOREVER) / TICKS_PER_MINUTE
        table["battery"] = table["battery"].astype("Int64")
        table.loc[unserved, ["takes", "leaves", "battery"]] = np.nan
        return table if self.station.loses_customers else table.drop(columns=list(LOSSES))

    def counts(self, points: int = 1000) -> "pd.DataFrame":
        """At so many evenly spaced `points`: batteries `on_charge`, `queued` and in `stock`; cars `waiting`.

        Where customers can leave, also those `lost` so far.
        """
        import pandas as pd

        times = np.linspace(self.start, self.end, options.count("points", points, least=1, most=limits.RECORDS))
        past = {
            kind: np.sort(self.log[kind]).searchsorted(np.rint(times * TICKS_PER_MINUTE), "right") for kind in KINDS
        }
        lost = past["turned_away"] + past["gives_up"]
        without_a_battery = 0 if self.station.when_ready else past["removed"] - past["takes"]
        return pd.DataFrame(
            {
                "minute": times,
                "on_charge": past["charging"] - past["charged"],
                "queued": past["removed"] - past["charging"],
                "stock": self.station.stock + past["charged"] - past["takes"],
                "waiting": past["arrives"] - past["enters"] - lost + without_a_battery,
                **({"lost": lost} if self.station.loses_customers else {}),
            }
        )

    def __repr__(self) -> str:
        return f"History({self.station.name!r}: {self.customers:,} customers in {self.end - self.start:g} minutes)"


def opening(station: Station) -> float:
    """Minute 0, or for a trace, the start of the hour of its first arrival."""
    trace = station.arrivals
    return float(trace.sorted_times[0] // HOUR * HOUR) if isinstance(trace, Trace) and trace.times else 0.0


def history(
    station: Station, window: float | str, *, minutes: float | str, seed: int = options.DEFAULT_SEED
) -> History:
    """Run the SimPy model for so many minutes from a start with full stock, and keep every event.

    The customers are those of replication 0 in `simulate` with the same seed.

    Parameters
    ----------
    station : Station
        With its spares.
    window, minutes : float or str
        The tolerable wait and the length of the run, in minutes unless they carry a unit.
    seed : int, default 0

    Returns
    -------
    History

    Examples
    --------
    >>> from swapfill.model import Deterministic
    >>> station = Station(arrivals=Trace(times=[0, 5]), recharge=Deterministic(value=40), spares=1)
    >>> history(station, 10, minutes=60).to_frame()[["arrives", "leaves", "n2", "in_time"]]
       arrives  leaves  n2  in_time
    0      0.0     0.0   0     True
    1      5.0    40.0   1    False
    """
    check_customers(station)
    window, seed = as_scenario(station, window).window, options.count("seed", seed)
    start = opening(station)
    end = start + duration(minutes)
    log = logged(station, customers_until(station, seed, 0, ticks(end) + ticks(window), MOST_CUSTOMERS))
    if not (station.when_ready or station.loses_customers):
        deadlines = log["arrives"] + ticks(window) - ticks(station.installation)
        log["n2"], log["n3"], log["z"] = batteries_at_deadline(deadlines, log["charged"])
    return History(station=station, window=window, seed=seed, start=start, end=end, log=log)


def arrival_times(station: Station, *, minutes: float | str, seed: int = options.DEFAULT_SEED) -> Floats:
    """The minutes at which customers arrive, in the same run as `history`.

    Parameters
    ----------
    station : Station
    minutes : float or str
        The length of the run, in minutes unless it carries a unit.
    seed : int, default 0

    Returns
    -------
    ndarray
    """
    check_customers(station)
    last = ticks(opening(station) + duration(minutes)) - 1
    return customers_until(station, options.count("seed", seed), 0, last, limits.RECORDS).arrivals / TICKS_PER_MINUTE
