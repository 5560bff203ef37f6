"""Warm-ups, replications, and the workers that run them."""
