"""A formula over a grid of settings."""

import json
import math

import numpy as np
import pytest
from reference import near, network, station

import swapfill as sf
from swapfill.analytic import proposition1

SHORT = {"customers": 20_000, "workers": 1}


def paper(own, window):
    return proposition1(own, window).at(own.stock)


def test_one_key_finds_where_proposition_1_leaves_the_tolerance():
    result = sf.sweep(station(), "arrivals.scv", ["1", "1.02", "1.2", "4"], window=8, customers=1000)
    (crossing,) = result.crossings
    assert [point.holds for point in result.points] == [True, True, False, False]
    there = station(arrivals=sf.Renewal(scv=crossing.near))
    assert sf.fill_rate(station(), 8) - sf.fill_rate(there, 8) == pytest.approx(0.005, abs=5e-4)
    assert list(result.to_frame()["value"]) == [1, 1.02, 1.2, 4]


def test_every_combination_has_a_row_that_is_its_own_simulation():
    grid = {"rate": np.array([10, 30]), "recharge.sd": (5, "12")}
    frame = sf.sweep(station(spares=14), grid, window=10, **SHORT).to_frame()
    assert list(frame)[:7] == ["rate", "recharge.sd", "tested", "simulated", "ci_low", "ci_high", "verdict"]
    assert frame[["rate", "recharge.sd"]].to_numpy().tolist() == [[10, 5], [10, 12], [30, 5], [30, 12]]
    last = station(spares=14, recharge=sf.Normal(mean=40, sd=12))
    assert frame["tested"].iloc[-1] == pytest.approx(paper(last, 10))
    assert frame["simulated"].iloc[-1] == sf.simulate(last, 10, **SHORT).simulated


def test_windows_keep_their_place_and_give_zero_below_the_swap_time():
    given = station(spares=None, removal=1, installation=1)
    points = sf.sweep(given, {"window": [10, 1, "0.5 h"], "spares": [5, 16]}, **SHORT).points
    assert [point.value for point in points] == [(w, b) for w in (10, 1, "0.5 h") for b in (5, 16)]
    for point, (window, spares) in zip(points, [(w, b) for w in (10, 1, 30) for b in (5, 16)], strict=True):
        expected = paper(given.replace(spares=spares), window)
        assert point.tested == pytest.approx(expected) and near(point, expected)
    assert (points[2].exact, points[2].simulated) == (0, 0)


def test_chargers_pass_from_overload_to_agreement():
    points = sf.sweep(station(), "chargers", [19, 22, 60, "ample"], window=8, customers=2_000_000).points
    assert [(p.overloaded, p.holds) for p in points] == [(True, False), (False, False), (False, True), (False, True)]
    assert [point.verdict for point in points[:2]] == ["disagrees"] * 2


def test_an_overload_shows_at_every_window_and_need_not_have_a_formula():
    result = sf.sweep(station(chargers=16), "window", [5, 10], against=sf.fill_rate, **SHORT)
    assert [(p.overloaded, p.load) for p in result.points] == [(True, pytest.approx(1.25, abs=1e-3))] * 2
    assert len([note for note in result.warnings if "keep up" in note]) == 1


@pytest.mark.parametrize(
    ("key", "value", "same"),
    [
        ("budget", 70, lambda _: network(budget=70)),
        ("spares", 9, lambda _: network(spares=9)),
        ("demand", 2, lambda own: network(rates=(24, 60, 90)).with_spares(s.spares for s in own.stations)),
        ("recharge.kind", "gamma", lambda own: own.with_stations(recharge=sf.Gamma(mean=40, sd=10))),
        ("removal", "180 s", lambda own: own.with_stations(removal=3)),
        ("removal.sd", 0.7, lambda own: own.with_stations(removal=sf.Gamma(mean=1, sd=0.7))),
        ("grid_kw", "17:00=0; 19:00=ample", lambda own: own.with_stations(grid_kw={"17:00": 0, "19:00": "ample"})),
    ],
)
def test_any_key_can_be_swept(key, value, same):
    (point,) = sf.sweep(network(), key, [value], customers=1000).points
    assert point.exact == pytest.approx(sf.fill_rate(same(sf.allocate(network()).allocated)))


def test_your_formula_is_judged_at_each_point_and_weighted_over_a_network():
    def wrong_when_busy(own, window):
        return paper(own, window) - 0.2 * (own.rate > 50)

    result = sf.sweep(network(spares=20), {"demand": [1, 1.2]}, against=wrong_when_busy, **SHORT)
    right, wrong = result.points
    assert right.verdict != "disagrees" == wrong.verdict == result.verdict
    assert wrong.gap == pytest.approx(0.2 * 45 / 87)
    assert (result.against, result.formula) == ("custom", "the formula wrong_when_busy")


def test_more_points_need_stronger_evidence():
    """A formula just outside what one test allows is within what forty allow."""
    (alone,) = sf.sweep(station(), "window", [8], **SHORT).points
    value = alone.simulated - 1.6 * (alone.simulated - alone.ci_low)
    few, many = (sf.sweep(station(), "window", [8] * n, against=lambda s, w: value, **SHORT) for n in (1, 40))
    assert (few.verdict, many.verdict) == ("disagrees", "inconclusive")


def test_a_queue_is_set_against_its_exact_value_with_its_mean_wait():
    queue = sf.queue(rate=12, service=sf.Exponential(mean=4))
    result = sf.sweep(queue, {"service.mean": [2, 4, 6]}, window=20, customers=100_000, workers=1)
    light, busy, over = result.points
    assert (result.against, over.overloaded, over.tested) == ("exact", True, None)
    assert [light.tested, busy.tested] == pytest.approx([1 - math.exp(-6), 1 - math.exp(-1)])
    assert near(light.mean_wait, 4 / 3) and near(busy.mean_wait, 16) and near(busy.mean_queue, 3.2)
    assert result.verdict != "disagrees"
    json.dumps(result.to_dict(), allow_nan=False)


def test_a_model_gives_its_groups_at_each_window_and_no_exact_value():
    from swapfill.examples.taxis import TaxisFirst

    given = station(rate=9, spares=99, removal=2, installation=2)
    result = sf.sweep(given, {"window": [6, 12]}, model=TaxisFirst, customers=3000, workers=1)
    groups = result.to_frame("groups").set_index(["name", "window"])["simulated"]
    assert groups["private", 6] < groups["private", 12] < groups["taxi", 12]
    assert [point.exact for point in result.points] == [None, None]


@pytest.mark.parametrize(
    ("arguments", "keywords", "said"),
    [
        (("rate", 30), {}, "sweep: the `values` of rate must be a list"),
        (("rate", "10,20"), {}, "must be a list"),
        (("rate",), {}, "`values` of rate"),
        (({"recharge": sf.Exponential(mean=4)},), {}, "must be a list"),
        (({"rate": [1]}, 10), {}, "window="),
        ((["rate"], [1]), {}, "sweep: `key`"),
        (({"rat": [1]},), {}, "did you mean 'rate'"),
        (({"rate": []},), {}, "from 1 to 200"),
        (({"rate": range(10**12)},), {}, "from 1 to 200"),
        (({"rate": range(1, 99), "spares": range(99)},), {}, "9,702 combinations"),
        (({"rate": [10], "spares": [1, -1]},), {}, "sweep at rate = 10, spares = -1"),
        (({"rate": [10]},), {"custmers": 9}, r"sweep\(\) has no argument 'custmers'"),
        (({"rate": [10]},), {"against": 0.5}, "against: must be a function"),
        (({"rate": [10]},), {"against": lambda s, w: None}, "must return one number"),
        (({"rate": [10]},), {"against": lambda s, w: 1 / 0}, r"test_sweep.py, line \d+: .*ZeroDivision.*rate = 10"),
    ],
)
def test_bad_input_is_refused_by_name(arguments, keywords, said):
    with pytest.raises(sf.InputError, match=said):
        sf.sweep(station(), *arguments, window=8, customers=100, **keywords)
