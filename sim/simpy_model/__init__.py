"""The model of record: a swap station in SimPy, with no formula and no shortcut."""

from swapfill.sim.simpy_model.customer import Customer
from swapfill.sim.simpy_model.events import Event, Kind
from swapfill.sim.simpy_model.run import NeverEnds, census, departures
from swapfill.sim.simpy_model.station import SwapStation

__all__ = ["Customer", "Event", "Kind", "NeverEnds", "SwapStation", "census", "departures"]
