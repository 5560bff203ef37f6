"""A key that no formula has heard of must get no exact value."""

import numpy as np
import pytest
from random_stations import FAMILIES, of_family
from reference import station

import swapfill as sf
from swapfill import analytic
from swapfill.analytic import table


class WithLunch(sf.Station):
    lunch_break: float = 0.0


def with_lunch(given, minutes):
    return WithLunch(**{key: getattr(given, key) for key in given.model_fields_set}, lunch_break=minutes)


def examples():
    rng = np.random.default_rng(0)
    return [(station(), 8), *(of_family(name, rng, most_on_charge=3) for name in FAMILIES for _ in range(3))]


@pytest.mark.parametrize("family", table.FAMILIES, ids=lambda family: family.name)
def test_every_family_turns_down_a_key_that_it_does_not_name(family):
    own = [(given, window) for given, window in examples() if family.fits(given)]
    assert own, "add this family to random_stations.py"
    for given, window in own:
        assert family.fits(with_lunch(given, 0))
        assert table.family_of(with_lunch(given, 30)) is None
        assert analytic.exact_curve(with_lunch(given, 30), window) is None


def test_stations_that_differ_only_in_a_new_key_share_no_value():
    stations = [with_lunch(station(name=str(minutes)), minutes) for minutes in (30, 0)]
    rows = sf.evaluate(sf.Scenario(window=8, stations=stations)).stations
    assert [row.exact is None for row in rows] == [True, False]
