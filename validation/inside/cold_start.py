"""How the fill rate settles after a start with full stock."""

from dataclasses import asdict
from typing import TYPE_CHECKING

from swapfill import analytic
from swapfill.model import InputError, Station, Trace, as_scenario, limits
from swapfill.model.units import HOUR, ticks
from swapfill.sim.running.measure import Job, Measures, measure
from swapfill.sim.running.run_plan import RunPlan
from swapfill.validation.inside.checks import check_customers, duration
from swapfill.validation.shared import options
from swapfill.validation.shared.results import frame

if TYPE_CHECKING:
    import pandas as pd


@options.study
def cold_start(
    station: Station,
    window: float | str | None = None,
    *,
    minutes: float | str,
    runs: int = 400,
    parts: int = 24,
    seed: int = options.DEFAULT_SEED,
) -> "pd.DataFrame":
    """The fill rate of those who arrive in each of `parts` of the first `minutes`, over many `runs`, with no warm-up.

    Parameters
    ----------
    station : Station
        With its spares.
    minutes : float or str
        The length of a run, in minutes unless it carries a unit.
    runs : int, default 400
    parts : int, default 24

    Returns
    -------
    DataFrame
        `minute` is the middle of the part, and `simulated`, `ci_low` and `ci_high` its fill rate. `exact` is the
        paper's equation (2), and NaN outside its assumptions.
    """
    check_customers(station)
    if isinstance(station.arrivals, Trace):
        raise InputError("arrivals: a trace always starts cold; see `simulate` and `history`")
    window, span, seed = as_scenario(station, window).window, duration(minutes), options.count("seed", seed)
    runs, parts = options.count("runs", runs, least=2, most=20_000), options.count("parts", parts, least=1, most=200)
    if runs * station.mean_rate / HOUR * (span + window) > 10 * limits.RECORDS:
        raise InputError(f"runs: together they have more customers than the limit of {10 * limits.RECORDS:,}")
    job = Job(station, RunPlan(runs, 0, ticks(span)), Measures(window, bins=parts, period=span), seed)
    step = span / parts

    def exact(part: int) -> float | None:
        if station.simplified.rules:  # the equation is for the paper's model alone
            return None
        return analytic.after_opening(station, window, part * step, (part + 1) * step)

    correlated = 1 + station.mean_rate / HOUR * min(step, station.recharge.expectation + station.swap_time)
    estimates = measure(job, range(runs))["hours"].ratios(correlated).estimates()
    return frame(
        {"minute": (part + 0.5) * step, **asdict(estimate), "exact": exact(part)}
        for part, estimate in enumerate(estimates)
    )
