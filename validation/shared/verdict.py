"""From intervals to a verdict. docs/statistics.md gives the reasoning."""

import math
from collections.abc import Sequence

import numpy as np

from swapfill.sim.statistics.estimates import Estimate, Ratios, side_by_side
from swapfill.validation.shared.rows import Measured, Verdict

FALSE_ALARMS = 0.01  # over the network and all its stations together
TOLERANCE = 0.005
TOLERANCE_OF_A_MEAN = 0.1  # as a share of it
ROOM = 2.5  # a right formula nearly always agrees once the tolerance is this many half-widths

_ROUNDING = 1e-9


def verdicts(
    measured: Sequence[Ratios],
    tested: Sequence[float],
    tolerance: float,
    errors: Sequence[float] | None = None,
) -> list[Verdict]:
    """One for each of a family of tests, taken alone. `errors` are the numerical errors of the formulas."""
    family = side_by_side(measured)
    confidence = 1 - FALSE_ALARMS / max(int(np.count_nonzero(family.customers)), 1)  # Bonferroni
    values = np.array(tested)
    margin = np.array(errors or 0.0) + _ROUNDING
    low, high = family.share_interval(confidence)
    refuted = (values < low - margin) | (values > high + margin)
    low, high = family.share_interval()
    confirmed = (values - tolerance <= low) & (high <= values + tolerance)
    judged: list[Verdict] = np.select([refuted, confirmed], ["disagrees", "agrees"], "inconclusive").tolist()
    return judged


def of_a_mean(mean: Measured | None) -> Verdict | None:
    """For a mean wait with an exact value. Waits are skewed, so it must lie well outside the interval to disagree."""
    if mean is None or mean.exact is None or mean.simulated is None:
        return None
    if abs(mean.simulated - mean.exact) > 2 * mean.half_width:
        return "disagrees"
    return "agrees" if ROOM * mean.half_width <= TOLERANCE_OF_A_MEAN * mean.exact else "inconclusive"


def overall(own: Sequence[Verdict]) -> Verdict:
    """Of a network, from its own verdict followed by its stations'."""
    return "disagrees" if "disagrees" in own else own[0]


def customers_needed(estimate: Estimate, tolerance: float) -> int:
    """About how many would decide, to two significant digits."""
    shrink = max(min(estimate.half_width, 0.5) / (tolerance / ROOM), 2.0)
    needed = max(estimate.customers, 1) * shrink**2
    unit = 10 ** max(int(math.log10(needed)) - 1, 0)
    return int(math.ceil(needed / unit) * unit)
