"""A key that no formula has heard of must get no exact value."""

import numpy as np
import pytest
from random_stations import FAMILIES, of_family, with_stock_to_spare, with_varying_swaps
from reference import TEXTBOOK, station

import swapfill as sf
from swapfill import analytic
from swapfill.analytic import occupancy, table
from swapfill.analytic.ceiling import ceiling


class WithLunch(sf.Station):
    lunch_break: float = 0.0


def with_lunch(given, minutes):
    return WithLunch(**{key: getattr(given, key) for key in given.model_fields_set}, lunch_break=minutes)


@pytest.fixture(scope="module")
def examples():
    rng = np.random.default_rng(0)
    plain = [(station(), 8), *(of_family(name, rng, most_on_charge=3) for name in FAMILIES for _ in range(3))]
    varying = [(with_varying_swaps(given, rng), window) for given, window in plain if not given.is_queue]
    stocked = [(with_stock_to_spare(given, rng), window) for given, window in plain if given.bays]
    return plain + varying + stocked


@pytest.mark.parametrize("family", table.FAMILIES, ids=lambda family: family.name)
def test_every_family_turns_down_a_key_that_it_does_not_name(family, examples):
    own = [(given, window) for given, window in examples if family.fits(given)]
    assert own, "add this family to random_stations.py"
    for given, window in own:
        assert family.fits(with_lunch(given, 0))
        assert table.family_of(with_lunch(given, 30)) is None
        assert analytic.exact_curve(with_lunch(given, 30), window + 1) is None


@pytest.mark.parametrize(
    "given", [station(charger_kw=50), station(recharge=sf.Exponential(mean=40), chargers=25), TEXTBOOK[0][0]]
)
def test_no_other_figure_is_given_either(given):
    def figures(minutes):
        own = with_lunch(given, minutes)
        row = sf.evaluate(own, 10).network
        most = ceiling(own, 10)
        found = occupancy.count_law(own), occupancy.mean_count(own), occupancy.mean_found(own), most.exact or None
        return [figure is not None for figure in (row.mean_wait, row.mean_queue, row.utilisation, row.power, *found)]

    assert sum(figures(0)) >= 5 and not any(figures(30))


def test_stations_that_differ_only_in_a_new_key_share_no_value():
    stations = [with_lunch(station(name=str(minutes)), minutes) for minutes in (30, 0)]
    rows = sf.evaluate(sf.Scenario(window=8, stations=stations)).stations
    assert [row.exact is None for row in rows] == [True, False]
