"""How figures look, and turning a picture into files. Colours are Okabe and Ito's, safe for the colour-blind."""

import io
import logging
import threading
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any

from swapfill.model.errors import InputError, brief
from swapfill.reports.parts import Picture

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.axis import Axis
    from matplotlib.figure import Figure

BLUE, ORANGE, GREEN, RED = "#0072B2", "#E69F00", "#009E73", "#D55E00"
PURPLE, SKY, INK, GREY = "#CC79A7", "#56B4E9", "#222222", "#8A8A8A"
COLOURS = (BLUE, ORANGE, GREEN, PURPLE, SKY, RED, INK)
DASHES = ("-", "--", "-.", ":")  # so that lines can be told apart in grey too
MARKERS = ("o", "s", "^", "D", "v", "P", "X")

# One meaning for each colour, in every report.
PROPOSITION1, EXACT, SIMULATED = INK, GREEN, BLUE

_DRAWING = threading.RLock()  # matplotlib's settings are global, and each open notebook has a thread
_WIDE_FONTS = ("Noto Sans CJK SC", "Noto Sans CJK JP", "PingFang SC", "Microsoft YaHei", "Arial Unicode MS")


def _settings() -> dict[Any, Any]:
    from cycler import cycler
    from matplotlib.font_manager import get_font_names

    return {
        "text.parse_math": False,  # a station may be called $x_1$
        "text.usetex": False,
        "font.family": ["DejaVu Sans", *sorted(set(_WIDE_FONTS) & set(get_font_names()))],
        "font.size": 9.5,
        "axes.titlesize": 10.5,
        "axes.titlelocation": "left",
        "axes.prop_cycle": cycler(color=COLOURS),
        "axes.spines.top": False,
        "axes.spines.right": False,
        "axes.grid": True,
        "axes.axisbelow": True,
        "grid.color": "#E6E6E6",
        "legend.frameon": False,
        "svg.hashsalt": "swapfill",
        "timezone": "UTC",  # no style resets this one
    }


@contextmanager
def _our_settings() -> Iterator[None]:
    """Matplotlib's own defaults under ours, whatever the user has set. Theirs are put back afterwards."""
    import matplotlib.style

    logging.getLogger("matplotlib.font_manager").setLevel(logging.ERROR)
    with _DRAWING, matplotlib.style.context("default"), matplotlib.rc_context(_settings()), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        yield


def rendered(picture: Picture, suffixes: tuple[str, ...] = ("png", "svg")) -> dict[str, bytes]:
    """The picture as PNG and SVG, by suffix."""
    from matplotlib.figure import Figure

    with _our_settings():
        figure = Figure(figsize=picture.size, layout="constrained")
        picture.draw(figure)
        files = {suffix: io.BytesIO() for suffix in suffixes}
        for suffix, file in files.items():
            figure.savefig(file, format=suffix, dpi=200, metadata={"Date": None} if suffix == "svg" else None)
            figure.set_layout_engine("none")  # laid out once is enough
    return {suffix: file.getvalue() for suffix, file in files.items()}


def on_users_axes(axes: "Axes | None", draw: Callable[["Axes"], object]) -> "Axes":
    """Draw under the user's own settings, on their Axes or on a new pyplot figure, and add a legend."""
    import matplotlib
    from matplotlib.axes import Axes

    if axes is None:
        from matplotlib import pyplot

        axes = pyplot.figure(layout="constrained").add_subplot()
    if not isinstance(axes, Axes):
        raise InputError(f"ax: must be one matplotlib Axes, as plt.subplots() gives; got {brief(axes)}")
    theirs = set(axes.findobj())
    with matplotlib.rc_context({"text.parse_math": False}):
        draw(axes)
        if axes.get_legend() in {None, *theirs} and axes.get_legend_handles_labels()[0]:
            axes.legend()
    for artist in set(axes.findobj()) - theirs:
        _reink(artist, axes.xaxis.label.get_color())
    return axes


def _reink(artist: Any, ink: Any) -> None:
    """What we draw in black takes the colour of the user's text, so that it shows on a dark background too."""
    from matplotlib.colors import to_rgba_array

    for part in ("color", "edgecolor", "facecolor", "markeredgecolor", "markerfacecolor"):
        if hasattr(artist, f"get_{part}"):
            colours = to_rgba_array(getattr(artist, f"get_{part}")())
            if len(colours) and (colours[:, :3] == to_rgba_array(INK)[:, :3]).all():
                artist.set(**{part: ink})


def legend_above(figure: "Figure") -> None:
    """One legend for all panels, where it cannot be taken for data."""
    figure.legend(loc="outside upper center", ncols=5)


def as_percent(axis: "Axis") -> None:
    axis.set_major_formatter(lambda value, _: f"{100 * value:.6g}%")


def as_counts(axis: "Axis") -> None:
    """Whole ticks with thousands separators."""
    from matplotlib.ticker import MaxNLocator

    axis.set_major_locator(MaxNLocator(7, integer=True, steps=[1, 2, 5, 10]))
    axis.set_major_formatter("{x:,.0f}")


def as_dates(axis: "Axis", most: int = 9) -> None:
    from matplotlib import dates

    untyped: Any = dates
    locator = untyped.AutoDateLocator(minticks=2, maxticks=most)
    axis.set_major_locator(locator)
    axis.set_major_formatter(untyped.ConciseDateFormatter(locator))
