"""CSV, TSV and their kin."""

import csv
import io
import re
from collections import Counter
from itertools import islice

import numpy as np
import pandas as pd

from swapfill.files.tables.headers import is_value
from swapfill.files.tables.table import Grid, Texts, as_cells, check_size, clean
from swapfill.model.errors import InputError

_SEPARATORS = "\t;|,"  # the comma is last, as it also turns up inside numbers and dates
_ONE_COLUMN = "\x1f"
_DECLARED = re.compile(r'"?sep=(.)"?[,;\t]*\n', re.I)
_CHUNK = 5_000
_HEAD = 200


def read_delimited(text: str, source: str) -> tuple[Grid, str]:
    """The cells, and the separator that was found."""
    check_size(source, text.count("\n"))
    text = text.replace("\x00", "")
    if declared := _DECLARED.match(text):
        separator, text = declared[1], text[declared.end() - 1 :]
    else:
        separator = _separator(text[:1_000_000])
    check_size(source, 1, text.count(separator, 0, text.find("\n") % (len(text) + 1)) + 1)
    try:
        return _parse(text, source, separator, strict=True), separator
    except csv.Error:
        return _parse(text, source, separator, strict=False), separator


def _separator(head: str) -> str:
    best, best_share = _ONE_COLUMN, 0.0
    for separator in _SEPARATORS:
        try:
            reader = csv.reader(io.StringIO(head), delimiter=separator, skipinitialspace=True)
            rows = [row for row in islice(reader, _HEAD) if "".join(row).strip()]
        except csv.Error:
            rows = [line.split(separator) for line in head.split("\n", _HEAD)[:_HEAD]]
        widths = Counter(len(row) for row in rows if len(row) > 1)
        if not widths:
            continue
        width, count = widths.most_common(1)[0]
        wordy = any(len(row) > 1 and not any(is_value(cell.strip()) for cell in row) for row in rows)
        if separator == "," and len(rows[0]) == 1 and not wordy:
            continue  # one column of decimal commas, or of dates such as "May 5, 2024"
        # Rows of unlike length count for less: some exports leave out empty fields at the end.
        share = (count + widths.total()) / 2 / len(rows) + 0.2 * wordy * (width > 1)
        if share > max(best_share, 0.25):
            best, best_share = separator, share
    return best


def _parse(text: str, source: str, separator: str, *, strict: bool) -> Grid:
    """Without `strict`, text may follow a closing quote, but then no field may span lines."""
    lines = (match[0] for match in re.finditer(r".*\n|.+", text))
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=strict)
    chunks: list[Texts] = []
    rows: list[list[str]] = []
    ends, widths = [0], []
    try:
        for row in reader:
            if not strict and (reader.line_num > ends[-1] + 1 or (row and "\n" in row[-1])):
                raise csv.Error
            rows.append(row)
            ends.append(reader.line_num)
            widths.append(len(row))
            if len(rows) == _CHUNK:
                chunks.append(_packed(rows, source, len(widths)))
                rows = []
    except csv.Error as error:
        if strict:
            raise
        cause = "a field is too long" if "limit" in str(error) else 'a quote (") opens and is not closed'
        raise InputError(f"{source}, line {ends[-1] + 1}: {cause}") from None
    chunks.append(_packed(rows, source, len(widths)))
    width = max(chunk.shape[1] for chunk in chunks)
    check_size(source, len(widths), width)
    cells = np.full((len(widths), width), "", dtype=object)
    for number, chunk in enumerate(chunks):
        cells[number * _CHUNK : (number + 1) * _CHUNK, : chunk.shape[1]] = chunk
    return Grid("", cells, np.array(ends[:-1], dtype=np.int64) + 1, np.array(widths, dtype=np.int64))


def _packed(rows: list[list[str]], source: str, so_far: int) -> Texts:
    """Equal cells share one string, which is most of the memory of a long log."""
    width = max(map(len, rows), default=0)
    check_size(source, so_far, width)
    codes, distinct = pd.factorize(as_cells(rows, width).ravel())
    return np.array([clean(cell) for cell in distinct], dtype=object)[codes].reshape(len(rows), width)
