"""Sampling, the SimPy model, the fast engine, estimates and replications. Nothing here uses a formula."""
