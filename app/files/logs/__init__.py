"""Arrival logs."""

from swapfill.files.logs.reader import Source, read_log

__all__ = ["Source", "read_log"]
