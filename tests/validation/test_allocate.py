import re

import pytest
from reference import BEYOND_POISSON, near, network, station

import swapfill as sf
from swapfill.reports import report_of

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


def test_a_target_above_a_known_ceiling_is_refused_before_any_simulation():
    overfull = station(rate=12, chargers=7, swap_starts="when-ready", patience=8)
    labels = []
    with pytest.raises(sf.InputError, match=r"more than 87\.50%, because its 7 chargers can serve at most"):
        sf.allocate(overfull, 10, target=0.878, progress=lambda label, *_: labels.append(label))
    assert not labels and sf.allocate(overfull, 10, target=0.8, customers=200_000).spares[0] < 15


def test_varying_swaps_have_a_ceiling():
    swap = sf.Exponential(mean=2)
    varying = station(removal=swap, installation=swap)
    plan = sf.allocate(varying, 10, target=0.89)
    assert (plan.spares, plan.curves) == ((24,), "exact") and plan.fill_rate == pytest.approx(0.897291, abs=1e-4)
    for rules in ({}, {"swap_starts": "when-ready"}):
        with pytest.raises(sf.InputError, match=r"more than 95\.96%, because some swaps take longer than the window"):
            sf.allocate(varying.replace(**rules), 10, target=0.96)


def test_a_target_within_the_noise_of_a_simulated_plateau_is_refused():
    queued = station(rate=12, removal=2, installation=2, bays=1, arrivals=sf.Poisson(sinusoid=0.1))
    with pytest.raises(sf.InputError, match=r"more than (.*)%, because cars have to wait for its one bay") as refusal:
        sf.allocate(queued, 10, target=0.99, customers=100_000)
    plateau = float(re.search(r"than (.*)%", str(refusal.value))[1])
    with pytest.raises(sf.InputError, match="too near the most that spares can give"):
        sf.allocate(queued, 10, target=f"{plateau - 0.1:.2f}%", customers=100_000)


def test_a_pause_is_planned_for():
    paused = station(rate=12, removal=1, installation=1, grid_kw="17:00=0; 19:00=ample")
    assert sf.allocate(paused, 10, target=0.979).spares == (30,)  # which give 0.9804


def test_a_target_allows_for_a_forecasts_uncertainty():
    uncertain = network(forecast={"rate_factor": 1.2, "replay_factor": 1.05})
    plan, busier = sf.allocate(uncertain, target=0.9), sf.allocate(network((14.4, 36, 54)), target=0.9)
    assert (plan.spares, plan.fill_rate) == (busier.spares, pytest.approx(busier.fill_rate))
    promised = sf.fill_rate(network((12.6, 31.5, 47.25)).with_spares(plan.spares))
    assert plan.forecast.expected.exact == pytest.approx(promised) and plan.stations[0].rate == 12
    assert sf.allocate(uncertain).spares == sf.allocate(network()).spares
    said = " ".join(part for part in report_of(plan).summary if isinstance(part, str))
    assert "1.20 times the forecast demand" in said and "network as a whole" in said


def test_a_textbook_queue_is_refused():
    with pytest.raises(sf.InputError, match="no spares to allocate"):
        sf.allocate(sf.queue(rate=12, service=4), target=0.9)


@pytest.mark.parametrize("study", [sf.allocate, sf.stress, sf.compare])
def test_an_unknown_keyword_is_named_with_its_study(study):
    with pytest.raises(sf.InputError, match=rf"{study.__name__}\(\) has no argument 'custmers'"):
        study(network(), custmers=5)
