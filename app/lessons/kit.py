"""What the lessons share: their controls, the prediction that unfolds an explanation, and tables of figures.

Students' copies import this module, so its names stay. Only the controls need marimo.
"""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

import swapfill as sf

if TYPE_CHECKING:
    import marimo as mo

    from swapfill.validation.shared.rows import Measured, Simulated

    Compared = Measured | Simulated

NO_PREDICTION = "just show me"


def slider(
    *limits: float, label: str, value: float, steps: Sequence[float] | None = None, also: Sequence[float] = ()
) -> "mo.ui.slider":
    """`limits` are the least, the most and perhaps the step; or give all the `steps`.

    An exported page cannot compute, so it holds the results for `value` and for each of `also`.
    """
    import marimo as mo

    look: dict[str, Any] = {"show_value": True, "debounce": True, "full_width": True}
    ends: dict[str, Any] = dict(zip(("start", "stop", "step"), limits, strict=False))
    return mo.ui.slider(**ends, steps=steps, value=value, label=label, **look)


def checkbox(*, label: str, value: bool = False) -> "mo.ui.checkbox":
    """An exported page holds the results for both of its states."""
    import marimo as mo

    return mo.ui.checkbox(value=value, label=label)


def prediction(*options: str, label: str) -> "mo.ui.radio":
    """The student's guess, which is None until one is made."""
    import marimo as mo

    return mo.ui.radio([*options, NO_PREDICTION], label=label)


def row(*controls: object) -> "mo.Html":
    import marimo as mo

    return mo.hstack(controls, widths="equal", gap=1.5, align="end")


def wait_for(guess: "mo.ui.radio") -> None:
    """Begins each cell of an explanation, which goes no further until the student has predicted."""
    import marimo as mo

    mo.stop(guess.value is None)


def explanation(guess: str | None) -> str:
    """The heading of the explanation, as Markdown."""
    if guess is None:
        return "## Explanation\n\n*The explanation is folded until you make your prediction above.*"
    if guess == NO_PREDICTION:
        return "## Explanation"
    return f"## Explanation\n\nYour prediction: *{guess}*."


def law(mean: float, spread: float) -> "sf.Deterministic | sf.Exponential | sf.Gamma":
    """The gamma law whose standard deviation is `spread` times its mean: fixed at 0, and exponential at 1."""
    if spread == 0:
        return sf.Deterministic(value=mean)
    if spread == 1:
        return sf.Exponential(mean=mean)
    return sf.Gamma(mean=mean, sd=spread * mean)


def queue_table(row: "Simulated") -> str:
    """The three figures by which a textbook judges a queue."""
    means = {"mean wait, minutes": row.mean_wait, "mean number waiting": row.mean_queue}
    return table(means, {"utilisation": row.utilisation.servers if row.utilisation else None})


def table(
    means: Mapping[str, "Compared | None"], shares: Mapping[str, "Compared | None"] | None = None, title: str = ""
) -> str:
    """Simulated `means` and `shares` with their intervals, beside the exact values, as Markdown."""
    lines = [f"| {title} | simulated | 95% interval | exact |", "|:--|--:|--:|--:|"]
    for figures, form in ((means, ".2f"), (shares or {}, ".2%")):
        for name, figure in figures.items():
            if figure is None or figure.simulated is None:
                continue
            ends = f"{figure.ci_low:{form}} to {figure.ci_high:{form}}"
            exact = "no formula" if figure.exact is None else f"{figure.exact:{form}}"
            lines.append(f"| {name} | {figure.simulated:{form}} | {ends} | {exact} |")
    return "\n".join(lines)
