"""Arrival logs."""

from swapfill.files.logs.reader import read_log
from swapfill.files.tables import Source

__all__ = ["Source", "read_log"]
