"""A row for each counted customer of a run."""

from typing import TYPE_CHECKING

import numpy as np

from swapfill.model import InputError, limits
from swapfill.model.arrays import Ints
from swapfill.model.units import TICKS_PER_MINUTE, ticks
from swapfill.sim.running.measure import Job
from swapfill.sim.running.network import NetworkRun
from swapfill.sim.running.workers import Workers
from swapfill.sim.visits import OUTCOMES, Visits

if TYPE_CHECKING:
    import pandas as pd


def check_size(customers: float) -> None:
    if customers > limits.RECORDS:
        raise InputError(f"records: {customers:,.0f} customers are past the limit of {limits.RECORDS:,} rows")


def customer_records(run: NetworkRun, workers: Workers) -> "pd.DataFrame":
    """Times are minutes from the start of the replication. `wait` is the stay less the swap itself."""
    import pandas as pd

    check_size(run.fill_rates[0].customers[0] / 1.05)  # the count asked for was checked; this one is random
    parts = list(workers.map(_rows, run.jobs, label="Records", holds_gil=not run.jobs[0].engine.is_fast))
    replication, customer, arrival, recharge, departure, wait = np.concatenate(parts, axis=1)
    owners, visits = np.repeat(np.arange(len(parts)), [part.shape[1] for part in parts]), Visits(arrival, departure)
    return pd.DataFrame(
        {
            "station": pd.Categorical.from_codes(owners, pd.Index([job.station.name for job in run.jobs])),
            "replication": replication,
            "customer": customer,
            "arrival": arrival / TICKS_PER_MINUTE,
            "recharge": recharge / TICKS_PER_MINUTE,
            "departure": np.where(visits.lost, np.nan, departure / TICKS_PER_MINUTE),
            "wait": np.where(visits.lost, np.nan, wait / TICKS_PER_MINUTE),
            "in_time": visits.stays <= ticks(run.scenario.window),
            "outcome": pd.Categorical.from_codes(visits.outcomes, pd.Index(OUTCOMES)),
        }
    )


def _rows(job: Job) -> Ints:
    parts = [np.empty((6, 0), dtype=np.int64)]
    for replication in range(job.plan.replications):
        visits = Visits.joined(job.departures(job.station, job.blocks(replication)))
        blocks, recharge = job.blocks(replication), [np.empty(0, dtype=np.int64)]
        while sum(map(len, recharge)) < len(visits):
            recharge.append(next(blocks).recharge)
        number = np.arange(len(visits))
        rows = (
            np.full_like(number, replication),
            number,
            visits.arrivals,
            np.concatenate(recharge)[number],
            visits.departures,
            visits.stays - ticks(job.station.swap_time),
        )
        parts.append(np.array(rows)[:, visits.arrivals >= job.plan.start])
    return np.concatenate(parts, axis=1)
