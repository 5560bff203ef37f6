"""The fast engine against SimPy, customer for customer."""

from dataclasses import astuple, replace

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

# Few distinct values make ties and simultaneous arrivals common.
times = st.sampled_from([0, 0, 1, 1, 2, 3, 5, 40]).map(ticks) | st.integers(0, 3 * TICKS_PER_MINUTE)
limit = st.none() | st.integers(1, 4)
stations = st.builds(
    station,
    spares=st.integers(0, 5),
    removal=st.sampled_from([0, 1, 0.7]),
    installation=st.sampled_from([0, 1, 0.7]),
    chargers=limit,
    bays=limit,
)


@st.composite
def blocks(draw):
    gaps, recharge = np.array(draw(st.lists(st.tuples(times, times), min_size=1, max_size=40)), dtype=np.int64).T
    arrivals = np.cumsum(gaps) + draw(st.sampled_from([0, 2**60]))  # the clock may be very far on
    cuts = sorted(draw(st.sets(st.integers(1, len(gaps)))) - {len(gaps)})
    cut = [
        Block(*map(np.ascontiguousarray, p))
        for p in zip(np.split(arrivals, cuts), np.split(recharge, cuts), strict=True)
    ]
    return cut, draw(st.just(FOREVER) | st.sampled_from(arrivals.tolist()).map(lambda time: time + 1))


def joined(pairs):
    return np.concatenate([np.array(pair) for pair in pairs], axis=1)


@settings(max_examples=600)
@given(stations, blocks())
def test_departures_are_equal(given, customers):
    expected = joined(simpy_model.departures(given, *customers))
    assert joined(fast.departures(given, *customers)).tolist() == expected.tolist()


@settings(max_examples=400)
@given(stations, blocks(), st.sampled_from([0, 1, 2, 3, 4.3, 50]))
def test_need_says_who_is_in_time(given, customers, slack):
    given = given.replace(bays=None)
    window = given.swap_time + slack
    arrived, left = joined(simpy_model.departures(given, *customers))
    need = joined(fast.needs(given, window, *customers))[1]
    assert (need <= given.spares).tolist() == (left - arrived <= ticks(window)).tolist()


@given(stations, blocks())
def test_the_event_log_obeys_the_rules(given, customers):
    events = []
    list(simpy_model.departures(given, customers[0], FOREVER, events.append))
    in_bays = on_chargers = 0
    charged = set(range(-given.spares, 0))
    for event in events:
        in_bays += {"enters": 1, "leaves": -1}.get(event.kind, 0)
        on_chargers += {"charging": 1, "charged": -1}.get(event.kind, 0)
        assert in_bays <= (given.bays or 99) and on_chargers <= (given.chargers or 99)
        if event.kind == "charged":
            charged.add(event.battery)
        elif event.kind == "takes":
            charged.remove(event.battery)
    served = [event.customer for event in events if event.kind == "takes"]
    assert served == list(range(sum(len(block.arrivals) for block in customers[0])))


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
        for arrived, left in departures(*arguments):
            yield arrived, left + (np.arange(len(left)) == 5)

    departures = fast.departures
    monkeypatch.setattr(fast, "departures", one_tick_late)
    done = cli("validate", "scooter", "--customers", 2000, "--workers", 1)
    assert done.exit_code == 1 and "the two engines differ" in done.stdout
    assert cli("simulate", "scooter", "--engine", "both", "--customers", 2000, "--workers", 1).exit_code == 1
