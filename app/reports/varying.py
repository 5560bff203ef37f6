"""Words that the reports of `sweep` and `challenge` share."""

from typing import Any

from swapfill.reports.parts import Tone
from swapfill.validation.shared.results import Result
from swapfill.validation.shared.rows import Verdict
from swapfill.validation.varying.ranges import unit_of

TONES: dict[Verdict, Tone] = {"agrees": "good", "disagrees": "bad", "inconclusive": "unsure"}


def axis_label(key: str) -> str:
    unit = unit_of(key)
    return f"{key}, {unit}" if unit else key


def simulation_of(result: Result[Any]) -> str:
    """Names the user's model, if one was run."""
    model = result.options.get("model")
    return f"the simulation of {model}" if model else "the simulation"
