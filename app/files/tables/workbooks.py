"""Excel and OpenDocument workbooks."""

import io
import re
import zipfile
import zlib
from datetime import date, datetime, time, timedelta
from typing import Any

import numpy as np

from swapfill.files.tables.table import Grid, check_size, clean, squeezed
from swapfill.files.text import MEGABYTE
from swapfill.model.errors import InputError, brief

MARKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
MOST_UNPACKED = 1_000 * MEGABYTE

_EXTENT = re.compile(rb'<dimension ref="(?:\w+:)?([A-Z]+)(\d+)"')


def cell_text(value: object) -> str:
    """A typed value as the text that reads back as that value."""
    if isinstance(value, str):
        return clean(value.replace("\x00", ""))
    if isinstance(value, float):
        return str(int(value)) if value.is_integer() and abs(value) < 1e19 else str(value)
    if isinstance(value, datetime | date | time):
        return value.isoformat()
    if isinstance(value, timedelta):
        minutes, seconds = divmod(round(abs(value.total_seconds()), 6), 60)
        return f"{'-' * (value.days < 0)}{minutes // 60:.0f}:{minutes % 60:02.0f}:{seconds:09.6f}"
    return "" if value is None else clean(str(value))


def read_workbook(data: bytes, source: str, sheet: str | None) -> list[Grid]:
    """The named sheet, or else every visible one."""
    from python_calamine import CalamineError, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    try:
        _check_archive(data, source)
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        sheets = [entry for entry in book.sheets_metadata if entry.typ == SheetTypeEnum.WorkSheet]
        if sheet is None:
            names = [entry.name for entry in sheets if entry.visible == SheetVisibleEnum.Visible]
        else:
            names = [pick_sheet([entry.name for entry in sheets], sheet, source)]
        grids, rows = [], 0
        for name in names:
            content = book.get_sheet_by_name(name)
            rows += content.height
            check_size(source, rows, content.width)
            grids.append(_grid(content))
        return grids
    except (CalamineError, zipfile.BadZipFile, zlib.error, NotImplementedError, RuntimeError) as error:
        locked = "password" in str(error).lower()
        cause = "is protected by a password" if locked else "is damaged, or is not a workbook"
        raise InputError(f"{source}: {cause}") from None


def pick_sheet(names: list[str], sheet: str, source: str) -> str:
    for name in sorted(names, key=lambda name: name != sheet):
        if squeezed(name) == squeezed(sheet):
            return name
    if sheet.isdecimal() and 1 <= int(sheet) <= len(names):
        return names[int(sheet) - 1]
    others = f"its sheets are {', '.join(map(brief, names))}" if any(names) else "it is a single table"
    raise InputError(f"{source}: has no sheet {brief(sheet)}; {others}")


def _check_archive(data: bytes, source: str) -> None:
    """Sizes are checked first, as the reader lays out a whole sheet in memory, empty cells too."""
    if not data.startswith(MARKS[0]):
        return
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if sum(entry.file_size for entry in archive.infolist()) > MOST_UNPACKED:
            raise InputError(f"{source}: unpacks to more than the limit of {MOST_UNPACKED // MEGABYTE:,} MB")
        for name in archive.namelist():
            if name.startswith("xl/worksheets/"):
                with archive.open(name) as part:
                    extent = _EXTENT.search(part.read(4096))
                if extent:
                    columns = sum((code - 64) * 26**k for k, code in enumerate(reversed(extent[1])))
                    # Formatting alone can stretch a sheet wide, so only the area is held against it.
                    check_size(source, -(-int(extent[2]) * columns // 100), 100)


def _grid(sheet: Any) -> Grid:
    top, left = sheet.start or (0, 0)
    rows = [[cell_text(value) for value in row] for row in sheet.to_python()]
    cells = np.array(rows, dtype=object, ndmin=2)
    for (first, column), (last, _) in sheet.merged_cell_ranges or ():
        # A name merged down several rows belongs to each of them.
        if top <= first < top + len(rows) and 0 <= column - left < cells.shape[1]:
            cells[first - top : last - top + 1, column - left] = cells[first - top, column - left]
    return Grid(sheet.name, cells, np.arange(len(cells)) + top + 1)
