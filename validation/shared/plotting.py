"""`plot`, for results. Drawing is the app's job, so the app says where its function is, as a pandas backend does."""

import pkgutil
from typing import Any

_backend = ""


def use(backend: str) -> None:
    """`backend` is `module:function`. It is imported only when something is first plotted."""
    global _backend
    _backend = backend


class Plottable:
    def plot(self, ax: Any = None, **choices: Any) -> Any:
        """Draw the main figure.

        Parameters
        ----------
        ax : matplotlib Axes, optional
            Where to draw, in your own matplotlib style. By default, a new pyplot figure.
        **choices
            What to show, where the result's own documentation lists any.

        Returns
        -------
        matplotlib Axes
        """
        return pkgutil.resolve_name(_backend)(self, ax, **choices)
