"""From intervals to a verdict. docs/statistics.md gives the reasoning."""

import math
from collections.abc import Sequence

from swapfill.sim.statistics.estimates import Estimate, Ratios
from swapfill.validation.shared.rows import Verdict

FALSE_ALARMS = 0.01  # over the network and all its stations together
TOLERANCE = 0.005
ROOM = 2.5  # a right formula nearly always agrees once the tolerance is this many half-widths

_ROUNDING = 1e-9


def verdicts(
    measured: Sequence[Ratios],
    tested: Sequence[float],
    tolerance: float,
    errors: Sequence[float] | None = None,
) -> list[Verdict]:
    """One for each of a family of tests, taken alone. `errors` are the numerical errors of the formulas."""
    confidence = 1 - FALSE_ALARMS / max(sum(bool(ratios.customers[0]) for ratios in measured), 1)  # Bonferroni
    judged: list[Verdict] = []
    for ratios, value, error in zip(measured, tested, errors or [0.0] * len(tested), strict=True):
        (low,), (high,) = ratios.share_interval(confidence)
        if not low - error - _ROUNDING <= value <= high + error + _ROUNDING:
            judged.append("disagrees")
            continue
        (low,), (high,) = ratios.share_interval()
        judged.append("agrees" if value - tolerance <= low and high <= value + tolerance else "inconclusive")
    return judged


def overall(own: Sequence[Verdict]) -> Verdict:
    """Of a network, from its own verdict followed by its stations'."""
    return "disagrees" if "disagrees" in own else own[0]


def customers_needed(estimate: Estimate, tolerance: float) -> int:
    """About how many would decide, to two significant digits."""
    shrink = max(min(estimate.half_width, 0.5) / (tolerance / ROOM), 2.0)
    needed = max(estimate.customers, 1) * shrink**2
    unit = 10 ** max(int(math.log10(needed)) - 1, 0)
    return int(math.ceil(needed / unit) * unit)
