"""That a longer swap is a shorter window, tried customer by customer in SimPy.

The formula cannot be a witness here: it knows only the slack.
"""

import itertools

import numpy as np

from swapfill.model import Station
from swapfill.model.arrays import Ints
from swapfill.model.units import HOUR, ticks
from swapfill.sim import simpy_model
from swapfill.sim.sampling.customers import customers
from swapfill.validation.paper.claims import LAWS, Claim

_RATES = (6.4, 30.0, 106.0)
_SWAPS = ((1.0, 1.0), (7.0, 0.0), (0.7, 4.3))  # removal and installation
_CUSTOMERS = 250  # in each run


def only_delays(station: Station, seed: int) -> bool:
    """Whether each customer leaves exactly one swap time later than if swapping took no time.

    If so, the same customers are in time for a window as for that window less the swap, whatever it is.
    """
    end = ticks(_CUSTOMERS * HOUR / station.mean_rate)

    def leaving(station: Station) -> Ints:
        return next(simpy_model.departures(station, customers(station, seed, 0, about=end), end)).departures

    instant = station.replace(removal=0, installation=0)
    return np.array_equal(leaving(station), leaving(instant) + ticks(station.swap_time))


def swap_claim(seed: int) -> Claim:
    cases = []
    for law, rate, (removal, installation) in itertools.product(LAWS, _RATES, _SWAPS):
        name = f"{law} recharge, {rate:g}/h, removal {removal:g}, installation {installation:g}"
        station = Station(name=name, rate=rate, recharge=LAWS[law], removal=removal, installation=installation)
        # Too few spares, so that most customers wait and their order matters.
        cases.append((name, only_delays(station.replace(spares=int(0.8 * station.on_charge)), seed)))
    return Claim.tried("Section 4.4", "A longer swap is a shorter window, for every customer in SimPy.", cases)
