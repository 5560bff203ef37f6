"""Timing and printing, for every benchmark."""

import time
from collections.abc import Callable


def seconds(work: Callable[[], object], repeats: int = 3) -> float:
    """The best of a few runs, which is the one least disturbed."""
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return min(times)


def in_turns(*works: Callable[[], object], rounds: int = 5) -> list[float]:
    """The best time of each, so that a slow spell of the machine does not fall on one alone."""
    return [min(times) for times in zip(*([seconds(work, 1) for work in works] for _ in range(rounds)), strict=True)]


def ratio(name: str, value: float, *, at_least: float | None = None, at_most: float | None = None) -> None:
    met = (at_least is None or value >= at_least) and (at_most is None or value <= at_most)
    aim = f"at least {at_least:g}" if at_least else f"at most {at_most:g}" if at_most else ""
    print(f"  {name:<52}{value:>10,.2f}   {aim}{'' if met else '  MISSED'}", flush=True)
