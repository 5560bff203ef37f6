"""Plans hold on the log's own arrivals, and promise no more than those show."""

import numpy as np
import pytest
from made_logs import MINUTE, arrivals, log_of

import swapfill as sf
from swapfill.model.log import DAY_TICKS, HOUR_TICKS
from swapfill.planning.forecast.aim import Aim
from swapfill.planning.forecast.projection import project
from swapfill.planning.forecast.recent import _Days, _scaled
from swapfill.planning.shared.curves import planned_curves, quick_curves
from swapfill.planning.shared.replay import replayed_curve
from swapfill.sim.running.workers import Workers


def rush(rng, start=525, length=30, wander=0):
    """Twenty a day, all within some minutes whose start may differ from day to day."""
    day = np.repeat(np.arange(112), rng.poisson(20, 112))
    starts = start + wander * rng.random(112)
    return np.sort(day * DAY_TICKS + ((starts[day] + length * rng.random(len(day))) * MINUTE).astype(int))


def convoys(rng, size=2, apart=3):
    leaders = arrivals(rng, 20 / 24 / size, 112, profile=np.ones(24))
    return np.sort((leaders[:, None] + apart * MINUTE * np.arange(size)).ravel())


def in_time(times, spares):
    """Under the paper's times, by handing out the batteries in the order in which they are charged."""
    rng, shares = np.random.default_rng(1), []
    for _ in range(10):
        charged = np.sort(times / MINUTE + rng.normal(40, 10, len(times)))
        shares.append(np.mean(np.append(np.zeros(spares), charged)[: len(times)] <= times / MINUTE + 8))
    return np.mean(shares)


@pytest.mark.parametrize(
    ("make", "keys"),
    [
        (rush, {}),
        (rush, {"start": 1030, "length": 10}),
        (rush, {"wander": 500}),
        (convoys, {}),
        (convoys, {"size": 4, "apart": 7}),
    ],
)
def test_short_rushes_and_clusters(make, keys):
    times = make(np.random.default_rng(0), **keys)
    row = sf.forecast(log_of(times, step=MINUTE // 60), backtest=False, workers=1).network
    own = in_time(times, row.spares)
    assert own >= 0.945 and row.fill_rate == pytest.approx(own, abs=0.03)
    assert in_time(times, int(0.75 * row.spares) - 1) < 0.95
    assert row.fill_rate <= row.replay_fill_rate


def test_the_model_itself_finds_a_short_rush_and_pairs():
    rng = np.random.default_rng(0)
    short, pairs = (project(log_of(make(rng)), Aim()).scenario.stations[0].arrivals for make in (rush, convoys))
    assert np.flatnonzero(short.over_parts(96) > 1).tolist() == [35, 36]  # 08:45 to 09:15
    assert pairs.dispersion(1) == pytest.approx(1.9, abs=0.15) and pairs.sizes[1] > 0.6


def test_poisson_logs_seldom_get_clusters_or_minutes_even_with_one_burst():
    rng, detailed = np.random.default_rng(0), 0
    for rate in [0.1, 1, 10] * 10:
        burst = 30 * DAY_TICKS + 12 * HOUR_TICKS + 2 * MINUTE * np.arange(10)
        times = np.sort(np.append(arrivals(rng, rate, 60, day_cv=0.2, smooth=True), burst))
        shape = project(log_of(times), Aim()).stations[0].shape
        detailed += len(shape.sizes) > 1 or shape.profile.parts > 1
    assert detailed <= 4


@pytest.mark.parametrize("rate", [0.5, 2, 5])
def test_scaling_brings_every_week_to_the_rate_and_doubles_nobody(rate):
    rng = np.random.default_rng(0)
    level = np.repeat([1.0, 1.0, 4.0, 2.0], 7)
    day, time = np.divmod(arrivals(rng, 1, 28, profile=np.repeat(level, 24)), DAY_TICKS)
    times = _scaled(_Days(day, time, np.repeat(np.bincount(day // 7) / 168, 7)), rate, 50, rng)
    assert np.bincount(times // DAY_TICKS % 28 // 7) / 168 / 50 == pytest.approx([rate] * 4, rel=0.06)
    assert len(np.unique(times)) == len(times)


def test_the_quick_ways_agree_with_the_engine_and_the_exact_formula():
    rng = np.random.default_rng(0)
    for mean, window in [(5, 3), (40, 10), (40, 60), (240, 30)]:
        pattern = sf.Batch(sizes=[0.7, 0.3], profile=rng.gamma(2, 1, 168).tolist(), period="7 days", day_cv=0.1)
        station = sf.Station(rate=rng.uniform(1, 10), recharge=sf.Gamma(mean=mean, sd=mean / 2), arrivals=pattern)
        scenario = sf.Scenario(window=window, stations=[station])
        with Workers(workers=1) as workers:
            (quick,), (exact,) = (way(scenario, 0, workers, one_of=2).values for way in (quick_curves, planned_curves))
        assert quick[: len(exact)] == pytest.approx(exact[: len(quick)], abs=0.003)
        times = arrivals(rng, 5, 7)
        by_engine = replayed_curve(station.replace(chargers=10_000), window, times, 0)
        assert replayed_curve(station, window, times, 0).tolist() == by_engine.tolist()


@pytest.mark.parametrize("study", [sf.fit, sf.forecast])
def test_a_pause_is_met_at_its_own_time_of_day(study, short_runs):
    times = rush(np.random.default_rng(0), start=17 * 60, length=120)
    log = log_of(times[times < 28 * DAY_TICKS])
    during, at_night = (study(log, grid_kw=grid, workers=1) for grid in ("17:00=0; 19:00=ample", "0:00=0; 2:00=ample"))
    assert during.network.spares >= 19 and at_night.network.spares <= 14
    for row in (during.network, at_night.network):
        if study is sf.fit:
            assert abs(row.spares_replay - row.spares) <= 3
        else:
            assert row.replay_fill_rate == pytest.approx(row.fill_rate, abs=0.04)
