"""Spreading spares over a scenario's stations."""

from swapfill.validation.allocate.allocating import allocate, stock
from swapfill.validation.allocate.goal import checked_floor
from swapfill.validation.allocate.result import Allocation

__all__ = ["Allocation", "allocate", "checked_floor", "stock"]
