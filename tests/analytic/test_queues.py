"""The textbook queues, against reference values and against their Markov chains written out."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from reference import TEXTBOOK
from scipy import linalg, stats

import swapfill as sf
from swapfill.analytic import occupancy, table
from swapfill.analytic.families import fixed_recharge
from swapfill.analytic.family import Allowance


@pytest.mark.parametrize(("queue", "wait", "length"), TEXTBOOK)
def test_reference_values(queue, wait, length):
    row = sf.evaluate(queue).network
    found = row.mean_wait.exact, row.mean_queue.exact, row.utilisation["bays"].exact, occupancy.mean_count(queue)
    assert found == pytest.approx((wait, length, 0.8, length + 0.8 * queue.servers), abs=1e-6)


@pytest.mark.parametrize("service", [sf.Exponential(mean=4), sf.Gamma(mean=4, sd=4)], ids=["M/M/1", "as M/G/1"])
def test_the_laws_of_the_stay_and_the_wait_in_mm1(service):
    queue, minutes = sf.queue(rate=12, service=service), np.array([5.0, 10, 40])
    assert [sf.fill_rate(queue, window) for window in minutes] == pytest.approx(-np.expm1(-minutes / 20), abs=1e-6)
    within, _ = table.family_of(queue).within(queue, minutes, Allowance())
    assert within == pytest.approx([0.376959, 0.514775, 0.891732], abs=1e-6)


@pytest.mark.parametrize("window", [4, 10, 31.5])
def test_mg1_with_one_service_time_is_md1(window):
    expected = sf.md1_fill_rate(rate=12, swap_time=4, window=window)
    assert sf.fill_rate(sf.queue(rate=12, service=4), window) == pytest.approx(expected, abs=1e-12)
    assert sf.fill_rate(sf.queue(rate=12, service=sf.Empirical(samples=(4, 4))), window) == pytest.approx(
        expected, abs=2e-6
    )


@settings(max_examples=25)
@given(st.floats(0.1, 12), st.integers(1, 5), st.integers(0, 12), st.none() | st.floats(0.1, 9), st.floats(0, 9))
def test_a_queue_with_a_room_and_patience_against_its_chain(load, servers, room, patience, window):
    giving_up = 1 / patience if patience else 0
    counts = np.arange(servers + room + 1)
    line = np.maximum(counts - servers, 0)
    weights = np.cumprod(np.append(1, load / (np.minimum(counts, servers) + giving_up * line)[1:]))
    chances = weights / weights.sum()
    # One customer's own chain: done, in service, and each place in line. Giving up leaves it.
    places = np.arange(1, room + 1)
    moves_up = np.append(1, servers + (places - 1) * giving_up)
    generator = np.diag(moves_up, -1) - np.diag(np.append(0, moves_up + np.append(0, places * 0 + giving_up)))
    start = np.concatenate(([0, chances[:servers].sum()], chances[servers:-1]))
    minutes = np.linalg.solve(-generator[2:, 2:].T, start[2:])
    served_from = np.cumprod(moves_up[1:] / (moves_up[1:] + giving_up))
    served = start[1] + start[2:] @ served_from

    law = sf.Exponential(mean=patience) if patience else None
    queue = sf.queue(rate=60 * load, service=sf.Exponential(mean=1), servers=servers, waiting_room=room, patience=law)
    row = sf.evaluate(queue, window).network
    assert row.exact == pytest.approx((start @ linalg.expm(generator * window))[0], abs=1e-9)
    assert (row.exact_lost, row.mean_queue.exact) == pytest.approx((1 - served, chances @ line), abs=1e-9)
    assert row.mean_wait.exact == pytest.approx(minutes @ served_from / served, abs=1e-9)
    assert row.utilisation["bays"].exact == pytest.approx(chances @ (counts - line) / servers, abs=1e-9)
    assert occupancy.count_law(queue) == pytest.approx(chances[: len(occupancy.count_law(queue))], abs=1e-12)


@pytest.mark.parametrize(("load", "servers"), [(0.001, 1), (0.8, 1), (2.4, 3), (0.3, 9), (37, 40)])
def test_mdc_against_its_chain(load, servers):
    """One service time on, those who waited are still there, and a Poisson number have come."""
    counts = np.arange(350)
    moves = stats.poisson.pmf(counts - np.maximum(counts - servers, 0)[:, None], load)
    chances = np.linalg.solve((moves - np.eye(350) + 1).T, np.ones(350))
    queue = sf.queue(rate=60 * load, service=1, servers=servers)
    found = occupancy.count_law(queue)[:350]
    assert found == pytest.approx(chances[: len(found)], abs=1e-10) and found.sum() == pytest.approx(1)
    row = sf.evaluate(queue, 1.3).network
    assert row.mean_queue.exact == pytest.approx(chances @ (counts - servers).clip(0), abs=1e-8)
    assert row.exact == pytest.approx(table.point_by(fixed_recharge.FAMILY, queue, 1.3).fill_rate, abs=1e-6)


def test_no_mean_wait_is_given_where_it_is_infinite():
    assert sf.evaluate(sf.queue(rate=12, service=stats.pareto(1.8))).network.mean_wait is None
    row = sf.evaluate(sf.queue(rate=15, service=sf.Exponential(mean=4))).network
    assert row.overloaded and row.mean_wait is None and row.utilisation is None
