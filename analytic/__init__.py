"""Formulas and allocation. Nothing here is random."""

from swapfill.analytic.curve import Curve
from swapfill.analytic.families.poisson import Terms, after_opening, is_papers_model, mean_wait, proposition1, terms
from swapfill.analytic.queues import md1_fill_rate, mmc_fill_rate
from swapfill.analytic.table import approximate_curve, by_time_of_day, exact_curve

__all__ = [
    "Curve",
    "Terms",
    "after_opening",
    "approximate_curve",
    "by_time_of_day",
    "exact_curve",
    "is_papers_model",
    "md1_fill_rate",
    "mean_wait",
    "mmc_fill_rate",
    "proposition1",
    "terms",
]
