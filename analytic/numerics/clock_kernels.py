"""The compiled recursions on the steady clock. Callers make the arrays, which keeps these quick to compile.

A row of frequencies holds a block's real parts and then its imaginary ones. Each kernel goes through a customer's
first `blocks[customer]` blocks, lowers that count once a block has died away, and returns the work that it did.
"""

import numpy as np

from swapfill.model.arrays import Floats, Ints
from swapfill.model.compiler import compiled, inlined

_HALF = 16  # the frequencies in a block
_WIDTH = 2 * _HALF
_DIED_AWAY = 3e-6


@inlined
def _died_away(row: Floats) -> bool:
    total = 0.0
    for k in range(_WIDTH):
        total += row[k] * row[k]
    return total < _HALF * _DIED_AWAY**2


@compiled
def renew(
    factors: Floats,
    blocks: Ints,
    rows: Ints,
    cells: Ints,
    chances: Floats,
    gaps: Floats,
    steps: Floats,
    products: Floats,
    ahead: Floats,
    most_work: float,
) -> float:
    """Multiply `factors[row, block]` by `g(0)`, where `g(j) = Σ gaps[k]·u(j + k)·g(j + k)` and `u = 1 + chance·step`.

    `products` is room for `u·g − 1` at each place of the lattice and three more, and `ahead` for one row. The
    `gaps` after the first come in fours.
    """
    work, width = 0.0, len(ahead)
    half = width // 2
    for customer in range(len(rows)):
        row, last = rows[customer], cells[customer]
        for place in range(last + 1, last + 4):
            for k in range(width):
                products[place, k] = 0.0
        for block in range(blocks[row]):
            work += float((last + 1) * (60 + 4 * min(len(gaps), last / 2)))
            if work > most_work:
                return work
            for place in range(last, -1, -1):
                _sum_ahead(ahead, products, gaps, place, min(len(gaps) - 1, last - place))
                _renew_at(products, place, ahead, steps, block, chances[customer, place], gaps[0])
            factor = factors[row, block]
            for k in range(half):
                real, imaginary = factor[k], factor[half + k]
                factor[k] = real * ahead[k] - imaginary * ahead[half + k]
                factor[half + k] = real * ahead[half + k] + imaginary * ahead[k]
            if _died_away(factor):
                blocks[row] = block + 1
                break
    return work


@inlined
def _sum_ahead(ahead: Floats, products: Floats, gaps: Floats, place: int, reach: int) -> None:
    """Unsigned indices, and four rows at a time, let the loop be vectorised."""
    for k in range(len(ahead)):
        ahead[k] = 0.0
    for gap in range(1, reach + 1, 4):
        a, b, c, d = gaps[gap], gaps[gap + 1], gaps[gap + 2], gaps[gap + 3]
        first, second = np.uint64(place + gap), np.uint64(place + gap + 1)
        third, fourth = np.uint64(place + gap + 2), np.uint64(place + gap + 3)
        for k in range(len(ahead)):
            near = a * products[first, k] + b * products[second, k]
            ahead[k] += near + c * products[third, k] + d * products[fourth, k]


@inlined
def _renew_at(
    products: Floats, place: int, ahead: Floats, steps: Floats, block: int, chance: float, no_gap: float
) -> None:
    """Turn `ahead`, the sum over later places, into `g`. A gap may end at its own place: divide by `1 − no_gap·u`."""
    half = np.uint64(len(ahead) // 2)
    for k in range(half):
        real, imaginary = 1 + chance * steps[block, k], chance * steps[block, half + k]
        x, y = 1 - no_gap * real, no_gap * imaginary
        top, side, scale = 1 - no_gap + ahead[k], ahead[half + k], 1 / (x * x + y * y)
        g_real, g_imaginary = (top * x - side * y) * scale, (side * x + top * y) * scale
        ahead[k], ahead[half + k] = g_real, g_imaginary
        products[place, k] = real * g_real - imaginary * g_imaginary - 1
        products[place, half + k] = real * g_imaginary + imaginary * g_real


@compiled
def modulate(
    vectors: Floats,
    blocks: Ints,
    rows: Ints,
    cells: Ints,
    chances: Floats,
    table: Floats,
    moves: Floats,
    arrived: Floats,
    most_work: float,
) -> float:
    """Carry `vectors[row, block, level]` through a customer's last `cells` of `chances`, by Strang splitting.

    `table[block, rung, level]` is the factor of a cell's arrivals, at evenly spaced chances from 0 to 1. `moves`
    are the levels' transitions over half a cell and over a whole one, and `arrived` is room for one vector.
    """
    work, levels, rungs, end = 0.0, len(arrived), table.shape[1] - 1, chances.shape[1]
    for customer in range(len(rows)):
        row = rows[customer]
        for block in range(blocks[row]):
            vector, factors = vectors[row, block], table[block]
            work += float(cells[customer] * levels * (50 + 10 * levels))
            if work > most_work:
                return work
            for cell in range(end - cells[customer], end + 1):
                at_an_end = cell == end - cells[customer] or cell == end
                _move(vector, moves[0 if at_an_end else 1], arrived)
                height = chances[customer, cell] * rungs if cell < end else 0.0
                rung = min(int(height), rungs - 1)
                _arrive(arrived, factors[rung], factors[rung + 1], height - rung, vector)
            alive = False
            for level in range(levels):
                alive |= not _died_away(vector[level])
            if not alive:
                blocks[row] = block + 1
                break
    return work


@inlined
def _move(vector: Floats, move: Floats, moved: Floats) -> None:
    for level in range(len(move)):
        target = moved[level]
        for k in range(_WIDTH):
            target[k] = 0.0
        for other in range(len(move)):
            share, source = move[other, level], vector[other]
            for k in range(_WIDTH):
                target[k] += share * source[k]


@inlined
def _arrive(moved: Floats, low: Floats, high: Floats, part: float, vector: Floats) -> None:
    for level in range(len(moved)):
        source, target, below, above = moved[level], vector[level], low[level], high[level]
        for k in range(_HALF):
            real = below[k] + part * (above[k] - below[k])
            imaginary = below[_HALF + k] + part * (above[_HALF + k] - below[_HALF + k])
            target[k] = real * source[k] - imaginary * source[_HALF + k]
            target[_HALF + k] = real * source[_HALF + k] + imaginary * source[k]
