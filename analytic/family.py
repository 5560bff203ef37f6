"""What a family of stations with an exact formula provides."""

from collections.abc import Callable
from dataclasses import dataclass

from swapfill.analytic.curve import Curve
from swapfill.model import Station


class OutOfReach(Exception):
    """The formula fits, but would cost too much or be too inexact. The message says why, as part of a note."""


@dataclass(frozen=True)
class Family:
    """`curve(station, window)` ignores the station's own spares, and may raise `OutOfReach`.

    It is called only for a station that `fits`, has customers, and whose swap is no longer than the window.
    """

    name: str
    fits: Callable[[Station], bool]
    curve: Callable[[Station, float], Curve]
