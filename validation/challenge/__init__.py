"""Searching ranges of keys for the setting at which a formula is furthest from the simulation."""

from swapfill.validation.challenge.challenging import challenge
from swapfill.validation.challenge.result import Challenge

__all__ = ["Challenge", "challenge"]
