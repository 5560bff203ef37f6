"""The fast engine against SimPy, customer for customer."""

from dataclasses import astuple, replace
from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from reference import BEYOND_POISSON, station

import swapfill as sf
from swapfill.model.units import TICKS_PER_MINUTE, ticks
from swapfill.sim import simpy_model
from swapfill.sim.fast import engine as fast
from swapfill.sim.sampling.customers import FOREVER, Block
from swapfill.sim.visits import Visits

# Few distinct values make ties and simultaneous arrivals common.
times = st.sampled_from([0, 0, 1, 1, 2, 3, 5, 40]).map(ticks) | st.integers(0, 3 * TICKS_PER_MINUTE)
limit = st.none() | st.integers(1, 4)


@st.composite
def stations(draw, rules=True):
    keys = {
        "spares": draw(st.integers(0, 5) | st.just(10**15)),
        "removal": draw(st.sampled_from([0, 1, 0.7])),
        "installation": draw(st.sampled_from([0, 1, 0.7])),
        "chargers": draw(limit),
    }
    if rules:
        keys |= {"bays": draw(limit), "swap_starts": draw(st.sampled_from(["on-arrival", "when-ready"]))}
        if keys["bays"] or keys["swap_starts"] == "when-ready":
            # The blocks carry each customer's own patience.
            keys |= {"waiting_room": draw(st.none() | st.integers(0, 3)), "patience": draw(st.sampled_from([None, 1]))}
    return station(**keys)


@st.composite
def cases(draw, rules=True):
    """A station, its customers in blocks, and the tick before which they count."""
    given = draw(stations(rules))
    rows = draw(st.lists(st.tuples(times, times, times), min_size=1, max_size=40))
    gaps, recharge, patience = np.ascontiguousarray(np.array(rows, dtype=np.int64).T)
    arrivals = np.cumsum(gaps) + draw(st.sampled_from([0, 2**60]))  # the clock may be very far on
    everyone = Block(arrivals, recharge, patience if given.patience else patience[:0])
    cuts = sorted(draw(st.sets(st.integers(1, len(gaps)))) | {0, len(gaps)})
    until = draw(st.just(FOREVER) | st.sampled_from(arrivals.tolist()).map(lambda time: time + 1))
    return given, [everyone[start:end] for start, end in pairwise(cuts)], until


@settings(max_examples=900)
@given(cases())
def test_departures_and_outcomes_are_equal(case):
    given, blocks, until = case
    expected, got = (Visits.joined(engine.departures(*case)) for engine in (simpy_model, fast))
    assert (got.arrivals.tolist(), got.departures.tolist()) == (
        expected.arrivals.tolist(),
        expected.departures.tolist(),
    )
    served, turned_away, gave_up = np.bincount(got.outcomes, minlength=3)
    assert served + got.lost.sum() == served + turned_away + gave_up == (Block.joined(blocks).arrivals < until).sum()
    assert (got.stays >= ticks(given.swap_time)).all() and (given.waiting_room is not None or not turned_away)


@settings(max_examples=300)
@given(cases(rules=False), st.sampled_from([0, 1, 2, 3, 4.3, 50]))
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
        on_chargers += {"charging": 1, "charged": -1}.get(event.kind, 0)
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
    assert served == sorted(served)
    if given.spares or not given.when_ready:
        assert sorted(served + lost) == list(range(len(everyone)))


@pytest.mark.parametrize("limits", [{}, {"chargers": 35, "bays": 6, "spares": 40}])
@pytest.mark.parametrize("name", BEYOND_POISSON)
def test_a_seed_gives_both_engines_the_same_result(name, limits):
    given = station(arrivals=BEYOND_POISSON[name][0].replace(day_cv=0.1), removal=1, installation=1, **limits)
    quick, model = (sf.simulate(given, 10, engine=e, customers=3000, workers=1) for e in ("fast", "simpy"))
    assert replace(quick.network, mean_wait=None) == replace(model.network, mean_wait=None)
    # Each engine cuts the work into its own tasks, so this one sum of fractions is added in another order.
    ours, theirs = (astuple(result.network.mean_wait)[:3] for result in (quick, model))
    assert ours == pytest.approx(theirs, rel=1e-12)


def test_a_fault_in_the_fast_engine_fails_the_run(monkeypatch, cli):
    def one_tick_late(*arguments):
        for visits in departures(*arguments):
            yield Visits(visits.arrivals, visits.departures + (np.arange(len(visits)) == 5))

    departures = fast.departures
    monkeypatch.setattr(fast, "departures", one_tick_late)
    done = cli("validate", "scooter", "--customers", 2000, "--workers", 1)
    assert done.exit_code == 1 and "the two engines differ" in done.stdout
    assert cli("simulate", "scooter", "--engine", "both", "--customers", 2000, "--workers", 1).exit_code == 1
