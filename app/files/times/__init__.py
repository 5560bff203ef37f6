"""Timestamps and durations as they are written in tables."""
