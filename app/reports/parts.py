"""What a report is made of. All text is plain: each medium escapes it in its own way."""

import itertools
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Literal

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure

Tone = Literal["good", "bad", "unsure", "neutral"]


@dataclass(frozen=True)
class ReportTable:
    """The columns numbered in `words` are aligned left, and the others, which hold numbers, right.

    A terminal that lacks room cuts the names in a first column headed "station". For an `excerpt` it says
    where to find the rest.
    """

    title: str
    columns: Sequence[str]
    rows: Sequence[Sequence[str]]
    words: Sequence[int] = (0,)
    excerpt: bool = False


@dataclass(frozen=True)
class Picture:
    """`name` is the stem of its files, and never holds a user's text. `size` is in inches."""

    name: str
    caption: str
    draw: Callable[["Figure"], None]
    size: tuple[float, float] = (9.0, 3.6)


Part = str | ReportTable | Picture


@dataclass(frozen=True)
class Section:
    """A `folded` one shows only its title until it is clicked."""

    title: str
    parts: Sequence[Part]
    folded: bool = False


@dataclass(frozen=True, kw_only=True)
class Report:
    """The terminal shows the headline and summary, so they should fit one screen of 80 by 24.

    `warnings` come in order of weight. The terminal shows the first three that are not `routine`. The page has them
    all, with the routine ones folded, and adds the sections. Its `title` says what it is for, and its `subtitle` what
    it covers. `tables` become CSV files, and `files` are written as they are.
    """

    title: str
    subtitle: str = ""
    headline: str
    tone: Tone = "neutral"
    summary: Sequence[str | ReportTable]
    warnings: Sequence[str] = ()
    routine: Sequence[str] = ()
    sections: Sequence[Section] = ()
    tables: Mapping[str, Callable[[], "pd.DataFrame"]] = field(default_factory=dict)
    files: Mapping[str, Callable[[], str]] = field(default_factory=dict)

    @property
    def weighty(self) -> list[str]:
        return [warning for warning in self.warnings if warning not in self.routine]


def visible(text: str) -> str:
    """Text with control characters spelled out, so that a name cannot move the cursor or break a line."""
    if text.isprintable():
        return text
    return "".join(c if c.isprintable() or c in "\u00a0\u200d\u3000" else ascii(c)[1:-1] for c in text)


def short(text: str, most: int = 24) -> str:
    """A name cut to fit a label or a narrow column."""
    text = visible(text)
    return text if len(text) <= most else text[: most - 1] + "…"


def told_apart(names: Sequence[str], most: int) -> list[str]:
    """Names cut to fit. Where some would then read alike, they lose what they have in common instead."""
    whole, cut = [visible(name) for name in names], [short(name, most) for name in names]
    for label in {label for label in cut if cut.count(label) > 1}:
        alike = [index for index, own in enumerate(cut) if own == label]
        letters = zip(*(whole[index] for index in alike), strict=False)
        common = len(list(itertools.takewhile(lambda column: len(set(column)) == 1, letters)))
        start = short(whole[alike[0]], most // 3 + 1)
        rests = [whole[i][min(common, max(len(whole[i]) - most + len(start), 0)) :] for i in alike]
        if len(set(rests)) > 1:
            for index, rest in zip(alike, told_apart(rests, most - len(start)) if most > 8 else rests, strict=True):
                cut[index] = whole[index] if len(whole[index]) <= most else short(start + rest, most)
    return cut
