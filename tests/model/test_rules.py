import pytest
from reference import network, station

import swapfill as sf
from swapfill.model import as_scenario

SERVICE = sf.Exponential(mean=4)


def test_rules_are_the_keys_that_leave_the_paper():
    assert (
        station(removal=1, min_spares=2, charger_kw=50, tariff=0.1, arrivals=sf.Poisson(profile=[2, 2])).rules == set()
    )
    assert station(bays=2, patience=3, removal=SERVICE).rules == {"bays", "patience", "removal"}
    assert station(arrivals=sf.Poisson(day_cv=0.1), grid_kw="1:00=0; 2:00=ample").rules == {"arrivals", "grid_kw"}


def test_a_key_that_is_added_later_is_a_rule():
    class WithRain(sf.Station):
        rain: bool = False

    keys = {"rate": 1, "recharge": SERVICE}
    assert (WithRain(**keys).rules, WithRain(**keys, rain=True).rules) == (set(), {"rain"})


def test_a_fixed_swap_time_stays_a_number():
    found = station(removal={"kind": "deterministic", "value": "90 s"}, installation=SERVICE)
    assert (found.removal, found.swap_time, found.slack(10)) == (1.5, 5.5, 4.5)
    assert found.with_mean_swap().installation == 4
    assert as_scenario(found, 2).to_dict()["removal"] == 1.5


def test_a_fault_in_a_swap_law_is_named_by_its_keys():
    with pytest.raises(sf.InputError, match=r"^window: must not be negative"):
        as_scenario(station(), -1)
    with pytest.raises(ValueError, match=r"(?s)removal.*sd"):
        network(removal={"kind": "gamma", "mean": 1})


def test_a_queue_is_written_and_read_in_its_own_words():
    scenario = as_scenario(sf.queue(rate=36, service=SERVICE, servers=3, waiting_room=2))
    stored = scenario.to_dict()
    assert (stored["window"], stored["servers"], stored["service"]["mean"]) == (12, 3, 4)
    assert not {"recharge", "bays", "installation"} & stored.keys()
    assert sf.Scenario(**stored) == scenario
    changed = scenario.with_stations(servers=4, service=5).stations[0]
    assert (changed.bays, changed.installation, changed.is_queue) == (4, 5, True)


def test_queues_in_a_scenario_share_keys():
    scenario = sf.Scenario(rate=9, servers=2, stations=[{"service": 4}, {"service": 2, "servers": 1}])
    assert [(queue.servers, queue.service) for queue in scenario.stations] == [(2, 4), (1, 2)]


def test_one_queue_needs_no_list_and_its_fault_stands_alone():
    assert sf.Scenario(rate=9, service=4).stations == (sf.queue(rate=9, service=4),)
    with pytest.raises(ValueError, match=r"(?s)^1 validation error.*`rate` is missing"):
        sf.Scenario(service=4)


@pytest.mark.parametrize(
    ("build", "cause"),
    [
        (lambda: sf.queue(rate=1, service=-4), r"(?s)service.*negative"),
        (lambda: sf.queue(rate=1, service=4, servers=0), r"(?s)servers.*more than 0"),
        (lambda: station(servers=2), "a swap station has `bays`"),
        (lambda: sf.Station(rate=1, servers=2), "`service` is missing"),
        (lambda: as_scenario(sf.queue(rate=1, service=4), 3), "bounds the whole stay"),
    ],
)
def test_a_bad_queue_is_refused_in_its_own_words(build, cause):
    with pytest.raises(ValueError, match=cause):
        build()
