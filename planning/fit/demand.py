"""The fitted arrivals of every station in a log."""

from dataclasses import dataclass

from swapfill.model import Batch, Poisson
from swapfill.model.arrays import Floats
from swapfill.model.log import Log
from swapfill.planning.fit.poisson import PoissonTests, Uniforms, poisson_tests, uniforms
from swapfill.planning.shared.counts import Counts, network_counts, station_counts
from swapfill.planning.shared.days import SPARSE, Spread, day_spread
from swapfill.planning.shared.groups import clumping, fit_groups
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


@dataclass(frozen=True, eq=False)
class _Own:
    """What a station's own arrivals show, before it is known how the others' days differ."""

    arrivals: int
    counts: Counts
    profile: Profile
    sizes: Floats
    spread: Spread
    sample: Uniforms


def fit_demand(log: Log, seed: int) -> NetworkDemand:
    network = network_counts(log)
    common = fit_profile(network, FLAT, weekdays=log.weekdays)
    fitted = [_own(log, number, network, common, seed) for number in range(len(log.names))]
    busiest = [float(own.counts.totals.max(initial=0)) for own in fitted]
    typical = Spread.typical([own.spread for own in fitted], [own.arrivals for own in fitted], busiest)
    stations = []
    for own in fitted:
        spread = typical if own.arrivals < SPARSE else own.spread
        stations.append(
            StationDemand(
                arrivals=own.arrivals,
                days=len(own.counts.days),
                rate=own.counts.rate,
                counts=own.counts,
                profile=own.profile,
                process=arrival_process(own.profile, own.sizes, spread.day_cv),
                borrowed=own.profile is common and len(fitted) > 1,
                tests=poisson_tests([own.sample], own.spread),
            )
        )
    tests = poisson_tests([own.sample for own in fitted], typical)
    return NetworkDemand(network, common, typical.day_cv, tests, tuple(stations))


def _own(log: Log, number: int, network: Counts, common: Profile, seed: int) -> _Own:
    entries, alone = log.by_station[number], len(log.names) == 1
    counts = station_counts(log, entries, network)
    arrivals = int(log.sizes[entries].sum())
    profile = common
    if not alone and arrivals >= SPARSE:
        profile = fit_profile(counts, common, weekdays=log.weekdays)
    timed = log.clock[entries]
    if log.counted:  # which says nothing of the times within an interval
        timed = timed[:0]
    sizes = fit_groups(timed, log.step, counts, profile)
    spread = day_spread(counts, profile, clumping(sizes), own_levels=alone or profile.levels is not common.levels)
    sample = uniforms(timed, log.step, len(log), Streams(seed, log.names[number], 0)("tests"))
    return _Own(arrivals, counts, profile, sizes, spread, sample)
