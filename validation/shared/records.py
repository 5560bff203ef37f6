"""A row for each counted customer of a run."""

from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from swapfill.model import InputError, limits
from swapfill.model.arrays import Ints
from swapfill.model.units import TICKS_PER_MINUTE, ticks
from swapfill.sim.running.measure import Job
from swapfill.sim.running.outcomes import NetworkRun
from swapfill.sim.running.workers import Workers
from swapfill.sim.visits import OUTCOMES, Visits

if TYPE_CHECKING:
    import pandas as pd

_Columns = dict[str, NDArray[Any]]


def check_size(customers: float) -> None:
    if customers > limits.RECORDS:
        raise InputError(f"records: {customers:,.0f} customers are past the limit of {limits.RECORDS:,} rows")


def customer_records(run: NetworkRun, workers: Workers) -> "pd.DataFrame":
    """Times are minutes from the start of the replication. `wait` is the stay less the customer's own swap."""
    import pandas as pd

    check_size(run.fill_rates.network.customers[0] / 1.05)  # the count asked for was checked; this one is random
    parts = list(workers.map(_of_station, run.jobs, label="Records", holds_gil=not run.jobs[0].engine.is_fast))
    owners = np.repeat(np.arange(len(parts)), [len(part["customer"]) for part in parts])
    columns: dict[str, Any] = _joined(parts)
    columns["outcome"] = pd.Categorical.from_codes(columns["outcome"], pd.Index(OUTCOMES))
    if not run.standard:
        columns["group"] = pd.Categorical(columns["group"])
    names = pd.Index([job.station.name for job in run.jobs])
    return pd.DataFrame({"station": pd.Categorical.from_codes(owners, names)} | columns)


def _joined(parts: list[_Columns]) -> _Columns:
    return {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}


def _of_station(job: Job) -> _Columns:
    parts = [_of_replication(job, 0, Visits.joined([]))]  # the columns, also where nobody is counted
    for number in range(job.plan.replications):
        visits = Visits.joined(job.departures(number, job.station, job.blocks(number)))
        parts.append(_of_replication(job, number, visits))
    return _joined(parts)


def _of_replication(job: Job, number: int, visits: Visits) -> _Columns:
    def of_the_served(times: Ints) -> NDArray[Any]:
        return np.where(visits.lost, np.nan, times / TICKS_PER_MINUTE)

    columns: _Columns = {
        "replication": np.full(len(visits), number),
        "customer": np.arange(len(visits)),
        "arrival": visits.arrivals / TICKS_PER_MINUTE,
        "recharge": _recharge_times(job, number, len(visits)) / TICKS_PER_MINUTE,
        "departure": of_the_served(visits.departures),
        "wait": of_the_served(visits.waits),
        "in_time": visits.stays <= ticks(job.measures.window),
        "outcome": visits.outcomes,
        "removal": of_the_served(visits.removal),
        "installation": of_the_served(visits.installation),
    }
    if not job.engine.standard:
        names = np.array([*visits.group_names, None], dtype=object)  # the code of no group is −1
        columns["group"] = names[visits.groups] if len(visits.groups) else np.full(len(visits), None)
    counted = visits.arrivals >= job.plan.start
    return {name: column[counted] for name, column in columns.items()}


def _recharge_times(job: Job, number: int, count: int) -> Ints:
    blocks, parts = job.blocks(number), [np.empty(0, dtype=np.int64)]
    while sum(map(len, parts)) < count:
        parts.append(next(blocks).recharge)
    return np.concatenate(parts)[:count]
