"""Charging under a power timetable, against small worked cases and against Ciw."""

import ciw
import numpy as np
import pytest

import swapfill as sf
from swapfill.model.timetable import clock_text
from swapfill.model.units import DAY, TICKS_PER_MINUTE
from swapfill.sim import simpy_model
from swapfill.sim.fast import engine as fast
from swapfill.sim.sampling.customers import FOREVER, Block, customers
from swapfill.sim.visits import Visits

both_engines = pytest.mark.parametrize("engine", [simpy_model, fast], ids=["simpy", "fast"])


def departures(engine, arrivals, recharge, powered):
    """With no spares and no swap time, each customer waits for a battery."""
    grid = {clock_text(minute): count for minute, count in powered.items()}
    station = sf.Station(rate=1, spares=0, recharge=sf.Exponential(mean=1), charger_kw=1, grid_kw=grid)
    times = np.rint(np.array(np.broadcast_arrays(arrivals, recharge)) * TICKS_PER_MINUTE).astype(np.int64)
    return Visits.joined(engine.departures(station, [Block(*times)], FOREVER)).departures / TICKS_PER_MINUTE


@both_engines
@pytest.mark.parametrize(
    ("arrivals", "recharge", "powered", "expected"),
    [
        ([1], 10, {5: 0, 9: "ample"}, [15]),
        ([0, 10, 20], 40, {30: 1, 60: 2}, [40, 60, 100]),
        ([0], 40, {40: 0, 100: 1}, [40]),
        ([0, 50], 40, {50: 0, 100: 1}, [40, 140]),
        ([0], 3 * 60, {0: 1, 60: 0}, [2 * DAY + 60]),
        ([6], 0, {5: 0, 9: "ample"}, [6]),
        ([6], 0, {5: 0, 9: 1}, [9]),
    ],
)
def test_small_traces(engine, arrivals, recharge, powered, expected):
    assert departures(engine, arrivals, recharge, powered).tolist() == expected


class InTurn(ciw.dists.Distribution):
    """Ciw's own `Sequential` holds an iterator, which newer Pythons refuse to copy."""

    def __init__(self, values):
        self.values = list(values)

    def sample(self, t=None, ind=None):
        return float(self.values.pop(0))


@both_engines
@pytest.mark.parametrize("servers", [[3, 0, 3], [1, 0, 1]])
def test_departures_are_ciws_for_a_schedule_that_interrupts_and_resumes(engine, servers):
    rng = np.random.default_rng(5)
    arrivals, recharge = rng.exponential(50 / servers[0], 300).cumsum(), rng.uniform(5, 70, 300)
    schedule = ciw.Schedule(numbers_of_servers=servers, shift_end_dates=[1020, 1140, DAY], preemption="resume")
    network = ciw.create_network(
        arrival_distributions=[InTurn([*np.diff(arrivals, prepend=0), float("inf")])],
        service_distributions=[InTurn(recharge)],
        number_of_servers=[schedule],
    )
    peer = ciw.Simulation(network)
    peer.simulate_until_max_customers(300, method="Finish")
    records = peer.get_all_records()
    assert any(record.record_type == "interrupted service" for record in records)
    theirs = sorted(record.exit_date for record in records if record.record_type == "service")
    ours = departures(engine, arrivals, recharge, {1020: servers[1], 1140: servers[2]})
    assert ours == pytest.approx(theirs, abs=1e-5)


def test_swap_times_change_no_other_draw():
    fixed = sf.Station(rate=30, recharge=sf.Normal(mean=40, sd=10), bays=2, patience=sf.Exponential(mean=9), removal=1)
    varying = fixed.replace(removal=sf.Exponential(mean=1), installation=sf.Exponential(mean=1))
    before, after = (next(customers(station, 3, 0)) for station in (fixed, varying))
    for name in ("arrivals", "recharge", "patience"):
        assert np.array_equal(getattr(before, name), getattr(after, name))
    assert abs(np.corrcoef(after.removal, after.installation)[0, 1]) < 0.02
    assert after.removal.mean() / TICKS_PER_MINUTE == pytest.approx(1, abs=0.02)
