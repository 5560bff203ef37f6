"""CSV, TSV and their kin."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator
from itertools import chain, islice

import numpy as np
import pandas as pd

from swapfill.files.tables.headers import is_value
from swapfill.files.tables.table import Grid, Texts, as_cells, check_size, clean_all
from swapfill.model.errors import InputError

_SEPARATORS = "\t;|,"  # the comma is last, as it also turns up inside numbers and dates
_ONE_COLUMN = "\x1f"
_DECLARED = re.compile(r'"?sep=(.)"?[,;\t]*\n', re.I)
_BLOCK = re.compile(r"(?s:.{1,1000000}).*\n?")  # whole lines; a StringIO takes four bytes a character
_CHUNK = 5_000
_HEAD = 200


def read_delimited(text: str, source: str) -> Grid:
    check_size(source, text.count("\n"))
    text = text.replace("\x00", "")
    if declared := _DECLARED.match(text):
        separator, text = declared[1], text[declared.end() - 1 :]
    else:
        separator = _separator(text[:1_000_000])
    check_size(source, 1, text.count(separator, 0, text.find("\n") % (len(text) + 1)) + 1)
    check_size(source, text.count(separator) // 100, 100)  # the cells, before any is made
    try:
        return _parse(text, source, separator, strict=True)
    except csv.Error:
        return _parse(text, source, separator, strict=False)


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
        if separator == "," and len(rows[0]) == 1 and not wordy and width <= 4:
            continue  # one column of decimal commas, or of dates such as "May 5, 2024"
        # Rows of unlike length count for less: some exports leave out empty fields at the end.
        share = (count + widths.total()) / 2 / len(rows) + 0.2 * wordy * (width > 1)
        if share > max(best_share, 0.25):
            best, best_share = separator, share
    return best


def _parse(text: str, source: str, separator: str, *, strict: bool) -> Grid:
    starts: list[int] = []
    widths: list[int] = []
    rows, chunks = _rows(text, source, separator, strict, starts), []
    while chunk := list(islice(rows, _CHUNK)):
        widths += map(len, chunk)
        chunks.append(_packed(chunk, source, len(widths)))
    width = max(widths, default=0)
    check_size(source, len(widths), width)
    cells = np.full((len(widths), width), "", dtype=object)
    for number, packed in enumerate(chunks):
        cells[number * _CHUNK : (number + 1) * _CHUNK, : packed.shape[1]] = packed
    return Grid("", cells, np.array(starts, dtype=np.int64), "line", separator, widths=np.array(widths))


def _rows(text: str, source: str, separator: str, strict: bool, starts: list[int]) -> Iterator[list[str]]:
    """`starts` gets each row's line. Without `strict`, text may follow a closing quote, but no field may span lines."""
    lines = chain.from_iterable(io.StringIO(block[0]) for block in _BLOCK.finditer(text))
    reader, line = csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=strict), 1
    try:
        for row in reader:
            if not strict and "\n" in "".join(row):
                raise csv.Error
            starts.append(line)
            line = reader.line_num + 1
            yield row
    except csv.Error as error:
        cause = "a field is too long" if "limit" in str(error) else 'a quote (") opens and is not closed'
        raise error if strict else InputError(f"{source}, line {line}: {cause}") from None


def _packed(rows: list[list[str]], source: str, so_far: int) -> Texts:
    """Equal cells share one string, which is most of the memory of a long log."""
    width = max(map(len, rows), default=0)
    check_size(source, so_far, width)
    codes, distinct = pd.factorize(as_cells(rows, width).ravel())
    return np.array(clean_all(distinct.tolist()), dtype=object)[codes].reshape(len(rows), width)
