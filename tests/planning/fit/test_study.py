import json

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from made_logs import MINUTE, arrivals, bursts, log_of

import swapfill as sf

FLAT = np.ones(24)


@pytest.fixture
def rng():
    return np.random.default_rng(3)


def test_replay_of_poisson_arrivals_against_proposition_1(rng):
    row = sf.fit(log_of(arrivals(rng, 30, 365, profile=FLAT))).network
    assert [row.replay[spares] for spares in (16, 20, 24)] == pytest.approx([0.4668, 0.8123, 0.9633], abs=0.015)


def test_replay_and_fit_against_the_exact_commuter_values(rng):
    row = sf.fit(log_of(arrivals(rng, 30, 365))).network
    for curve in (row.replay, row.fitted):
        assert [curve[spares] for spares in (16, 20, 24)] == pytest.approx([0.2355, 0.4108, 0.5909], abs=0.015)
    assert row.proposition1_error > 0.3


def test_replay_against_simpy_on_the_same_trace(rng):
    times = arrivals(rng, 6, 3)
    recharge = sf.Deterministic(value=40)
    row = sf.fit(log_of(times, step=1), recharge=recharge, swap_time=0).network
    station = sf.Station(spares=4, recharge=recharge, arrivals=sf.Trace(times=(times / MINUTE).tolist()))
    assert row.replay[4] == pytest.approx(sf.simulate(station, window=10, engine="simpy").network.simulated)


def test_the_replays_interval_covers_its_long_run_value(rng, monkeypatch):
    log = log_of(arrivals(rng, 6, 5))
    monkeypatch.setattr("swapfill.planning.fit.fitting.replays_for", lambda log: 8)
    rows = [sf.fit(log, seed=seed, workers=1).network for seed in range(100)]
    truth = np.mean([row.replay[4] for row in rows])
    assert sum(row.replay_low[4] <= truth <= row.replay_high[4] for row in rows) >= 87


@pytest.mark.parametrize("keys", [{"day_cv": 0.4}, {"sizes": [0.5, 0.3, 0.2]}])
def test_the_fitted_curve_follows_the_replay_where_proposition_1_does_not(rng, keys):
    row = sf.fit(log_of(arrivals(rng, 6, 365, **keys))).network
    assert row.fitted_error < 0.02 and row.proposition1_error > 0.15


def test_the_answer_names_what_is_wrong(rng):
    assert sf.fit(log_of(bursts(rng, 10, 20))).answer == "No: they come in bursts."
    assert sf.fit(log_of(np.array([5, 71, 300]) * MINUTE)).answer.startswith("This log cannot tell")
    answers = [sf.fit(log_of(arrivals(rng, 2, 30, day_cv=cv))).answer for cv in (0, 0, 0, 0.5, 0.5, 0.5)]
    assert any(text.startswith("Yes") and "varies" in text for text in answers[:3])
    assert any(text.startswith("Only within a day") for text in answers[3:])


def test_a_poor_fit_is_owned_up_to(rng):
    assert "misses the replay" in sf.fit(log_of(bursts(rng, 10, 20, scv=0.1))).warnings[-1]


def test_the_seed_decides_the_result_and_the_workers_do_not(rng):
    log = log_of(arrivals(rng, 3, 5), arrivals(rng, 1, 5))
    first = sf.fit(log, seed=1, workers=1)
    assert first.to_dict() == sf.fit(log, seed=1, workers=2).to_dict()
    assert first.network.replay != sf.fit(log, seed=2).network.replay


@settings(max_examples=25)
@given(
    st.lists(st.lists(st.integers(0, 30_000), min_size=1, max_size=40), min_size=1, max_size=3),
    st.sampled_from([1, 15, 60]),
)
def test_any_log_gives_rising_curves_and_spares_that_reach_the_target(stations, step):
    result = sf.fit(log_of(*(np.array(each) * MINUTE for each in stations), step=step * MINUTE), target=0.9)
    json.dumps(result.to_dict(), allow_nan=False)
    for row in result.stations:
        curves = np.array([row.replay, row.proposition1, row.fitted])
        assert (np.diff(curves) >= 0).all() and (curves[:, -1] > 0.999).all()
        assert (np.array(row.replay_low) <= row.replay).all() and (np.array(row.replay_high) >= row.replay).all()
        assert row.fitted[row.spares - 1] < 0.9 <= row.fitted[row.spares]
