"""Textbook queues with Poisson arrivals: the bays are the servers, and the installation is the service.

A customer's own service is independent of their wait, so the fill rate is `P[wait + service ≤ window]`.
"""

import math
from collections.abc import Callable, Set

import numpy as np

from swapfill.analytic.curve import Curve, Point
from swapfill.analytic.families import birth_death, erlang_loss
from swapfill.analytic.family import Allowance, Family, Means
from swapfill.analytic.numerics.chances import poisson_law
from swapfill.analytic.numerics.lindley import line_of_mdc, wait_of_mg1
from swapfill.analytic.numerics.panels import TICK
from swapfill.analytic.numerics.swap_law import second_moment, swap_law
from swapfill.model import Deterministic, Exponential, Station
from swapfill.model.arrays import Floats
from swapfill.model.units import HOUR, ticks

_NO_TIME = Deterministic(value=0)
_LONGEST_SERVICE = 40  # times the mean of an exponential one


def as_queue(station: Station) -> Station:
    """What is left of a station if a charged battery is always at hand."""
    swap = swap_law(station) if station.swap_varies else station.swap_time
    no_batteries = {"recharge": _NO_TIME, "spares": 0, "chargers": None, "grid_kw": None, "swap_starts": "on-arrival"}
    return station.model_copy(update={"removal": 0.0, "installation": swap, **no_batteries})


def offered_load(queue: Station) -> float:
    """The mean number of customers who come during one service."""
    return queue.mean_rate / HOUR * queue.installation_law.expectation


def keeps_up(queue: Station) -> bool:
    return queue.loses_customers or offered_load(queue) < (queue.bays or math.inf) * (1 - 1e-9)


def _means_from_line(queue: Station, line: float) -> Means:
    """By Little's law, where nobody leaves."""
    return Means(wait=line * HOUR / queue.mean_rate, queue=line)


def _as_batteries(queue: Station) -> Station:
    """The same wait, with spares for servers and the recharge for the service."""
    servers = {"spares": queue.bays, "recharge": queue.installation_law, "swap_starts": "when-ready"}
    return queue.model_copy(update={"bays": None, "installation": 0.0, **servers})


def _exponential_point(queue: Station, window: float, allowance: Allowance) -> Point:
    """The birth-and-death chain's wait, averaged over an exponential service."""
    from scipy.integrate import quad

    chain = birth_death.Chain(_as_batteries(queue), allowance)
    line, stay = chain.line(queue.bays or 0), window / chain.unit
    if line is None:
        return Point(0.0)
    shortest = max(stay - _LONGEST_SERVICE, 0.0)
    breaks = shortest + (stay - shortest) * np.geomspace(0.1 / (1 + _LONGEST_SERVICE * line.pace), 0.5, 8)

    def with_wait(wait: float) -> float:
        allowance.spend(line.work)
        return math.exp(wait - stay) * line.within(wait)

    share, error, *_ = quad(with_wait, shortest, stay, points=breaks, epsabs=1e-12, epsrel=0, limit=200, full_output=1)
    return Point(min(share, 1.0), error if error > 1e-9 else 0.0, line.lost)


def _nobody_waits_point(queue: Station, window: float, allowance: Allowance) -> Point:
    """Erlang B holds for any law of service."""
    lost = erlang_loss.FAMILY.at_own_spares(_as_batteries(queue), 0.0, allowance).lost or 0.0
    return Point((1 - lost) * float(queue.installation_law.cdf(window)), lost=lost)


def _fixed_point(queue: Station, window: float, allowance: Allowance) -> Point:
    """Franx's form. Each service time takes one customer a server from the line.

    So a stay within k service times and a part depends on the line as it was the rest of a service time before the
    customer came, and on how many have joined it since.
    """
    if not keeps_up(queue):
        return Point(0.0)
    load, servers = offered_load(queue), queue.bays or 0
    turns, part = divmod(ticks(window), ticks(queue.swap_time))
    first, meanwhile = poisson_law(load * (1 - part / ticks(queue.swap_time)))
    at_most = np.append(0.0, np.cumsum(line_of_mdc(load, servers, allowance)))
    room = min(turns * servers - first, len(at_most) + len(meanwhile)) - np.arange(len(meanwhile))
    return Point(min(float(meanwhile @ at_most[room.clip(0, len(at_most) - 1)]), 1.0))


def _fixed_means(queue: Station, allowance: Allowance) -> Means | None:
    if not keeps_up(queue):
        return None
    line = line_of_mdc(offered_load(queue), queue.bays or 0, allowance)
    return _means_from_line(queue, float(line @ np.arange(len(line))))


def _one_server_point(queue: Station, window: float, allowance: Allowance) -> Point:
    """`P[wait + service ≤ window]` is the sum, over cells of the wait, of their chance times that of the service."""
    if not keeps_up(queue):
        return Point(0.0)
    service = queue.installation_law
    waits, below, error = _one_server_wait(queue, max(window, TICK), allowance)
    left = (window - waits).clip(0)
    bounds = service.cdf(left)
    fits = np.clip(1 - np.diff(service.excess(left)) / waits[1], bounds[1:], bounds[:-1])
    return Point(float(below[0] * bounds[0] + np.diff(below) @ fits), error)


def _one_server_within(queue: Station, slacks: Floats, allowance: Allowance) -> tuple[Floats, float]:
    """Each slack is read off a lattice of about its own length."""
    lengths = 2.0 ** np.ceil(np.log2(np.maximum(slacks, TICK)))
    shares, errors = np.empty(len(slacks)), []
    for length in np.unique(lengths).tolist():
        waits, below, error = _one_server_wait(queue, length, allowance)
        shares[lengths == length] = np.interp(slacks[lengths == length], waits, below)
        errors.append(error)
    return shares, max(errors)


def _one_server_wait(queue: Station, length: float, allowance: Allowance) -> tuple[Floats, Floats, float]:
    waits, below, error = wait_of_mg1(queue.installation_law, queue.mean_rate / HOUR, length)
    allowance.spend(1000 * len(waits))
    return waits, below, error


def _one_server_means(queue: Station, allowance: Allowance) -> Means | None:
    """Pollaczek and Khinchine: an arrival waits for the work in hand, whose mean is `λ·E[service²] / 2(1 − ρ)`."""
    if not keeps_up(queue):
        return None
    rate = queue.mean_rate / HOUR
    return _means_from_line(queue, rate**2 * second_moment(queue.installation_law) / (2 * (1 - offered_load(queue))))


def _family(
    name: str,
    supports: Set[str],
    holds: Callable[[Station], bool],
    point: Callable[[Station, float, Allowance], Point],
    by_slack: Callable[[Station, Floats, Allowance], tuple[Floats, float]] | None,
    means: Callable[[Station, Allowance], Means | None],
) -> Family:
    def fits(station: Station) -> bool:
        no_batteries = station.recharge == _NO_TIME and station.removal == 0
        return no_batteries and station.bays is not None and station.swap_time > 0 and holds(station)

    def curve(queue: Station, window: float, allowance: Allowance) -> Curve:
        known = point(queue, window, allowance)  # spares make no difference
        return Curve(np.array([known.fill_rate]), known.error, None if known.lost is None else np.array([known.lost]))

    return Family(name=name, supports=supports, holds=fits, curve=curve, point=point, by_slack=by_slack, means=means)


def _with_wait_of(
    twin: Family, name: str, holds: Callable[[Station], bool], point: Callable[[Station, float, Allowance], Point]
) -> Family:
    """For a queue whose wait and losses are those of a `twin` family, which has spares for servers."""
    return _family(
        name,
        {"bays", "installation", "waiting_room", "patience"},
        holds,
        point,
        lambda queue, slacks, allowance: twin.within(_as_batteries(queue), slacks, allowance),
        lambda queue, allowance: twin.means(_as_batteries(queue), allowance),
    )


def is_memoryless(queue: Station) -> bool:
    return isinstance(queue.installation, Exponential) and birth_death.memoryless_patience(queue)


NOBODY_WAITS = _with_wait_of(erlang_loss.FAMILY, "M/G/c/c", lambda queue: queue.nobody_waits, _nobody_waits_point)
EXPONENTIAL = _with_wait_of(birth_death.FAMILY, "M/M/c, M/M/c/K and Erlang A", is_memoryless, _exponential_point)
FIXED = _family("M/D/c", {"bays"}, lambda queue: True, _fixed_point, None, _fixed_means)
ONE_SERVER = _family(
    "M/G/1",
    {"bays", "installation"},
    lambda queue: queue.bays == 1,
    _one_server_point,
    _one_server_within,
    _one_server_means,
)
FAMILIES = (NOBODY_WAITS, EXPONENTIAL, FIXED, ONE_SERVER)
