"""What the studies have in common: options, formulas, curves, rows and verdicts."""
