from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from swapfill.files.logs import read_log
from swapfill.model import InputError
from swapfill.model.log import moment

MOMENTS = [datetime(2024, 3, 9, 0, 7) + timedelta(minutes=433 * k) for k in range(40)]
TEN_DIGITS = datetime(1970, 1, 1)
EXCEL = datetime(1899, 12, 30)


def log_of(columns, **options):
    return read_log(pd.DataFrame(columns if isinstance(columns, dict) else {"time": columns}), **options)


def clock(log):
    return [moment(ticks) for ticks in log.clock]


PATTERNS = [
    "%Y-%m-%dT%H:%M:%S",
    "%Y-%m-%d %H:%M",
    "%Y-%m-%dT%H:%M:%S.%fZ",
    "%Y-%m-%d %H:%M:%S+08:00",
    "%Y-%m-%d %H:%M:%S UTC",
    "%Y-%m-%d %H:%M:%S -0500 EST",
    "%Y-%m-%dT%H:%M:%S+01:00[Europe/Paris]",
    "%Y/%m/%d %H:%M:%S+00",
    "%Y%m%dT%H%M%S",
    "%Y%m%d%H%M%S",
    "%Y%m%d%H%M",
    "%d/%m/%Y %H:%M",
    "%d.%m.%Y, %H:%M:%S",
    "%d.%m.%y %H.%M",
    "%d-%m-%Y %Hh%M",
    "%m/%d/%Y %I:%M:%S %p",
    "%m/%d/%y %I:%M%p",
    "%m/%d/%Y, %I:%M:%S\u202f%p",
    "%d-%b-%Y %H:%M",
    "%d-%b-%y %I.%M.%S.%f000 %p",
    "%d%b%Y:%H:%M:%S",
    "%d/%b/%Y:%H:%M:%S +0000",
    "%B %d, %Y at %I:%M %p",
    "%A, %d %B %Y %H:%M",
    "%d. März %Y %H:%M",
    "%a, %d %b %Y %H:%M:%S GMT",
    "%a, %d %b %Y %H:%M:%S -0700",
    "%a %b %d %Y %H:%M:%S GMT+0100 (Central European Standard Time)",
    "%a %b %d %H:%M:%S %Y",
    "%a %b %d %H:%M:%S CET %Y",
    "%H:%M %d/%m/%Y",
    "%Y年%m月%d日 %H:%M",
    "%Y年%m月%d日%H时%M分%S秒",
]
WRITERS = {pattern: lambda at, pattern=pattern: at.strftime(pattern) for pattern in PATTERNS} | {
    "no leading zeros": lambda at: f"{at.month}/{at.day}/{at.year} {at.hour}:{at.minute:02d}",
    "ordinal": lambda at: f"{at:%B} {at.day}th {at:%Y, %I:%M %p}".replace("AM", "a.m."),
    "epoch seconds": lambda at: int((at - TEN_DIGITS).total_seconds()),
    "epoch milliseconds": lambda at: int((at - TEN_DIGITS).total_seconds()) * 1000,
    "epoch nanoseconds": lambda at: int((at - TEN_DIGITS).total_seconds()) * 10**9,
    "microsoft json": lambda at: f"/Date({int((at - TEN_DIGITS).total_seconds()) * 1000})/",
    "serial": lambda at: round((at - EXCEL) / timedelta(days=1), 6),
    "serial, decimal comma": lambda at: f"{(at - EXCEL) / timedelta(days=1):.8f}".replace(".", ","),
    "typed": lambda at: at,
}


@pytest.mark.parametrize("form", WRITERS)
def test_each_form_gives_the_clock_as_written(form):
    assert clock(log_of([WRITERS[form](at) for at in reversed(MOMENTS)])) == MOMENTS


@pytest.mark.parametrize(
    ("date", "time"),
    [
        ("%Y-%m-%d", "%H:%M"),
        ("%Y-%m-%dT00:00:00", "%H:%M"),
        ("%d/%m/%Y", "%I:%M:%S %p"),
        ("%Y%m%d", "%H%M"),
        ("%Y%m%d", "%H%M%S"),
        ("%b %d, %Y", "1899-12-30 %H:%M:%S"),
    ],
)
def test_date_and_time_in_two_columns(date, time):
    columns = {
        "End Time": [(at + timedelta(hours=1)).strftime(time) for at in MOMENTS],
        "Start Time": [at.strftime(time) for at in MOMENTS],
        "Start Date": [at.strftime(date) for at in MOMENTS],
    }
    found = log_of(columns)
    assert (clock(found), found.columns["time"]) == (MOMENTS, "Start Date,Start Time")
    assert clock(log_of(columns, time="start time, start date")) == MOMENTS


def test_each_part_in_a_column_of_its_own():
    parts = {key: [getattr(at, key) for at in MOMENTS] for key in ("year", "month", "day", "hour", "minute")}
    frame = pd.DataFrame(parts)
    assert clock(read_log(frame)) == clock(read_log(frame, time="year,month,day,hour,minute")) == MOMENTS
    assert clock(read_log(frame.iloc[:, 3:].assign(date=[at.date() for at in MOMENTS]))) == MOMENTS
    assert clock(read_log(frame.iloc[:, :3].assign(time=[at.time() for at in MOMENTS]))) == MOMENTS
    with pytest.raises(InputError, match="but no year"):
        read_log(frame.iloc[:, 1:])


def test_of_two_timestamps_with_unknown_headers_the_earlier_is_the_arrival():
    assert clock(log_of({"loppu": [at + timedelta(hours=1) for at in MOMENTS], "alku": MOMENTS})) == MOMENTS


@settings(max_examples=40, deadline=None)
@given(
    moments=st.lists(st.datetimes(datetime(2001, 1, 1), datetime(2060, 1, 1)), min_size=2, max_size=8),
    pattern=st.sampled_from(["%d/%m/%Y %H:%M", "%m/%d/%Y %I:%M %p", "%d.%m.%Y %H:%M", "%d %b %Y %H:%M"]),
)
def test_dates_are_read_rightly_or_refused(moments, pattern):
    moments = sorted(at.replace(minute=17, second=0, microsecond=0) for at in moments)
    try:
        found = clock(log_of([at.strftime(pattern) for at in moments]))
    except InputError as error:
        assert "--date-order" in str(error) and all(at.day <= 12 for at in moments)
    else:
        assert found == moments


def test_an_ambiguous_column_needs_the_order():
    texts = ["03/04/2024 08:10", "04/04/2024 09:21"]
    with pytest.raises(InputError, match=r"row 1.*may be day-first or month-first.*--date-order"):
        log_of(texts)
    assert clock(log_of(texts, date_order="day-first"))[0] == datetime(2024, 4, 3, 8, 10)
    assert clock(log_of(texts, date_order="mdy"))[0] == datetime(2024, 3, 4, 8, 10)


def test_a_two_digit_year_at_either_end_needs_the_order():
    texts = [at.strftime("%y-%m-%d %H:%M") for at in MOMENTS]
    with pytest.raises(InputError, match="year first or last"):
        log_of(texts)
    assert clock(log_of(texts, date_order="year-first")) == MOMENTS


def test_mixed_and_contradicted_orders_are_refused():
    with pytest.raises(InputError, match=r"is day-first, but .* is month-first"):
        log_of(["13/04/2024 08:10", "04/14/2024 09:21"])
    with pytest.raises(InputError, match="is no month-first date"):
        log_of(["13/04/2024 08:10", "14/04/2024 09:21"], date_order="month-first")


def test_summer_time_moves_the_clock_and_not_the_gaps():
    instants = [datetime(2024, 10, 26, 22, 1, tzinfo=UTC) + timedelta(minutes=37 * k) for k in range(10)]
    local = [at.astimezone(ZoneInfo("Europe/Paris")) for at in instants]
    written = log_of([at.isoformat() for at in local])
    converted = log_of([at.isoformat() for at in instants], timezone="Europe/Paris")
    for log in (written, converted):
        assert clock(log) == [at.replace(tzinfo=None) for at in local]
        assert set(log.instant[1:] - log.instant[:-1]) == {37 * 60_000_000}


def test_utc_is_pointed_out_and_bare_times_are_not_shifted():
    assert "in UTC" in log_of([f"{at}Z" for at in MOMENTS]).notes[0]
    bare = log_of([str(at) for at in MOMENTS], timezone="Asia/Shanghai")
    assert clock(bare) == MOMENTS and "not shifted" in bare.notes[0]
    with pytest.raises(InputError, match="did you mean 'America/Denver'"):
        log_of(MOMENTS, timezone="Denver")


@pytest.mark.parametrize(("header", "hours"), [("UTCStart", 8), ("start_utc", 8), ("Time (GMT-02:00)", 10)])
def test_a_zone_in_the_header_counts(header, hours):
    log = log_of({header: MOMENTS}, timezone="Asia/Shanghai")
    assert clock(log) == [at + timedelta(hours=hours) for at in MOMENTS]


def test_elapsed_numbers_need_a_unit():
    with pytest.raises(InputError, match="--time-unit"):
        log_of([0.5, 12, 47.25])
    for log in (log_of([30, 720, 2835], time_unit="s"), log_of({"time (min)": [0.5, 12, 47.25]})):
        assert ((log.clock - log.clock[0]) / 60e6).tolist() == [0, 11.5, 46.75]


def test_dates_alone_are_refused():
    with pytest.raises(InputError, match="dates but no time of day"):
        log_of([at.date() for at in MOMENTS])


@pytest.mark.parametrize(
    ("header", "cell", "unit", "minutes"),
    [
        ("Stay (min)", "32.5", None, 32.5),
        ("chargeTimeHrs", "1,5", None, 90),
        ("duration_s", "90", None, 1.5),
        ("duration", "90", "s", 1.5),
        ("duration", "26:05:30", None, 1565.5),
        ("duration", "1:30", None, 90),
        ("duration (mm:ss)", "1:30", None, 1.5),
        ("duration", "1 days 02:00:00", None, 1560),
        ("duration", "1 day, 2:00:00", None, 1560),
        ("duration", "1h 30m", None, 90),
        ("duration", "PT1H30M", None, 90),
        ("duration", "1小时30分钟", None, 90),
        ("duration", "1900-01-01T02:00:00", None, 1560),
        ("duration", "1899-12-31T02:00:00", None, 120),
    ],
)
def test_durations(header, cell, unit, minutes):
    log = log_of({"time": MOMENTS, header: cell}, duration=header, duration_unit=unit)
    assert log.duration_mean == pytest.approx(minutes)


def test_a_bare_duration_needs_a_unit():
    with pytest.raises(InputError, match="'90' has no unit; give --duration-unit"):
        log_of({"time": MOMENTS, "duration": 90}, duration="duration")


@pytest.mark.parametrize("pattern", ["%Y-%m-%d %H:%M", "%H:%M"])
def test_an_end_gives_the_duration_also_past_midnight(pattern):
    ends = [(at + timedelta(minutes=200)).strftime(pattern) for at in MOMENTS]
    assert set(log_of({"start": MOMENTS, "end": ends}, end="end").durations) == {200}
