import pytest
from reference import BEYOND_POISSON, near, network

import swapfill as sf

PAPER = sf.load_scenario("paper")


@pytest.mark.parametrize(
    ("window", "row", "gap", "empty", "partial", "optimum"),
    [
        (2, (73.4604, 76.4562, 77.5084, 77.5833), 0.1245, 110, [("111", 16, 43)], 73.5833),
        (5, (70.5555, 78.5697, 82.8108, 83.2499), 0.0455, 94, [("95", 29, 35)], 78.6149),
        (10, (49.7542, 68.5402, 88.4786, 93.5143), 0.0174, 50, [("51", 2, 19)], 88.4959),
        (15, (35.0010, 54.2078, 84.8512, 97.9196), 0, 0, [], 97.9196),
    ],
)
def test_table_1(window, row, gap, empty, partial, optimum):
    found = sf.allocate(PAPER, window)
    assert [100 * sf.fill_rate(found.allocated, t) for t in (2, 5, 10, 15)] == pytest.approx(row, abs=6e-5)
    assert 100 * (found.upper_bound - found.fill_rate) == pytest.approx(gap, abs=6e-5)
    assert found.spares.count(0) == empty
    assert [(s.name, s.spares, s.tangent_point) for s in found.stations if 0 < s.spares < s.tangent_point] == partial
    assert 100 * sf.allocate(PAPER, window, method="exact").fill_rate == pytest.approx(optimum, abs=6e-5)


def test_other_budgets_and_the_baselines():
    assert [sf.allocate(PAPER, budget=n).fill_rate for n in (7000, 11000)] == pytest.approx(
        [0.69874, 0.99277], abs=6e-6
    )
    expected = {"proportional": 0.8615, "equal": 0.4131, "plain-greedy": 0.3679}
    assert sf.allocate(PAPER).baselines == pytest.approx(expected, abs=6e-5)


@pytest.mark.parametrize(
    ("swap", "budgets"), [(0, [8670, 9272, 10255]), (2, [9179, 9807, 10820]), (10, [11191, 11930, 13052])]
)
def test_budgets_for_a_target(swap, budgets):
    scenario = PAPER.with_stations(removal=swap, installation=0)
    assert [sf.allocate(scenario, target=target).network.spares for target in (0.9, "95%", 0.99)] == budgets


@pytest.mark.parametrize(("price", "budget"), [(3261, 11000), (21378, 9000), (25321, 1)])
def test_prices_at_which_the_budget_passes(price, budget):
    below, above = (sf.allocate(PAPER, battery_cost=price + step, penalty=1, lifetime=17520) for step in (-1, 1))
    assert below.network.spares >= budget >= above.network.spares and below.network.spares > above.network.spares
    late = (1 - above.fill_rate) * 14050 * 17520
    assert above.total_cost == pytest.approx((price + 1) * above.network.spares + late)


def test_a_vast_budget_is_all_spent():
    found = sf.allocate(PAPER, budget=10**15)
    assert sum(found.spares) == 10**15 and found.fill_rate == pytest.approx(1) and "add nothing" in found.warnings[0]


def test_the_papers_network_in_batches():
    batches = sf.allocate(PAPER).allocated.with_stations(arrivals=BEYOND_POISSON["batch"][0])
    assert sf.fill_rate(batches) == pytest.approx(0.8123, abs=1e-4)
    assert near(sf.simulate(batches, waits=False), 0.8123, 1e-4)
    assert sf.allocate(batches, method="exact").fill_rate == pytest.approx(0.8217, abs=1e-4)


def test_simulated_curves_come_near_the_exact_optimum_and_are_scored_afresh():
    best = sf.allocate(network(), method="exact")
    found = sf.allocate(network(chargers=500), method="exact", customers=2_000_000)  # ample in effect
    truth = sf.fill_rate(network().with_spares(found.spares))
    assert found.curves == "simulated" and truth > best.fill_rate - 0.01 and near(found.network, truth)
    assert found.fill_rate == sf.simulate(found.allocated, customers=2_000_000, waits=False).simulated


def test_a_target_past_what_the_bays_allow_is_refused():
    with pytest.raises(sf.InputError, match=r"cannot be reached; no number of spares gives more than 9[012]\."):
        sf.allocate(sf.load_scenario("small"), target=0.99, customers=1_000_000)


def test_planning_as_the_paper_does_ignores_the_arrivals():
    bursty = network(arrivals=sf.Renewal(scv=4))
    assert sf.allocate(bursty, curves="proposition1").spares == sf.allocate(network()).spares


def test_a_paired_comparison_is_tighter_than_either_estimate():
    result = sf.compare(PAPER, "exact")
    assert result.difference.exact == pytest.approx(0.884959 - 0.884786, abs=2e-6)
    assert near(result.difference, result.difference.exact)
    assert result.difference.half_width < result.network.first.half_width / 10


def test_an_allocation_against_itself_differs_by_nothing():
    gain = sf.compare(network(spares=20), {"s0": 20, "s1": 20, "s2": 20}, customers=10_000).difference
    assert (gain.ci_low, gain.simulated, gain.ci_high) == (0, 0, 0)


def test_a_comparison_runs_to_a_precision_with_limited_bays():
    gain = sf.compare(sf.load_scenario("small"), [7], precision=0.002).difference
    assert gain.half_width <= 0.002 and gain.ci_high < 0
