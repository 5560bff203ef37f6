"""The paired differences between the two sides of a run, with their exact values."""

from dataclasses import replace

import numpy as np

from swapfill.sim.running.outcomes import NetworkRun
from swapfill.sim.statistics.breakdown import Breakdown
from swapfill.sim.statistics.estimates import Estimate, Ratios
from swapfill.validation.compare.result import PowerDifference
from swapfill.validation.shared.rows import Measured, Power, Simulated

_ALL_HOURS = 1.6  # times a 95% margin, so that the intervals of all 24 hours hold at once (Bonferroni)


def other_run(run: NetworkRun) -> NetworkRun:
    assert run.other is not None
    return run.other


def fill_gains(run: NetworkRun) -> Breakdown[Estimate]:
    """An other window is measured apart from the pairing, so its interval is that of two independent runs, or wider."""
    if run.measures.windows:
        gains = other_run(run).rows("windows").map(Ratios.less, run.fill_rates)
    else:
        gains = run.gains("fill")
    return gains.map(_estimate)


def exact_gain(first: float | None, other: float | None) -> float | None:
    return None if first is None or other is None else other - first


def power_differences(
    run: NetworkRun, first: Breakdown[Simulated], other: Breakdown[Simulated]
) -> Breakdown[PowerDifference | None]:
    """None unless both sides have power figures, and for the network, at the same stations."""
    if not run.measures.power:
        return first.map(lambda row: None)
    loads = run.totals("load").map(_peak_gain, other_run(run).totals("load"))
    found = first.map(_power_difference, other, run.gains("energy"), run.gains("cost"), loads)
    pairs = list(zip(first.stations, other.stations, strict=True))
    if found.network is None or any((one.power is None) != (two.power is None) for one, two in pairs):
        return replace(found, network=None)
    if any(_is_priced(one) != _is_priced(two) for one, two in pairs):
        return replace(found, network=replace(found.network, cost_per_day=None))
    return found


def _is_priced(row: Simulated) -> bool:
    return row.power is not None and row.power.cost_per_day is not None


def _power_difference(
    first: Simulated, other: Simulated, energy: Ratios, cost: Ratios, peak: Estimate
) -> PowerDifference | None:
    one, two = first.power, other.power
    if one is None or two is None:
        return None
    in_cost = None
    if one.cost_per_day and two.cost_per_day:
        in_cost = _measured(cost, one.cost_per_day, two.cost_per_day)
    return PowerDifference(
        kwh_per_day=_measured(energy, one.kwh_per_day, two.kwh_per_day),
        cost_per_day=in_cost,
        peak_kw=Measured.of(
            replace(peak, customers=first.customers), exact=exact_gain(_exact_peak(one), _exact_peak(two))
        ),
    )


def _exact_peak(power: Power) -> float | None:
    return max(power.exact_by_hour) if power.exact_by_hour else None


def _measured(gain: Ratios, first: Measured, other: Measured) -> Measured:
    size = max(abs(first.simulated or 0.0), abs(other.simulated or 0.0))
    estimate = replace(_estimate(gain, size), customers=first.customers)
    return Measured.of(estimate, exact=exact_gain(first.exact, other.exact))


def _estimate(gain: Ratios, size: float = 1.0) -> Estimate:
    (estimate,) = gain.estimates(gain.mean_interval(size))
    return estimate


def _peak_gain(first: Ratios, other: Ratios) -> Estimate:
    """A peak lies between the highest lower end and the highest upper end of its hours' intervals."""
    if np.array_equal(first.value, other.value):
        return Estimate(simulated=0.0, ci_low=0.0, ci_high=0.0, customers=0)
    (first_low, first_high), (other_low, other_high) = _peak_range(first), _peak_range(other)
    gain = float(other.value.max() - first.value.max())
    return Estimate(simulated=gain, ci_low=other_low - first_high, ci_high=other_high - first_low, customers=0)


def _peak_range(load: Ratios) -> tuple[float, float]:
    low, high = load.mean_interval(float(load.value.max()))
    margin = _ALL_HOURS * (high - low) / 2
    return float((load.value - margin).max()), float((load.value + margin).max())
