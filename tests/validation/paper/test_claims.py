"""The checks of the paper's structural claims must be able to say no."""

import itertools

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import swapfill as sf
from swapfill.analytic import Terms, terms
from swapfill.analytic.allocation import Network
from swapfill.validation.paper import bounds, shape
from swapfill.validation.paper.claims import LAWS, Claim
from swapfill.validation.paper.swap import only_delays

curves = st.lists(st.integers(0, 9), min_size=1, max_size=5).map(lambda steps: np.cumsum(steps) / 45)


def test_every_law_has_the_papers_mean():
    assert [law.expectation for law in LAWS.values()] == pytest.approx([40] * len(LAWS), abs=1e-3)


@given(st.lists(st.booleans(), max_size=30))
def test_a_claim_counts_its_failures_and_names_only_those(outcomes):
    claim = Claim.tried("here", "It holds.", enumerate(outcomes))
    assert (claim.cases, claim.failures) == (len(outcomes), outcomes.count(False))
    assert not any(outcomes[int(example)] for example in claim.examples)
    assert len(claim.examples) == min(claim.failures, 3)


@pytest.mark.parametrize(
    ("values", "stretches", "tangent"),
    [
        ([1.0], [], 0),
        ([0.0, 0.5, 0.8, 1.0], [-1], 0),
        ([0.0, 0.1, 0.8, 1.0], [1, -1], 2),
        ([0.0, 0.3, 0.35, 0.4, 0.9, 1.0], [-1, 1, -1], 0),
    ],
)
def test_shapes_are_told_apart(values, stretches, tangent):
    assert shape.bends(np.array(values)) == stretches
    assert shape.first_tangent(np.array(values)) == tangent


@pytest.mark.parametrize(
    ("law", "slack", "strictly"),
    [("uniform", 59, True), ("uniform", 60, False), ("deterministic", 40, False), ("normal", 148, True)],
)
def test_only_a_slack_past_the_longest_recharge_is_flat(law, slack, strictly):
    found = terms(sf.Station(rate=30, recharge=LAWS[law]), slack)
    assert shape.rises(found, found.curve().values) == strictly


def test_a_level_step_is_not_a_rise():
    assert not shape.rises(Terms(1, 0, 0), np.array([0.1, 0.5, 0.5, 1.0]))


def test_a_formula_with_the_wrong_shape_gets_counter_examples(monkeypatch):
    def backwards(station, window):
        return terms(station, 80 - window)

    monkeypatch.setattr(shape, "terms", backwards)
    monkeypatch.setattr(shape, "RATES", (30.0,))
    failures = {claim.statement: claim.failures for claim in shape.shape_claims()}
    assert failures["A longer window never raises the tangent point."]
    assert failures["It is concave once the slack reaches the mean recharge time."]
    assert not failures["A longer swap never lowers the tangent point."]


@given(st.lists(st.tuples(curves, st.integers(1, 5)), min_size=1, max_size=4))
def test_dynamic_programming_against_brute_force(stations):
    network = Network(*zip(*stations, strict=True))
    choices = list(itertools.product(*(range(len(curve)) for curve in network.curves)))
    expected = [max(network.fill_rate(c) for c in choices if sum(c) <= budget) for budget in range(8)]
    assert bounds.best_by_budget(network, 7) == pytest.approx(expected, abs=1e-12)


def test_a_greedy_that_is_not_the_papers_breaks_result_3(monkeypatch):
    def in_proportion(network, budget):
        return np.minimum((network.weights * budget).astype(int), [len(curve) - 1 for curve in network.curves])

    monkeypatch.setattr(Network, "greedy", in_proportion)
    paper = sf.load_scenario("paper")
    claims, _ = bounds.bound_claims(paper.replace(stations=paper.stations[::25], budget=200))
    assert all(claim.failures for claim in claims[:3])


@settings(max_examples=10)
@given(st.sampled_from(list(LAWS)), st.floats(0, 9), st.floats(0, 9), st.integers(0, 25), st.integers(0, 99))
def test_a_swap_only_delays_each_customer(law, removal, installation, spares, seed):
    station = sf.Station(rate=30, spares=spares, recharge=LAWS[law], removal=removal, installation=installation)
    assert only_delays(station, seed)


def test_with_one_bay_a_swap_does_more_than_delay():
    station = sf.Station(rate=12, spares=99, recharge=LAWS["normal"], removal=2, installation=2, bays=1)
    assert not only_delays(station, 0)
