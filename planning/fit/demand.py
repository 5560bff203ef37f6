"""The fitted arrivals of every station in a log."""

from dataclasses import dataclass

import numpy as np

from swapfill.model import Batch, Poisson
from swapfill.model.arrays import Floats
from swapfill.model.log import Log
from swapfill.model.units import DAY
from swapfill.planning.fit.counts import Counts, network_counts, station_counts
from swapfill.planning.fit.days import Spread, day_spread
from swapfill.planning.fit.groups import SINGLE, clumping, fit_groups
from swapfill.planning.fit.poisson import PoissonTests, poisson_tests, uniforms
from swapfill.planning.fit.profile import FLAT, Profile, fit_profile
from swapfill.sim.sampling.streams import Streams

SPARSE = 100  # arrivals, below which a station takes the network's profile and day_cv


@dataclass(frozen=True)
class Demand:
    """`rate` is per hour over the `days` on which the station was at work. A profile may be `borrowed`."""

    arrivals: int
    days: int
    rate: float
    process: Poisson | Batch
    borrowed: bool
    tests: PoissonTests


@dataclass(frozen=True, eq=False)
class NetworkDemand:
    counts: Counts
    profile: Profile
    day_cv: float  # of a typical station
    tests: PoissonTests
    stations: tuple[Demand, ...]


def fit_demand(log: Log, seed: int) -> NetworkDemand:
    network = network_counts(log)
    common = fit_profile(network, FLAT, weekdays=log.weekdays)
    alone = len(log.names) == 1
    parts, spreads, samples = [], [], []
    for name, entries in zip(log.names, log.by_station, strict=True):
        counts, clock = station_counts(log, entries, network), log.clock[entries]
        sparse = len(entries) < SPARSE
        profile = common if alone or sparse else fit_profile(counts, common, weekdays=log.weekdays)
        sizes = SINGLE if log.counted else fit_groups(clock, log.step, counts, profile)
        own_levels = alone or profile.levels is not common.levels
        spreads.append(day_spread(counts, profile, clumping(sizes), own_levels=own_levels))
        timed = clock[:0] if log.counted else clock
        samples.append(uniforms(timed, log.step, len(log), Streams(seed, name, 0)("tests")))
        parts.append((len(entries), len(counts.days), counts.rate, profile, sizes))
    total = Spread.total(spreads)
    stations = tuple(
        Demand(
            arrivals=arrivals,
            days=days,
            rate=rate,
            process=_process(profile, sizes, (total if arrivals < SPARSE else spread).day_cv),
            borrowed=profile is common and not alone,
            tests=poisson_tests([sample], spread),
        )
        for (arrivals, days, rate, profile, sizes), spread, sample in zip(parts, spreads, samples, strict=True)
    )
    return NetworkDemand(network, common, total.day_cv, poisson_tests(samples, total), stations)


def _process(profile: Profile, sizes: Floats, day_cv: float) -> Poisson | Batch:
    """Rounded as the scenario file will hold it, so that the file gives the very same curves."""
    keys: dict[str, object] = {"day_cv": round(day_cv, 3)} if day_cv else {}
    if len(profile.slots) > 1:
        keys["profile"] = np.round(profile.slots, 3).tolist()
    if profile.weekly:
        keys["period"] = 7 * DAY
    if len(sizes) > 1:
        return Batch.model_validate(keys | {"sizes": np.round(sizes, 4).tolist()})
    return Poisson.model_validate(keys)
