"""The fast engine: compiled passes over blocks of customers."""
