import numpy as np
import pytest
from reference import station
from scipy import integrate, stats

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
