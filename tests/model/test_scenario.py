import math

import pytest
from hypothesis import given
from hypothesis import strategies as st
from reference import NORMAL, network, station

import swapfill as sf


def test_units():
    found = station(rate="0.5/min", removal="90 s", recharge={"kind": "exponential", "mean": "1.5 h"})
    assert (found.rate, found.removal, found.recharge.mean) == (30, 1.5, 90)
    assert station(rate="300/day").rate == 12.5


def test_a_station_overrides_shared_keys():
    scenario = network(stations=[{"rate": 1}, {"rate": 2, "removal": 3, "chargers": 4}])
    assert [(s.name, s.removal, s.chargers, s.recharge) for s in scenario.stations] == [
        ("1", 1, None, NORMAL),
        ("2", 3, 4, NORMAL),
    ]


@pytest.mark.parametrize("bad", [math.nan, math.inf, -1, "nan", True])
@pytest.mark.parametrize(
    ("field", "build"),
    [
        *((key, lambda v, key=key: station(**{key: v})) for key in ("rate", "spares", "removal", "chargers", "bays")),
        ("window", lambda v: network(window=v)),
        ("budget", lambda v: network(budget=v)),
        ("mean", lambda v: sf.Normal(mean=v, sd=1)),
        ("samples", lambda v: sf.Empirical(samples=(1, v))),
        ("times", lambda v: sf.Trace(times=(1, v))),
        ("profile", lambda v: sf.Poisson(profile=(1, v))),
        ("day_cv", lambda v: sf.Poisson(day_cv=v)),
        ("scv", lambda v: sf.Renewal(scv=v)),
    ],
)
def test_a_bad_number_is_refused_by_name(field, build, bad):
    with pytest.raises(ValueError, match=field):
        build(bad)


@pytest.mark.parametrize(
    ("build", "cause"),
    [
        (lambda: sf.Poisson(profile=(0, 0)), "above 0"),
        (lambda: sf.Poisson(sinusoid=1.5), "rate would be negative"),
        (lambda: sf.Batch(sizes=(0.5, 0.2)), "add up to 1"),
        (lambda: sf.MMPP(levels=(1, 2), sojourn=(5,)), "as many sojourn"),
        (lambda: sf.Uniform(low=3, high=2), "less than high"),
        (lambda: network(window=1.5), "1.5 min is shorter than the swap time of 2 min"),
        (lambda: network(budget=5, spares=3), "beside the fixed `spares`"),
        (lambda: network(rates=(0, 0)), "every rate is 0"),
        (lambda: network(stations=[{"name": "a", "rate": 1}] * 2), "used 2 times"),
        (lambda: network(format=2), "reads format 1"),
        (lambda: station(rat=3), "did you mean 'rate'"),
    ],
)
def test_impossible_settings(build, cause):
    with pytest.raises(ValueError, match=cause):
        build()


def test_clipping_earns_a_warning_only_past_one_percent():
    assert not network().warnings
    assert "15.9%" in network(recharge=sf.Normal(mean=10, sd=10)).warnings[0]


def test_scenarios_are_frozen():
    with pytest.raises(ValueError, match="frozen"):
        network().window = 3


@given(st.integers(0, 5000), st.integers(0, 5000))
def test_a_window_equal_to_the_swap_has_slack_zero(removal, installation):
    swap = station(removal=removal / 100, installation=installation / 100)
    assert swap.slack((removal + installation) / 100) == 0


def test_likely_slips_earn_a_warning():
    assert '"24 h"' in network(arrivals={"profile": [1, 3], "period": 24}).warnings[0]
    mixed = network(stations=[{"rate": 30}, {"arrivals": sf.Trace(times=(0, 1, 2))}])
    assert "weighs as 60 customers an hour" in mixed.warnings[0]


def test_a_station_may_lift_a_shared_limit():
    scenario = network(chargers=40, stations=[{"rate": 1}, {"rate": 1, "chargers": "ample"}])
    assert [each.chargers for each in scenario.stations] == [40, None]
