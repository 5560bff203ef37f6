"""The formulas' compiled inner loops. Importing this imports numba, so it is left until one is needed.

The kernels that common commands use take their arrays from the caller, since NumPy's functions are slow to compile.
"""

import math

import numpy as np

from swapfill.model.arrays import Floats, Ints
from swapfill.model.compiler import compiled, compiled_in_place, inlined

_NEGLIGIBLE = 1e-15  # a chance that is dropped from the end of a law
_MOST_IN_A_STEP = 30.0  # groups expected; the chance of none must not underflow


@inlined
def _poisson_law(mean: float, chances: Floats) -> tuple[int, int]:
    """Fill `chances` outward from the mode. Returns the first count, and how many there are."""
    mode = int(mean)
    first = max(int(mean - 7.5 * math.sqrt(mean)) - 1, 0)
    size = mode - first + 1
    chances[size - 1] = math.exp(mode * math.log(mean) - mean - math.lgamma(mode + 1)) if mode else math.exp(-mean)
    for i in range(size - 1, 0, -1):
        chances[i - 1] = chances[i] * ((first + i) / mean)
    while size < len(chances) and chances[size - 1] > _NEGLIGIBLE:
        chances[size] = chances[size - 1] * (mean / (first + size))
        size += 1
    return first, size


def equation_two(earlier: Floats, later: Floats, own: Floats, spares: int) -> Floats:
    """`P[N2 − N3 < b] + own·P[N2 − N3 = b]` for each set of terms."""
    width = int(16 * math.sqrt(max(earlier.max(), later.max()))) + 40
    fill_rates = np.zeros(len(own))
    _add_equation_two(earlier, later, own, spares, np.empty(width), np.empty(width), fill_rates)
    return np.minimum(fill_rates, 1.0)


@compiled_in_place
def _add_equation_two(
    earlier: Floats, later: Floats, own: Floats, spares: int, of_earlier: Floats, of_later: Floats, fill_rates: Floats
) -> None:
    for row in range(len(own)):
        first, size = _poisson_law(earlier[row], of_earlier)
        first_later, size_later = _poisson_law(later[row], of_later)
        fewer, summed = 0.0, 0
        for i in range(size_later):
            tie = spares + first_later + i - first  # the place in `of_earlier` at which the own battery decides
            while summed < min(tie, size):
                fewer += of_earlier[summed]
                summed += 1
            fill_rates[row] += of_later[i] * (fewer + (own[row] * of_earlier[tie] if 0 <= tie < size else 0.0))


def add_needs(uncharged: Floats, ends: Ints, later: Ints, parts: Ints, histogram: Floats) -> None:
    """Add each customer's law of need to the row `parts` of `histogram`, where needs below 0 count as 0.

    Their need is a sum of coins, with the chances in `uncharged` up to `ends`, less the `later` customers.
    """
    _add_needs(uncharged, ends, later, parts, histogram, np.empty(histogram.shape[1] + int(later.max()) + 1))


@compiled
def _add_needs(uncharged: Floats, ends: Ints, later: Ints, parts: Ints, histogram: Floats, law: Floats) -> None:
    start = 0
    for customer in range(len(ends)):
        law[0], low, high, certain = 1.0, 0, 1, 0
        for chance in uncharged[start : ends[customer]]:
            if chance > 1 - _NEGLIGIBLE:
                certain += 1
            elif chance > _NEGLIGIBLE:
                below, law[high] = 0.0, 0.0
                for count in range(low, high + 1):
                    law[count], below = law[count] + chance * (below - law[count]), law[count]
                high += law[high] > _NEGLIGIBLE
                low += law[low] < _NEGLIGIBLE
        start = ends[customer]
        for count in range(low, high):
            histogram[parts[customer], max(certain + count - later[customer], 0)] += law[count]


@inlined
def _group_law(groups: float, sizes: Floats, chances: Floats) -> int:
    """Panjer's recursion for the customers in a Poisson number of groups. Returns how many chances it filled."""
    chances[0], left, size = math.exp(-groups), -math.expm1(-groups), 1
    while left > 1e-12 and size < len(chances):
        total = 0.0
        for group in range(1, min(size, len(sizes)) + 1):
            total += group * sizes[group - 1] * chances[size - group]
        chances[size] = total * groups / size
        left -= chances[size]
        size += 1
    return size


@inlined
def _convolve(law: Floats, size: int, gained: Floats, filled: int, result: Floats, kept: int) -> None:
    """Unsigned indices let the loops be vectorised."""
    for count in range(kept):
        result[count] = 0.0
    for gain in range(min(filled, kept)):
        chance, shift = gained[gain], np.uint64(gain)
        for count in range(min(size, kept - gain)):
            result[np.uint64(count) + shift] += chance * law[np.uint64(count)]


def stay_under(
    groups: Floats, limits: Ints, safe: Floats, sizes: Floats, marks: Ints, tilt: float, most_work: float
) -> tuple[Floats, Floats, float]:
    """Follow the count of earlier customers, which gains `groups[row, step]` and must stay under `limits[step]`.

    It starts with those ahead in the customer's own group, and is followed no further once under `safe[row, step]`.
    After each of the `marks` steps, gives the chance that it has stayed under, and the logarithm of
    `E[exp(tilt·count)]` over the paths still followed. The last result is the work, past `most_work` if it gave up.
    """
    mass, moment = np.zeros((len(groups), len(marks))), np.full((len(groups), len(marks)), -np.inf)
    ahead = np.cumsum(sizes[::-1])[::-1] / np.cumsum(sizes[::-1]).sum()
    width = int(min(limits[-1], 100 * len(sizes) * (2 + math.sqrt(groups.sum(axis=1).max()) / 5))) + len(sizes)
    room = np.empty(90 * len(sizes)), np.empty(width), np.empty(width)
    groups, safe = np.ascontiguousarray(groups), np.ascontiguousarray(safe)
    work = _stay_under(groups, limits, safe, sizes, ahead, marks, tilt, float(most_work), mass, moment, *room)
    return mass, moment, work


@compiled
def _stay_under(  # noqa: C901
    groups: Floats,
    limits: Ints,
    safe: Floats,
    sizes: Floats,
    ahead: Floats,
    marks: Ints,
    tilt: float,
    most_work: float,
    mass: Floats,
    moment: Floats,
    gained: Floats,
    law: Floats,
    following: Floats,
) -> float:
    width, work = len(law), 0.0
    for row in range(len(groups)):
        for count in range(len(ahead)):
            law[count] = ahead[count]
        first, size, mark, filled_for, filled, secured = 0, len(ahead), 0, -1.0, 0, 0.0
        for step in range(marks[-1]):
            pieces = int(groups[row, step] / _MOST_IN_A_STEP) + 1
            if abs(groups[row, step] / pieces - filled_for) > 1e-11:
                filled_for = groups[row, step] / pieces
                filled = _group_law(filled_for, sizes, gained)
                work += 20 + filled * (3 + len(sizes))
            for piece in range(pieces):
                kept, low = min(size + filled - 1, limits[step] - first, width), 0
                work += 20 + filled * (3 + size / 8) + size
                if work > most_work:
                    return work
                _convolve(law, size, gained, filled, following, kept)
                floor = safe[row, step] - first if piece == pieces - 1 else 0.0
                while low < kept and (low < floor or following[low] < _NEGLIGIBLE):
                    secured += following[low]
                    low += 1
                while low < kept and following[kept - 1] < _NEGLIGIBLE:
                    kept -= 1
                first, size = first + low, kept - low
                for count in range(size):
                    law[count] = following[np.uint64(low + count)]
                if not size:
                    break
            if not size:
                for later_mark in range(mark, len(marks)):
                    mass[row, later_mark] = secured
                break
            if step + 1 == marks[mark]:
                tilted, shrink, mass[row, mark] = 0.0, math.exp(-tilt), secured
                for count in range(size):
                    tilted = tilted * shrink + law[count]
                    mass[row, mark] += law[count]
                moment[row, mark] = math.log(tilted) + tilt * (first + size - 1)
                mark += 1
    return work


@compiled
def uniformised_need(start: Floats, first: int, load: float, chargers: int, arrivals: int, weights: Floats) -> Floats:
    """The law of need from `first` on, after a number of events that has these `weights`. It never falls below that.

    The later arrivals and the need add up to the uncharged batteries.
    """
    chances, need, pace = np.zeros((arrivals, len(start))), np.zeros(len(start)), load + chargers
    chances[0], following = start, np.empty(len(start))
    charging = np.minimum(np.arange(first, first + len(start) + arrivals), chargers) / pace
    for event in range(len(weights)):
        for later in range(min(event + 1, arrivals - 1), -1, -1):
            row, rates = chances[later], charging[later:]
            for k in range(len(row)):
                need[k] += weights[event] * row[k]
                following[k] = row[k] * (chargers / pace - rates[k])
            following[0] += row[0] * rates[0]
            for k in range(len(row) - 1):
                following[k] += row[k + 1] * rates[k + 1]
            fewer, arriving = chances[max(later - 1, 0)], load / pace if later else 0.0
            for k in range(len(row)):
                row[k] = following[k] + fewer[k] * arriving
    return need


@compiled
def renewal_block(
    products: Floats, known: Floats, weights: Floats, near: Floats, far: Floats, step: Floats, g: Floats
) -> None:
    """Carry `g` back through a block of cells, and fill in `u·g` at the near and far edge of each.

    `known` is what gaps that end past the block add. Rows hold the real parts for each frequency, then the imaginary.
    """
    width = len(g) // 2
    for cell in range(len(near) - 1, -1, -1):
        total, at_near, at_far = known[cell], products[2 * cell], products[2 * cell + 1]
        for k in range(width):
            real, imaginary = 1 + far[cell] * step[k], far[cell] * step[width + k]
            at_far[k] = real * g[k] - imaginary * g[width + k]
            at_far[width + k] = real * g[width + k] + imaginary * g[k]
        for edge in range(1, min(len(weights), 2 * (len(near) - cell))):
            weight, beyond = weights[edge], products[2 * cell + edge]
            for k in range(2 * width):
                total[k] += weight * beyond[k]
        for k in range(width):
            real, imaginary = 1 + near[cell] * step[k], near[cell] * step[width + k]
            # Gaps that end within the cell make the equation implicit: divide by 1 − weight·u.
            x, y = 1 - weights[0] * real, weights[0] * imaginary
            scale = 1 / (x * x + y * y)
            g[k] = (total[k] * x - total[width + k] * y) * scale
            g[width + k] = (total[width + k] * x + total[k] * y) * scale
            at_near[k] = real * g[k] - imaginary * g[width + k]
            at_near[width + k] = real * g[width + k] + imaginary * g[k]


def uniformised_counts(start: Floats, rise: float, falls: Floats, weights: Floats) -> Floats:
    """The law of `[arrivals, count]` after a number of events that has these `weights`.

    An event raises both with the chance `rise`, or lowers the count with the chance `falls[count]`. The last row keeps
    any further arrivals.
    """
    with_margins, total = np.pad(start, ((1, 0), (1, 1))), np.zeros_like(start)
    stays, down = 1 - rise - falls, np.append(falls[1:], 0.0)
    _add_events(with_margins, rise, stays, down, weights, np.empty(len(falls)), total)
    return total


@compiled
def _add_events(
    chances: Floats, rise: float, stays: Floats, down: Floats, weights: Floats, following: Floats, total: Floats
) -> None:
    rows, width = total.shape
    for weight in weights:
        for row in range(rows, 0, -1):
            own, fewer, summed = chances[row], chances[row - 1], total[row - 1]
            kept = rise if row == rows else 0.0
            for k in range(width):
                summed[k] += weight * own[k + 1]
                following[k] = own[k + 1] * stays[k] + own[k + 2] * down[k] + fewer[k] * rise + own[k] * kept
            for k in range(width):
                own[k + 1] = following[k]
