"""Running the SimPy model: bringing the customers, keeping account of their visits, and knowing when to stop."""

from array import array
from collections.abc import Callable, Iterable, Iterator
from contextlib import AbstractContextManager, nullcontext
from typing import Any

import numpy as np
import simpy
from simpy.core import EmptySchedule
from simpy.events import URGENT

from swapfill.model import InputError, Station
from swapfill.model.arrays import Ints
from swapfill.model.units import TICKS_PER_MINUTE, ticks
from swapfill.model.user_code import file_of, users_code, users_line
from swapfill.sim.sampling.customers import Block
from swapfill.sim.sampling.streams import Streams
from swapfill.sim.simpy_model.clock import LAST, Clock, Steps
from swapfill.sim.simpy_model.customer import Customer
from swapfill.sim.simpy_model.events import Log
from swapfill.sim.simpy_model.station import SwapStation
from swapfill.sim.visits import GAVE_UP, NO_GROUP, TURNED_AWAY, Meter, Visits

# A visit to a user's model is taken never to end once this much has happened in vain.
_MOST_EVENTS = 1_000_000  # with nobody leaving, and ten more for each car present
_MOST_LATER_CUSTOMERS = 100_000  # after the run's end, or twice those before it if that is more

# A visit that polls is doubted once the run has had so many events, and so many later customers have come.
_EVENTS_A_CUSTOMER = 100  # or `_MOST_EVENTS` in all, if that is more; a standard visit takes about six
_LATER_IF_NONE_LEFT, _LATER_IF_OTHERS_LEFT = 100, 1000


class NeverEnds(InputError):
    """A visit to a user's model does not end."""


def departures(
    station: Station,
    blocks: Iterable[Block],
    until: int,
    log: Log | None = None,
    *,
    model: type[SwapStation] = SwapStation,
    rng: np.random.Generator | None = None,
    meter: Meter | None = None,
    run_off: bool = True,
    new_customer: type[Customer] = Customer,
) -> Iterator[Visits]:
    """What becomes of each customer who comes before `until`.

    Arrivals go on until all of those have left, since a later customer's battery can serve one who is still waiting.
    With no `run_off` the run stops at `until`, and whoever is still there counts as having given up.
    """
    with _blame(model):
        run = _Run(model, station, blocks, rng, log, metered=meter is not None, new_customer=new_customer)
        run.to_last_arrival(until)
        waits_for_ever = station.when_ready and not station.stock and station.patience is None
        if not run_off:
            run.to(until)
        elif not waits_for_ever:
            run.until_all_have_left()
        if log or meter:
            run.until_all_are_charged(until)
    if meter:
        meter(*run.charging_spells(until))
    yield run.visits(until)


def census(
    station: Station,
    blocks: Iterable[Block],
    times: Iterable[int],
    *,
    model: type[SwapStation] = SwapStation,
    rng: np.random.Generator | None = None,
    doubt: Callable[[int], None] | None = None,
) -> Ints:
    """The cars present and the batteries not yet charged, together, at each of these rising ticks.

    Visits that poll for ever pile up, and make a run ever slower. `doubt` is told the number of a customer whose visit
    looks like one, and may raise an error.
    """
    counts = []
    doubted = None
    with _blame(model):
        run = _Run(model, station, blocks, rng)
        for time in times:
            oldest = next(iter(run.present), None)
            waited_for = None if oldest is None else run.present[oldest].target
            run.to(int(time))
            counts.append(len(run.present) + len(run.chargers))
            if doubt and oldest is not None and oldest != doubted and run.polls_in_vain(oldest, waited_for):
                doubt(oldest)
                doubted = oldest
    ample_time = 10 * (station.swap_time + station.recharge.expectation)
    if run.guarded and len(run.present) == len(run.arrivals) > 100 and run.env.now > ample_time:
        raise run.never_ends(f"none of {len(run.present):,} customers left in {run.env.now:,.0f} minutes")
    return np.array(counts, dtype=np.int64)


def _blame(model: type[SwapStation]) -> AbstractContextManager[None]:
    return nullcontext() if model is SwapStation else users_code(f"the model {model.__name__}")


class _Run:
    """One replication."""

    def __init__(
        self,
        model: type[SwapStation],
        station: Station,
        blocks: Iterable[Block],
        rng: np.random.Generator | None,
        log: Log | None = None,
        metered: bool = False,
        new_customer: type[Customer] = Customer,
    ) -> None:
        self.env = Clock()
        self.guarded = model is not SwapStation
        self.model = model(self.env, station, rng or Streams(0, station.name, 0)("model"))
        self.chargers = self.model.chargers  # `setup` may take that name for something else
        self.model._log = self.chargers.log = log
        self.chargers.spells = [] if metered else None
        self.present: dict[int, simpy.Process] = {}
        self.arrivals = array("q")
        self._ticks = array("q")  # of each who has left: their number, group, end of queueing and departure
        self._minutes = array("d")  # and their removal and installation
        self._groups: dict[str, int] = {}
        self._most_arrivals = float("inf")
        if isinstance(self.model.setup(), Iterator):  # type: ignore[func-returns-value]
            raise InputError(f"{_defined_at(model.setup)}`setup` must not yield; start a process with self.env.process")
        self._admitting = self.env.process(self._admit(blocks, new_customer))

    def _admit(self, blocks: Iterable[Block], new_customer: type[Customer]) -> Steps:
        env, model = self.env, self.model
        for block in blocks:
            for arrival, *times in block.rows(model.station):
                yield env.at(arrival)
                customer = new_customer(len(self.arrivals), arrival / TICKS_PER_MINUTE, *times)
                customer.arrived_at = arrival
                self.arrivals.append(arrival)
                if model._packed:
                    model._unpack_for(customer)
                self.present[customer.number] = env.process(self._attend(customer))
                if customer.number > self._most_arrivals:
                    later = customer.number - min(self.present)
                    raise self.never_ends(f"it still went on when {later:,} more customers had come")

    def _attend(self, customer: Customer) -> Steps:
        model = self.model
        if model._log:
            model._note("arrives", customer)
        steps = model.visit(customer)
        if steps is None:
            raise InputError(f"{_defined_at(model.visit)}`visit` must yield, as in: yield from super().visit(customer)")
        yield from steps
        self._record(customer)
        del self.present[customer.number]

    def _record(self, customer: Customer) -> None:
        departure = now = self.env.tick
        queued_until = customer.queued_until
        if customer.lost:
            departure = TURNED_AWAY if customer.turned_away else GAVE_UP
            self.model._note("turned_away" if customer.turned_away else "gives_up", customer)
            queued_until = now if queued_until is None else queued_until
        elif self.model._log:
            self.model._note("leaves", customer, customer.battery)
        if queued_until is None:  # a visit of the user's own, which has no `remove`
            queued_until = max(now - ticks(customer.removal) - ticks(customer.installation), customer.arrived_at)
        group = NO_GROUP if customer.group is None else self._groups.setdefault(str(customer.group), len(self._groups))
        self._ticks.extend((customer.number, group, queued_until, departure))
        self._minutes.extend((customer.removal, customer.installation))

    def to(self, tick: int) -> None:
        if tick > self.env.tick:
            self._run_until(self.env.at(tick, URGENT))

    def to_last_arrival(self, until: int) -> None:
        """To `until`, or to the end of a trace if that comes first."""
        self._run_until(self.env.at(until, URGENT) | self._admitting)
        self._run_until(self.env.at(self.env.tick, LAST))

    def until_all_have_left(self) -> None:
        if self.guarded:
            self._most_arrivals = len(self.arrivals) + max(2 * len(self.arrivals), _MOST_LATER_CUSTOMERS)
        self._run_until(self.env.all_of(self.present.values()))
        self._most_arrivals = float("inf")

    def until_all_are_charged(self, until: int) -> None:
        while len(self.chargers) and self.env.tick < until:
            self.env.step()

    def _run_until(self, end: simpy.Event) -> None:
        try:
            while not end.processed:
                self._take_steps(end)
        except EmptySchedule:
            raise self.never_ends("it waits for something that can no longer happen") from None
        except RuntimeError as error:
            if "Invalid yield value" not in str(error):
                raise
            raise InputError(
                f"{_waits_at(self.env.active_process)}this line yields something that is no SimPy event; "
                "a step such as super().visit(customer) needs `yield from`"
            ) from None

    def _take_steps(self, end: simpy.Event) -> None:
        """Up to `end`, or as many as should see somebody leave."""
        step, tick, left, anyone_present = self.env.step, self.env.tick, len(self._ticks), bool(self.present)
        events = _MOST_EVENTS + 10 * len(self.present)
        arrived = len(self.arrivals)
        for _ in range(events):
            step()
            if end.callbacks is None:
                return
        if not self.guarded or len(self._ticks) > left or len(self.arrivals) - arrived > events // 20:
            return
        if anyone_present or self.env.tick == tick:
            raise self.never_ends(f"{events:,} events passed, and nobody left")

    def polls_in_vain(self, number: int, waited_for: simpy.Event | None) -> bool:
        """Whether this visit has woken since it `waited_for` that, and has lasted for most of a costly run."""
        if number not in self.present or self.present[number].target is waited_for:
            return False
        arrived = len(self.arrivals)
        later = _LATER_IF_OTHERS_LEFT if self._ticks else _LATER_IF_NONE_LEFT
        costly = self.env.count_events() > max(_MOST_EVENTS, _EVENTS_A_CUSTOMER * arrived)
        return costly and arrived - number > max(later, number)

    def never_ends(self, evidence: str) -> NeverEnds:
        name = type(self.model).__name__
        if not self.present:
            return NeverEnds(f"a process of the model {name} never lets time pass: {evidence}")
        first = min(self.present)
        minute = self.arrivals[first] / TICKS_PER_MINUTE
        return NeverEnds(
            f"{_waits_at(self.present[first])}a visit never ends in the model {name}, "
            f"that of the customer who came at minute {minute:,.1f}: {evidence}"
        )

    def charging_spells(self, until: int) -> tuple[Ints, Ints]:
        """Cut off at `until`."""
        chargers = self.chargers
        spells = [*(chargers.spells or ()), *(tick for start in chargers.open_spells() for tick in (start, until))]
        starts, ends = np.array(spells, dtype=np.int64).reshape(-1, 2).T
        kept = starts < np.minimum(ends, until)
        return starts[kept], np.minimum(ends[kept], until)

    def visits(self, until: int) -> Visits:
        """In order of arrival. Whoever is still there has given up."""
        arrivals = np.array(self.arrivals, dtype=np.int64)
        numbers, *recorded = np.array(self._ticks, dtype=np.int64).reshape(-1, 4).T
        swap_times = np.rint(np.array(self._minutes) * TICKS_PER_MINUTE).astype(np.int64).reshape(-1, 2).T

        def by_number(values: Ints, default: int) -> Ints:
            column = np.full(len(arrivals), default, dtype=np.int64)
            column[numbers] = values
            return column

        groups, begins, left = recorded
        visits = Visits(
            arrivals,
            by_number(left, GAVE_UP),
            begins=by_number(begins, GAVE_UP),
            removal=by_number(swap_times[0], 0),
            installation=by_number(swap_times[1], 0),
            groups=by_number(groups, NO_GROUP)[: len(arrivals) if self._groups else 0],
            group_names=tuple(self._groups),
        )
        return visits[: int(arrivals.searchsorted(until))]


def _defined_at(method: Any) -> str:
    code = getattr(method, "__code__", None)
    return f"{file_of(code, method.__globals__)}, line {code.co_firstlineno}: " if code else ""


def _waits_at(process: simpy.Process | None) -> str:
    """The user's line at which a process is held up."""
    frames = []
    generator: Any = process and process._generator
    while getattr(generator, "gi_frame", None):
        frames.append((generator.gi_frame, generator.gi_frame.f_lineno))
        generator = generator.gi_yieldfrom
    return users_line(frames)
