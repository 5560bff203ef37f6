"""The grid and the cold starts against their formulas, and whether a wrong formula would be seen."""

import itertools
from dataclasses import replace

import pytest

from swapfill.sim.running.workers import Workers
from swapfill.sim.statistics.estimates import Ratios
from swapfill.validation.paper import cold, grid
from swapfill.validation.paper.checks import FormulaCheck, JointVerdicts


@pytest.fixture(scope="module")
def points_and_means():
    with Workers(workers=1) as workers:
        return grid.grid(40_000, 1, workers)


def shifted(checks, by):
    return [replace(check, exact=check.exact + by) for check in checks]


def test_each_split_meets_every_pair_of_other_levels():
    for pair in itertools.combinations(("law", "rate", "slack"), 2):
        met = {(*(getattr(case, key) for key in pair), case.removal) for case in grid.CASES}
        assert len(met) == len({each[:2] for each in met}) * len(grid.SPLITS)


def test_the_grid_against_proposition_1(points_and_means):
    points, means = points_and_means
    family = JointVerdicts([*points, *means])
    assert family.contradictions == 0
    pooled = [row for row in family.rows(points) if row.pooled]
    assert len(pooled) == family.rows(means)[0].cases > 90
    assert sum(row.ci_low <= row.exact <= row.ci_high for row in pooled) > 0.85 * len(pooled)


def test_the_means_show_a_bias_that_most_cases_cannot(points_and_means):
    points, means = (shifted(checks, 0.01) for checks in points_and_means)
    family = JointVerdicts([*points, *means])
    assert family.rows(means)[0].verdict == "disagrees"
    assert sum(row.verdict == "disagrees" for row in family.rows(points) if row.pooled) < 20


def test_a_larger_family_needs_stronger_evidence(points_and_means):
    overall = points_and_means[1][0]
    (_,), (high,) = overall.measured.share_interval(0.999)
    unlucky = replace(overall, exact=float(high))
    assert JointVerdicts([unlucky]).contradictions == 1
    assert JointVerdicts([unlucky, *points_and_means[0][:200]]).contradictions == 0


def test_a_trial_without_customers_is_no_check():
    family = JointVerdicts([FormulaCheck(dict, Ratios.fixed(None), 0.5)])
    assert (family.size, family.contradictions) == (0, 0)


def test_cold_starts_against_equation_2_and_not_the_steady_state():
    with Workers(workers=1) as workers:
        checks = cold.cold_starts(600, 1, workers)
    assert JointVerdicts(checks).contradictions == 0
    bins = cold.SPAN // cold.BIN
    assert JointVerdicts([replace(check, exact=checks[bins - 1].exact) for check in checks[:bins]]).contradictions >= 5


def test_the_cold_start_line_against_reference_values():
    line = cold.cold_lines()["normal, 30/h, slack 8, 16 spares"]
    assert [line.y[minute] for minute in (20, 30, 60)] == pytest.approx([0.960330, 0.721083, 0.467187], abs=1e-6)
