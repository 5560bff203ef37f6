"""The commonest laws, drawn and turned into ticks in one pass. Importing this imports numba.

NumPy calls its generator through a pointer for each number, which is half the cost of a run. So the published methods
that it uses are written out here, and a test holds them to NumPy's very numbers: Doty-Humphrey's generator SFC64, and
Marsaglia and Tsang's ziggurats and gamma method.
"""

import math
from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from swapfill.model.arrays import Floats, Ints
from swapfill.model.compiler import compiled_in_place, inlined

Words = NDArray[np.uint64]  # the generator's state, which each kernel moves on
_State = tuple[np.uint64, np.uint64, np.uint64, np.uint64]

_52_BITS, _53_BITS = 2**52 - 1, 2**53 - 1
_LAYERS = 256
_EXPONENTIAL_TAIL, _NORMAL_TAIL = 7.69711747013104972, 3.6541528853610088  # from here, just so many layers fit


def _ziggurat(tail: float, beyond: float, density: Callable[[float], float], at: Callable[[float], float]) -> Floats:
    """Layers of equal area that cover a density, which is `at` a height there, and has the area `beyond` its tail.

    The rows are each layer's width, the part of that which is surely under the density, and the height of its floor.
    The lowest layer, which takes the tail too, is first; the rest go from the top down.
    """
    area, widths = tail * density(tail) + beyond, [tail]
    while len(widths) < _LAYERS - 1:
        widths.insert(0, at(density(widths[0]) + area / widths[0]))
    return np.array([[area / density(tail), *widths], [tail, 0.0, *widths[:-1]], [1.0, *map(density, widths)]])


_EXPONENTIAL = _ziggurat(
    _EXPONENTIAL_TAIL, math.exp(-_EXPONENTIAL_TAIL), lambda x: math.exp(-x), lambda y: -math.log(y)
)
_NORMAL = _ziggurat(
    _NORMAL_TAIL,
    math.sqrt(math.pi / 2) * math.erfc(_NORMAL_TAIL / math.sqrt(2)),
    lambda x: math.exp(-x * x / 2),
    lambda y: math.sqrt(-2 * math.log(y)),
)
_WIDTH, _SURE, _FLOOR = range(3)


@inlined
def _bits(state: _State) -> tuple[np.int64, _State]:
    a, b, c, count = state
    bits = a + b + count
    rotated = (c << np.uint64(24)) | (c >> np.uint64(40))
    return np.int64(bits), (b ^ (b >> np.uint64(11)), c + (c << np.uint64(3)), rotated + bits, count + np.uint64(1))


@inlined
def _uniform(state: _State) -> tuple[float, _State]:
    bits, state = _bits(state)
    return (bits >> 11 & _53_BITS) / 2**53, state


@inlined
def _exponential(state: _State) -> tuple[float, _State]:
    """A random point of a random layer, until one is under the density. Few lie where that must be worked out."""
    while True:
        bits, state = _bits(state)
        layer = (bits >> 3) & (_LAYERS - 1)
        value = (bits >> 11 & _53_BITS) / 2**53 * _EXPONENTIAL[_WIDTH, layer]
        if value < _EXPONENTIAL[_SURE, layer]:
            return value, state
        share, state = _uniform(state)
        if layer == 0:
            return _EXPONENTIAL_TAIL - math.log1p(-share), state
        floor, ceiling = _EXPONENTIAL[_FLOOR, layer], _EXPONENTIAL[_FLOOR, layer - 1]
        if floor + share * (ceiling - floor) < math.exp(-value):
            return value, state


@inlined
def _normal(state: _State) -> tuple[float, _State]:
    """The same with a random sign. The tail is an exponential one, thinned."""
    while True:
        bits, state = _bits(state)
        layer = bits & (_LAYERS - 1)
        value = (bits >> 9 & _52_BITS) / 2**52 * _NORMAL[_WIDTH, layer]
        signed = value * (1 - (bits >> 7 & 2))
        if value < _NORMAL[_SURE, layer]:
            return signed, state
        share, state = _uniform(state)
        while layer == 0:
            beyond = -math.log1p(-share) / _NORMAL_TAIL
            share, state = _uniform(state)
            if -2 * math.log1p(-share) > beyond * beyond:
                return (_NORMAL_TAIL + beyond) * (1 - (bits >> 16 & 2)), state
            share, state = _uniform(state)
        floor, ceiling = _NORMAL[_FLOOR, layer], _NORMAL[_FLOOR, layer - 1]
        if floor + share * (ceiling - floor) < math.exp(-value * value / 2):
            return signed, state


@inlined
def _gamma(state: _State, shape: float) -> tuple[float, _State]:
    """For a shape over 1, the cube of a normal is nearly gamma. A cheap bound accepts most, and logarithms the rest."""
    middle = shape - 1 / 3
    spread = 1 / math.sqrt(9 * middle)
    while True:
        normal, state = _normal(state)
        root, square = 1 + spread * normal, normal * normal
        if root > 0:
            cube = root * root * root
            share, state = _uniform(state)
            if share < 1 - 0.0331 * square * square:
                return middle * cube, state
            if math.log(share) < square / 2 + middle * (1 - cube + math.log(cube)):
                return middle * cube, state


@compiled_in_place
def poisson_arrivals(words: Words, gap: float, now: int, times: Ints) -> None:
    state = words[0], words[1], words[2], words[3]
    for i in range(len(times)):
        value, state = _exponential(state)
        now += int(value * gap + 0.5)
        times[i] = now
    words[0], words[1], words[2], words[3] = state


@compiled_in_place
def exponential_times(words: Words, mean: float, times: Ints) -> None:
    state = words[0], words[1], words[2], words[3]
    for i in range(len(times)):
        value, state = _exponential(state)
        times[i] = int(value * mean) + 1
    words[0], words[1], words[2], words[3] = state


@compiled_in_place
def normal_times(words: Words, mean: float, sd: float, times: Ints) -> None:
    state = words[0], words[1], words[2], words[3]
    for i in range(len(times)):
        value, state = _normal(state)
        times[i] = max(math.ceil(value * sd + mean), 0)
    words[0], words[1], words[2], words[3] = state


@compiled_in_place
def gamma_times(words: Words, shape: float, scale: float, times: Ints) -> None:
    state = words[0], words[1], words[2], words[3]
    for i in range(len(times)):
        value, state = _gamma(state, shape)
        times[i] = int(value * scale) + 1
    words[0], words[1], words[2], words[3] = state
