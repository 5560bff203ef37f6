"""Notes and errors, on standard error."""

import sys


def say(message: str) -> None:
    """Print to standard error."""
    from swapfill.reports.parts import visible

    print("\n".join(map(visible, message.split("\n"))), file=sys.stderr)
