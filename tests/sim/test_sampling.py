import itertools

import numpy as np
import pytest
from reference import BEYOND_POISSON, NORMAL, near, station
from scipy import stats

import swapfill as sf
from swapfill.model.units import TICKS_PER_MINUTE, ticks
from swapfill.sim.sampling.arrivals import source
from swapfill.sim.sampling.customers import FOREVER, customers
from swapfill.sim.sampling.draws import quick_tick_sampler, tick_sampler
from swapfill.sim.sampling.streams import Streams

KINDS = {name: row[0] for name, row in BEYOND_POISSON.items()} | {
    "weibull": sf.Renewal(gaps="weibull", scv=3),
    "hyperexponential": sf.Renewal(gaps="hyperexponential", scv=5),
    "even": sf.Renewal(gaps="deterministic"),
    "everything": sf.Batch(sizes=(0.5, 0.5), profile=sf.COMMUTER_DAY, day_cv=0.3),
}


def drawn(given, count, replication=0, about=FOREVER):
    """Arrival and recharge times, in minutes."""
    blocks, parts = customers(given, 1, replication, about=about), []
    while sum(part.shape[1] for part in parts) < count:
        parts.append(np.array(next(blocks).columns()[:2]))
    return np.concatenate(parts, axis=1)[:, :count] / TICKS_PER_MINUTE


@pytest.mark.parametrize(
    "law",
    [NORMAL, sf.Gamma(mean=40, sd=30), sf.Exponential(mean=40), sf.Uniform(low=2, high=6), stats.rayleigh(scale=9)],
)
def test_recharge_times_follow_their_law(law):
    given = station(recharge=law)
    assert stats.kstest(drawn(given, 50_000)[1], given.recharge.cdf).pvalue > 1e-5


@pytest.mark.parametrize(
    "law",
    [sf.Exponential(mean=mean) for mean in (0.01, 40, 9000)]
    + [sf.Normal(mean=40, sd=sd) for sd in (0.1, 10, 40)]
    + [sf.Gamma(mean=40, sd=sd) for sd in (0.1, 10, 39.9, 40, 80)],
    ids=repr,
)
def test_the_kernels_draw_what_numpy_draws(law):
    """A million draws reach the ziggurats' tails some hundreds of times. Rounding may differ by a tick."""
    streams = Streams(5, "a", 0)
    ours, numpys = quick_tick_sampler(law, streams("recharge")), tick_sampler(law, streams("recharge"))
    for size in (1, 999, 1_000_000):
        assert np.abs(ours(size) - numpys(size)).max() <= 1


def test_poisson_arrivals_are_numpys_exponentials_added_up():
    streams = Streams(5, "a", 0)
    arrivals = source(sf.Poisson(), 30, streams)
    gaps = np.diff(np.concatenate([[0], arrivals(7), arrivals(1_000_000)]))
    assert np.abs(gaps - streams("arrivals").standard_exponential(len(gaps)) * ticks(2)).max() < 0.501


def test_lognormal_mean_and_sd_are_those_of_the_time_itself():
    times = drawn(station(recharge=sf.Lognormal(mean=40, sd=20)), 1_000_000)[1]
    assert (times.mean(), times.std(), np.median(times)) == pytest.approx((40, 20, 35.78), abs=0.15)


def test_a_negative_normal_draw_counts_as_zero():
    times = drawn(station(recharge=sf.Normal(mean=10, sd=10)), 200_000)[1]
    assert times.min() == 0 and np.mean(times == 0) == pytest.approx(stats.norm.cdf(-1), abs=0.004)


@pytest.mark.parametrize("name", KINDS)
def test_every_kind_keeps_the_mean_rate(name):
    assert 60 * 2e6 / drawn(station(arrivals=KINDS[name]), 2_000_000)[0, -1] == pytest.approx(30, rel=0.03)


@pytest.mark.parametrize("name", ["smooth", "bursty", "lognormal", "weibull", "hyperexponential", "even", "mmpp"])
def test_arrivals_are_stationary_from_the_first_minute(name):
    given = station(arrivals=KINDS[name])
    counts = [np.sum(drawn(given, 40, replication, ticks(3))[0] < 3) for replication in range(1200)]
    assert np.mean(counts) == pytest.approx(1.5, abs=4.5 * stats.sem(counts))


@pytest.mark.parametrize("gaps", ["gamma", "lognormal", "weibull", "hyperexponential"])
def test_renewal_gaps_have_the_given_scv(gaps):
    between = np.diff(drawn(station(arrivals=sf.Renewal(gaps=gaps, scv=1.5)), 1_000_000)[0])
    assert between.var() / between.mean() ** 2 == pytest.approx(1.5, rel=0.05)


@pytest.mark.parametrize("name", KINDS)
def test_customers_do_not_depend_on_the_size_of_blocks(name):
    given = station(arrivals=KINDS[name])
    assert (drawn(given, 3000, about=ticks(5)) == drawn(given, 3000)).all()


def test_a_busy_hour_is_busy_from_its_first_minute():
    minutes = drawn(station(arrivals=sf.Poisson(profile=(0.001, 10), period="2 h")), 600_000)[0] % 120
    counts = np.bincount(minutes.astype(int))
    assert counts[60:] == pytest.approx(np.full(60, 10_000), abs=500)
    assert counts[:60].sum() == pytest.approx(60, abs=40)


def test_nobody_arrives_in_a_closed_hour_however_many_periods_pass():
    arrivals = drawn(station(rate=0.05, arrivals=sf.Poisson(profile=(1, 0), period="2 h")), 200_000)[0]
    assert arrivals[-1] > 1e6 * 120 and (arrivals % 120 < 60).all()


def test_the_day_factor_has_the_given_cv():
    days = drawn(station(arrivals=sf.Poisson(day_cv=0.3, profile=sf.COMMUTER_DAY)), 2_000_000)[0] // 1440
    counts = np.bincount(days.astype(int))[:-1]
    assert np.sqrt(counts.var() - counts.mean()) / counts.mean() == pytest.approx(0.3, abs=0.025)


def test_a_users_process_plugs_in():
    class Erlang:
        def gaps(self, rate, rng):
            while True:
                yield rng.gamma(4, 60 / rate / 4, 1000)

    result = sf.simulate(station(arrivals=Erlang()), 8, customers=400_000, engine="fast")
    assert near(result, BEYOND_POISSON["smooth"][1][1], 3e-4) and result.network.exact is None


def test_a_users_rate_function_plugs_in():
    wave = sf.Poisson(profile=lambda minute: 2 + np.sin(2 * np.pi * minute / 1440))
    assert sf.fill_rate(station(arrivals=wave), 8) == pytest.approx(BEYOND_POISSON["sinusoid"][1][1], abs=3e-4)


@pytest.mark.parametrize(("gaps", "cause"), [([1.0], "ran out"), (itertools.repeat(-1.0), "negative")])
def test_a_broken_process_is_named(gaps, cause):
    process = type("Broken", (), {"gaps": lambda self, rate, rng: gaps})()
    with pytest.raises(sf.InputError, match=cause):
        sf.simulate(station(arrivals=process), 8, customers=1000)
