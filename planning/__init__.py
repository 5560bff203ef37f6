"""From logs and prices to a plan."""
