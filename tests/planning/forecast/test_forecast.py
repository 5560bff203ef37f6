from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from made_logs import COMMUTER, MONDAY, arrivals, log_of

import swapfill as sf
from swapfill.model.log import DAY_TICKS, HOUR_TICKS, day_name
from swapfill.model.uncertainty import promised_for
from swapfill.planning.forecast.aim import Aim
from swapfill.planning.forecast.projection import project

AIM = Aim()
DAY = np.arange(140)  # of which the last 28 follow the log
LEVELS = {
    "flat": lambda rng: np.ones(140),
    "growing": lambda rng: 1 + DAY / rng.uniform(70, 200),
    "falling": lambda rng: 0.5 ** (DAY / rng.uniform(70, 200)),
    "stepped": lambda rng: np.where(rng.integers(50, 100) > DAY, 1, rng.choice([0.6, 1.6])),
    "interrupted": lambda rng: 1.0 * (abs(DAY - rng.integers(60, 100)) > rng.integers(2, 9)),
}


def made(rng, rate, levels, **keys):
    return arrivals(rng, rate, len(levels), profile=np.outer(levels, COMMUTER).ravel(), **keys)


def test_the_range_holds_the_rate_that_follows():
    rng, held = np.random.default_rng(0), {}
    for kind, levels in LEVELS.items():
        for _ in range(70):
            days = rng.choice([1, 4]) * levels(rng) * (rng.gamma(25, 0.04, 140) if rng.random() < 0.5 else 1)
            hours = np.repeat(np.arange(24 * 140), rng.poisson(np.outer(days, COMMUTER)).ravel())
            times = hours * HOUR_TICKS + rng.integers(HOUR_TICKS, size=len(hours))
            past = times[times < 112 * DAY_TICKS]
            rate = project(log_of(past), AIM).rate
            held.setdefault(kind, []).append(rate.quantile(0.1) <= (len(times) - len(past)) / 672 <= rate.quantile(0.9))
    assert min(map(np.mean, held.values())) >= 0.7 and np.mean(list(held.values())) <= 0.92


def test_a_flat_log_costs_little_more_than_its_fit(short_runs):
    logs = [
        log_of(made(np.random.default_rng(seed), rate, np.ones(55), day_cv=0.1)) for seed, rate in enumerate((3, 8, 20))
    ]
    planned, fitted = (sum(study(log, workers=1).network.spares for log in logs) for study in (sf.forecast, sf.fit))
    assert fitted <= planned <= 1.1 * fitted


def test_rows_after_a_date_change_nothing_planned_at_it():
    rng = np.random.default_rng(0)
    stations = [made(rng, rate, np.linspace(1, 2, 90)) for rate in (2, 0.5)]
    surge, late_opening = (56 * DAY_TICKS + made(rng, 9, np.ones(50), sizes=(0.5, 0.5)) for _ in "ab")
    changed = [np.append(stations[0][stations[0] < 56 * DAY_TICKS], surge), stations[1][:-40], late_opening]

    def trials(stations):
        log = log_of(*stations)
        durations = np.where(log.clock < (MONDAY + 56) * DAY_TICKS, 35.0, 20.0 * len(stations))
        return sf.forecast(log_of(*stations, durations=durations), workers=1).backtest.trials

    before, after = trials(stations), trials(changed)
    assert before[0] == after[0] and before[1].date == after[1].date == day_name(MONDAY + 56)
    planned = ("rate", "rate_low", "rate_high", "spares")
    assert [getattr(before[1], key) for key in planned] == [getattr(after[1], key) for key in planned]
    assert before[1].met and not after[1].met


@pytest.fixture(scope="module")
def network():
    rng, day = np.random.default_rng(0), np.arange(112)
    levels = [1 + day / 56, np.ones(112) * (abs(day - 100) > 5), 1.0 * (day < 70), 1.0 * (day > 105)]
    return sf.forecast(
        log_of(*(made(rng, rate, level) for rate, level in zip((3, 3, 1, 0.4), levels, strict=True))), workers=1
    )


def test_growth_outages_closures_and_new_stations(network):
    growing, interrupted, closed, new = network.stations
    assert growing.rate == pytest.approx(9.7, rel=0.1) and interrupted.rate == pytest.approx(3, rel=0.12)
    assert (closed.closed, closed.spares, closed.rate) == (True, 0, 0) and "'S2', taken as closed" in network.warnings[
        0
    ]
    assert new.borrowed and new.rate == pytest.approx(0.4, rel=0.5) and new.spares >= 2
    assert network.scenario.stations[3].arrivals.peak > 1.5  # the network's rush hours
    assert all(row.curve[row.spares] >= 0.95 for row in (growing, interrupted, new))
    assert network.to_dict()["backtest"]["dates"] == 3
    promised = network.scenario.replace(stations=list(map(promised_for, network.scenario.stations)))
    assert sf.evaluate(promised).network.exact == pytest.approx(network.network.fill_rate, abs=2e-4)


def test_the_shape_is_that_of_recent_weeks():
    rng, moved = np.random.default_rng(0), np.roll(COMMUTER, 6)
    times = np.append(arrivals(rng, 6, 100), 100 * DAY_TICKS + arrivals(rng, 6, 30, profile=moved))
    profile = project(log_of(times), AIM).scenario.stations[0].arrivals.profile
    assert np.corrcoef(np.reshape(profile, (-1, 24)).mean(axis=0), moved)[0, 1] > 0.95


def test_days_vary_about_the_moving_level():
    log = log_of(made(np.random.default_rng(0), 12, np.linspace(0.3, 2, 140), day_cv=0.2))
    assert project(log, AIM).scenario.stations[0].arrivals.day_cv == pytest.approx(0.2, abs=0.07)
    assert (fitted := sf.fit(log)).network.day_cv > 0.35
    assert "above the fitted one" in fitted.warnings[0] and "swapfill forecast" in fitted.warnings[0]


def test_half_a_day_out_of_service_does_not_lower_the_level():
    times = made(np.random.default_rng(0), 20, np.ones(42))
    working = times[(times < 38 * DAY_TICKS + 7 * HOUR_TICKS) | (times > 40 * DAY_TICKS + 19 * HOUR_TICKS)]
    assert project(log_of(working), AIM).rate.value == pytest.approx(20, rel=0.04)


def test_more_confidence_takes_more_spares():
    log = log_of(made(np.random.default_rng(0), 15, np.ones(20), day_cv=0.3))
    spares = [sf.forecast(log, confidence=level).network.spares for level in (0.2, 0.5, 0.8, 0.99)]
    assert spares == sorted(set(spares))


def test_short_logs_counts_and_long_horizons_come_with_their_caveats():
    day = sf.forecast(log_of(made(np.random.default_rng(0), 5, np.ones(1))))
    assert day.backtest is None and day.network.rate_high > 1.3 * day.network.rate
    assert all(words in " ".join(day.warnings) for words in ("untested", "A log of 1 day", "longer than the log"))
    table = pd.DataFrame({"time": pd.date_range("2024-03-04", periods=60, freq="D"), "count": 120})
    counted = sf.forecast(table, horizon="1 month")
    assert counted.network.rate == pytest.approx(5, rel=0.02) and "Daily counts cannot show" in " ".join(
        counted.warnings
    )


@pytest.mark.parametrize("command", ["fit", "forecast"])
def test_the_stations_rules_and_a_stretch_of_the_log(cli, cli_json, command, short_runs):
    cli("init", "examples")
    stretch = ("examples/swaps.csv", "--pool", "--since", "2024-04-22", "--until", "2024-06-16", "--workers", 1)
    plain = cli_json(command, *stretch)
    assert (plain["log"]["first"][:10], plain["log"]["last"][:10], plain["log"]["days_observed"]) == (
        "2024-04-22",
        "2024-06-16",
        56,
    )
    ruled = cli_json(command, *stretch, "--swap-starts", "when-ready", "--bays", 2, "--patience", 15, "--out", "out")
    assert ruled["curves"] == "simulated" and ruled["network"]["spares"] > plain["network"]["spares"]
    assert sf.simulate(sf.load_scenario(Path("out/scenario.toml")), customers=200_000).ci_high > 0.95
    if command == "fit":
        assert ruled["network"]["fitted_error"] < 0.05 < ruled["network"]["proposition1_error"]
    short = cli_json(
        command, *stretch, "--bays", 1, "--swap-time", 5, "--recharge-kind", "deterministic", "--since", "2024-06-10"
    )
    assert short["warnings"][0].startswith("No number of spares reaches 95%")


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ("--horizon 0", "horizon: must be from 1 to 730 days"),
        ("--horizon soon", "horizon: must be a time"),
        ("--confidence 80", "confidence: must be a fraction"),
        ("--since 13/03/2024", "since: must be a date with its year first"),
        ("--since 2024-05-01 --until 2024-04-01", "is after `until`"),
        ("--since 2030-01-01", "it runs from 2024-03-04 to 2024-03-17"),
        ("--patience 5", "`patience` can have no effect"),
    ],
)
def test_bad_input(cli, arguments, words):
    cli("init", "examples")
    done = cli("forecast", "examples/arrivals.csv", *arguments.split())
    assert done.exit_code == 2 and words in done.stderr
