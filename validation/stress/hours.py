"""Whether a run's arrivals followed the daily profile that was asked for."""

from dataclasses import dataclass

import numpy as np

from swapfill.model.units import HOUR, TICKS_PER_MINUTE
from swapfill.sim.running.cycles import day_of
from swapfill.sim.running.outcomes import NetworkRun
from swapfill.sim.statistics.estimates import Estimate, Ratios
from swapfill.validation.shared.figures.by_time import demand_by_part


@dataclass(frozen=True, kw_only=True)
class ArrivalRate(Estimate):
    """Customers per hour in the part of the period that starts at `minute`, at the simulated stations."""

    minute: float
    requested: float


def arrival_rates(run: NetworkRun) -> tuple[ArrivalRate, ...]:
    """For a run by time of day, whose stations all have the same period."""
    jobs = [job for job, outcome in zip(run.jobs, run.outcomes, strict=True) if outcome.sums]
    if not jobs:
        return ()
    sums = [outcome.sums["hours"] for outcome in run.outcomes if outcome.sums]
    bins, day = jobs[0].measures.bins, day_of(jobs[0].station)
    requested = np.sum([demand_by_part(job.station, day, bins) for job in jobs], axis=0)
    # From the count in one part of a batch to a rate per hour.
    scales = [HOUR * bins * TICKS_PER_MINUTE * job.plan.batches / (job.plan.end - job.plan.start) for job in jobs]
    mean = Ratios.weighted([own.counts().ratios(1.0) for own in sums], scales)
    low, high = mean.mean_interval()
    customers = np.sum([own.ratios(1.0).customers for own in sums], axis=0)
    return tuple(
        ArrivalRate(
            simulated=float(mean.value[part]) * sum(scales),
            ci_low=max(float(low[part]), 0.0) * sum(scales),
            ci_high=float(high[part]) * sum(scales),
            customers=int(customers[part]),
            minute=part * day / bins,
            requested=float(requested[part]),
        )
        for part in range(bins)
    )
