"""Stations with limited chargers or bays, or whose swaps wait for a battery."""

from swapfill.analytic.family import Family

FAMILIES: tuple[Family, ...] = ()
