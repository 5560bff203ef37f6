"""From a log of arrivals to a fitted scenario, a diagnosis and a replay. docs/logs.md gives the method."""

from swapfill.planning.fit.fitting import fit_log
from swapfill.planning.fit.result import Fit, Fitted

__all__ = ["Fit", "Fitted", "fit_log"]
