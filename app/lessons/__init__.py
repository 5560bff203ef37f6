"""The lab: its notebooks, the server that shows them, copies to hand out, and static pages."""

import ast
from pathlib import Path
from typing import NamedTuple


class Notebook(NamedTuple):
    """`name` is what `swapfill lab` and the address call it.

    A lesson has a `number`, which is a letter for those on the textbook queues. `settings` open the exported
    playground at the lesson's own case.
    """

    name: str
    title: str
    summary: str
    number: str = ""
    settings: str = ""

    @property
    def heading(self) -> str:
        return f"{self.number}. {self.title}" if self.number else self.title

    @property
    def path(self) -> Path:
        stem = f"lesson{self.number}_{self.name}" if self.number else self.name
        return Path(__file__).parent / "notebooks" / f"{stem}.py"

    def source(self, answers: bool = True) -> str:
        """Its text, with or without the cell that is named `answers`."""
        lines = self.path.read_text(encoding="utf-8").split("\n")
        for node in ast.parse("\n".join(lines)).body:
            if not answers and isinstance(node, ast.FunctionDef) and node.name == "answers":
                del lines[node.decorator_list[0].lineno - 1 : (node.end_lineno or 0) + 2]
        return "\n".join(lines)


NOTEBOOKS = (
    Notebook(
        "mm1", "Why does the wait explode near full load?", "M/M/1, utilisation and Little's law.", "A", "rate=12"
    ),
    Notebook(
        "servers",
        "One fast server, or several slow ones?",
        "M/M/c, Erlang C, and one line against several.",
        "B",
        "rate=36&servers=3",
    ),
    Notebook(
        "variability",
        "What does variability cost?",
        "M/G/1, and the way from a queue to a swap station.",
        "C",
        "service=4.25&spread=0",
    ),
    Notebook("playground", "Playground", "Set up a queue or a swap station, and see simulation and formula follow."),
    Notebook("station", "The station, animated", "Cars queue and batteries charge. Play, pause and scrub."),
    Notebook("little", "How many batteries are on charge?", "M/G/∞, Little's law and Palm's theorem.", "1"),
    Notebook(
        "window",
        "What is a little patience worth?",
        "The share served in time, and the formula for it.",
        "2",
        "model=station&spares=18",
    ),
    Notebook("trust", "How far can you trust a simulation?", "Coverage, correlation and warm-up.", "3"),
    Notebook("pooling", "Where should the spares go?", "S-shaped curves, why plain greedy fails, and pooling.", "4"),
    Notebook(
        "bursts",
        "What if arrivals are not Poisson?",
        "Bursts, and what an arriving driver sees (PASTA).",
        "5",
        "model=station&spares=24&burstiness=4",
    ),
    Notebook("rush", "When is rush hour worst?", "Demand that follows the clock, and limited chargers.", "6"),
    Notebook("leaving", "What if drivers leave?", "Erlang B, C and A, and the price of patience.", "7"),
)


def find(name: str) -> Notebook:
    """By its name, its number or the name of its file."""
    from swapfill.model.errors import InputError, brief, suggest

    for notebook in NOTEBOOKS:
        names = (notebook.name, notebook.path.stem, notebook.path.name, notebook.number or notebook.name)
        if name.lower() in map(str.lower, names):
            return notebook
    raise InputError(f"lesson: {brief(name)} is unknown; {suggest(name, (notebook.name for notebook in NOTEBOOKS))}")
