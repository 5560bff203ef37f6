"""The fitted arrivals of every station in a log."""

from dataclasses import dataclass

from swapfill.model import Batch, Poisson
from swapfill.model.log import Log
from swapfill.planning.fit.poisson import PoissonTests, poisson_tests, uniforms
from swapfill.planning.shared.counts import Counts, network_counts, station_counts
from swapfill.planning.shared.days import SPARSE, Spread, day_spread
from swapfill.planning.shared.groups import SINGLE, clumping, fit_groups
from swapfill.planning.shared.profile import FLAT, Profile, arrival_process, fit_profile
from swapfill.sim.sampling.streams import Streams


@dataclass(frozen=True)
class StationDemand:
    """`rate` is per hour over the `days` on which the station was at work. A profile may be `borrowed`."""

    arrivals: int
    days: int
    rate: float
    counts: Counts
    profile: Profile
    process: Poisson | Batch
    borrowed: bool
    tests: PoissonTests


@dataclass(frozen=True, eq=False)
class NetworkDemand:
    counts: Counts
    profile: Profile
    day_cv: float  # of a typical station
    tests: PoissonTests
    stations: tuple[StationDemand, ...]


def fit_demand(log: Log, seed: int) -> NetworkDemand:
    network = network_counts(log)
    common = fit_profile(network, FLAT, weekdays=log.weekdays)
    alone = len(log.names) == 1
    parts, spreads, samples = [], [], []
    for name, entries in zip(log.names, log.by_station, strict=True):
        counts, clock = station_counts(log, entries, network), log.clock[entries]
        arrivals = int(log.sizes[entries].sum())
        sparse = arrivals < SPARSE
        profile = common if alone or sparse else fit_profile(counts, common, weekdays=log.weekdays)
        sizes = SINGLE if log.counted else fit_groups(clock, log.step, counts, profile)
        own_levels = alone or profile.levels is not common.levels
        spreads.append(day_spread(counts, profile, clumping(sizes), own_levels=own_levels))
        timed = clock[:0] if log.counted else clock
        samples.append(uniforms(timed, log.step, len(log), Streams(seed, name, 0)("tests")))
        parts.append((arrivals, counts, profile, sizes))
    busiest = [float(counts.totals.max(initial=0)) for _, counts, _, _ in parts]
    total = Spread.typical(spreads, [part[0] for part in parts], busiest)
    stations = tuple(
        StationDemand(
            arrivals=arrivals,
            days=len(counts.days),
            rate=counts.rate,
            counts=counts,
            profile=profile,
            process=arrival_process(profile, sizes, (total if arrivals < SPARSE else spread).day_cv),
            borrowed=profile is common and not alone,
            tests=poisson_tests([sample], spread),
        )
        for (arrivals, counts, profile, sizes), spread, sample in zip(parts, spreads, samples, strict=True)
    )
    return NetworkDemand(network, common, total.day_cv, poisson_tests(samples, total), stations)
