"""Fill rates beyond constant Poisson arrivals. docs/formulas.md derives them."""

from swapfill.analytic.curve import NEVER, Curve
from swapfill.analytic.exact.markov import markov_curve
from swapfill.analytic.exact.renewal import renewal_curve
from swapfill.analytic.exact.varying import by_time_of_day, varying_curve
from swapfill.analytic.poisson import proposition1
from swapfill.model import MMPP, Batch, Poisson, Renewal, Station, Stream

__all__ = ["TOLERANCE", "approximate_curve", "by_time_of_day", "exact_curve", "is_papers_model"]

TOLERANCE = 1e-4  # a curve whose numerical error may be larger earns a warning


def is_papers_model(station: Station) -> bool:
    """Whether the station meets every assumption of Proposition 1."""
    arrivals = station.arrivals
    return station.ample and isinstance(arrivals, Poisson) and not arrivals.periodic and not arrivals.day_cv


def exact_curve(station: Station, window: float) -> Curve | None:
    """The fill rate under the station's own arrivals, or None where no exact form is known."""
    arrivals = station.arrivals
    if station.slack(window) < 0:
        return NEVER
    if is_papers_model(station) or station.mean_rate == 0:
        return proposition1(station, window)
    if not station.ample or not isinstance(arrivals, Stream) or arrivals.day_cv:
        return None
    if isinstance(arrivals, Poisson | Batch):
        return varying_curve(station, arrivals, window)
    if isinstance(arrivals, Renewal) and not arrivals.periodic:
        return renewal_curve(station, arrivals, window)
    if isinstance(arrivals, MMPP) and not arrivals.periodic:
        return markov_curve(station, arrivals, window)
    return None


def approximate_curve(station: Station, window: float) -> Curve | None:
    """For Poisson or batch arrivals with `day_cv`: the fill rate if each day's factor had always held.

    It ignores the minutes after midnight in which yesterday's batteries are still charging.
    """
    arrivals = station.arrivals
    if station.ample and isinstance(arrivals, Poisson | Batch) and arrivals.day_cv:
        return NEVER if station.slack(window) < 0 else varying_curve(station, arrivals, window)
    return None
