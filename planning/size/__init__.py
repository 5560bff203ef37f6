"""The cheapest spares, chargers and bays that reach a target. docs/sizing.md gives the method."""

from swapfill.planning.size.result import Sizing
from swapfill.planning.size.sizing import size

__all__ = ["Sizing", "size"]
