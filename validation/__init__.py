"""The studies that set formulas and simulation against each other."""
