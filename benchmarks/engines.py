"""Both engines on one core, against Ciw and against the cost of the random numbers alone."""

from typing import Any

import ciw
import numpy as np

import swapfill as sf
from benchmarks.timing import ratio, seconds

STATION = sf.Station(rate=106, spares=70, recharge=sf.Normal(mean=40, sd=10), removal=1, installation=1)

_BLOCK = 16_384
FLOOR_CUSTOMERS = 1000 * _BLOCK

_READY = {"swap_starts": "when-ready", "spares": 80}
_CUT = {"chargers": 90, "charger_kw": 50, "grid_kw": "17:00=2 MW; 19:00=ample"}
_GAMMA_SWAPS: dict[str, Any] = dict.fromkeys(("removal", "installation"), sf.Gamma(mean=1, sd=0.7))
_RULES: dict[str, dict[str, Any]] = {
    "when-ready": _READY,
    "when-ready, no waiting room": _READY | {"waiting_room": 0},
    "when-ready, with every limit": _READY
    | {"chargers": 76, "bays": 6, "waiting_room": 5, "patience": sf.Exponential(mean=8)},
    "8 bays and drivers who leave": {"bays": 8, "waiting_room": 5, "patience": sf.Exponential(mean=8)},
    "a pause from 17:00 to 19:00": {"grid_kw": "17:00=0; 19:00=ample"},
    "90 chargers, cut to 40 each evening": _CUT,
    "that cut, when-ready, with every limit": _CUT | _READY | {"bays": 6, "waiting_room": 5, "patience": 8},
    "exponential swap times": dict.fromkeys(("removal", "installation"), sf.Exponential(mean=1)),
    "gamma swap times": _GAMMA_SWAPS,
    "gamma swap times, 80 chargers and 8 bays": _GAMMA_SWAPS | {"chargers": 80, "bays": 8, "spares": 80},
}
_KINDS: dict[str, dict[str, Any]] = {
    "poisson": {},
    **{
        f"renewal, {gaps}": {"arrivals": sf.Renewal(gaps=gaps, scv=4)}
        for gaps in ("gamma", "lognormal", "weibull", "hyperexponential")
    },
    "renewal, deterministic": {"arrivals": sf.Renewal(gaps="deterministic")},
    "batch": {"arrivals": sf.Batch(sizes=(0.5, 0.3, 0.2))},
    "mmpp": {"arrivals": sf.MMPP(levels=(3, 11), sojourn=(90, 30))},
    "profile": {"arrivals": sf.Poisson(profile=sf.COMMUTER_DAY)},
    "sinusoid": {"arrivals": sf.Poisson(sinusoid=0.5)},
    "day_cv": {"arrivals": sf.Poisson(day_cv=0.2)},
    "bursty, profile and day_cv": {"arrivals": sf.Renewal(scv=4, profile=sf.COMMUTER_DAY, day_cv=0.2)},
    "trace": {"arrivals": sf.Trace(times=tuple(np.random.default_rng(0).exponential(60 / 106, 20_000).cumsum()))},
    "80 chargers": {"chargers": 80},
    "8 bays": {"bays": 8, "spares": 80},
    "80 chargers and 8 bays": {"chargers": 80, "bays": 8, "spares": 80},
}


def speed(system: sf.Station | sf.Scenario, customers: float, repeats: int = 3, **options: Any) -> float:
    """Customers a second through `simulate`, with sampling, warm-up, formulas and intervals included."""
    counts = []

    def run() -> None:
        counts.append(sf.simulate(system, 10, customers=int(customers), waits=False, **options).customers)

    taken = seconds(run, repeats)
    return counts[0] / taken


def draw_floor(rng: np.random.Generator) -> None:
    """The random numbers that so many customers need, and nothing else."""
    for _ in range(FLOOR_CUSTOMERS // _BLOCK):
        rng.exponential(1.0, _BLOCK)
        rng.normal(40.0, 10.0, _BLOCK)


def _floor(rng: np.random.Generator) -> float:
    return FLOOR_CUSTOMERS / seconds(lambda: draw_floor(rng))


def _ciw(customers: int = 40_000) -> float:
    """The bare charging queue: no stock, no waiting, no estimates."""
    network = ciw.create_network(
        arrival_distributions=[ciw.dists.Exponential(106 / 60)],
        service_distributions=[ciw.dists.Normal(40, 10)],
        number_of_servers=[float("inf")],
    )
    return customers / seconds(lambda: ciw.Simulation(network).simulate_until_max_customers(customers))


def main() -> None:
    speed(STATION.replace(chargers=80, bays=8, spares=80), 1000, 1)  # compiles the kernels
    default, same = _floor(np.random.default_rng(0)), _floor(np.random.Generator(np.random.SFC64(0)))
    fast, peer = speed(STATION, 40e6, curve=True, workers=1), _ciw()
    model = speed(STATION, 100_000, engine="simpy", workers=1)
    print(f"One core, customers a second: floor {default:,.0f} (with our generator {same:,.0f}),")
    print(f"fast engine's curve {fast:,.0f}, SimPy {model:,.0f}, Ciw {peer:,.0f}")
    ratio("fast engine's time / the floor's", default / fast, at_most=1.4)
    ratio("the same, with the floor on our generator", same / fast, at_most=2.5)
    ratio("fast engine / Ciw", fast / peer, at_least=500)
    ratio("SimPy model / Ciw", model / peer, at_least=1.5)
    print("Two workers / one")
    for engine, customers, repeats in (("fast", 100e6, 3), ("simpy", 1.5e6, 1)):
        one, two = (speed(STATION, customers, repeats, engine=engine, workers=count) for count in (1, 2))
        ratio(f"{engine}, one station", two / one, at_least=1.6)
    print("Fast engine / SimPy, one core")
    for name, changes in (_KINDS | _RULES).items():
        station = STATION.replace(**changes)
        slow = speed(station, 100_000, 1, engine="simpy", workers=1)
        ratio(name, speed(station, 20e6, 2, workers=1) / slow, at_least=200 if name in _RULES else 100)
