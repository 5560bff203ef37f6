"""Turning draws into whole ticks in one pass, where NumPy would take four. Importing this imports numba."""

import math

from swapfill.model.arrays import Floats, Ints
from swapfill.model.compiler import compiled_in_place

_LONGEST = 2.0**58  # ticks; keeps a freak draw from overflowing the clock


@compiled_in_place
def add_up_gaps(gaps: Floats, scale: float, least: int, now: int, times: Ints) -> None:
    for i in range(len(gaps)):
        gap = int(gaps[i] * scale + 0.5)
        now += gap if gap > least else least
        times[i] = now


@compiled_in_place
def round_up(draws: Floats, scale: float, shift: float, shortest: float, times: Ints) -> None:
    for i in range(len(draws)):
        time = draws[i] * scale + shift
        time = time if time > shortest else shortest
        times[i] = math.ceil(time if time < _LONGEST else _LONGEST)
