import numpy as np
import pytest
from reference import BEYOND_POISSON, NORMAL, ON_BURSTY_DAYS, SPARES_BY_SLACK, WITH_POWER, WITH_VARYING_SWAPS, station

import swapfill as sf
from swapfill import analytic
from swapfill.validation.shared.formulas import NOTED_ERROR as TOLERANCE


@pytest.mark.parametrize("name", BEYOND_POISSON)
def test_against_reference_values(name):
    arrivals, *rows = BEYOND_POISSON[name]
    for (slack, spares), expected in zip(SPARES_BY_SLACK.items(), rows, strict=True):
        curve = analytic.exact_curve(station(arrivals=arrivals), slack)
        assert [curve.at(b) for b in spares] == pytest.approx(expected, abs=3e-4)
        assert curve.error < TOLERANCE


@pytest.mark.parametrize(("keys", "window", "expected", "within"), WITH_POWER + WITH_VARYING_SWAPS + ON_BURSTY_DAYS)
def test_reference_values_with_power_varying_swaps_and_bursty_days(keys, window, expected, within):
    curve = analytic.exact_curve(station(**keys), window)
    assert {spares: curve.at(spares) for spares in expected} == pytest.approx(expected, abs=within)
    assert curve.error < 2 * TOLERANCE


@pytest.mark.parametrize("slack", [0, 8, 35, 60])
@pytest.mark.parametrize("recharge", [NORMAL, sf.Deterministic(value=40), sf.Lognormal(mean=40, sd=60)])
@pytest.mark.parametrize(
    "arrivals",
    [
        sf.Renewal(gaps="gamma", scv=1),
        sf.Renewal(gaps="weibull", scv=1),
        sf.Renewal(gaps="hyperexponential", scv=1),
        sf.Batch(sizes=(1,)),
        sf.MMPP(levels=(2, 2), sojourn=(90, 30)),
        sf.Poisson(sinusoid=1e-9),
    ],
)
def test_each_formula_reduces_to_proposition_1(arrivals, recharge, slack):
    given = station(arrivals=arrivals, recharge=recharge)
    exact, paper = analytic.exact_curve(given, slack), analytic.proposition1(given, slack)
    assert max(abs(exact.at(b) - paper.at(b)) for b in range(60)) < TOLERANCE


def test_time_of_day_averages_to_the_whole_day():
    given = station(arrivals=sf.Poisson(profile=sf.COMMUTER_DAY))
    by_hour = analytic.by_time_of_day(given, 8)
    assert np.average(by_hour, weights=sf.COMMUTER_DAY) == pytest.approx(sf.fill_rate(given, 8), abs=TOLERANCE)


def test_a_closed_hour_has_no_fill_rate():
    by_hour = analytic.by_time_of_day(station(arrivals=sf.Poisson(profile=(1, 0))), 8, bins=2)
    assert np.isnan(by_hour).tolist() == [False, True]


@pytest.mark.parametrize(
    "changes",
    [
        {"chargers": 30},
        {"bays": 3},
        {"arrivals": sf.Renewal(scv=2, day_cv=0.2)},
        {"arrivals": sf.Renewal(gaps="deterministic", sinusoid=0.5), "recharge": sf.Deterministic(value=40)},
        {"arrivals": sf.Poisson(sinusoid=0.5), "removal": sf.Exponential(mean=1)},
        {"removal": sf.Exponential(mean=1), "swap_starts": "when-ready", "recharge": sf.Exponential(mean=20)},
        {"installation": sf.Exponential(mean=1), "bays": 1},
        {"grid_kw": "17:00=0; 19:00=ample", "chargers": 30},
        {"grid_kw": "17:00=0; 19:00=ample", "arrivals": sf.Batch(sizes=(0.5, 0.5))},
        {"arrivals": sf.Trace(times=(1, 2)), "chargers": 1},
        {"swap_starts": "when-ready", "patience": 5},
    ],
)
def test_no_exact_value_is_claimed_where_there_is_none(changes):
    assert sf.evaluate(station(**changes), 8).network.exact is None
    with pytest.raises(sf.InputError, match="simulate"):
        sf.fill_rate(station(**changes), 8)


def test_the_day_factor_approximation_against_a_mixture_of_proposition_1():
    from scipy import stats

    factors = stats.gamma(1 / 0.3**2 + 1, scale=0.3**2).ppf((np.arange(400) + 0.5) / 400)  # size-biased
    expected = np.mean([sf.fill_rate(station(rate=30 * factor), 8) for factor in factors])
    found = sf.fill_rate(station(arrivals=sf.Poisson(day_cv=0.3)), 8, formula="approximation")
    assert found == pytest.approx(expected, abs=2e-4)


def test_an_error_that_matters_earns_a_note_and_a_large_one_leaves_no_exact_value(monkeypatch):
    given = station(arrivals=sf.Renewal(scv=4))
    for error, words in ((5e-4, "numerical error may reach 0.05 points"), (2e-3, "No exact value")):
        monkeypatch.setattr("swapfill.analytic.families.renewal._solved", lambda *_, error=error: (1.0, error / 2))
        result = sf.evaluate(given, 8)
        assert words in result.warnings[0] and (result.network.exact is None) == (error > 1e-3)
