"""Versions that stored files record."""

__version__ = VERSION = "0.3.0"
FORMAT = 1  # of scenario and result files; raise it only together with a migration
