"""The fast engine against SimPy, customer for customer."""

from collections import Counter
from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from reference import BEYOND_POISSON, station

import swapfill as sf
from swapfill.model.units import DAY, TICKS_PER_MINUTE, ticks
from swapfill.sim import simpy_model
from swapfill.sim.fast import engine as fast
from swapfill.sim.fast.events import by_events
from swapfill.sim.sampling.customers import FOREVER, Block
from swapfill.sim.visits import Visits

limit = st.none() | st.integers(1, 4)


VARIES = sf.Exponential(mean=1)  # the blocks carry each customer's own times
swap_time = st.sampled_from([0, 1, 0.7])
# The customers start near midnight, so the power changes among them.
timetables = st.dictionaries(
    st.sampled_from(["23:58", "0:00", "0:01", "0:02", "0:03", "0:05", "0:08", "0:20", "0:41", "1:30"]),
    st.sampled_from([0, 0, 1, 2, 3, "ample"]),
    min_size=1,
    max_size=5,
).filter(lambda table: any(table.values()))


@st.composite
def stations(draw, rules=True):
    keys = {
        "spares": draw(st.integers(0, 5) | st.just(10**15)),
        "removal": draw(swap_time),
        "installation": draw(swap_time),
        "chargers": draw(limit),
        "charger_kw": 1,
        "grid_kw": draw(st.none() | timetables),
    }
    if rules:
        keys |= {"bays": draw(limit), "swap_starts": draw(st.sampled_from(["on-arrival", "when-ready"]))}
        keys |= dict.fromkeys(draw(st.sampled_from([(), (), ("removal", "installation"), ("removal",)])), VARIES)
        if keys["bays"] or keys["swap_starts"] == "when-ready":
            keys |= {"waiting_room": draw(st.none() | st.integers(0, 3)), "patience": draw(st.sampled_from([None, 1]))}
    return station(**keys)


ANY_STATION = stations()


@st.composite
def cases(draw, kinds=ANY_STATION):
    """A station, its customers in blocks, and the tick before which they count."""
    given = draw(kinds)
    # Hypothesis is slow to draw so many times itself.
    rng, count = np.random.default_rng(draw(st.integers(0, 10**6))), draw(st.integers(1, 40))
    gaps, recharge, *own = random_times(rng, (5, count), odd=draw(st.sampled_from([0, 0.3])))
    recharge *= not given.is_queue
    far_on = 2**60 // ticks(DAY) * ticks(DAY)
    arrivals = np.cumsum(gaps) + draw(st.sampled_from([0, ticks(DAY - 3), far_on]))
    varies = (given.patience, given.removal == VARIES, given.installation == VARIES)
    everyone = Block(
        arrivals, recharge, *(times if used else times[:0] for times, used in zip(own, varies, strict=True))
    )
    cuts = sorted(draw(st.sets(st.integers(1, count))) | {0, count})
    until = draw(st.just(FOREVER) | st.sampled_from(arrivals.tolist()).map(lambda time: time + 1))
    return given, [everyone[start:end] for start, end in pairwise(cuts)], until


def random_times(rng, shape, odd):
    """Few distinct values make ties and simultaneous arrivals common."""
    whole = rng.choice([0, 0, 1, 1, 2, 3, 5, 40], shape) * TICKS_PER_MINUTE
    return np.where(rng.random(shape) < odd, rng.integers(0, 3 * TICKS_PER_MINUTE, shape), whole)


def outcome(engine, case, **options):
    """All that an engine says: of each customer, and of when the number of batteries with power changes."""
    until, load = case[2], Counter()

    def meter(starts, ends):
        load.update(starts[starts < until].tolist())
        load.subtract(ends[ends < until].tolist())

    visits = Visits.joined(engine(*case, meter=meter, **options))
    served = ~visits.lost
    columns = (visits.arrivals, visits.begins, visits.departures, visits.removal[served], visits.installation[served])
    return [column.tolist() for column in columns], {tick: change for tick, change in load.items() if change}


@settings(max_examples=800)
@given(cases())
def test_departures_and_load_are_equal(case):
    expected = outcome(simpy_model.departures, case)
    assert outcome(fast.departures, case) == expected
    assert outcome(by_events, case) == expected
    assert len(expected[0][0]) == (Block.joined(case[1]).arrivals < case[2]).sum()


@st.composite
def queues(draw):
    """A textbook queue, whose customers bring no battery to charge."""
    keys = {"servers": draw(st.integers(1, 4)), "waiting_room": draw(st.none() | st.integers(0, 3))}
    keys |= {"service": draw(st.sampled_from([1, 0.7, VARIES])), "patience": draw(st.sampled_from([None, 1]))}
    return sf.queue(rate=30, **keys)


@settings(max_examples=200)
@given(cases(queues()))
def test_departures_from_a_queue_are_equal(case):
    assert outcome(fast.departures, case) == outcome(simpy_model.departures, case)


class Unchanged(sf.SwapStation):
    def visit(self, customer):
        customer.group = "heads" if self.rng.random() < 0.5 else "tails"
        yield from super().visit(customer)


@settings(max_examples=150)
@given(cases())
def test_a_subclass_that_changes_nothing_gives_the_same(case):
    assert outcome(simpy_model.departures, case, model=Unchanged) == outcome(fast.departures, case)


@settings(max_examples=150)
@given(cases())
def test_energy_and_waiting_are_conserved(case):
    given, blocks, _ = case
    spells = []
    visits = Visits.joined(fast.departures(given, blocks, FOREVER, lambda starts, ends: spells.append(ends - starts)))
    assert np.concatenate(spells).sum() == Block.joined(blocks).recharge[~visits.lost].sum()
    if not visits.lost.any():
        in_line, for_battery = (
            ends - starts for starts, ends in (visits.spells_in_line(), visits.spells_for_battery())
        )
        assert (in_line + for_battery).tolist() == visits.waits.tolist()


def test_no_route_takes_a_rule_that_it_does_not_name():
    class WithRain(sf.Station):
        rain: bool = False

    keys = {"rate": 30, "spares": 3, "recharge": VARIES, "rain": True}
    a_queue = {"spares": 0, "recharge": sf.Deterministic(value=0), "removal": 0, "installation": VARIES, "bays": 1}
    for rules in ({}, {"bays": 2}, {"swap_starts": "when-ready"}, {"removal": VARIES}, a_queue):
        rainy = WithRain(**keys | rules)
        assert not fast.gives_needs(rainy, 10)
        with pytest.raises(sf.InputError, match="does not support `rain`"):
            fast.departures(rainy, [], FOREVER)
        with pytest.raises(sf.InputError, match="does not support"):
            fast.needs(rainy, 10, [], FOREVER)


@settings(max_examples=300)
@given(cases(stations(rules=False)), st.sampled_from([0, 1, 2, 3, 4.3, 50]))
def test_need_says_who_is_in_time(case, slack):
    given, blocks, until = case
    window = given.swap_time + slack
    stays = Visits.joined(simpy_model.departures(*case)).stays
    need = Visits.joined(fast.needs(given, window, blocks, until)).needs
    assert (need <= given.spares).tolist() == (stays <= ticks(window)).tolist()


@settings(max_examples=200)
@given(cases())
def test_the_event_log_obeys_the_rules(case):
    given, blocks, _ = case
    events, everyone = [], Block.joined(blocks)
    list(simpy_model.departures(given, blocks, FOREVER, events.append))
    in_bays = on_chargers = 0
    charged = set(range(-min(given.spares, 40), 0))
    for event in events:
        in_bays += {"enters": 1, "leaves": -1}.get(event.kind, 0)
        on_chargers += {"charging": 1, "resumed": 1, "paused": -1, "charged": -1}.get(event.kind, 0)
        assert in_bays <= (given.bays or 99) and on_chargers <= (given.chargers or 99)
        if event.kind == "charged":
            charged.add(event.battery)
        elif event.kind == "takes":
            charged.remove(event.battery)
        elif given.patience and event.kind in ("enters", "gives_up"):
            left = everyone.arrivals[event.customer] + everyone.patience[event.customer] - event.time
            assert left == 0 if event.kind == "gives_up" else left >= 0
    served = [event.customer for event in events if event.kind == "takes"]
    lost = [event.customer for event in events if event.kind in ("turned_away", "gives_up")]
    assert served == sorted(served) or given.removal == VARIES
    if given.spares or not given.when_ready:
        assert sorted(served + lost) == list(range(len(everyone)))


@pytest.mark.parametrize("limits", [{}, {"chargers": 35, "bays": 6, "spares": 40}])
@pytest.mark.parametrize("name", BEYOND_POISSON)
def test_a_seed_gives_both_engines_the_same_result(name, limits):
    day_cv = 0 if limits and name == "sinusoid" else 0.1  # whose warm-up would be a month of SimPy
    given = station(arrivals=BEYOND_POISSON[name][0].replace(day_cv=day_cv), removal=1, installation=1, **limits)
    quick, model = (sf.simulate(given, 10, engine=e, customers=3000, workers=1) for e in ("fast", "simpy"))
    sums = dict.fromkeys(("mean_wait", "mean_queue", "utilisation"))
    assert replace(quick.network, **sums) == replace(model.network, **sums)
    # Each engine cuts the work into its own tasks, so those sums of fractions are added in another order.
    ours, theirs = (result.to_frame().select_dtypes("number").iloc[0].to_dict() for result in (quick, model))
    assert ours == pytest.approx(theirs, rel=1e-12, nan_ok=True)
    assert "mean_queue_ci_high" in ours


def test_a_fault_in_the_fast_engine_fails_the_run(monkeypatch, cli):
    def one_tick_late(*arguments, **options):
        for visits in departures(*arguments, **options):
            yield replace(visits, departures=visits.departures + (np.arange(len(visits)) == 5))

    departures = fast.departures
    monkeypatch.setattr(fast, "departures", one_tick_late)
    done = cli("validate", "scooter", "--customers", 2000, "--workers", 1)
    assert done.exit_code == 1 and "the two engines differ" in done.stdout
    assert cli("simulate", "scooter", "--engine", "both", "--customers", 2000, "--workers", 1).exit_code == 1
