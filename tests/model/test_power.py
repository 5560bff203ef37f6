import datetime
import math

import pytest
from hypothesis import given
from hypothesis import strategies as st
from reference import network, station

import swapfill as sf
from swapfill.model.timetable import Timetable

PAUSE = Timetable((0, 1020, 1140), (math.inf, 0, math.inf))


@pytest.mark.parametrize(
    "written",
    [
        {"17:00": 0, "19:00": "ample"},
        {"7 PM": "Ample", "5pm": "0 kW"},
        {17: 0, datetime.time(19): math.inf},
        {"24:00": "ample", "17h": 0, "19.00": "ample"},
        "17:00=0; 19:00=ample",
        "5 p.m. = 0, 7 p.m. = ample",
        '{ "17:00" = 0, "19:00" = "ample" }',
        PAUSE,
        str(PAUSE),
    ],
)
def test_a_timetable_is_read_as_people_write_it(written):
    assert station(grid_kw=written).grid_kw == PAUSE


def test_powers_and_prices():
    found = station(charger_kw="50000 W", grid_kw="1.2 MW", tariff="7:30=€0,30/kWh; noon=-0.05")
    assert (found.charger_kw, found.grid_kw, found.charger_limit) == (50, 1200, 24)
    assert found.tariff.at([0, 449.9, 450, 720, 1440 + 500]).tolist() == [-0.05, -0.05, 0.3, -0.05, 0.3]
    assert found.tariff.mean == pytest.approx((270 * 0.3 - 1170 * 0.05) / 1440)


def test_the_chargers_with_power_survive_floating_point():
    for tenths in range(1, 300):
        assert station(charger_kw=0.1, grid_kw=tenths / 10).charger_limit == tenths
    assert station(charger_kw=50, grid_kw=149.999).charger_limit == 2


def test_a_limit_that_never_changes_is_a_number_of_chargers():
    found = station(chargers=5, charger_kw=10, grid_kw={"6:00": 50, "18:00": 80})
    assert found.powered is None
    assert (found.simplified.chargers, found.simplified.rules) == (5, {"chargers"})


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        ({"grid_kw": {"17:00": 0, "5pm": "ample"}}, "(?s)grid_kw.*17:00 is given twice"),
        ({"tariff": "0:00=1; 24:00=2"}, "(?s)tariff.*00:00 is given twice"),
        ({"grid_kw": {"17:00": -5, "19:00": 9}}, "at 17:00, a power must not be negative"),
        ({"charger_kw": -1}, "(?s)charger_kw.*negative"),
        ({"charger_kw": 0}, "more than 0"),
        ({"charger_kw": "50 kWh"}, "must be a power"),
        ({"charger_kw": "1,200 kW"}, "two ways"),
        ({"charger_kw": 50, "grid_kw": {"6:00": 49, "7:00": 0}}, "never feeds one charger, which draws 50 kW"),
        ({"grid_kw": 0}, "never feeds"),
        ({"grid_kw": 100}, "needs `charger_kw`"),
        ({"grid_kw": {}}, "empty"),
        ({"grid_kw": "17:00=0; ample"}, "no time of day"),
        *(({"grid_kw": {time: 0, "3:00": "ample"}}, "not a time of day") for time in ("25:00", "13pm", "7:60", 7.5)),
        *(({"tariff": price}, "price of a kWh") for price in (math.nan, math.inf, True, "ample", [1])),
    ],
)
def test_bad_power_is_refused_by_name(keys, cause):
    with pytest.raises(ValueError, match=cause):
        station(**keys)


@given(st.dictionaries(st.integers(0, 86_399), st.sampled_from([0, 0.1, 7, math.inf]), min_size=1, max_size=6))
def test_a_stored_timetable_reads_back_the_same(changes):
    table = Timetable.of((second / 60, value) for second, value in changes.items())
    for second, value in changes.items():
        assert table.at(second / 60) == value
    if any(table.values):
        scenario = network(charger_kw=0.1, grid_kw=table)
        assert sf.Scenario(**scenario.to_dict()) == scenario


def test_a_tariff_without_a_power_earns_a_note():
    assert "needs `charger_kw`" in network(tariff=0.2).warnings[0]
