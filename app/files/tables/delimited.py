"""CSV, TSV and their kin."""

import csv
import io
import re
from collections import Counter
from functools import lru_cache
from itertools import chain, islice

import numpy as np

from swapfill.files.tables.headers import is_value
from swapfill.files.tables.table import MOST_COLUMNS, Grid, as_cells, check_size, clean
from swapfill.model.errors import InputError

_SEPARATORS = "\t;|,"  # the comma is last, as it also turns up inside numbers and dates
_ONE_COLUMN = "\x1f"
_DECLARED = re.compile(r'"?sep=(.)"?[,;\t]*\n', re.I)
_BLOCK = re.compile(r"(?s:.{1,1000000}).*\n?")  # whole lines; a StringIO takes four bytes a character
_CELLS_RECALLED = 20_000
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
    return _parse(text, source, separator, strict=True)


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
    """Without `strict`, text may follow a closing quote, but no field may span lines."""
    lines = chain.from_iterable(io.StringIO(block[0]) for block in _BLOCK.finditer(text))
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=strict)
    # Equal cells share one string, which is most of the memory of a long log.
    shared = lru_cache(_CELLS_RECALLED)(clean)
    texts: list[str] = []
    widths, starts = [], [1]
    try:
        for row in reader:
            if not strict and "\n" in "".join(row):
                raise csv.Error
            if len(row) > MOST_COLUMNS:
                check_size(source, 1, len(row))
            texts += map(shared, row)
            widths.append(len(row))
            starts.append(reader.line_num + 1)
    except csv.Error as error:
        if strict:
            texts.clear()
            return _parse(text, source, separator, strict=False)
        cause = "a field is too long" if "limit" in str(error) else 'a quote (") opens and is not closed'
        raise InputError(f"{source}, line {starts[-1]}: {cause}") from None
    return Grid("", as_cells(texts, widths, source), np.array(starts[:-1]), "line", separator, widths=widths)
