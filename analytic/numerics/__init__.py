"""Grids, transforms and compiled loops that the formulas share."""
