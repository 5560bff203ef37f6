import numpy as np
import pandas as pd
import pytest
from reference import network, station
from scipy import integrate, special, stats

import swapfill as sf
from swapfill.model.gaps import gap_law

LAWS = [
    (sf.Normal(mean=10, sd=10), stats.norm(10, 10)),
    (sf.Lognormal(mean=40, sd=20), stats.lognorm(np.sqrt(np.log(1.25)), scale=40 / np.sqrt(1.25))),
    (sf.Gamma(mean=40, sd=20), stats.gamma(4, scale=10)),
    (sf.Exponential(mean=40), stats.expon(scale=40)),
    (sf.Uniform(low=20, high=60), stats.uniform(20, 40)),
    (station(recharge=stats.weibull_min(1.5, scale=40)).recharge, stats.weibull_min(1.5, scale=40)),
]


@pytest.mark.parametrize(("law", "reference"), LAWS)
@pytest.mark.parametrize("x", [0, 8, 35, 90])
def test_cdf_and_excess_against_scipy(law, reference, x):
    assert law.cdf(x) == pytest.approx(reference.cdf(x), abs=1e-12)
    assert law.excess(x) == pytest.approx(integrate.quad(reference.sf, x, 2000, points=[60, 200])[0], abs=1e-6)


def test_atoms_count_as_done_on_a_tie():
    law = sf.Empirical(samples=(0.3, 10, 10, 30))
    assert law.cdf([0.1 + 0.2, 9.99, 10, 30]).tolist() == [0.25, 0.25, 0.75, 1]
    assert law.excess(10) == 5
    assert sf.Deterministic(value=40).expectation == 40


@pytest.mark.parametrize("kind", ["gamma", "lognormal", "weibull", "hyperexponential"])
def test_gap_laws_have_mean_one_and_the_given_scv(kind):
    law = gap_law(kind, 3.0)
    second_moment = 2 * integrate.quad(lambda x: float(law.excess(x)), 0, np.inf)[0]
    assert (law.expectation, second_moment - 1) == pytest.approx((1, 3), rel=1e-5)


@pytest.mark.parametrize("bad", [stats.cauchy(40), stats.norm(-5, 1), stats.pareto(0.9)])
def test_a_distribution_needs_a_positive_finite_mean(bad):
    with pytest.raises(ValueError, match="positive, finite mean"):
        station(recharge=bad)


def test_a_changed_copy_forgets_what_was_cached():
    law = sf.Gamma(mean=40, sd=10)
    sf.fill_rate(station(recharge=law), 10)
    changed = law.model_copy(update={"mean": 80})
    assert changed.expectation == pytest.approx(80)
    assert sf.fill_rate(station(recharge=changed, spares=20), 10) < 0.01
    assert sf.Poisson(profile=[1, 3]).model_copy(update={"profile": None}).shape.tolist() == [1]


@pytest.mark.skipif(not hasattr(stats, "Mixture"), reason="this SciPy has no random variables")
def test_scipy_random_variables_are_laws():
    normal = station(recharge=stats.Normal(mu=40, sigma=10))
    assert sf.fill_rate(normal, 10) == pytest.approx(sf.fill_rate(station(), 10), abs=1e-7)
    parts = [stats.Normal(mu=20, sigma=2), stats.Normal(mu=60, sigma=5)]
    mixed = station(recharge=stats.Mixture(parts, weights=[0.25, 0.75]), spares=22)
    assert mixed.recharge.expectation == pytest.approx(50)
    simulated = sf.simulate(mixed, 10, customers=200_000, workers=1).network
    assert simulated.simulated == pytest.approx(sf.fill_rate(mixed, 10), abs=0.02)


class OwnGamma(stats.rv_continuous):
    def _cdf(self, x):
        return -np.expm1(-x)

    def _stats(self):
        return 1, 1, 2, 6


@pytest.mark.parametrize("law", [stats.rv_histogram(([1, 3], [20, 40, 60])), OwnGamma(a=0, name="gamma")(scale=40)])
def test_a_law_that_cannot_be_stored_says_so(law):
    stored = network(recharge=law).to_dict()
    with pytest.raises(ValueError, match="pass it again in Python"):
        sf.Scenario(**stored)


def test_a_named_scipy_law_is_stored():
    stored = network(recharge=stats.weibull_min(1.5, scale=40)).to_dict()
    assert sf.Scenario(**stored).stations[0].recharge.expectation == pytest.approx(40 * special.gamma(1 + 1 / 1.5))


@pytest.mark.parametrize("unit", ["s", "ms", "ns"])
def test_lengths_of_time_are_minutes(unit):
    spans = np.array([90, 90_000], dtype="timedelta64[s]").astype(f"timedelta64[{unit}]")
    for given in (spans, pd.Series(spans), pd.to_timedelta(spans).to_pytimedelta()):
        assert sf.Trace(times=given).times == sf.Empirical(samples=given).samples == (1.5, 1500)
    with pytest.raises(ValueError, match="must be a number"):
        station(rate=spans[0])


def test_every_law_of_ours_has_a_mean_and_an_sd_for_a_users_formula():
    for law, reference in LAWS[:5]:
        assert (law.mean, law.sd) == pytest.approx((reference.mean(), reference.std()))
    listed, fixed = sf.Empirical(samples=(10, 30)), sf.Deterministic(value=4)
    assert (listed.mean, listed.sd, fixed.mean, fixed.sd) == (20, 10, 4, 0)
