"""What a subclass of the SimPy model can rely on, and what it is told when it goes wrong."""

import inspect
import math

import cloudpickle
import numpy as np
import pytest
import simpy

import swapfill as sf
from swapfill.model.units import TICKS_PER_MINUTE, ticks
from swapfill.sim import simpy_model
from swapfill.sim.running import census
from swapfill.sim.sampling.customers import FOREVER, customers
from swapfill.sim.sampling.streams import Streams
from swapfill.sim.simpy_model import run

STATION = sf.Station(rate=12, spares=3, recharge=sf.Deterministic(value=40), removal=1, installation=2)


def replay(model, times, station=STATION):
    station = station.replace(arrivals=sf.Trace(times=times))
    return next(simpy_model.departures(station, customers(station, 0, 0), FOREVER, model=model))


def endless(model):
    return next(simpy_model.departures(STATION, customers(STATION, 0, 0, about=0), ticks(600), model=model))


def test_the_clock_is_in_minutes_and_keeps_ties():
    seen = []

    class Watching(sf.SwapStation):
        def setup(self):
            seen.append((self.env.now, len(self.stock.items), self.station.spares))
            self.env.process(self.ticking())

        def ticking(self):
            while True:
                yield self.env.timeout(60)

        def visit(self, customer):
            seen.append((customer.arrival, customer.recharge, customer.removal, customer.installation))
            yield self.env.timeout(0.1)
            yield self.env.timeout(0.2)
            seen.append(self.env.now)
            yield from super().visit(customer)

    visits = replay(Watching, [0])
    assert seen == [(0, 3, 3), (0, 40, 1, 2), 0.3]
    assert (visits.waits.tolist(), visits.begins.tolist()) == ([ticks(0.3)], [ticks(0.3)])


def test_a_subclass_sets_groups_times_and_losses():
    class Choosy(sf.SwapStation):
        def visit(self, customer):
            customer.group = "odd" if customer.number % 2 else None
            customer.installation *= 2
            if self.stock.items:
                yield from super().visit(customer)
            else:
                customer.lost = True

    visits = replay(Choosy, [0, 10, 20, 30])
    assert (visits.groups.tolist(), visits.group_names) == ([-1, 0, -1, 0], ("odd",))
    assert visits.lost.tolist() == [False, False, False, True]
    assert (visits.stays[:3].tolist(), visits.waits[:3].tolist()) == ([ticks(5)] * 3, [0] * 3)


def test_patience_runs_from_arrival_also_in_a_subclasss_own_line():
    class Gated(sf.SwapStation):
        def setup(self):
            self.gate = simpy.Resource(self.env, 1)

        def visit(self, customer):
            with self.gate.request() as turn:
                yield turn
                yield from super().visit(customer)

    station = STATION.replace(bays=1, patience=4)
    gated, plain = (replay(model, [0, 0, 0, 2], station) for model in (Gated, sf.SwapStation))
    assert gated.departures.tolist() == plain.departures.tolist()
    assert (gated.begins / TICKS_PER_MINUTE).tolist() == [0, 3, 4, 6]


class Divides(sf.SwapStation):
    def visit(self, customer):
        yield self.env.timeout(1 / customer.number)  # at fault


class BadSetup(sf.SwapStation):
    def setup(self):
        self.bay = simpy.Resource(self.env, 0)  # at fault


class YieldingSetup(sf.SwapStation):
    def setup(self):  # at fault
        yield self.env.timeout(1)


class ForgetsToYield(sf.SwapStation):
    def visit(self, customer):  # at fault
        super().visit(customer)


class ForgetsFrom(sf.SwapStation):
    def visit(self, customer):
        yield super().visit(customer)  # at fault


class Stuck(sf.SwapStation):
    def visit(self, customer):
        if customer.number == 1:
            yield self.env.timeout(math.inf)  # at fault
        yield from super().visit(customer)


class Spins(sf.SwapStation):
    def visit(self, customer):
        while True:
            yield self.env.timeout(0)  # at fault


class Polls(sf.SwapStation):
    def visit(self, customer):
        while True:
            yield self.env.timeout(1)  # at fault


@pytest.mark.parametrize("serve", [endless, lambda model: replay(model, [0, 1, 2])], ids=["endless", "trace"])
@pytest.mark.parametrize(
    ("model", "cause"),
    [
        (Divides, "Divides failed with ZeroDivisionError"),
        (BadSetup, "must be > 0"),
        (YieldingSetup, "must not yield"),
        (ForgetsToYield, "must yield"),
        (ForgetsFrom, "needs `yield from`"),
        (Stuck, "never ends"),
        (Spins, "never ends"),
        (Polls, "never ends"),
    ],
)
def test_a_fault_is_told_by_the_users_own_line(model, cause, serve, monkeypatch):
    monkeypatch.setattr(run, "_MOST_EVENTS", 5000)
    monkeypatch.setattr(run, "_MOST_LATER_CUSTOMERS", 500)
    source, first = inspect.getsourcelines(model)
    line = first + next(number for number, text in enumerate(source) if "# at fault" in text)
    with pytest.raises(sf.InputError, match=rf"test_subclasses\.py, line {line}: .*{cause}"):
        serve(model)


def pilot(model, monkeypatch):
    """With every limit a hundredth or a tenth of the real one."""
    for name, limit in (("_MOST_EVENTS", 10_000), ("_LATER_IF_NONE_LEFT", 10), ("_LATER_IF_OTHERS_LEFT", 100)):
        monkeypatch.setattr(run, name, limit)
    monkeypatch.setattr(run, "_EVENTS_A_CUSTOMER", 10)
    return census.settling(STATION, 0, model, least=40, most=1500)


@pytest.mark.parametrize("every", [1, 3])
def test_a_visit_that_polls_for_ever_is_told_early_in_the_pilot(every, monkeypatch):
    came = []

    class SomePoll(sf.SwapStation):
        def visit(self, customer):
            came.append(customer.number)
            while customer.number % every == 0:
                yield self.env.timeout(1)

    with pytest.raises(sf.InputError, match="a visit never ends"):
        pilot(SomePoll, monkeypatch)
    assert max(came) < 150


def test_a_long_poll_that_ends_is_doubted_and_allowed(monkeypatch):
    came = []

    class OpensLate(sf.SwapStation):
        def visit(self, customer):
            came.append(customer.number)
            while self.env.now < 500:
                yield self.env.timeout(1)

    assert not pilot(OpensLate, monkeypatch).grows and came.count(0) == 2


def test_a_census_counts_cars_and_uncharged_batteries():
    station = STATION.replace(arrivals=sf.Trace(times=[0, 0, 0, 0]))
    counts = simpy_model.census(station, customers(station, 0, 0), map(ticks, [0.5, 2, 10, 42, 50]))
    assert counts.tolist() == [4, 8, 5, 1, 0]


def test_a_users_generator_can_spawn():
    first, again = (Streams(1, "station", 0)("arrivals") for _ in range(2))
    draws = [rng.random() for rng in (*first.spawn(2), *first.spawn(1), first)]
    assert len(set(draws)) == 4
    assert np.array_equal([rng.random() for rng in again.spawn(3)], draws[:3])


def test_the_line_is_known_after_a_trip_to_another_process():
    class Local(sf.SwapStation):
        def visit(self, customer):
            yield 1 / 0

    line = inspect.getsourcelines(Local.visit)[1] + 1
    with pytest.raises(sf.InputError, match=rf"test_subclasses\.py, line {line}: "):
        replay(cloudpickle.loads(cloudpickle.dumps(Local)), [0])


def test_a_customer_may_swap_twice():
    class TwoBatteries(sf.SwapStation):
        def visit(self, customer):
            yield from super().visit(customer)
            yield from super().visit(customer)

    assert (replay(TwoBatteries, [0, 10]).departures / TICKS_PER_MINUTE).tolist() == [6, 43]
