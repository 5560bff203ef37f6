"""What each case and each key makes of a scenario."""

import pytest
from reference import station

import swapfill as sf
from swapfill.model import as_scenario
from swapfill.validation.stress.cases import chosen_cases
from swapfill.validation.stress.changes import changed

VARYING = sf.Exponential(mean=2)
QUEUE = sf.queue(rate=12, service=sf.Exponential(mean=4))


def after(given, changes):
    changes = chosen_cases([changes])[0].changes if isinstance(changes, str) else changes
    return changed(as_scenario(given, 10), changes).stations[0]


@pytest.mark.parametrize(
    ("old", "changes", "new"),
    [
        (2, {"removal.sd": 1}, sf.Gamma(mean=2, sd=1)),
        (2, {"removal": {"sd": "30 s"}}, sf.Gamma(mean=2, sd=0.5)),
        (2, {"removal": {"kind": "exponential"}}, VARYING),
        (2, {"removal.mean": 3}, 3),
        (0, {"removal": 2, "removal.sd": 1}, sf.Gamma(mean=2, sd=1)),
        (VARYING, {"removal.mean": 3}, sf.Exponential(mean=3)),
        (VARYING, {"removal.sd": 1}, sf.Gamma(mean=2, sd=1)),
        (VARYING, {"removal.sd": 0}, 2),
        (VARYING, "varying-swaps", sf.Gamma(mean=2, sd=1.4)),
        (2, "varying-swaps", sf.Gamma(mean=2, sd=1.4)),
        (0, "varying-swaps", 0),
    ],
)
def test_swap_times_change_by_their_settings(old, changes, new):
    assert after(station(removal=old), changes) == station(removal=new)


def test_no_time_cannot_vary():
    with pytest.raises(sf.InputError, match=r"no removal time to vary; give `removal\.mean` too"):
        after(station(), {"removal.sd": 1})


def test_the_old_cases_use_the_mean_of_a_varying_swap():
    given = station(removal=VARYING, installation=VARYING)
    assert after(given, "impatient").patience == 6 and after(given, "bays").bays == 3
    assert after(given, {"patience": "slack", "bays": 3, "removal.mean": 5}).patience == 3


@pytest.mark.parametrize(
    ("own", "paused"),
    [
        (None, "17:00=0; 19:00=ample"),
        (900, "17:00=0; 19:00=900"),
        ("16:00=100; 18:00=200; 22:00=ample", "16:00=100; 17:00=0; 19:00=200; 22:00=ample"),
        ("19:00=0; 21:00=500", "17:00=0; 21:00=500"),
    ],
)
def test_a_pause_keeps_the_stations_own_limits(own, paused):
    assert after(station(charger_kw=10, grid_kw=own), "pause") == station(charger_kw=10, grid_kw=paused)


def test_chargers_are_90_percent_busy_while_they_have_power():
    assert after(station(), "chargers").chargers == 23  # 20 batteries are on charge
    assert after(station(grid_kw="0:00=0; 12:00=ample"), "chargers").chargers == 45


def test_a_queue_takes_the_cases_that_need_no_batteries():
    assert after(QUEUE, {"service.sd": 8, "servers": 2}) == sf.queue(rate=12, service=sf.Gamma(mean=4, sd=8), servers=2)
    with pytest.raises(sf.InputError, match="case 'pause': `grid_kw` is about batteries"):
        sf.stress(QUEUE, ["pause"])
    result = sf.stress(QUEUE, customers=5000, target=0.99, workers=1)
    assert "left out: exponential, fixed" in result.warnings[-1] and result.case("bursty").harm > 0
    assert {case.spares_needed for case in result.cases} == {None}


def test_stored_cases_repeat_the_run():
    cases = ["fixed", sf.Case("cut", {"grid_kw": station(grid_kw="5pm=0; 6pm=ample").grid_kw})]
    first = sf.stress(station(), cases, window=8, customers=2000, workers=1, reallocate=False)
    again = sf.stress(first.scenario, **first.to_dict()["options"], workers=1)
    assert [(case.name, case.simulated) for case in again.cases] == [(one.name, one.simulated) for one in first.cases]
