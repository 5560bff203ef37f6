"""The count of batteries on charge in the long run, with the exact values beside it."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from swapfill.analytic import occupancy as theory
from swapfill.model import InputError, Station, Trace, limits
from swapfill.model.errors import brief
from swapfill.sim.running.run_plan import plan_run
from swapfill.sim.running.warmup import find_warm_up
from swapfill.sim.statistics.estimates import Ratios, Sums
from swapfill.sim.statistics.occupancy import Counts, shares_and_mean
from swapfill.validation.inside.checks import check_customers
from swapfill.validation.shared import options
from swapfill.validation.shared.results import frame
from swapfill.validation.shared.rows import Measured

if TYPE_CHECKING:
    import pandas as pd

_INSTANTS = 96  # of a period


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class Occupancy:
    """What `occupancy` found of the batteries on charge or waiting for a charger.

    Attributes
    ----------
    mean, found : Estimate
        Their mean over time, and the mean that arriving customers find; each with an `exact` value or None.
    over_time, at_arrivals : DataFrame
        The share of each `count`, beside Palm's `poisson` law.
    by_time : DataFrame
        For periodic arrivals, the mean count at each `minute` of the period, and the `rate` that starts then.
    peak : float or None
        The minute with the highest mean count.
    """

    mean: Measured
    found: Measured
    over_time: "pd.DataFrame"
    at_arrivals: "pd.DataFrame"
    by_time: "pd.DataFrame"

    @property
    def peak(self) -> float | None:
        """The minute of `by_time` with the highest mean count: by the formula, where there is one."""
        if self.by_time.empty:
            return None
        means = self.by_time["exact"].fillna(self.by_time["simulated"]).to_numpy()
        return float(self.by_time["minute"].iloc[int(means.argmax())])

    def __repr__(self) -> str:
        means = ("–" if mean.simulated is None else f"{mean.simulated:.4g}" for mean in (self.mean, self.found))
        return "Occupancy({} over time, {} found by arrivals)".format(*means)


def occupancy(station: Station, *, customers: int | str = 200_000, seed: int = options.DEFAULT_SEED) -> Occupancy:
    """Simulate about so many customers, and count the batteries on charge. Spares make no difference to it.

    Parameters
    ----------
    station : Station
        With ample bays, and swaps that start on arrival.
    customers : int or str, default 200,000
    seed : int, default 0

    Returns
    -------
    Occupancy

    Examples
    --------
    >>> from swapfill.model import Exponential
    >>> occupancy(Station(rate=30, recharge=Exponential(mean=40))).mean.exact
    20.0
    """
    check_customers(station)
    arrivals = station.arrivals
    if isinstance(arrivals, Trace) or station.bays or station.when_ready:
        raise InputError(
            f"station {brief(station.name)}: with a trace, limited bays or swaps that wait for a battery, use "
            "`history` and its counts"
        )
    station, seed = station.replace(spares=0), options.count("seed", seed)
    wanted, warm_up = options.count("customers", customers, least=1, most=limits.RECORDS), find_warm_up(station, seed)
    if warm_up.overloaded or not warm_up.settled:
        raise InputError(f"station {brief(station.name)}: the count does not settle; is the chargers' load near 1?")
    planned = plan_run(station, warm_up, wanted, 1.0)
    if planned.cost > limits.RECORDS:
        raise InputError(f"customers: a run with its warm-up has more than the limit of {limits.RECORDS:,}")
    over_time, at_arrivals, by_time = [], [], []
    for replication in range(planned.replications):
        counts = Counts(station, planned, seed, replication)
        over_time.append(counts.histogram("time"))
        at_arrivals.append(counts.histogram("arrivals"))
        if arrivals.periodic:
            by_time.append(counts.by_time(_INSTANTS))
    poisson = theory.palm(station, max(map(len, over_time + at_arrivals)))
    (time_shares, time_mean), (found_shares, found_mean) = (
        (sums.ratios(warm_up.correlated) for sums in shares_and_mean(histograms, len(poisson)))
        for histograms in (over_time, at_arrivals)
    )

    def means(ratios: Ratios, exact: list[float | None]) -> list[Measured]:
        estimates = ratios.estimates(ratios.mean_interval(np.sqrt(1 + station.on_charge)))
        return [Measured(**vars(mean), exact=value) for mean, value in zip(estimates, exact, strict=True)]

    def table(shares: Ratios) -> "pd.DataFrame":
        return frame({"count": n, **vars(share), "poisson": poisson[n]} for n, share in enumerate(shares.estimates()))

    rows = []
    if arrivals.periodic:
        exact = theory.mean_by_time(station, arrivals, _INSTANTS).tolist() if station.ample else [None] * _INSTANTS
        rates = station.mean_rate * arrivals.over_parts(_INSTANTS)
        for k, mean in enumerate(means(Sums.of(by_time).ratios(1.0), exact)):
            rows.append({"minute": k * arrivals.period / _INSTANTS, "rate": rates[k], **vars(mean)})
    return Occupancy(
        mean=means(time_mean, [station.on_charge if station.ample else None])[0],
        found=means(found_mean, [theory.mean_found(station)])[0],
        over_time=table(time_shares),
        at_arrivals=table(found_shares),
        by_time=frame(rows),
    )
