"""The studies that set the formulas against the simulators."""
