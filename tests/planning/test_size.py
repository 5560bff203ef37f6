import itertools
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from reference import near, network, station

import swapfill as sf
from swapfill.files.scenario_text import scenario_toml
from swapfill.planning.size.search import cheapest
from swapfill.planning.size.space import Kit, Prices, Space

PRICES = {"battery_cost": 10_000, "charger_cost": 6_000, "bay_cost": 50_000}
REFERENCE = station(rate=12, recharge=sf.Deterministic(value=40), removal=2, installation=2, swap_starts="when-ready")


def counts(design):
    return design.spares, design.chargers, design.bays


def test_the_reference_station():
    row = sf.size(REFERENCE, 10, target=0.95, **PRICES).stations[0]
    assert (counts(row), row.total_cost, counts(row.runners_up[0])) == ((13, 12, 2), 302_000, (14, 11, 2))
    assert row.fill_rate == row.exact == pytest.approx(0.953672, abs=1e-6)
    assert [design.fill_rate >= 0.95 for design in row.neighbours] == [False, True] * 3
    costs = [at.total_cost for at in row.cost_by_target]
    assert costs == sorted(costs) and costs[0] < 302_000 < costs[-1]


@given(
    st.lists(st.tuples(st.integers(0, 14), st.integers(1, 14), st.integers(1, 6)), max_size=6),
    st.tuples(*[st.integers(1, 30)] * 3),
)
def test_the_search_finds_the_cheapest_of_any_boundary(corners, prices):
    space, corners = Space(station(rate=0.1), Prices(*prices)), [Kit(*corner) for corner in corners]
    designs = cheapest(space, lambda design: any(corner.within(design) for corner in corners), 0.9, wanted=3)
    assert [space.cost(design) for design in designs[:1]] == sorted(map(space.cost, corners))[:1]
    assert set(designs) <= set(corners)


def random_case(seed, **keys):
    rng = np.random.default_rng(seed)
    mean, rule = rng.uniform(8, 30), ["on-arrival", "when-ready"][seed % 2]
    times = {"removal": rng.uniform(0, 3), "installation": rng.uniform(0.5, 3)}
    law = sf.Gamma(mean=mean, sd=mean / 2) if keys else sf.Deterministic(value=mean)
    built = station(rate=rng.uniform(2, 10), recharge=law, swap_starts=rule, **times, **keys)
    prices = dict(zip(PRICES, rng.choice([1, 3, 10], 3).tolist(), strict=True))
    return built, built.swap_time + mean * rng.uniform(0, 1.3), rng.choice([0.7, 0.9, 0.97]), prices


def dearest_within(cost, prices):
    """For each count of chargers and bays, the design with the most spares that costs less."""
    battery, charger, bay = prices.values()
    for chargers, bays in itertools.product(range(1, 13), range(1, 6)):
        if (spares := int((cost - 1e-9 - chargers * charger - bays * bay) // battery)) >= 0:
            yield {"spares": spares, "chargers": chargers, "bays": bays}


@pytest.mark.parametrize("seed", range(8))
def test_with_a_formula_no_cheaper_design_reaches_the_target(seed):
    built, window, target, prices = random_case(seed)
    result = sf.size(built, window, target=target, **prices)
    assert sf.evaluate(result.sized).network.exact == pytest.approx(result.fill_rate) and result.fill_rate >= target
    assert all(
        sf.fill_rate(built.replace(**keys), window) < target for keys in dearest_within(result.total_cost, prices)
    )


@pytest.mark.parametrize("seed", range(4))
def test_by_simulation_none_that_is_one_item_cheaper_does(seed):
    built, window, target, prices = random_case(seed, bays=1, **({"patience": 6} if seed < 3 else {}))
    row = sf.size(built, window, target=target, customers=100_000, **prices).stations[0]
    assert row.exact is None and row.ci_high >= target and row.too_close == (row.ci_low < target)
    for keys in dearest_within(row.total_cost - min(prices.values()), prices):
        assert (
            sf.simulate(built.replace(**keys), window, customers=40_000, waits=False, workers=1).ci_low or 0
        ) < target


def test_what_has_no_price_stays_and_bounds_hold():
    assert counts(sf.size(REFERENCE.replace(bays=3), 10, battery_cost=1).stations[0]) == (13, None, 3)
    assert counts(sf.size(REFERENCE.replace(spares=15), 10, charger_cost=1).stations[0]) == (15, 10, None)
    assert sf.size(REFERENCE.replace(min_spares=15), 10, **PRICES).stations[0].spares == 15
    plan = sf.size(network((12, 0, 12, 30)), battery_cost=2)
    assert [row.spares for row in plan.stations] == [12, 0, 12, 24] and plan.total_cost == 96


def test_a_design_on_the_target_is_too_close_to_tell():
    built = station(rate=12, spares=12, bays=2, installation=4)
    on_the_edge = sf.simulate(built, 10, customers=5_000_000, waits=False, workers=1).simulated
    results = [sf.size(built, 10, target=on_the_edge, battery_cost=1, customers=20_000, seed=seed) for seed in range(4)]
    assert sum(any("close" in note for note in result.warnings) for result in results) >= 2


OVERFULL = station(rate=12, spares=None, chargers=7, swap_starts="when-ready", patience=8)
EXPONENTIAL = sf.Exponential(mean=2)


@pytest.mark.parametrize(
    ("built", "target", "words"),
    [
        (OVERFULL, 0.878, "the most is 87.5%, because its 7 chargers"),
        (OVERFULL, 0.875, "the most is 87.5%"),
        (OVERFULL.replace(chargers=None, charger_kw=50, grid_kw=350), 0.878, "the most is 87.5%.*`grid_kw`"),
        (OVERFULL.replace(chargers=None, bays=1, installation=6, waiting_room=0), 0.46, r"the most is 45\.\d+%"),
        (OVERFULL.replace(patience=None), 0.5, "chargers.*Give a charger cost"),
        (station(removal=EXPONENTIAL, installation=EXPONENTIAL), 0.96, "the most is 95.96%, because some swaps"),
    ],
)
def test_a_target_above_the_ceiling_is_refused_with_the_ceiling(built, target, words):
    with pytest.raises(sf.InputError, match=words):
        sf.size(built, 10, target=target, battery_cost=1, customers=100_000)


def test_a_plateau_that_only_simulation_shows_is_not_bought_up():
    built = OVERFULL.replace(patience=12)
    plateau = sf.simulate(built.replace(spares=200), 10, customers=3_000_000, waits=False, workers=1).simulated
    assert plateau < 0.86
    for seed in range(3):
        with pytest.raises(sf.InputError, match=r"the most is [\d.]+% ±"):
            sf.size(built, 10, target=plateau + 0.001, battery_cost=1, customers=40_000, seed=seed)
    assert sf.size(built, 10, target=plateau - 0.03, battery_cost=1, customers=40_000).network.spares < 40


def test_a_price_for_chargers_lifts_the_ceiling():
    row = sf.size(OVERFULL, 10, target=0.878, battery_cost=1, charger_cost=1000, customers=40_000).stations[0]
    assert row.chargers == 8 and row.spares < 20


@pytest.mark.parametrize(
    ("keys", "target", "spares"),
    [
        ({"rate": 12, "removal": 1, "installation": 1, "grid_kw": {"17:00": 0, "19:00": "ample"}}, 0.9375, 20),
        ({"removal": EXPONENTIAL, "installation": EXPONENTIAL}, 0.897, 24),
    ],
)
def test_power_cuts_and_varying_swaps_get_the_reference_spares(keys, target, spares):
    row = sf.size(station(**keys), 10, target=target, battery_cost=1).stations[0]
    assert row.spares == spares and row.exact == pytest.approx(target, abs=5e-4)


def test_chargers_are_sized_under_a_power_timetable():
    built = station(rate=3, spares=None, charger_kw=50, grid_kw={"17:00": 50, "20:00": 200})
    result = sf.size(built, 10, target=0.9, battery_cost=10, charger_cost=1, customers=10_000)
    assert result.network.chargers <= 4  # no more ever have power
    fresh = sf.simulate(result.sized, customers=100_000, seed=1, workers=1)
    assert near(fresh, result.fill_rate, result.network.ci_high - result.network.ci_low)


def test_a_forecasts_margin_is_honoured_and_said(cli):
    uncertain = REFERENCE.replace(forecast=sf.Uncertainty(rate_factor=1.25))
    row = sf.size(uncertain, 10, **PRICES).stations[0]
    busy = sf.size(REFERENCE.replace(rate=15), 10, **PRICES).stations[0]
    assert counts(row) == counts(busy) and (row.planned_for.rate, row.planned_for.exact) == (15, busy.exact)
    chosen = REFERENCE.replace(spares=row.spares, chargers=row.chargers, bays=row.bays)
    assert row.fill_rate == pytest.approx(sf.fill_rate(chosen, 10))
    Path("next.toml").write_text(scenario_toml(sf.Scenario(window=10, stations=[uncertain])))
    assert "80% confidence" in " ".join(cli("size", "next.toml", "--battery-cost", 1).stdout.split())


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ("small --battery-cost 1 --target 0.99", "no design reaches 99% at station 'Forecourt': the most is 9"),
        ("small --battery-cost 0", "battery_cost: must be a number above 0"),
        ("small --bay-cost -5", "bay_cost: must be a number above 0"),
        ("small --battery-cost 1 --window 3", "shorter than the swap time of 4 min"),
        ("small --battery-cost 1 --target 100%", "100% cannot be reached"),
        ("small", "give a price"),
    ],
)
def test_bad_input(cli, arguments, words):
    done = cli("size", *arguments.split(), "--customers", 20_000)
    assert done.exit_code == 2 and words in done.stderr


def test_the_sized_scenario_is_written_and_is_the_same_on_any_workers(cli_json):
    Path("two.toml").write_text(scenario_toml(network((4, 9), recharge=sf.Gamma(mean=20, sd=5), installation=4)))
    short = ("--battery-cost", "10,000", "--bay-cost", 20_000, "--target", 0.8, "--customers", 10_000)
    result = cli_json("size", "two.toml", *short, "--workers", 2, "--out", "out")
    assert result == cli_json("size", "two.toml", *short, "--workers", 1)
    sized = sf.load_scenario(Path("out/sized.toml"))
    assert [counts(s) for s in sized.stations] == [(row["spares"], None, row["bays"]) for row in result["stations"]]
    assert sf.load_scenario(Path("out/result.json")) == sized


def test_a_station_without_customers_costs_nothing():
    busy = station(rate=6, recharge=sf.Deterministic(value=40))
    scenario = sf.Scenario(window=10, stations=[busy.replace(name="open"), busy.replace(name="closed", rate=0)])
    result = sf.size(scenario, battery_cost=10, charger_cost=6, bay_cost=50)
    open_one, closed = result.stations
    assert (closed.spares, closed.chargers, closed.bays, closed.total_cost) == (0, 0, 0, 0)
    assert result.total_cost == open_one.total_cost and sf.evaluate(result.sized).network.exact >= 0.95
