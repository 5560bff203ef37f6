"""A table reads the same whatever else it holds, or the reader stops and says why."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import swapfill as sf

DAYS = pd.date_range("2025-02-03", periods=70, freq="D")
HOURS = pd.date_range("2025-03-24", periods=14 * 24, freq="h")
DAILY = np.random.default_rng(0).poisson(100, len(DAYS))
HOURLY = np.random.default_rng(0).poisson(10, len(HOURS))


def read(columns, **options):
    return sf.read_log(pd.DataFrame(columns), **options)


def content(log):
    """All that a plan is made from."""
    return log.step, log.counted, log.names, log.days.tolist(), log.station.tolist(), log.clock.tolist()


def as_clock(seconds):
    return [f"{int(s) // 3600}:{int(s) // 60 % 60:02}:{int(s) % 60:02}" for s in seconds]


IRRELEVANT = {
    "Downtime (hours)": lambda rng, n: rng.integers(0, 4, n),
    "Outage time": lambda rng, n: as_clock(rng.exponential(1200, n)),
    "Idle minutes": lambda rng, n: rng.integers(0, 600, n),
    "Swap time (min)": lambda rng, n: rng.integers(2, 7, n),
    "Service time": lambda rng, n: rng.gamma(4, 1, n).round(2),
    "Charging time": lambda rng, n: as_clock(rng.gamma(3, 3600, n)),
    "Hours open": lambda rng, n: rng.choice([12, 16, 18, 24], n),
    "Hours": lambda rng, n: rng.choice([12, 16, 18], n),
    "Opening hour": lambda rng, n: rng.choice([5, 6, 7], n),
    "Opening time": lambda rng, n: rng.choice(["06:00", "07:30"], n),
    "Start of shift": lambda rng, n: rng.choice(["06:00", "08:00"], n),
    "Closes at": lambda rng, n: "22:00",
    "Opening hours": lambda rng, n: rng.choice(["6-22", "8-20"], n),
    "Peak hour": lambda rng, n: rng.integers(7, 21, n),
    "Price": lambda rng, n: rng.choice([4.5, 5, 6], n),
    "Price per swap": lambda rng, n: rng.integers(3, 9, n),
    "Revenue": lambda rng, n: rng.integers(100, 900, n),
    "id": lambda rng, n: np.arange(n) + 1,
    "Order no": lambda rng, n: np.arange(n) + 45_000,
    "Customer ID": lambda rng, n: rng.integers(10**9, 2 * 10**9, n),
    "Bay": lambda rng, n: rng.integers(1, 21, n),
    "Failed swaps": lambda rng, n: rng.poisson(1, n),
    "Report date": lambda rng, n: "2025-06-01",
    "Exported at": lambda rng, n: "2025-06-01 09:12:44",
}


def clean_table(rng, layout, stations):
    """The times, and the other columns."""
    if layout == "arrivals":
        times = DAYS[0] + pd.to_timedelta(np.sort(rng.integers(0, 21 * 86_400, 400)), "s")
        columns = {"Station": rng.choice(list("ABC")[:stations], len(times))}
    else:
        times = (DAYS if layout == "daily" else HOURS).repeat(stations)
        counts = rng.poisson(60 if layout == "daily" else 4, len(times))
        columns = {"Station": np.resize(list("ABC")[:stations], len(times)), "Swaps": counts}
    return times, columns if stations > 1 else {key: columns[key] for key in columns if key != "Station"}


def written(times, style):
    if style == "one column":
        return {"Timestamp": times.strftime("%Y-%m-%d %H:%M:%S")}
    if style == "two columns":
        return {"Date": times.strftime("%d/%m/%Y"), "Time": times.strftime("%H:%M:%S")}
    return {"Date": times.strftime("%Y-%m-%d"), **({"Hour": times.hour} if times.hour.any() else {})}


def spoiled_and_clean(seed, layout, stations, style, extras, jitter, stray):
    rng = np.random.default_rng(seed)
    times, columns = clean_table(rng, layout, stations)
    style = "two columns" if layout == "arrivals" and style == "whole" else style
    clean = pd.DataFrame(written(times, style) | columns)
    if layout != "arrivals" and style != "whole":
        times = times + pd.to_timedelta(rng.integers(jitter[0], jitter[1] + 1, len(times)), "s")
    spoiled = pd.DataFrame(written(times, style) | columns)
    if stray:
        row = rng.integers(len(times))
        moved = (times.max() if stray > 0 else times.min()).normalize() - times[row].normalize()
        times = times.append(times[[row]] + moved + pd.Timedelta(days=stray))
        spoiled = pd.concat([spoiled, spoiled.iloc[[row]]], ignore_index=True).assign(**written(times, style))
    for header in extras:
        spoiled.insert(int(rng.integers(spoiled.shape[1] + 1)), header, IRRELEVANT[header](rng, len(spoiled)))
    return spoiled.sample(frac=1, random_state=seed) if stations == 1 and seed % 2 else spoiled, clean


@settings(max_examples=40)
@given(
    seed=st.integers(0, 10**6),
    layout=st.sampled_from(["daily", "hourly", "arrivals"]),
    stations=st.sampled_from([1, 3]),
    style=st.sampled_from(["one column", "two columns", "whole"]),
    extras=st.lists(st.sampled_from(list(IRRELEVANT)), max_size=4, unique=True),
    jitter=st.sampled_from([(0, 0), (0, 4), (-5, 5), (1, 50)]),
    stray=st.sampled_from([0, 9, 31, 365, -20, -3653]),
)
def test_other_columns_late_seconds_and_a_stray_date_change_nothing(
    seed, layout, stations, style, extras, jitter, stray
):
    spoiled, clean = spoiled_and_clean(seed, layout, stations, style, extras, jitter, stray)
    log = sf.read_log(spoiled)
    assert content(log) == content(sf.read_log(clean))
    assert bool(stray) == any("mistyped" in note for note in log.notes)


def test_the_plan_is_that_of_the_clean_table():
    tables = spoiled_and_clean(1, "daily", 1, "one column", ["Downtime (hours)", "Hours open", "id"], (0, 4), 60)
    spoiled, clean = (sf.forecast(table, workers=1).stations[0] for table in tables)
    assert (spoiled.spares, spoiled.rate) == (clean.spares, clean.rate)


@pytest.mark.parametrize("header", IRRELEVANT)
def test_no_other_fact_about_a_day_is_its_time(header):
    other = IRRELEVANT[header](np.random.default_rng(0), 3 * len(DAYS))
    log = read({"Date": DAYS.repeat(3), header: other, "Region": list("NSE") * len(DAYS), "Swaps": DAILY.repeat(3)})
    assert content(log) == content(read({"Date": DAYS, "Swaps": 3 * DAILY}))


@pytest.mark.parametrize(
    "header", ["Started swaps", "Swaps at start", "No. of battery swaps", "Swaps today", "Wechsel"]
)
def test_counts_under_any_header(header):
    assert len(read({"Date": DAYS, header: DAILY, "Hours open": 16, "kWh": 31 * DAILY})) == DAILY.sum()


@pytest.mark.parametrize(
    ("columns", "option"),
    [
        ({"Date": DAYS, "Nord": DAILY, "Süd": DAILY[::-1]}, "--count A,B"),
        ({"Date": DAYS, "Umsatz": 37 * DAILY}, "--count"),
        ({"Date": DAYS, "Started swaps": DAILY, "Paid swaps": DAILY - 1}, "name one with --count"),
        ({"Date": HOURS.date, "Kiosknr": HOURS.hour + 1, "Swaps": HOURLY}, '--time "Date,Kiosknr"'),
        ({"alku": HOURS, "muu": HOURS + pd.Timedelta(days=9), "Swaps": HOURLY}, '--time "alku" or --time "muu"'),
        ({"time": HOURS + pd.to_timedelta(np.arange(336) * 7, "min"), "Swaps": HOURLY}, "--count none"),
    ],
)
def test_where_several_readings_stand_the_option_is_named(columns, option):
    with pytest.raises(sf.InputError, match=option):
        read(columns)


@pytest.mark.parametrize(
    "zone", ["Europe/Paris", "Europe/London", "America/Denver", "Asia/Kolkata", "Australia/Sydney"]
)
@pytest.mark.parametrize("named", [False, True])
def test_local_midnights_written_in_utc_are_days(zone, named):
    log = read({"time": DAYS.tz_localize(zone).tz_convert("UTC"), "swaps": DAILY}, timezone=zone if named else None)
    assert content(log) == content(read({"time": DAYS, "swaps": DAILY}))


@pytest.mark.parametrize("hours", [2, 3, 6, 12])
def test_longer_intervals_keep_their_length_across_a_change_of_clock(hours):
    local = pd.date_range("2025-02-24", periods=168, freq=f"{hours}h")
    table = {"time": local.tz_localize("America/Denver", nonexistent="shift_forward").tz_convert("UTC")}
    log = read(table | {"swaps": HOURLY[:168]})
    assert (log.step, len(log)) == (hours * 3_600_000_000, HOURLY[:168].sum())


@pytest.mark.parametrize(
    ("start", "late"), [("23:59:59", 0), ("06:00:00", 0), ("02:00:00", 5_000), ("21:00:00", 3_000)]
)
def test_a_nightly_reading_counts_its_own_day(start, late):
    times = DAYS + pd.Timedelta(start) + pd.to_timedelta(np.random.default_rng(0).integers(0, late + 1, 70), "s")
    assert content(read({"time": times, "swaps": DAILY})) == content(read({"time": DAYS, "swaps": DAILY}))


def test_a_long_table_is_not_sampled_at_every_second_hour():
    assert read({"time": pd.date_range("2019", periods=40_000, freq="h"), "swaps": 1}).step == 3_600_000_000


TOTALS = {
    "from the start": lambda counts: counts.cumsum(),
    "reset each day": lambda counts: counts.groupby(HOURS.date).cumsum(),
    "reset once": lambda counts: counts.groupby(np.arange(336) > 200).cumsum(),
}


@pytest.mark.parametrize("kind", TOTALS)
@pytest.mark.parametrize("rate", [0.3, 10])
def test_a_running_total_is_refused_or_read_by_its_rises(kind, rate):
    counts = [pd.Series(np.random.default_rng(seed).poisson(rate, 336)) for seed in (0, 1)]
    table = {"time": HOURS.repeat(2), "site": ["A", "B"] * 336}
    totals = table | {"swaps": np.column_stack([TOTALS[kind](own) for own in counts]).ravel()}
    for named in (None, "swaps"):
        with pytest.raises(sf.InputError, match=r"'swaps' only rises.*--running-total"):
            read(totals, count=named)
    plain = table | {"swaps": np.column_stack(counts).ravel()}
    assert content(read(totals, running_total=True)) == content(read(plain))


def test_a_meter_that_ran_before_the_log_or_unwatched_adds_no_peak():
    seen = (np.arange(336) < 100) | (np.arange(336) > 150)
    log = read({"time": HOURS[seen], "meter": 50_000 + HOURLY.cumsum()[seen]}, running_total=True)
    assert len(log) == HOURLY[1:100].sum() + HOURLY[152:].sum()


def test_counts_are_taken_before_their_running_total_and_growth_is_no_total():
    assert len(read({"time": HOURS, "Total swaps": HOURLY.cumsum(), "Swaps": HOURLY})) == HOURLY.sum()
    growing = np.random.default_rng(0).poisson(np.linspace(20, 400, 70))
    assert len(read({"Date": DAYS, "Swaps": growing})) == growing.sum()
    assert len(read({"Date": DAYS, "Swaps": np.arange(70)}, count="Swaps")) == np.arange(70).sum()


def test_a_few_stray_dates_are_named_and_left_out_unless_they_are_to_be_kept():
    strays = pd.to_datetime(["2015-02-10", "2025-06-20", "2025-06-21", "2026-03-01"])
    table = {"Date": DAYS.append(strays), "Swaps": [*DAILY, 90, 90, 90, 90]}
    log = read(table, all_days=True)
    assert (len(log), len(log.days), log.skipped[0].lines) == (DAILY.sum(), 70, (71, 72, 73, 74))
    assert "2015-02-10, 2025-06-20, 2025-06-21, 2026-03-01" in log.notes[0]
    assert len(read(table, keep_strays=True)) == DAILY.sum() + 360


def test_several_lone_rows_in_the_wrong_month_are_strays():
    times = DAYS[0] + pd.to_timedelta(np.random.default_rng(0).integers(0, 28 * 86_400, 900), "s")
    assert len(read({"time": times.append(times[:6] + pd.Timedelta(days=61))})) == 900


@pytest.mark.parametrize("header", ["Previous visits", "Battery cycle count", "SoC start", "Exported"])
def test_evenly_spaced_arrivals_are_not_counted_by_a_side_column(header):
    times = pd.date_range("2024-03-13", periods=600, freq="17min")
    other = "2025-01-01 10:00:00" if header == "Exported" else np.random.default_rng(0).poisson(5, 600)
    assert len(read({header: other, "Datum": times.date, "Uhrzeit": times.time})) == 600


def test_days_after_an_outage_and_the_gaps_of_a_thin_log_are_no_strays():
    assert not read({"Date": DAYS.append(DAYS[:5] + pd.Timedelta(days=120)), "Swaps": 9}).skipped
    thin = (np.random.default_rng(seed).uniform(0, 365, 50) for seed in range(20))
    assert sum(bool(read({"time": DAYS[0] + pd.to_timedelta(days, "D")}).skipped) for days in thin) <= 1


def test_spellings_of_a_name_are_one_station():
    log = read({"time": HOURS, "site": ["Ｑｕａｙ", "quay ", "Quay", "Quay", "1 12", "11 2"] * 56})
    assert log.names == ("Quay", "1 12", "11 2") and np.bincount(log.station).tolist() == [224, 56, 56]


@pytest.mark.parametrize("span", [25, 500])
@pytest.mark.parametrize("as_text", [False, True])
def test_elapsed_times_run_on_past_a_day(span, as_text):
    minutes = np.sort(np.append(np.random.default_rng(0).integers(1, 23 * 60, 999), span * 60))
    column = pd.Series(pd.to_timedelta(minutes, "min"))
    log = read({"arrival": column.astype(str) if as_text else column, "stay": column}, duration="stay")
    assert ((log.clock - log.clock[0]) / 60e6).tolist() == (minutes - minutes[0]).tolist()
    assert log.durations.tolist() == minutes.tolist()
