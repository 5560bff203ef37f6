"""`result.plot(ax)`: a result's main figure on the user's own Axes, in their own style."""

import inspect
from typing import TYPE_CHECKING, Any

from swapfill.model.errors import InputError, brief, suggest
from swapfill.reports import module_of, style

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def plot(result: Any, ax: "Axes | None" = None, **choices: Any) -> "Axes":
    draw = module_of(result).plot
    known = list(inspect.signature(draw).parameters)[2:]
    for name in choices:
        if name not in known:
            raise InputError(f"plot() has no argument {brief(name)}; {suggest(name, ['ax', *known])}")
    return style.on_users_axes(ax, lambda axes: draw(result, axes, **choices))
