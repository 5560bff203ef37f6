"""What `size` costs, in ordinary runs of the same station, and how it grows with a network."""

from functools import partial

import swapfill as sf
from benchmarks.timing import in_turns, ratio, seconds

_size = partial(sf.size, battery_cost=10_000, charger_cost=6_000, bay_cost=50_000)


def main() -> None:
    highway = sf.load_scenario("highway")
    for name, scenario in (("highway", highway), ("small", sf.load_scenario("small"))):
        sizing, ordinary = in_turns(
            partial(_size, scenario, workers=1), partial(sf.simulate, scenario, workers=1), rounds=3
        )
        ratio(f"size / simulate, {name} ({sizing:.1f} s)", sizing / ordinary, at_most=30)

    def network(count: int, workers: int) -> float:
        stations = [highway.stations[0].replace(name=str(n), rate=4 + 4 * (n + 0.5) / count) for n in range(count)]
        return seconds(partial(_size, highway.replace(stations=stations), workers=workers), 1)

    few, many, alone = network(8, 2), network(32, 2), network(8, 1)
    ratio("32 distinct stations / 8", many / few, at_most=4.6)
    ratio("two workers / one, for each station of 32", 4 * alone / many, at_least=1.6)
