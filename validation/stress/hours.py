"""Whether a run's arrivals followed the daily profile that was asked for."""

from dataclasses import dataclass

import numpy as np

from swapfill.model.units import HOUR, TICKS_PER_MINUTE
from swapfill.sim.running.network import NetworkRun
from swapfill.sim.statistics.estimates import Estimate, Ratios


@dataclass(frozen=True, kw_only=True)
class Demand(Estimate):
    """Customers per hour in the part of the period that starts at `minute`, at the simulated stations."""

    minute: float
    requested: float


def realised_demand(run: NetworkRun) -> tuple[Demand, ...]:
    pairs = [(job, outcome) for job, outcome in zip(run.jobs, run.outcomes, strict=True) if outcome.sums]
    if not pairs:
        return ()
    bins, day = pairs[0][0].measures.bins, pairs[0][0].station.arrivals.day
    requested = np.sum([job.station.mean_rate * job.station.arrivals.over_parts(bins) for job, _ in pairs], axis=0)
    # From the count in one part of a replication to a rate per hour.
    scales = [HOUR * bins * TICKS_PER_MINUTE / (job.plan.end - job.plan.start) for job, _ in pairs]
    sums = [outcome.sums["hours"] for _, outcome in pairs]
    mean = Ratios.weighted([own.counts().ratios(1.0) for own in sums], scales)
    low, high = mean.mean_interval()
    customers = np.sum([own.table[1] for own in sums], axis=0)
    return tuple(
        Demand(
            simulated=float(mean.value[k]) * sum(scales),
            ci_low=max(float(low[k]), 0.0) * sum(scales),
            ci_high=float(high[k]) * sum(scales),
            customers=int(customers[k]),
            minute=k * day / bins,
            requested=float(requested[k]),
        )
        for k in range(bins)
    )
