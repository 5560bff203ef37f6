"""Formulas and allocation. Nothing here is random."""
