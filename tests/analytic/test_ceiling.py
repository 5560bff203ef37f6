"""The most that any number of spares gives."""

import numpy as np
import pytest
from random_stations import any_law, pick
from reference import near, station, swaps

import swapfill as sf
from swapfill.analytic.ceiling import ceiling

LEAVING = {"rate": 12, "swap_starts": "when-ready", "patience": 8}


@pytest.mark.parametrize(
    ("keys", "value", "exact", "cause"),
    [
        ({}, 1, True, None),
        ({"grid_kw": "17:00=0; 19:00=ample"}, 1, True, None),
        (swaps(sf.Exponential(mean=2)), 0.959572, True, "some swaps take longer"),
        (LEAVING | {"chargers": 7}, 0.875, True, "its 7 chargers can serve at most 87.5%"),
        (LEAVING | {"chargers": 7, "patience": 30}, 0.875, False, "its 7 chargers"),
        (LEAVING | {"charger_kw": 1, "grid_kw": "0:00=4; 12:00=8"}, 0.75, True, "its power supply"),
        ({"rate": 12, "chargers": 7}, 0, True, "its 7 chargers cannot keep up"),
        ({"rate": 12, "bays": 1, **swaps(2)}, 0.544677, True, "cars have to wait for its one bay"),
        ({"rate": 16, "bays": 1, **swaps(2)}, 0, True, "its one bay cannot keep up"),
        ({"rate": 30, "bays": 1, "patience": 3, **swaps(2)}, 0.5, False, "its one bay can serve at most 50.0%"),
        ({"rate": 12, "bays": 2, **swaps(sf.Exponential(mean=2))}, 0.959572, False, "some swaps take longer"),
    ],
)
def test_its_value_and_cause(keys, value, exact, cause):
    most = ceiling(station(**keys), 10)
    assert (most.value, most.exact) == (pytest.approx(value, abs=2e-6), exact)
    assert most.cause is None if cause is None else cause in most.cause


@pytest.mark.parametrize("seed", range(12))
def test_no_stock_passes_it_and_a_large_one_reaches_an_exact_one(seed):
    rng = np.random.default_rng(seed)
    keys = {"rate": 12, "recharge": any_law(rng, 20), "installation": pick(rng, 3, any_law(rng, 3))}
    keys |= pick(rng, {"bays": 1}, {"bays": 1, "waiting_room": pick(rng, 0, 2)}, LEAVING | {"chargers": 3})
    window = rng.uniform(3, 20)
    most = ceiling(sf.Station(**keys), window)
    stations = [sf.Station(**keys, name=str(spares), spares=spares) for spares in (9, 150)]
    scenario = sf.Scenario(window=window, stations=stations)
    few, many = sf.validate(scenario, engine="fast", customers=100_000, workers=1).stations
    assert all(row.overloaded or row.simulated < most.value or near(row, most.value) for row in (few, many))
    assert not most.exact or near(many, most.value)
