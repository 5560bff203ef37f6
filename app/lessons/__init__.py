"""The lab: its notebooks, the server that shows them, and copies to hand out."""

from pathlib import Path
from typing import NamedTuple


class Notebook(NamedTuple):
    """`name` is what `swapfill lab` and the address call it. A lesson has a `number`."""

    name: str
    title: str
    summary: str
    number: int | None = None

    @property
    def path(self) -> Path:
        stem = f"lesson{self.number}_{self.name}" if self.number else self.name
        return Path(__file__).parent / "notebooks" / f"{stem}.py"


NOTEBOOKS = (
    Notebook("playground", "Playground", "Move a slider; formula and simulation follow."),
    Notebook("station", "The station, animated", "Cars queue and batteries charge. Play, pause and scrub."),
    Notebook("little", "How many batteries are on charge?", "M/G/∞, Little's law and Palm's theorem.", 1),
    Notebook("window", "What is a little patience worth?", "From the fill rate to the window fill rate.", 2),
    Notebook("trust", "How far can you trust a simulation?", "Coverage, correlation and warm-up.", 3),
    Notebook("pooling", "Where should the spares go?", "S-shaped curves, why plain greedy fails, and pooling.", 4),
    Notebook("bursts", "What if arrivals are not Poisson?", "PASTA and its failure.", 5),
    Notebook("rush", "When is rush hour worst?", "The lag of the peak, and limited chargers.", 6),
    Notebook("leaving", "What if drivers leave?", "Erlang B, C and A, and the price of patience.", 7),
)


def find(name: str) -> Notebook:
    """By its name, its number or the name of its file."""
    from swapfill.model.errors import InputError, brief, suggest

    for notebook in NOTEBOOKS:
        number = str(notebook.number) if notebook.number else notebook.name
        if name.lower() in (notebook.name, notebook.path.stem, notebook.path.name, number):
            return notebook
    raise InputError(f"lesson: {brief(name)} is unknown; {suggest(name, (notebook.name for notebook in NOTEBOOKS))}")
