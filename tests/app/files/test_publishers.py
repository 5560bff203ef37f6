"""Logs in the layouts that portals and operators export."""

import json
from datetime import datetime, timedelta

import numpy as np
import pandas as pd
import pytest

from swapfill.files.logs import read_log
from swapfill.model import InputError

STARTS = pd.Series([datetime(2024, 3, 13, 0, 7) + timedelta(minutes=211 * k) for k in range(90)])
ENDS = STARTS + timedelta(minutes=65)
HOURS = np.bincount(STARTS.dt.hour, minlength=24).tolist()
SITES = ["Quay", "Depot", "Mill"] * 30


def read(columns, **options):
    return read_log(pd.DataFrame(columns), **options)


@pytest.mark.parametrize(
    "columns",
    [
        {"Departure": STARTS, "Return": ENDS},
        {"Return time": ENDS, "Departure": STARTS},
        {"Date": STARTS.dt.date, "Til": ENDS.dt.time, "Fra": STARTS.dt.time},
        {"Date": STARTS.dt.date, "Fra": STARTS.dt.time, "Tid": "0:35:00"},
        {"Date": STARTS.dt.date, "Time": STARTS.dt.strftime("%I:%M"), "AM/PM": STARTS.dt.strftime("%p")},
        {"Start": STARTS, "Shift": STARTS.dt.strftime("%p")},
        {"Start": STARTS, "Shift": ["AM", "PM"] * 45},
        {"Date": STARTS.dt.date, "Time": STARTS.dt.strftime("%H.%M")},
    ],
)
def test_the_hour_of_arrival(columns):
    assert read(columns).counts_by_hour.tolist() == HOURS


def test_a_clock_that_lost_am_and_pm_is_pointed_out():
    assert "AM and PM" in " ".join(read({"Start": STARTS.dt.strftime("%Y-%m-%d %I:%M")}).notes)


def test_minutes_of_the_day_are_not_taken_for_hhmm():
    minutes = STARTS.dt.hour * 60 + STARTS.dt.minute
    with pytest.raises(InputError, match=r"put \(min\) or \(s\) in the header"):
        read({"date": STARTS.dt.date, "time": minutes})
    assert read({"date": STARTS.dt.date, "time (min)": minutes}).counts_by_hour.tolist() == HOURS


def test_zones_in_columns_of_their_own():
    ahead = pd.to_timedelta([7, 0] * 45, unit="h")
    columns = {"Start": STARTS + ahead, "Start Time Zone": ["UTC", "PDT"] * 45}
    log = read(columns | {"End": ENDS, "End Time Zone": "PDT"}, timezone="America/Los_Angeles", end="End")
    assert (log.counts_by_hour.tolist(), log.duration_mean) == (HOURS, 65)


def test_an_end_with_no_zone_is_on_the_clock_of_its_start():
    assert read({"Start (UTC)": STARTS, "End": ENDS}, timezone="Asia/Tokyo", end="End").duration_mean == 65


@pytest.mark.parametrize(
    ("other", "station"),
    [
        ("还车站点", "借车站点"),
        ("会员常用站点", "换电站"),
        ("Return station name", "Departure station"),
        ("Return Kiosk", "Checkout Kiosk"),
        ("Ciclo_Estacion_Arribo", "Ciclo_Estacion_Retiro"),
        ("會員", "站點名稱"),
        ("회원번호", "충전소명"),
    ],
)
def test_the_station_is_where_the_customer_arrived(other, station):
    assert read({other: range(90), station: SITES, "time": STARTS}).names == ("Quay", "Depot", "Mill")


def test_a_number_that_gained_a_decimal_point_is_pointed_out():
    assert "'7' and '7.0' differ only" in " ".join(read({"site": ["7", "7.0"] * 45, "time": STARTS}).notes)


@pytest.mark.parametrize(
    ("header", "cell"),
    [
        ("Durée", "1h05"),
        ("Duration", "1 hour and 5 minutes"),
        ("充电时长", "1时5分0秒"),
        ("充電時間", "1時間5分"),
        ("充电时长分钟", "65"),
        ("충전시간(분)", "65"),
        ("Duration", "00:01:05:00"),
        ("Duration", "0 01:05:00"),
        ("Duration (dd:hh:mm)", "00:01:05"),
    ],
)
def test_durations(header, cell):
    assert read({"start": STARTS, header: cell}, duration=header).duration_mean == 65


def test_durations_of_one_form_are_not_all_left_out():
    with pytest.raises(InputError, match="'1 tunti' and 44 more are no durations"):
        read({"start": STARTS, "stay": ["20 min", "1 tunti"] * 45}, duration="stay")


def test_json_of_portals_and_of_records_under_their_ids(tmp_path):
    rows = [[site, str(at)] for site, at in zip(SITES, STARTS, strict=True)]
    columns = [{"name": "created_at", "fieldName": ":created_at"}, {"name": "Site"}, {"name": "Date"}]
    for document in (
        {"result": {"fields": [{"id": "Site"}, {"id": "Start"}], "records": rows}},
        {"meta": {"view": {"columns": columns}}, "data": [[1_700_000_000, *row] for row in rows]},
        {"swaps": {f"-N{k}": {"site": site, "time": at} for k, (site, at) in enumerate(rows)}},
    ):
        (tmp_path / "log.json").write_text(json.dumps(document))
        log = read_log(tmp_path / "log.json")
        assert (log.names, log.counts_by_hour.tolist()) == (("Quay", "Depot", "Mill"), HOURS)
