import json
from datetime import datetime, timedelta

import numpy as np
import pandas as pd
import pytest

from swapfill.files.logs import read_log
from swapfill.model import InputError

MOMENTS = [datetime(2024, 3, 9, 0, 7) + timedelta(minutes=211 * k) for k in range(90)]
HOURS = np.bincount([at.hour for at in MOMENTS], minlength=24).tolist()
SITES = ["Quay", "007", "NA"] * 30


@pytest.fixture
def read(tmp_path):
    def read(content, **options):
        path = tmp_path / "log.csv"
        path.write_text(content if isinstance(content, str) else content.to_csv(index=False), encoding="utf-8")
        return read_log(path, **options)

    return read


def written(pattern, minutes=0):
    return [(at + timedelta(minutes=minutes)).strftime(pattern) for at in MOMENTS]


def said(log):
    return " ".join(log.notes)


ISO = "%Y-%m-%d %H:%M:%S"


@pytest.mark.parametrize(
    ("headers", "time", "station"),
    [
        ("Station_Name|End_Date___Time|Start_Date___Time", "Start_Date___Time", "Station_Name"),
        ("CP ID|Departure|Arrival", "Arrival", "CP ID"),
        ("stationId|ended|created", "created", "stationId"),
        ("stationID|disconnectTime|connectionTime", "connectionTime", "stationID"),
        ("Garage_ID|End_plugout|Start_plugin", "Start_plugin", "Garage_ID"),
        ("start station name|stoptime|starttime", "starttime", "start station name"),
        ("PULocationID|tpep_dropoff_datetime|tpep_pickup_datetime", "tpep_pickup_datetime", "PULocationID"),
        ("ChargePoint|UTCTransactionStop|UTCTransactionStart", "UTCTransactionStart", "ChargePoint"),
        ("Station Name|Transaction Date (Pacific Time)|Start Date", "Start Date", "Station Name"),
        ("location_name|updated_at|timestamp", "timestamp", "location_name"),
        ("换电站名称|结束时间|开始时间", "开始时间", "换电站名称"),
        ("Ladestation|Ladeende|Ladebeginn", "Ladebeginn", "Ladestation"),
        ("ID PDC local|Date de fin|Date de début", "Date de début", "ID PDC local"),
        ("EVSE ID|Session End|Session Start", "Session Start", "EVSE ID"),
    ],
)
def test_columns_are_found_under_the_names_publishers_use(read, headers, time, station):
    columns = dict(zip(headers.split("|"), (SITES, written(ISO, 300), written(ISO)), strict=True))
    log = read(pd.DataFrame({"user_id": range(1_600_000_000, 1_600_000_090), **columns, "kWh": 7.5}))
    assert log.columns == {"time": time, "station": station}
    assert (log.names, log.counts_by_hour.tolist()) == (("Quay", "007", "NA"), HOURS)


def test_named_columns_and_pool_override_the_choice(read):
    frame = pd.DataFrame({"start": written(ISO, 300), "seen": written(ISO), "site": "One", "plug": SITES})
    log = read(frame, time="SEEN", station="plug")
    assert (len(log.names), log.counts_by_hour.tolist()) == (3, HOURS)
    assert read(frame, pool=True).names == ("all",)
    with pytest.raises(InputError, match="no column 'bay'; its columns are 'start', 'seen'"):
        read(frame, station="bay")


def test_a_file_without_a_header_loses_no_row(read):
    log = read("".join(f"{at},{site}\n" for at, site in zip(MOMENTS, SITES, strict=True)), station="2")
    assert (len(log), log.names) == (90, ("Quay", "007", "NA"))


def test_a_first_row_without_its_time_is_no_header(read):
    log = read("u7,Quay,\n" + "".join(f"u{k},Quay,{at}\n" for k, at in enumerate(MOMENTS)))
    assert (len(log), log.skipped[0].lines, log.columns) == (90, (1,), {"time": "column 3"})


def test_json_records_under_a_key_or_inside_their_stations(read):
    mail = written("%a, %d %b %Y %H:%M:%S GMT")
    items = [{"connectionTime": at, "siteID": "0002", "userInputs": [{"userID": 7}]} for at in mail]
    assert read(json.dumps({"_meta": {"total": 90}, "_items": items})).counts_by_hour.tolist() == HOURS
    sites = [{"station": name, "swaps": [{"at": at} for at in mail[k::2]]} for k, name in enumerate("AB")]
    log = read(json.dumps(sites))
    assert (log.names, log.counts_by_hour.tolist()) == (("A", "B"), HOURS)


def test_skipped_rows_are_counted_with_reasons_and_lines(read):
    lines = ["time,station", *(f"{at},Quay" for at in MOMENTS)]
    lines[3:8] = [",Quay", "soon,Quay", "2024-02-30 10:00,Quay", "1970-01-01 00:00,Quay", "2024-03-10 10:00,"]
    lines[9] += ",extra"
    log = read("\n".join(lines))
    assert {entry.reason.split(",")[0]: entry.lines for entry in log.skipped} == {
        "no time": (4,),
        "unreadable time": (5, 6),
        "implausible date": (7,),
        "no station": (8,),
        "more fields than the header": (10,),
    }
    assert (len(log), log.to_dict()["skipped"]) == (84, 6)


def test_duplicates_are_pointed_out_and_dropped_on_request(read):
    frame = pd.DataFrame({"time": MOMENTS + MOMENTS[:2], "user": [*(f"u{k}" for k in range(90)), "u0", "x"]})
    assert "1 in all: line 92" in said(read(frame))
    assert (len(read(frame)), len(read(frame, drop_duplicates=True))) == (92, 91)


def test_consecutive_hours_or_stations_are_no_row_numbers(read):
    rows = [(site, hour, 2) for hour in range(48) for site in range(1, 30)]
    for frame in (pd.DataFrame(rows), pd.DataFrame(sorted(rows))):
        log = read(frame.set_axis(["station", "hour", "count"], axis=1), drop_duplicates=True)
        assert len(log) == 2 * len(rows)


def test_rows_of_departures_are_pointed_out(read):
    assert "both arrivals and departures" in said(read(pd.DataFrame({"t": MOMENTS, "what": ["In", "Out"] * 45})))


def test_a_timestamp_is_preferred_to_the_date_and_hour_made_from_it(read):
    frame = pd.DataFrame({"start_date": written("%Y-%m-%d"), "start_hour": written("%H"), "timestamp": MOMENTS})
    assert read(frame).columns["time"] == "timestamp"


def test_an_outage_is_pointed_out_and_not_observed(read):
    frame = pd.DataFrame({"time": MOMENTS + [at + timedelta(days=84) for at in MOMENTS]})
    log = read(frame)
    assert len(log.days) == 28 and "70 days from 2024-03-23" in said(log)
    assert len(read(frame, all_days=True).days) == 98


def test_a_stray_date_is_named_and_left_out(read):
    log = read(pd.DataFrame({"time": [*MOMENTS, datetime(2042, 3, 9, 8, 0)]}))
    assert "2042-03-09 (line 92)" in said(log) and len(log) == 90


def test_years_that_lost_their_century(read):
    log = read(pd.DataFrame({"created": written("0014-%m-%d %H:%M:%S")}))
    assert log.to_dict()["first"] == "2014-03-09T00:07:00"


def test_transposed_days_and_months_are_pointed_out_and_spoil_no_duration(read):
    def swapped(at):
        return at.replace(month=at.day, day=at.month) if at.day <= 12 else at

    starts = [datetime(2016, 9, 1, 0, 7) + timedelta(minutes=411 * k) for k in range(1270)]
    ends = [swapped(at + timedelta(hours=3)) for at in starts]
    log = read(pd.DataFrame({"start": map(swapped, starts), "end": ends}), end="end")
    assert "transposed" in said(log) and not log.weekdays
    assert log.duration_mean == 180


def test_durations_that_cannot_be_are_left_out_but_their_arrivals_count(read):
    log = read(pd.DataFrame({"time": MOMENTS, "min": [0, -4, None, 1e6, *[30] * 86]}), duration="min")
    assert (len(log), log.duration_mean) == (90, 30)
    assert all(cause in said(log) for cause in ("zero: 1 (line 2)", "negative", "missing", "over 30 days"))


def test_counts_for_each_hour_of_a_typical_day(read):
    rows = [(site, hour, hour % 5) for site in ("A", "B") for hour in range(24)]
    log = read(pd.DataFrame(rows, columns=["station", "hour", "count"]))
    assert log.counted and len(log.days) == 1
    assert log.counts_by_hour.tolist() == [2 * (hour % 5) for hour in range(24)]


@pytest.mark.parametrize("split", [False, True])
def test_counts_for_each_interval_keep_their_empty_days(read, split):
    hours = pd.date_range("2024-03-04", periods=72, freq="h")
    times = {"date": hours.date, "hour": hours.hour} if split else {"hour": hours}
    log = read(pd.DataFrame({"station": "A", **times, "swaps": [3] * 24 + [0] * 24 + [1] * 24}))
    assert (len(log), len(log.days), log.step, log.columns["count"]) == (96, 3, 3_600_000_000, "swaps")


def test_counts_with_a_numbered_day(read):
    rows = [("A", day, hour, day) for day in (1, 2, 3) for hour in range(24)]
    log = read(pd.DataFrame(rows, columns=["station", "day", "hour", "count"]))
    assert (len(log.days), log.counts_by_hour.tolist()) == (3, [6] * 24)


def test_a_table_of_counts_is_never_taken_for_arrivals(read):
    frame = pd.DataFrame({"time": pd.date_range("2024-03-04", periods=48, freq="h"), "load": 4})
    with pytest.raises(InputError, match=r"a row every 60 min.*--count"):
        read(frame)
    assert len(read(frame, count="load")) == 192
    with pytest.raises(InputError, match="line 2, column 'load': a count must be a whole number"):
        read(frame.assign(load=1.5), count="load")
    assert len(read(frame.assign(load=10**6), count="load")) == 48 * 10**6


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"station": "site", "pool": True}, "--station or --pool"),
        ({"duration": "a", "end": "b"}, "--duration or --end"),
        ({"duration_unit": "s"}, "needs --duration"),
        ({"time": "site"}, "unreadable time in"),
        ({"duration": "site"}, "gives no duration"),
        ({"date_order": "sideways"}, "date order"),
        ({"sheet": "A"}, "has no sheet"),
    ],
)
def test_bad_options_are_refused(read, options, cause):
    with pytest.raises(InputError, match=cause):
        read(pd.DataFrame({"time": MOMENTS, "site": SITES}), **options)


def test_a_table_without_times_or_with_too_many_stations_is_refused(read):
    with pytest.raises(InputError, match="no column holds timestamps; name one with --time"):
        read("name,rate\nQuay,3\n")
    with pytest.raises(InputError, match="2,001 stations, past the limit"):
        read(pd.DataFrame({"time": pd.date_range("2024-03-04", periods=2001, freq="61s"), "site": range(2001)}))
