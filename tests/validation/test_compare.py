"""Two allocations, or two whole scenarios, on the same customers."""

import pytest
from reference import near, network, station

import swapfill as sf
from swapfill.reports import report_of

QUICK = {"customers": 100_000, "workers": 1}
TARIFF = {"17:00": 0.3, "19:00": 0.1}
METERED = station(
    rate=12, removal=1, installation=1, arrivals=sf.Poisson(profile=sf.COMMUTER_DAY), charger_kw=50, tariff=TARIFF
)
PAUSED = METERED.replace(name="another name", grid_kw="17:00=0; 19:00=ample")


def test_a_paired_comparison_is_tighter_than_either_estimate():
    result = sf.compare(sf.load_scenario("paper"), "exact")
    assert result.difference.exact == pytest.approx(0.884959 - 0.884786, abs=2e-6)
    assert near(result.difference, result.difference.exact)
    assert result.difference.half_width < result.network.first.half_width / 10


def test_an_allocation_against_itself_differs_by_nothing():
    gain = sf.compare(network(spares=20), {"s0": 20, "s1": 20, "s2": 20}, customers=10_000).difference
    assert (gain.ci_low, gain.simulated, gain.ci_high) == (0, 0, 0)


def test_a_comparison_runs_to_a_precision_with_limited_bays():
    gain = sf.compare(sf.load_scenario("small"), [7], precision=0.002).difference
    assert gain.half_width <= 0.002 and gain.ci_high < 0


def test_what_a_pause_saves_and_what_it_costs():
    result = sf.compare(METERED, PAUSED, whole=True, window=10, **QUICK)
    row, gains = result.network, result.network.power_difference
    for gain, truth, slack in (
        (row.difference, 0.8186 - 0.9928, 4e-4),
        (gains.kwh_per_day, 0, 0.1),
        (gains.cost_per_day, 960.01 - 1266.08, 0.2),
        (gains.peak_kw, 2161.1 - 774.8, 2),
    ):
        assert gain.exact == pytest.approx(truth, abs=slack) and near(gain, truth, slack)
    assert gains.kwh_per_day.half_width < row.power.kwh_per_day.half_width / 5
    assert report_of(result).headline.startswith("The other scenario saves 306 a day on power (24%), and is 17.42")


def test_what_is_not_compared_is_said():
    other = network(spares=25, chargers=40, window=12)
    result = sf.compare(network(spares=20), other, **QUICK)
    assert result.differs_in == ("chargers", "window") and "`chargers` and `window`" in result.warnings[0]
    assert result.network.other.exact == pytest.approx(sf.fill_rate(network(spares=25)))
    assert not sf.compare(network(spares=20), network(spares=25), **QUICK).warnings


@pytest.mark.parametrize(
    "other",
    [
        network((20, 30, 40), spares=22),
        network(spares=20, window=15),
        network(spares=20, removal=sf.Exponential(mean=1)),
        network(budget=70, arrivals=sf.Renewal(scv=2)),
    ],
)
def test_a_whole_scenario_is_run_by_its_own_settings(other):
    backwards = other.replace(stations=other.stations[::-1])
    gain = sf.compare(network(spares=20), backwards, whole=True, **QUICK).difference
    truth = sf.fill_rate(other) - sf.fill_rate(network(spares=20))
    assert gain.exact == pytest.approx(truth) and near(gain, truth, 1e-4)


def test_an_overloaded_side_has_no_power_figures():
    result = sf.compare(METERED, METERED.replace(chargers=7), whole=True, window=10, **QUICK)
    assert result.network.other_overloaded and result.network.power_difference is None
    assert result.difference.simulated == -result.network.first.simulated and "other scenario" in result.warnings[0]


def test_a_price_on_one_side_only_is_not_compared():
    result = sf.compare(METERED, PAUSED.replace(tariff=None), whole=True, window=10, **QUICK)
    assert result.network.power_difference.cost_per_day is None and "`tariff`" in result.warnings[0]


def test_two_textbook_queues():
    one, two = (sf.queue(rate=12, service=sf.Exponential(mean=4), servers=servers) for servers in (1, 2))
    result = sf.compare(one, two, whole=True, **QUICK)
    assert result.differs_in == ("servers",) and result.network.mean_wait.exact == pytest.approx(16)
    with pytest.raises(sf.InputError, match="--whole"):
        sf.compare(one, two)


def test_other_stations_are_refused_by_name():
    with pytest.raises(sf.InputError, match="only the first has station 's2'"):
        sf.compare(network(), network((12, 30)), whole=True)


class Dawdling(sf.SwapStation):
    def visit(self, customer):
        yield from super().visit(customer)
        yield self.env.timeout(2)


def test_a_model_gets_its_own_figures_and_no_exact_one():
    result = sf.compare(station(), [24], window=10, model=Dawdling, customers=8000, workers=1)
    row = result.network
    assert (row.first.exact, row.other.exact, row.difference.exact) == (None, None, None)
    assert near(row.difference, 0.9633 - 0.8123, 1e-3) and result.options["model"] == "Dawdling"
