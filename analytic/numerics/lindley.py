"""The line of M/D/c and the wait of M/G/1. Each is the highest point that a random walk ever reaches."""

import math
from functools import lru_cache

import numpy as np
from scipy import fft, special

from swapfill.analytic.family import Allowance, OutOfReach
from swapfill.model import Law
from swapfill.model.arrays import Floats

_AIM, _ROUGH = 5e-7, 1e-4
_FEWEST_CELLS, _MOST_CELLS = 2**9, 2**17


def line_of_mdc(load: float, servers: int, allowance: Allowance) -> Floats:
    """The chances that 0, 1, 2, ... wait, where `load` customers come in one service time on average.

    Whoever is in service has left one service time later, so the line obeys `L' = max(L + A − servers, 0)` with
    Poisson `A`. By Spitzer's identity, `log E[z^L]` is, but for a constant, the part of `−log(1 − E[z^(A − servers)])`
    with positive powers. That series converges on a circle between 1 and the walk's next real root.
    """
    busy = load / servers
    root = -float(special.lambertw(-busy * math.exp(-busy), -1).real) / busy
    log_radius = min(math.log(root) / 2, 1.0)
    allowance.spend(400 * 64 / max(log_radius, 1e-12))
    size = fft.next_fast_len(int(64 / log_radius))
    log_z = log_radius + 2j * np.pi * np.arange(size) / size
    series = fft.fft(-np.log(1 - np.exp(load * np.expm1(log_z) - servers * log_z))).real / size
    powers = np.arange(size // 2)
    coefficients = series[: size // 2] * np.exp(-log_radius * powers) * (powers > 0)
    chances = fft.irfft(np.exp(fft.rfft(coefficients, size) - coefficients.sum()), size)
    return np.asarray(chances[: size // 2].clip(0))


@lru_cache(maxsize=64)
def wait_of_mg1(service: Law, rate: float, length: float) -> tuple[Floats, Floats, float]:
    """Times up to `length`, the chance of a wait of at most each, and the error. `rate` is customers a minute."""
    cells, coarse = _FEWEST_CELLS, _wait_on_lattice(service, rate, length, _FEWEST_CELLS // 2)
    while True:
        times, fine = np.linspace(0, length, cells + 1), _wait_on_lattice(service, rate, length, cells)
        error = float(np.abs(np.interp(times, times[::2], coarse) - fine)[cells // 2 :].max())
        if error <= _AIM or (cells == _MOST_CELLS and error <= _ROUGH):
            return times, fine, error
        if cells == _MOST_CELLS:
            raise OutOfReach("the waits are too long beside one service")
        cells, coarse = 2 * cells, fine


def _wait_on_lattice(service: Law, rate: float, length: float, cells: int) -> Floats:
    """Pollaczek and Khinchine: `W(x) = 1 − ρ + rate·∫ W(x − y)·P[service > y] dy`, by the trapezoid rule.

    That is a quotient of two power series. It is taken inside the unit circle, so that little wraps round.
    """
    idle = 1 - rate * service.expectation
    in_cells = -rate * np.diff(service.excess(np.arange(cells + 2) * (length / cells)))
    at_edges = (in_cells + np.append(0.0, in_cells[:-1])) / 2
    start = idle * (1 - in_cells / 2)  # each integral ends at x, and so lacks half of the cell beyond
    size = 4 * cells
    damping = np.exp(-24 * np.arange(cells + 1) / size)
    quotient = fft.rfft(start * damping, size) / (1 - fft.rfft(at_edges * damping, size))
    return np.asarray((fft.irfft(quotient, size)[: cells + 1] / damping).clip(0, 1))
