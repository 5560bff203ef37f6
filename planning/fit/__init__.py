"""From a log of arrivals to a fitted scenario, a diagnosis and a replay. docs/logs.md gives the method."""

from swapfill.planning.fit.result import Fit, Fitted
from swapfill.planning.fit.study import fit_log

__all__ = ["Fit", "Fitted", "fit_log"]
