"""What can be measured, and what a collector is."""

from abc import ABC, abstractmethod
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, ClassVar, Literal, Protocol

from swapfill.model import Station
from swapfill.model.arrays import Floats, Ints
from swapfill.model.units import ticks
from swapfill.sim.statistics.batches import Batched
from swapfill.sim.visits import Meter

Quantity = Literal[
    "fill",
    "lost",
    "windows",
    "hours",
    "lost_hours",
    "day_hours",
    "wait",
    "within",
    "curve",
    "by_spares",
    "queue",
    "bays",
    "chargers",
    "energy",
    "cost",
    "load",
    "mismatches",
]
# Or a group's figures by its name; a figure of the `other` station of a pair; or the `products` of the two.
Key = Quantity | tuple[Literal["group", "other", "products"], Any]
Totals = dict[Key, tuple[Floats, Floats]]  # a ratio's numerator and denominator, with a row for each batch
Route = Literal["either", "departures", "needs"]


@dataclass(frozen=True)
class Measures:
    """What to measure besides the fill rate and the share lost."""

    window: float
    windows: tuple[float, ...] = ()
    waits: bool = False  # and with them the queue, and how busy bays and chargers are
    curve: bool = False  # the fill rate at every spare count, where one pass gives it
    bins: int = 0  # parts of the period
    period: float | None = None  # in minutes, if it is not the station's own day
    check: bool = False  # set each of SimPy's customers against the fast engine
    spare_counts: tuple[int, ...] = ()  # the fill rate at each of these, by a pass for each
    power: bool = False  # energy, cost and load, at a station with `charger_kw`


class Subject(Protocol):
    """What a collector may ask of the replication that it measures."""

    station: Station
    measures: Measures
    edges: Ints  # the ticks at which the batches start, and the last one ends
    standard: bool  # False under a user's model

    def served(self, route: Route, *, spares: int | None = None, fast_engine: bool = False) -> Iterable[Batched]:
        """The same customers again, perhaps with other spares or by the other engine."""


class Collector(ABC):
    """`route` is what `add` needs to know of each customer. A `meter` is told when batteries draw power."""

    route: ClassVar[Route] = "either"
    meter: Meter | None = None

    def __init__(self, subject: Subject) -> None:
        self.subject = subject
        self.station = subject.station
        self.measures = subject.measures
        self.batches = len(subject.edges) - 1
        self.window = ticks(subject.measures.window)

    @staticmethod
    @abstractmethod
    def wanted(subject: Subject) -> bool: ...

    @abstractmethod
    def add(self, batched: Batched) -> None: ...

    @abstractmethod
    def totals(self, customers: Floats) -> Totals:
        """`customers` is a column of those counted in each batch."""
