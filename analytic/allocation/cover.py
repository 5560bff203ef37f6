"""The concave cover of a curve: its upper concave hull, which on an S-shape is the paper's H."""

import numpy as np

from swapfill.model.arrays import Floats


def slopes(values: Floats) -> Floats:
    """What each further spare adds to the cover. They never rise."""
    from scipy.optimize import isotonic_regression

    if len(values) < 2:
        return np.empty(0)
    # The hull's slopes are the best falling fit to the curve's own.
    return np.asarray(isotonic_regression(np.subtract(values[1:], values[:-1]), increasing=False).x)


def cover(values: Floats) -> Floats:
    """The lowest concave curve that is nowhere under a station's: the paper's H.

    Parameters
    ----------
    values : ndarray
        The fill rate with 0, 1, 2, ... spares.

    Returns
    -------
    ndarray

    Examples
    --------
    >>> cover(np.array([0.0, 0.1, 0.8, 1.0]))
    array([0. , 0.4, 0.8, 1. ])
    """
    return np.asarray(values[0] + np.concatenate(([0.0], np.cumsum(slopes(values)))))


def tangent_point(values: Floats) -> int:
    """The spares at which the cover's first straight stretch meets the curve.

    Parameters
    ----------
    values : ndarray
        The fill rate with 0, 1, 2, ... spares.

    Returns
    -------
    int
        0 if the curve starts concave.
    """
    steps = slopes(values)
    length = int(np.count_nonzero(steps == steps[0])) if len(steps) else 0
    return length if length > 1 else 0
