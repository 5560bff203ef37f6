"""The long-run count of batteries on charge, or of customers in a queue, with the exact values beside it."""

from dataclasses import asdict, dataclass
from typing import TYPE_CHECKING

import numpy as np

from swapfill.analytic import occupancy as theory
from swapfill.model import InputError, Station, Stream, Trace, limits
from swapfill.model.arrays import Floats
from swapfill.model.units import DAY, HOUR
from swapfill.sim.running.run_plan import plan_run
from swapfill.sim.running.warmup import find_warm_up
from swapfill.sim.statistics.estimates import Ratios, Sums
from swapfill.validation.inside.checks import check_customers
from swapfill.validation.inside.headcount import Headcount, mean_sums, share_sums
from swapfill.validation.shared import options
from swapfill.validation.shared.plotting import Plottable
from swapfill.validation.shared.results import frame
from swapfill.validation.shared.rows import Measured

if TYPE_CHECKING:
    import pandas as pd

_INSTANTS = 96  # of a period
_STATIONS_SUPPORT = frozenset({"arrivals", "chargers", "grid_kw", "removal", "installation"})  # spares do not matter


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class Occupancy(Plottable):
    """What `occupancy` found of the batteries not yet charged; or in a textbook queue, of the customers present.

    `plot` draws the share of each count.

    Attributes
    ----------
    mean, found : Estimate
        Their mean over time, and the mean that arriving customers find; each with an `exact` value or None.
    over_time, at_arrivals : DataFrame
        The share of each `count`, beside its `exact` share or NaN. A station also has Palm's `poisson` law.
    by_time : DataFrame
        For periodic arrivals or power, the mean count at each `minute` of the period, and the `rate` that starts then.
    peak : float or None
        The minute with the highest mean count.
    counted : str
        What was counted, in words.
    """

    mean: Measured
    found: Measured
    over_time: "pd.DataFrame"
    at_arrivals: "pd.DataFrame"
    by_time: "pd.DataFrame"
    counted: str = "batteries not yet charged"

    @property
    def peak(self) -> float | None:
        """The minute of `by_time` with the highest mean count: by the formula, where there is one."""
        if self.by_time.empty:
            return None
        means = self.by_time["exact"].fillna(self.by_time["simulated"]).to_numpy()
        return float(self.by_time["minute"].iloc[int(means.argmax())])

    def __repr__(self) -> str:
        means = ("–" if mean.simulated is None else f"{mean.simulated:.4g}" for mean in (self.mean, self.found))
        return "Occupancy({}: {} over time, {} found by arrivals)".format(self.counted, *means)


@options.study
def occupancy(station: Station, *, customers: int | str = 200_000, seed: int = options.DEFAULT_SEED) -> Occupancy:
    """Simulate about so many customers, and count the batteries on charge. Spares make no difference to it.

    In a textbook queue, count the customers who are waiting or being served.

    Parameters
    ----------
    station : Station
        With ample bays, and swaps that start on arrival; or a textbook queue.
    customers : int or str, default 200,000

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
    arrivals, queue = station.arrivals, station.is_queue
    if isinstance(arrivals, Trace) or not (queue or station.rules <= _STATIONS_SUPPORT):
        raise InputError("with a trace, limited bays or swaps that wait for a battery, use `history` and its counts")
    station, seed = _stripped(station), options.count("seed", seed)
    wanted = options.count("customers", customers, least=1, most=limits.RECORDS)
    warm_up = find_warm_up(station, seed)
    if warm_up.overloaded or not warm_up.settled:
        who = "servers" if queue else "chargers"
        raise InputError(f"the count does not settle; can the {who} keep up?")
    planned = plan_run(station, warm_up, wanted, 1.0)
    if planned.cost > limits.RECORDS:
        raise InputError(f"customers: a run with its warm-up has more than the limit of {limits.RECORDS:,}")
    day = _day(station, arrivals)
    over_time, at_arrivals, by_time = [], [], []
    for replication in range(planned.replications):
        counts = Headcount(station, planned, seed, replication)
        over_time.append(counts.over_time())
        at_arrivals.append(counts.at_arrivals())
        if day:
            by_time.append(counts.by_time(day, _INSTANTS))
    laws = _laws(station, width=max(map(len, over_time + at_arrivals)))
    mean, found = _exact_means(station)
    return Occupancy(
        mean=_means(station, mean_sums(over_time).ratios(warm_up.correlated), [mean])[0],
        found=_means(station, mean_sums(at_arrivals).ratios(warm_up.correlated), [found])[0],
        over_time=_shares(over_time, warm_up.correlated, laws),
        at_arrivals=_shares(at_arrivals, warm_up.correlated, laws),
        by_time=_by_time(station, arrivals, day, Sums.of(by_time)) if day else frame([]),
        counted="customers waiting or being served" if queue else Occupancy.counted,
    )


def _stripped(station: Station) -> Station:
    """Without what makes no difference to the count, so that `Headcount` can take it.

    A fixed removal only delays every battery alike, which matters if the power follows the clock.
    """
    if station.is_queue:
        return station
    keeps_removal = station.powered or "removal" in station.rules
    return station.simplified.replace(spares=0, installation=0, removal=station.removal if keeps_removal else 0)


def _day(station: Station, arrivals: Stream) -> float | None:
    """The minutes over which the mean count rises and falls, if it does."""
    if station.powered:
        return max(arrivals.day, DAY)
    return arrivals.day if arrivals.periodic else None


def _laws(station: Station, width: int) -> dict[str, Floats]:
    """The columns to set beside the simulated shares."""
    law = theory.count_law(station)
    exact = np.full(width, np.nan) if law is None else np.pad(law, (0, width))[:width]
    return {"exact": exact} if station.is_queue else {"poisson": theory.palm(station, width), "exact": exact}


def _exact_means(station: Station) -> tuple[float | None, float | None]:
    """Over time, and as arrivals find it. Steady Poisson arrivals find the mean over time."""
    by_littles_law = station.ample and not station.is_queue
    mean = station.on_charge if by_littles_law else theory.mean_count(station)
    steady_poisson = "arrivals" not in station.rules
    if steady_poisson and mean is not None:
        return mean, mean
    found = None if station.is_queue else theory.mean_found(station)
    return found if steady_poisson else mean, found


def _means(station: Station, ratios: Ratios, exact: list[float | None]) -> list[Measured]:
    at_work = station.on_charge + station.mean_rate / HOUR * station.mean_installation
    estimates = ratios.estimates(ratios.mean_interval(np.sqrt(1 + at_work)))
    return [Measured.of(estimate, exact=value) for estimate, value in zip(estimates, exact, strict=True)]


def _shares(weights: list[Floats], correlated: float, laws: dict[str, Floats]) -> "pd.DataFrame":
    shares = share_sums(weights, len(laws["exact"])).ratios(correlated).estimates()
    return frame({"count": count, **asdict(share)} for count, share in enumerate(shares)).assign(**laws)


def _by_time(station: Station, arrivals: Stream, day: float, sums: Sums) -> "pd.DataFrame":
    minutes = day * np.arange(_INSTANTS) / _INSTANTS
    exact: list[float | None] = [None] * _INSTANTS
    if station.rules <= {"arrivals"} and not station.is_queue:
        exact = theory.mean_by_time(station, arrivals, _INSTANTS).tolist()
    parts = (minutes % arrivals.day / arrivals.day * _INSTANTS).round(6).astype(int)
    rates = station.mean_rate * arrivals.over_parts(_INSTANTS)[parts]
    rows = zip(minutes, rates, _means(station, sums.ratios(1.0), exact), strict=True)
    return frame({"minute": minute, "rate": rate, **asdict(mean)} for minute, rate, mean in rows)
