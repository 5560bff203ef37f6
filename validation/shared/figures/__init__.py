"""Turning what a run measured into the fields of its rows: a file for each kind of figure."""
