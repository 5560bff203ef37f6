"""Exponential recharge on limited chargers. The uncharged batteries are an M/M/c queue, run on for the slack."""

import math

import numpy as np

from swapfill.analytic.curve import NEVER, Curve, from_need
from swapfill.analytic.family import Allowance, Family
from swapfill.analytic.numerics.chances import poisson_law, poisson_logs, poisson_range
from swapfill.model import Exponential, Station
from swapfill.model.arrays import Floats
from swapfill.model.units import HOUR

_NEGLIGIBLE = 1e-12


def _curve(station: Station, window: float, allowance: Allowance) -> Curve:
    """Poisson arrivals find the stationary law. The need is those found and the own, less any charged in time."""
    # Time is counted in mean recharge times, so that the load is the arrival rate and one charger's rate is 1.
    mean = station.recharge.expectation
    load, slack = station.mean_rate / HOUR * mean, station.slack(window) / mean
    chargers = min(station.chargers or 0, poisson_range(load)[1])
    if load >= chargers * (1 - 1e-9):
        return NEVER
    first, uncharged = _stationary(load, chargers, allowance)
    first += 1  # the customer's own
    allowance.spend(300 * chargers * slack)
    fewest_done, done = poisson_law(chargers * slack)
    most_done = fewest_done + len(done) - 1
    # From a long enough queue every charger stays busy, so the batteries charged meanwhile are Poisson.
    short, long = np.split(uncharged, [chargers + most_done - first])
    allowance.spend(len(uncharged) * len(done))
    start = np.append(np.zeros(most_done), short)  # with room for the need to fall
    need = np.append(np.convolve(np.append(0 * short, long), done[::-1]), np.zeros(fewest_done))
    need[: len(start)] += _run_on(start, first - most_done, load, chargers, slack, allowance)
    return from_need(need, first - most_done)


def _stationary(load: float, chargers: int, allowance: Allowance) -> tuple[int, Floats]:
    """The first count of uncharged batteries that is at all likely, and the chances from there on."""
    first, busy = poisson_range(load)[0], load / chargers
    queue = math.ceil(math.log(_NEGLIGIBLE * (1 - busy)) / math.log(busy))
    allowance.spend(300 * (queue + chargers - first))
    logs = poisson_logs(np.arange(first, chargers + 1), load)
    chances = np.exp(np.append(logs, logs[-1] + math.log(busy) * np.arange(1, queue + 1)) - logs.max())
    return first, chances / chances.sum()


def _run_on(start: Floats, first: int, load: float, chargers: int, slack: float, allowance: Allowance) -> Floats:
    """The law of need after the slack, by uniformisation. A charged battery lowers it, and an arrival does not."""
    from swapfill.analytic.numerics.kernels import uniformised_need

    arrivals, (fewest, events) = poisson_range(load * slack)[1] + 1, poisson_law((load + chargers) * slack)
    served = max(-first, 0)  # needs below 0 count as 0, and never rise again
    allowance.spend(1e5 + (fewest + len(events)) * arrivals * (len(start) - served))
    weights = np.append(np.zeros(fewest), events)
    return np.append(
        np.zeros(served), uniformised_need(start[served:], first + served, load, chargers, arrivals, weights)
    )


FAMILY = Family(
    name="exponential recharge on limited chargers",
    supports={"chargers"},
    holds=lambda station: station.chargers is not None and isinstance(station.recharge, Exponential),
    curve=_curve,
)
