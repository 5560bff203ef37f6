"""A whole study of the paper's network, against the cost of its random numbers."""

from functools import partial

import numpy as np

import swapfill as sf
from benchmarks.engines import FLOOR_CUSTOMERS, draw_floor
from benchmarks.timing import in_turns, ratio


def main() -> None:
    paper = sf.allocate(sf.load_scenario("paper")).allocated
    run = partial(sf.simulate, paper, waits=False)
    floor, short, long, on_two = in_turns(
        partial(draw_floor, np.random.default_rng(0)),
        partial(run, customers=5_000_000, workers=1),
        partial(run, customers=40_000_000, workers=1),
        partial(run, customers=40_000_000, workers=2),
    )
    floor /= FLOOR_CUSTOMERS
    ratio("40 million customers / the floor", long / 40e6 / floor, at_most=1.5)
    ratio("5 million customers / the floor", short / 5e6 / floor, at_most=2.0)
    ratio("two workers / one, at 40 million", long / on_two, at_least=1.6)
