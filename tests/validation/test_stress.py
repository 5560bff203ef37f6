import pytest
from reference import BEYOND_POISSON, near, network, station

import swapfill as sf


def test_the_papers_network_on_a_commuter_day():
    result = sf.stress(sf.load_scenario("paper"), ["commuter"], customers=700_000, workers=1)
    case = result.cases[0]
    assert (case.name, case.promised) == ("commuter", pytest.approx(0.884786, abs=1e-6))
    assert (case.exact, case.reallocated) == pytest.approx((0.4144, 0.5475), abs=1e-4)
    assert case.spares_needed == pytest.approx(14_700, abs=20) and near(case, 0.4144, 1e-4)
    assert all(near(hour, hour.requested) for hour in case.arrivals)
    assert max(hour.requested for hour in case.arrivals) == pytest.approx(2 * 14_050)


def test_the_standard_cases_against_reference_values():
    result = sf.stress(station(), window=8, customers=150_000, workers=1, reallocate=False)
    names = {"as given": "poisson", "batches": "batch", "surges": "mmpp", "wave": "sinusoid"}
    for case in ("smooth", "bursty", "commuter", *names):
        assert result.case(case).exact == pytest.approx(BEYOND_POISSON[names.get(case, case)][1][1], abs=3e-4)
    assert all(near(case, case.exact, 1e-4) for case in result.cases if case.exact is not None)
    assert [case.name for case in result.cases if case.exact is None] and len(result.cases) == 17
    assert [case.harm for case in result.cases] == sorted((case.harm for case in result.cases), reverse=True)


def test_the_spares_needed_are_the_fewest_that_keep_the_promise():
    case = sf.stress(station(), ["bursty"], window=8, customers=1000).case("bursty")
    curve = sf.fill_curve(station(arrivals=sf.Renewal(scv=4)), 8)
    assert curve[case.spares_needed - 1] < case.promised <= curve[case.spares_needed]


def test_no_number_of_spares_mends_too_few_bays():
    given = station(rate=12, spares=20, removal=2, installation=2)
    case = sf.stress(given, {"one bay": {"bays": 1}}, window=10, customers=1_000_000).case("one bay")
    assert case.spares_needed is None and case.ceiling == pytest.approx(0.544677, abs=0.02)


def test_a_case_keeps_what_it_does_not_change():
    daily = sf.Poisson(profile=sf.COMMUTER_DAY)
    case = sf.stress(station(arrivals=daily), ["batches"], window=8, customers=1000).case("batches")
    both = sf.Batch(sizes=(0.5, 0.3, 0.2), profile=sf.COMMUTER_DAY)
    assert case.exact == pytest.approx(sf.fill_rate(station(arrivals=both), 8))


def test_a_case_says_what_it_replaces_and_loosens_no_limit():
    given = station(arrivals=sf.Poisson(sinusoid=0.1), chargers=22, spares=30)
    result = sf.stress(given, ["wave", "batches", "chargers"], window=8, customers=20_000)
    assert [result.case(name).description.endswith("scenario's own") for name in ("wave", "batches")] == [True, False]
    assert result.case("chargers").simulated == result.case("as given").simulated


def test_spares_to_recover_restore_what_the_scenario_really_delivers():
    given = station(arrivals=sf.Poisson(profile=sf.COMMUTER_DAY), spares=30)
    case = sf.stress(given, ["batches"], window=8, customers=1000).case("batches")
    curve = sf.fill_curve(given.replace(arrivals=sf.Batch(sizes=(0.5, 0.3, 0.2), profile=sf.COMMUTER_DAY)), 8)
    assert curve[case.spares_to_recover - 1] < sf.fill_rate(given, 8) <= curve[case.spares_to_recover]


def test_cases_run_side_by_side_give_the_same_result():
    stations = [station().replace(name=str(number), rate=20 + number / 10) for number in range(50)]
    cases = ["fixed", "chargers", "wave", "batches", sf.Case("busier", {"spares": lambda own: own.spares - 1})]
    scenario, labels = sf.Scenario(window=8, stations=stations), set()
    apart = sf.stress(scenario, cases, customers=20_000, workers=2, progress=lambda label, *_: labels.add(label))
    assert "5 cases" in labels and apart.cases == sf.stress(scenario, cases, customers=20_000, workers=1).cases


@pytest.mark.parametrize("arrivals", [sf.Poisson(profile=[1, 3]), sf.Poisson(sinusoid=0.5, period=360)])
def test_the_arrivals_by_hour_are_those_asked_for(arrivals):
    given = network(spares=25, arrivals=arrivals)
    for case in sf.stress(given, ["pause"], customers=50_000, workers=1, reallocate=False).cases:
        assert len(case.arrivals) == 24 and all(near(hour, hour.requested) for hour in case.arrivals)
