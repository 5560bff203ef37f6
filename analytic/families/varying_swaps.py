"""Swap times that vary, with ample bays: the mean of the fixed-time formula over the customer's own swap.

An installation holds nobody else up, so it is independent of the wait, whatever the arrivals and rules. So is a
removal under steady Poisson arrivals: the removals then end as a Poisson process too, and that is the order of the
line. Either way `F = P[wait + swap ≤ window]`, where the law of the wait is the fixed-time formula by slack.
"""

from collections.abc import Callable
from functools import lru_cache, partial

import numpy as np

from swapfill.analytic.curve import Curve, Point
from swapfill.analytic.family import Allowance, Family, Means, OutOfReach
from swapfill.analytic.numerics.panels import TICK, Integrand, integrate, on_ticks, stacked
from swapfill.analytic.numerics.swap_law import LATTICE_ERROR, SumOfLaws, listed, swap_law
from swapfill.model import Law, Station
from swapfill.model.arrays import Floats

_FEW_ATOMS = 50
_AIM = 5e-7

_AtWindow = Callable[[Station, float], tuple[Floats, float]]  # some fill rates of a station, and their error


def mixed(fixed: Family) -> Family:
    """The family whose swaps vary, of one whose swaps do not."""
    return Family(
        name=f"{fixed.name}, with swaps that vary",
        supports=(fixed.supports - {"bays"}) | {"removal", "installation"},
        holds=lambda station: _own_swap_is_independent(station) and fixed.fits(_without_installation(station)),
        curve=partial(_curve, fixed),
        point=partial(_point, fixed) if fixed.point else None,
        by_time=partial(_by_time, fixed) if fixed.by_time else None,
        by_slack=lambda station, slacks, allowance: fixed.within(_without_installation(station), slacks, allowance),
        means=partial(_means, fixed),
        costly=True,
    )


def _own_swap_is_independent(station: Station) -> bool:
    if "removal" not in station.rules:
        return "installation" in station.rules
    # Under when-ready a removal keeps a spare out of stock. Only Erlang B needs no more than the mean of that time.
    return "arrivals" not in station.rules and (not station.when_ready or station.nobody_waits)


def _without_installation(station: Station) -> Station:
    return station.model_copy(update={"removal": station.mean_removal, "installation": 0.0})


def _curve(fixed: Family, station: Station, window: float, allowance: Allowance) -> Curve:
    lost = None

    def at_window(plain: Station, window: float) -> tuple[Floats, float]:
        nonlocal lost
        curve = fixed.curve(plain, window, allowance)
        lost = curve.lost  # it does not depend on the window
        return curve.values, curve.error

    values, error = _mixture(at_window, station, window, allowance)
    return Curve(np.maximum.accumulate(values), error, lost)


def _point(fixed: Family, station: Station, window: float, allowance: Allowance) -> Point:
    lost = None

    def at_window(plain: Station, window: float) -> tuple[Floats, float]:
        nonlocal lost
        point = fixed.at_own_spares(plain, window, allowance)
        lost = point.lost
        return np.array([point.fill_rate]), point.error

    values, error = _mixture(at_window, station, window, allowance)
    return Point(float(values[0]), error, lost)


def _by_time(fixed: Family, station: Station, window: float, bins: int, allowance: Allowance) -> tuple[Floats, float]:
    if "removal" in station.rules:
        raise OutOfReach("a removal that varies moves customers from one hour to another")

    def at_window(plain: Station, window: float) -> tuple[Floats, float]:
        assert fixed.by_time
        return fixed.by_time(plain, window, bins, allowance)

    return _mixture(at_window, station, window, allowance)


def _means(fixed: Family, station: Station, allowance: Allowance) -> Means | None:
    return fixed.means(_without_installation(station), allowance)


def _mixture(at_window: _AtWindow, station: Station, window: float, allowance: Allowance) -> tuple[Floats, float]:
    """The mean of some fill rates over the slack that the swap leaves, with 0 where it leaves none. NaN stays NaN."""
    plain, swap = _without_installation(station), swap_law(station)
    longest = float(on_ticks(np.array(window)))
    errors = [LATTICE_ERROR if isinstance(swap, SumOfLaws) else 0.0]

    def at_slacks(slacks: Floats) -> list[Floats]:
        curves = []
        for slack in slacks.tolist():
            values, error = at_window(plain, plain.swap_time + slack)
            allowance.spend(2e5 + 100 * len(values))
            curves.append(values)
            errors.append(error)
        return curves

    (roomiest,) = at_slacks(np.array([longest - station.fixed_swap_time]).clip(0))
    if 0 < len(swap.atoms) <= _FEW_ATOMS:
        times, chances = listed(swap)
        slacks = on_ticks(longest - times)
        curves = stacked([roomiest, *at_slacks(slacks[slacks >= 0])])
        return np.append(0.0, chances[slacks >= 0]) @ curves, max(errors)
    integrand = Integrand(
        values_at=lambda slacks: [np.nan_to_num(values) for values in at_slacks(slacks)],
        weigh=lambda slacks: np.array([_weights(swap, longest, row[0], row[-1], len(row)) for row in slacks]),
        jumpy=bool(len(station.recharge.atoms)),
    )
    (mean,), misfits = integrate(integrand, _edges(station, swap, longest), max(_AIM, *errors), allowance)
    mean, roomiest = stacked([mean, roomiest])
    no_swap = float(swap.cdf(0.0))  # the one slack that no panel holds
    return (mean + no_swap * roomiest).clip(0, 1), float(misfits.max()) + max(errors)


def _edges(station: Station, swap: Law, window: float) -> Floats:
    """The slacks that have any chance. A panel ends a tick before each jump of the recharge law."""
    least = max(window - swap.horizon(1e-10 * swap.expectation) - 8 * TICK, 0.0)
    most = window - station.fixed_swap_time + (TICK if station.fixed_swap_time else 0.0)
    atoms = station.recharge.atoms
    jumps = atoms[(atoms > least) & (atoms <= most)]
    if len(jumps) > _FEW_ATOMS:
        jumps = jumps[:0]
    return np.unique(on_ticks(np.concatenate((np.linspace(least, most, 3), jumps - TICK, jumps))))


@lru_cache(maxsize=1024)  # the stations of a network mostly share these
def _weights(swap: Law, window: float, start: float, end: float, places: int) -> Floats:
    """The chance of a slack from `start` up to but not `end`, shared among even places so as to keep the mean."""
    swaps = (window - np.linspace(start, end, places)).clip(0)
    below_start, below_end = 1 - swap.cdf(swaps[[0, -1]])
    mean_below = np.diff(swap.excess(swaps)) * ((places - 1) / (end - start))
    return np.diff(mean_below.clip(below_start, below_end), prepend=below_start, append=below_end)
