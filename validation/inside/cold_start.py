"""How the fill rate settles after a start with full stock."""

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


def cold_start(
    station: Station,
    window: float | str,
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
    window, minutes : float or str
        The tolerable wait and the length of a run, in minutes unless they carry a unit.
    runs : int, default 400
    parts : int, default 24
    seed : int, default 0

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
    job = Job(station, RunPlan(runs, 0, ticks(span)), Measures(window, bins=parts, period=span), seed, "fast")
    step = span / parts

    def exact(part: int) -> float | None:
        fits = analytic.is_papers_model(station)
        return analytic.after_opening(station, window, part * step, (part + 1) * step) if fits else None

    correlated = 1 + station.mean_rate / HOUR * min(step, station.recharge.expectation)
    estimates = measure(job, range(runs))["hours"].ratios(correlated).estimates()
    return frame(
        {"minute": (part + 0.5) * step, **vars(estimate), "exact": exact(part)}
        for part, estimate in enumerate(estimates)
    )
