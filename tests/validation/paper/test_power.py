"""The planted faults are what they say they are."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

import swapfill as sf
from swapfill.model.units import TICKS_PER_MINUTE, ticks
from swapfill.sim import simpy_model
from swapfill.sim.sampling.customers import customers
from swapfill.validation.paper.last_first import FOLLOWED, LastFirst
from swapfill.validation.paper.power import FORMULAS, NO_FAULT, SCENARIOS, Planted, escaped


def replayed(times, spares, recharge):
    return sf.Station(arrivals=sf.Trace(times=times), spares=spares, recharge=recharge, removal=1, installation=1)


def test_the_faulty_formulas_against_skellam():
    station = SCENARIOS["long slack"].stations[0]

    def formula(slack=35, spares=3, later=True, own=True):
        law = stats.norm(40, 10)
        left = law.expect(lambda x: x - slack, lb=slack)
        done = law.expect(lambda x: slack - max(x, 0), ub=slack)
        need = stats.skellam(left / 2, done / 2) if later else stats.poisson(left / 2)
        return need.cdf(spares - 1) + own * law.cdf(slack) * need.pmf(spares)

    expected = [formula(), formula(slack=37), formula(later=False), formula(own=False), formula(spares=4)]
    assert [each(station, 37) for each in FORMULAS.values()] == pytest.approx(expected, abs=1e-6)


@pytest.mark.parametrize("fault", FORMULAS)
def test_validate_itself_catches_each_faulty_formula(fault):
    result = sf.validate(SCENARIOS["long slack"], against=FORMULAS[fault], engine="fast", customers=200_000, workers=1)
    assert (result.verdict == "disagrees") == (fault != NO_FAULT)


def leaving(station, **options):
    visits = next(simpy_model.departures(station, customers(station, 0, 0), ticks(100), **options))
    return (visits.departures / TICKS_PER_MINUTE).tolist()


def test_the_last_to_come_is_served_first():
    assert leaving(replayed([0, 1, 2], 0, sf.Deterministic(value=10)), model=LastFirst) == [14, 13, 12]


def test_one_who_is_no_longer_followed_is_late_and_still_takes_a_battery():
    # The battery of minute 46 goes to the first customer's request, and not into stock for the second.
    station = replayed([0, 50], 0, sf.Deterministic(value=45))
    assert leaving(station, model=LastFirst) == [2 + FOLLOWED, 52 + FOLLOWED]
    assert max(scenario.window for scenario in SCENARIOS.values()) < FOLLOWED


@settings(max_examples=15)
@given(st.lists(st.integers(0, 15), min_size=1, max_size=20), st.integers(0, 5))
def test_the_order_changes_who_leaves_but_not_when(times, spares):
    station = replayed(sorted(times), spares, sf.Uniform(low=1, high=20))
    assert sorted(leaving(station, model=LastFirst)) == leaving(station)


def test_a_fault_escapes_only_if_no_scenario_catches_it():
    cells = [(NO_FAULT, "a", "agrees"), ("x", "a", "agrees"), ("x", "b", "disagrees"), ("y", "b", "inconclusive")]
    estimate = {"simulated": 0.5, "ci_low": 0.4, "ci_high": 0.6, "customers": 9, "tested": 0.5}
    rows = [Planted(**estimate, fault=fault, scenario=name, verdict=verdict) for fault, name, verdict in cells]
    assert escaped(rows) == ("y",)
    assert escaped(rows, "a") == ("x", "y")
