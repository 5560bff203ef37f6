"""Two allocations of one network, or two whole scenarios, on the same customers."""

from swapfill.validation.compare.comparing import compare
from swapfill.validation.compare.result import Compared, Comparison

__all__ = ["Compared", "Comparison", "compare"]
