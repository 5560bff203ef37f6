"""A forecast says which few days it rests on, and what it would be without them."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from made_logs import arrivals, log_of

import swapfill as sf
from swapfill.model.log import DAY_TICKS, HOUR_TICKS

DATES = pd.date_range("2025-02-03", periods=84)  # to Sunday 27 April


def daily(mean=101, seed=0):
    return np.random.default_rng(seed).poisson(np.broadcast_to(mean, 84))


def planned(log, **options):
    return sf.forecast(log, backtest=False, workers=1, **options)


def table(**stations):
    parts = [pd.DataFrame({"date": DATES, "station": name, "swaps": counts}) for name, counts in stations.items()]
    return pd.concat(parts, ignore_index=True)


def a_day(row):
    return 24 * row.rate


def test_ordinary_logs_rest_on_nothing():
    weekly = np.resize([120, 120, 120, 120, 130, 60, 15], 84)
    logs = [daily(mean, seed) for seed in range(4) for mean in (5, 101, weekly, np.linspace(100, 400, 84))]
    assert sum(bool(planned(table(A=counts)).rests_on) for counts in logs) <= 1


@pytest.mark.parametrize("last", [1, 9, 55])
def test_a_part_day_at_the_end_is_left_out(last):
    result = planned(table(A=[*daily()[:-1], last]))
    assert a_day(result.network) == pytest.approx(101, abs=3) and result.network.spares == 6
    (doubt,) = result.rests_on
    assert (doubt.kind, doubt.last_day, doubt.came) == ("part-day", "2025-04-27", last)
    assert doubt.rate_otherwise < doubt.rate and "2025-04-27" in result.warnings[0]
    assert result.first_day == "2025-04-28"


def test_a_part_day_at_the_start_is_left_out():
    result = planned(table(A=[12, *daily()[1:]]), until="2025-02-14")
    assert a_day(result.network) == pytest.approx(daily()[1:12].mean(), rel=0.05) and result.network.day_cv < 0.15
    assert "first day" in " ".join(result.routine)


def test_a_log_of_times_that_ends_at_noon_keeps_its_rate():
    times = arrivals(np.random.default_rng(0), 4, 28)
    whole, cut = (planned(log_of(times[times < end])) for end in (28 * DAY_TICKS, 27 * DAY_TICKS + 12 * HOUR_TICKS))
    assert cut.network.rate == pytest.approx(whole.network.rate, rel=0.03)


@pytest.mark.parametrize(("days", "level", "words"), [(7, 0.3, "one low week"), (3, 0.2, "3 low"), (10, 2, "10 high")])
def test_a_recent_change_comes_with_the_plan_for_the_old_level(days, level, words):
    counts = table(A=daily(np.where(np.arange(84) < 84 - days, 101, 101 * level)))
    result = planned(counts)
    (doubt,) = result.rests_on
    until = str(DATES[-days - 1].date())
    before = planned(counts, until=until).network
    assert (doubt.kind, doubt.days, doubt.spares_otherwise) == ("change", days, before.spares)
    assert doubt.rate_otherwise == pytest.approx(before.rate) and before.spares == 6
    assert all(part in result.warnings[0] for part in (words, "6 spares", f"--until {until}"))


def test_a_dip_is_told_for_the_network_or_for_the_one_station_that_has_it():
    dip = np.where(np.arange(84) < 77, 1, 0.4)
    everywhere = planned(table(A=daily(100 * dip), B=daily(60 * dip, 1), C=daily(3 * dip, 2)))
    assert [doubt.stations for doubt in everywhere.rests_on] == [("A", "B", "C")]
    at_one = planned(table(A=daily(100 * dip), B=daily(60, 1), C=daily(3, 2)))
    assert [doubt.stations for doubt in at_one.rests_on] == [("A",)] and "station 'A'" in at_one.warnings[0]


@pytest.mark.parametrize("day", [83, 78, 60])
def test_one_mistyped_count_is_named(day):
    counts = daily()
    counts[day] *= 10
    result = planned(table(A=counts))
    (doubt,) = result.rests_on
    assert (doubt.kind, doubt.first_day, doubt.spares_otherwise) == ("spike", str(DATES[day].date()), 6)


def test_a_closed_station_comes_with_the_plan_for_its_return():
    result = planned(table(A=daily() * (np.arange(84) < 60), B=daily(50, 1)))
    (doubt,) = result.rests_on
    assert (doubt.kind, doubt.stations, doubt.spares, doubt.spares_otherwise) == ("closure", ("A",), 0, 6)
    assert "2025-04-04" in result.warnings[0] and "6 spares" in result.warnings[0]


def test_a_log_that_ends_in_zeros_names_its_last_swap(cli):
    table(A=daily() * (np.arange(84) < 50)).to_csv("export.csv", index=False)
    done = cli("forecast", "export.csv")
    assert done.exit_code == 2 and "export.csv" in done.stderr and "--until 2025-03-24" in " ".join(done.stderr.split())
    assert planned("export.csv", until="2025-03-24").network.spares == 6
    brief = planned(table(A=daily() * (np.arange(84) < 79)))
    assert brief.network.spares == 6 and "after 2025-04-22" in brief.warnings[0]


def test_the_backtest_passes_over_a_date_on_which_all_were_closed():
    counts = daily() * ((np.arange(84) < 36) | (np.arange(84) >= 58))
    assert [trial.date for trial in sf.forecast(table(A=counts), workers=1).backtest.trials] == ["2025-03-03"]


@settings(max_examples=8)
@given(st.integers(2, 400), st.booleans())
def test_one_future_row_changes_no_plan(gap, timed):
    if timed:
        rng = np.random.default_rng(0)
        log = log_of(arrivals(rng, 20 / 24, 42), arrivals(rng, 20 / 24, 42))
        clean = pd.DataFrame(
            {"time": pd.to_datetime(log.clock, unit="us"), "station": np.array(["A", "B"])[log.station]}
        )
    else:
        clean = table(A=daily(), B=daily(50, 1))
    stray = clean.tail(1).copy()
    stray.iloc[0, 0] += pd.Timedelta(days=gap)
    before, after = planned(clean), planned(pd.concat([clean, stray]))
    assert [row.spares for row in after.stations] == [row.spares for row in before.stations]
    assert [row.rate for row in after.stations] == pytest.approx([row.rate for row in before.stations], rel=0.01)
    assert str(stray.iloc[0, 0].date()) in " ".join(after.warnings)
