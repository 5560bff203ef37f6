"""From what happened to customers to figures with intervals."""
