import pytest
from reference import network, station

import swapfill as sf

PAPER = sf.allocate(sf.load_scenario("paper")).allocated


def test_the_papers_network_agrees():
    result = sf.validate(sf.load_scenario("paper"), seed=1, workers=1)
    row = result.network
    assert (result.verdict, result.against, row.simpy.mismatches) == ("agrees", "exact", 0)
    assert row.proposition1 == pytest.approx(0.884786, abs=1e-6) and row.half_width <= 0.0005
    assert all(each.simpy.customers > 0 for each in result.stations)


@pytest.mark.parametrize(
    "wrong",
    [
        lambda given, window: sf.fill_rate(given.replace(removal=0.5), window),
        lambda given, window: sf.fill_rate(given.replace(spares=given.spares + 1), window),
    ],
)
def test_a_wrong_formula_disagrees(wrong):
    assert sf.validate(PAPER, against=wrong, engine="fast", customers=2_000_000).verdict == "disagrees"


def test_one_wrong_station_among_many_is_found():
    def wrong(given, window):
        return sf.fill_rate(given, window) - 0.05 * (given.name == "120")

    result = sf.validate(PAPER, against=wrong, engine="fast", customers=20_000_000)
    assert result.verdict == "disagrees" == result.stations[119].verdict


@pytest.mark.parametrize("scenario", [PAPER, network()])
def test_a_few_hundred_customers_are_inconclusive_and_the_advice_decides(scenario):
    short = sf.validate(scenario, customers=300, engine="fast")
    assert short.verdict == "inconclusive"
    assert sf.validate(scenario, customers=short.customers_needed, engine="fast").network.half_width < 0.005


def test_false_alarms_are_rare():
    scenario = sf.allocate(network(rates=(0.5, 6, 12, 30, 45), budget=40)).allocated
    found = [
        sf.validate(scenario, seed=seed, engine="fast", customers=20_000, workers=1).verdict for seed in range(150)
    ]
    assert found.count("disagrees") <= 7  # at 1%, more happen in 2 of 10,000 such sets


def test_the_exact_value_is_tested_unless_proposition_1_is_forced():
    bursty = station(arrivals=sf.Renewal(scv=4))
    assert sf.validate(bursty, 8, engine="fast", customers=4_000_000).verdict == "agrees"
    forced = sf.validate(bursty, 8, engine="fast", customers=100_000, against="proposition1")
    assert (forced.verdict, forced.against) == ("disagrees", "proposition1")


def test_without_an_exact_value_proposition_1_is_tested_and_it_says_so():
    result = sf.validate(sf.load_scenario("small"), engine="fast", customers=100_000)
    assert (result.verdict, result.against, result.network.exact) == ("disagrees", "proposition1", None)
    assert "Proposition 1 was tested" in result.warnings[0]


def test_an_overloaded_station_disagrees():
    assert sf.validate(station(chargers=10), 8).verdict == "disagrees"


def test_an_idle_station_does_not_hold_up_the_verdict():
    assert sf.validate(network(rates=(30, 0), budget=20), engine="fast", customers=2_000_000).verdict == "agrees"


def test_the_order_of_stations_changes_nothing():
    scenario = network(rates=(30, 30, 30, 12), budget=47)
    one = sf.validate(scenario, engine="fast", customers=100_000)
    other = sf.validate(scenario.replace(stations=scenario.stations[::-1]), engine="fast", customers=100_000)
    assert one.network == other.network and one.stations == other.stations[::-1]
