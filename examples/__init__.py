"""The built-in scenarios, in `scenarios/`, and the sample files that `swapfill init examples` hands out."""

NAMES = ("paper", "commuter", "small", "scooter", "harbour", "highway")
