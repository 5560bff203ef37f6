"""A formula against simulation, at every combination of some values of some keys."""

from swapfill.validation.sweep.result import Sweep
from swapfill.validation.sweep.sweeping import sweep

__all__ = ["Sweep", "sweep"]
