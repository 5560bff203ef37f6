"""A collector for each measured figure. It sees the visits of one replication, and gives totals for each batch."""

from swapfill.sim.statistics.collectors.base import Collector, Key, Measures, Quantity, Route, Subject, Totals
from swapfill.sim.statistics.collectors.check import Mismatches
from swapfill.sim.statistics.collectors.over_time import BusyBays, BusyChargers, Load, Queue
from swapfill.sim.statistics.collectors.shares import FillRate, HourOfDay, Lost, TimeOfDay, Windows, can_lose
from swapfill.sim.statistics.collectors.spares import BySpares, Needs
from swapfill.sim.statistics.collectors.waits import Groups, Waits

__all__ = ["COLLECTORS", "Collector", "Key", "Measures", "Quantity", "Route", "Subject", "Totals", "can_lose"]

COLLECTORS: tuple[type[Collector], ...] = (
    FillRate,
    Lost,
    Windows,
    TimeOfDay,
    HourOfDay,
    Waits,
    Groups,
    Needs,
    BySpares,
    Queue,
    BusyBays,
    BusyChargers,
    Load,
    Mismatches,
)
