"""A file for each family of stations that has a formula. docs/formulas.md derives them."""
