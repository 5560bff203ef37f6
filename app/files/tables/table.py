"""A table as text: every cell is kept as typed, and each row knows where in the file it stood."""

import re
import unicodedata
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Self

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from swapfill.model.arrays import Ints
from swapfill.model.errors import InputError, brief
from swapfill.model.log import spread_rows

Texts = NDArray[np.object_]
Mask = NDArray[np.bool_]

FRAME = "the data frame"  # in place of a file's name
MOST_ROWS = 5_000_000
MOST_COLUMNS = 1_000
MOST_CELLS = 60_000_000

# What a spreadsheet shows for a formula that failed, in English, German and French.
ERRORS = frozenset(
    ("#n/a", "#ref!", "#value!", "#div/0!", "#name?", "#num!", "#null!", "#error!", "#nv", "#wert!", "#valeur!")
)
MISSING = ERRORS | frozenset(
    ("", "na", "n/a", "n.a.", "<na>", "nan", "nat", "null", "none", "nil", "-", "--", "–", "—", "\\n")
)
# How exports keep Excel from dropping leading zeros, and how .NET writes epoch milliseconds.
_WRAPPED = re.compile(r'="(.*)"|/Date\((\d+)(?:[-+]\d{4})?\)/')
ROW_FIELDS = ("cells", "lines", "sheets", "overfull")  # those of a table that have an entry for each row
_PLACES_SHOWN = 5
_COLUMNS_SHOWN = 25


def check_size(source: str, rows: int, columns: int = 1) -> None:
    for count, limit, unit in (
        (rows, MOST_ROWS + 1, "rows"),  # and a header
        (columns, MOST_COLUMNS, "columns"),
        (rows * columns, MOST_CELLS, "cells"),
    ):
        if count > limit:
            raise InputError(f"{source}: has more than the limit of {limit // 10 * 10:,} {unit}")


def clean(text: str) -> str:
    text = text.strip()
    if not text.isascii():
        text = text.strip("\ufeff\u200b").replace("\xa0", " ").encode(errors="replace").decode()
        text = unicodedata.normalize("NFC", text)
    wrapped = _WRAPPED.fullmatch(text)
    return wrapped.expand(r"\1\2") if wrapped else text


def words(header: str) -> str:
    """A header without its case and punctuation.

    >>> words("Start_Date___Time"), words("stationID"), words(" Grid (kW)")
    ('start date time', 'station id', 'grid kw')
    """
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", unicodedata.normalize("NFKC", header))
    parted = " ".join(re.findall(r"[^\W_]+", spaced.casefold()))
    return re.sub(r"(?<=\bk) (?=(wh?|va)\b)|(?<=\bso) (?=c\b)", "", parted)  # kWh and SoC are one word


def squeezed(header: str) -> str:
    return words(header).replace(" ", "") or header.strip()


def is_missing(texts: Texts) -> Mask:
    return np.fromiter((len(text) < 9 and text.lower() in MISSING for text in texts), bool, len(texts))


def as_cells(texts: list[str], widths: list[int], source: str) -> Texts:
    """The `texts` in rows of these `widths`. Short rows end in empty cells."""
    width = max(widths, default=0)
    check_size(source, len(widths), width)
    cells = np.full((len(widths), width), "", dtype=object)
    cells[np.arange(width) < np.array(widths)[:, None]] = texts
    return cells


@dataclass(frozen=True, eq=False)
class Grid:
    """A sheet before its header is known. `widths` counts the fields typed in each row of a text file."""

    name: str
    cells: Texts
    lines: Ints
    unit: str = "row"
    separator: str = ""
    notes: tuple[str, ...] = ()
    widths: list[int] | None = None
    header: tuple[str, ...] | None = None


@dataclass(frozen=True, eq=False)
class Table:
    """`overfull` marks rows with more fields than the header, whose cells may stand in the wrong columns.

    `unit` is what the file calls a row. `separator` is empty unless the file is delimited text. A column that was
    `stacked` from several has the header that each of its cells stood under.
    """

    source: str
    headers: tuple[str, ...]
    cells: Texts
    lines: Ints
    sheets: Texts
    overfull: Mask
    unit: str = "line"
    separator: str = ""
    notes: tuple[str, ...] = ()
    stacked: Mapping[str, Texts] = field(default_factory=dict)

    def __len__(self) -> int:
        return len(self.cells)

    def __getitem__(self, header: str) -> Texts:
        return self.cells[:, self.headers.index(header)]

    @property
    def name(self) -> str:
        return Path(self.source).name.encode(errors="replace").decode()

    def sample(self, header: str, size: int = 300) -> Texts:
        """Cells with a value, from all along the column."""
        column = self[header]
        picked = column[spread_rows(len(column), size)]
        picked = picked[~is_missing(picked)]
        if len(picked) < size // 10 < len(column) // 10:  # the values may all stand at one end
            picked = column[~is_missing(column)][:size]
        return picked

    def only(self, rows: Mask | Ints | slice) -> Self:
        return replace(self, **{name: getattr(self, name)[rows] for name in ROW_FIELDS})

    def noted(self, *notes: str) -> Self:
        return replace(self, notes=(*self.notes, *notes))

    def without(self, rows: Mask, what: str) -> Self:
        if not rows.any():
            return self
        return self.only(~rows).noted(f"Left out as {what}: {self.rows(np.flatnonzero(rows))}.")

    def with_column(self, header: str, texts: Texts) -> Self:
        cells = self.cells.copy()
        cells[:, self.headers.index(header)] = texts
        return replace(self, cells=cells)

    def rewritten(self, header: str, rewrite: Callable[[str], str]) -> Self:
        codes, distinct = pd.factorize(self[header])
        return self.with_column(header, np.array([rewrite(text) for text in distinct], dtype=object)[codes])

    def find(self, name: str) -> str | None:
        """The header that a user means by `name`, whatever its case and spaces, or by its number from 1."""
        if name in self.headers:
            return name
        for header in self.headers:
            if squeezed(header) == squeezed(name):
                return header
        for header in self.headers:  # the unit may have come from a row of its own
            if squeezed(re.sub(r"\s*[(\[].*", "", header)) == squeezed(name):
                return header
        if re.fullmatch(r"[0-9]{1,4}", name) and 1 <= int(name) <= len(self.headers):
            return self.headers[int(name) - 1]
        return None

    def require(self, name: str) -> str:
        if (header := self.find(name)) is None:
            raise InputError(f"{self.source}: has no column {brief(name)}; {self.listing}")
        return header

    @property
    def listing(self) -> str:
        headers = self.headers_behind(*self.headers)
        more = ", ..." if len(headers) > _COLUMNS_SHOWN else ""
        return f"its columns are {', '.join(map(brief, headers[:_COLUMNS_SHOWN]))}{more}"

    def headers_behind(self, *headers: str) -> list[str]:
        """As they stand in the file."""
        return list(dict.fromkeys(real for h in headers for real in self.stacked.get(h, [h])[:MOST_COLUMNS]))

    def row(self, index: int) -> str:
        sheet = f"sheet {brief(self.sheets[index])}, " if self.sheets[index] else ""
        return f"{sheet}{self.unit} {self.lines[index]}"

    def rows(self, indices: Iterable[int]) -> str:
        """The first few of these rows, for a message."""
        indices = list(indices)
        shown = indices[:_PLACES_SHOWN]
        more = f" and {len(indices) - len(shown):,} more" if len(indices) > len(shown) else ""
        if len(set(self.sheets[shown])) > 1:
            return "; ".join(map(self.row, shown)) + more
        first = self.row(shown[0]).removesuffix(f" {self.lines[shown[0]]}") + "s" * (len(indices) > 1)
        return f"{first} {', '.join(str(line) for line in self.lines[shown])}{more}"

    def fault(self, index: int, header: str | None, cause: str) -> InputError:
        header = self.stacked[header][index] if header and header in self.stacked else header
        column = f", column {brief(header)}" if header else ""
        return InputError(f"{self.source}, {self.row(index)}{column}: {cause}")

    def bad_cell(self, among: Mask, header: str, cause: str) -> InputError:
        """The fault of the first of these rows. Its cell is quoted, and the `cause` goes on from there."""
        index = int(among.argmax())
        return self.fault(index, header, f"{brief(self[header][index])} {cause}")
