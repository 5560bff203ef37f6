"""Arrival logs."""

from swapfill.files.logs.reader import read_log

__all__ = ["read_log"]
