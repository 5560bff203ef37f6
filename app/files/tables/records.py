"""JSON records, data frames and Parquet files."""

import io
import json
import re
from collections import defaultdict
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from swapfill.files.tables.table import Grid, as_cells, check_size
from swapfill.files.tables.workbooks import cell_text
from swapfill.files.text import MEGABYTE
from swapfill.model.errors import InputError

MOST_JSON = 250 * MEGABYTE  # its rows cannot be counted before it is parsed

_REMARKS = re.compile(r"^(?:(?://|```).*\n)+")
_JSON = re.compile(r'(?:(?://|```).*\n)*\s*(\{\s*["}]|\[\s*([\[{"\]]|[-\d][-+\d.eE]*\s*[,\]]))')
_DEEPEST = 4
_MOST_FIELDS = 20  # in an object that wraps a table

_Lists = dict[str, list[tuple[Any, dict[str, Any]]]]  # by key: each item, with the fields of its parents


def is_json(text: str) -> bool:
    return bool(_JSON.match(text))


def _parsed(text: str, source: str) -> Any:
    """One document, or one on each line."""
    if len(text) > MOST_JSON:
        raise InputError(f"{source}: is larger than the limit of {MOST_JSON // MEGABYTE} MB for JSON")
    text = _REMARKS.sub(lambda remarks: "\n" * remarks[0].count("\n"), text).rstrip("`\n ")
    above = 0  # lines before the document that is being parsed
    try:
        try:
            return json.loads(text)
        except json.JSONDecodeError as error:
            if not error.msg.startswith("Extra data") or "\n" in text[: error.pos].strip():
                raise
        items = []
        for line in text.split("\n"):
            items += [json.loads(line)] if line.strip() else []
            above += 1
        return items
    except json.JSONDecodeError as error:
        raise InputError(f"{source}, line {above + error.lineno}: is not valid JSON ({error.msg})") from None
    except (RecursionError, ValueError):
        raise InputError(f"{source}: is nested too deeply, or holds a number too long to read") from None


def json_levels(text: str, source: str) -> Iterator[list[Grid]]:
    """The lists in a document as tables: first the outermost, then those inside their records."""
    lists: _Lists = defaultdict(list)
    _gather(_parsed(text, source), "", {}, lists)
    for _ in range(_DEEPEST):
        _name_columns(lists)
        yield [_grid(key, items, source) for key, items in lists.items() if items]
        inner: _Lists = defaultdict(list)
        for items in lists.values():
            for item, inherited in items:
                if isinstance(item, dict) and any(isinstance(value, list | dict) for value in item.values()):
                    _gather(item, "", inherited | _flat(item), inner)
        lists = inner


def _name_columns(lists: _Lists) -> None:
    """Portals list the columns apart from the rows. Socrata's own columns start with a colon."""
    for key in [key for key in lists if key.rpartition(".")[2] in ("columns", "fields")]:
        entries = [item if isinstance(item, dict) else {"name": item} for item, _ in lists[key]]
        names = [entry.get("name", entry.get("id")) for entry in entries]
        if not names or not all(isinstance(name, str) for name in names):
            continue
        own = [n for n, entry in enumerate(entries) if not str(entry.get("fieldName")).startswith(":")]
        for other, rows in list(lists.items()):
            if other != key and rows and all(isinstance(row, list) and len(row) == len(names) for row, _ in rows):
                lists[other] = [({names[n]: row[n] for n in own}, inherited) for row, inherited in rows]
                lists[key] = []


def _gather(node: Any, key: str, inherited: dict[str, Any], lists: _Lists) -> None:
    if isinstance(node, dict) and (records := _as_records(node)) is not None:
        node = records
    if isinstance(node, list):
        lists[key] += [(item, inherited) for item in node]
    elif isinstance(node, dict):
        for name, value in node.items():
            _gather(value, f"{key}.{name}" if key else name, inherited, lists)


def _as_records(node: dict[str, Any]) -> list[Any] | None:
    """Records from the column-wise layouts that data frames are saved in."""
    if isinstance(node.get("columns"), list) and isinstance(node.get("data"), list):
        return [node["columns"], *node["data"]]
    columns = list(node.values())
    if columns and all(isinstance(c, dict) and c and all(map(str.isdecimal, c)) for c in columns):
        return [{name: column.get(row) for name, column in node.items()} for row in columns[0]]
    if len(columns) > _MOST_FIELDS and all(isinstance(c, dict) and c for c in columns):  # records under their ids
        return columns if not any(isinstance(value, list) for value in columns[0].values()) else None
    plain = all(isinstance(c, list) and c and not isinstance(c[0], dict | list) for c in columns)
    if columns and plain and len(set(map(len, columns))) == 1:
        return [dict(zip(node, row, strict=True)) for row in zip(*columns, strict=True)]
    return None


def _flat(record: dict[str, Any], prefix: str = "") -> dict[str, Any]:
    fields = {}
    for key, value in record.items():
        if isinstance(value, dict):
            fields.update(_flat(value, f"{prefix}{key}."))
        elif not isinstance(value, list):
            fields[prefix + key] = value
    return fields


def _grid(key: str, items: list[tuple[Any, dict[str, Any]]], source: str) -> Grid:
    check_size(source, len(items))
    rows, header = [item for item, _ in items], None
    if not all(isinstance(row, list) for row in rows):
        records = [outer | (_flat(item) if isinstance(item, dict) else {"time": item}) for item, outer in items]
        names = dict.fromkeys(name for record in records for name in record)
        check_size(source, len(items), len(names))
        rows, header = [list(map(record.get, names)) for record in records], tuple(map(cell_text, names))
    cells = as_cells([cell_text(cell) for row in rows for cell in row], list(map(len, rows)), source)
    return Grid(key, cells, np.arange(len(items)) + 1, "record", header=header)


def frame_grid(frame: pd.DataFrame, source: str) -> Grid:
    if any(frame.index.names) or isinstance(frame.index, pd.DatetimeIndex | pd.TimedeltaIndex):
        frame = frame.reset_index(allow_duplicates=True)
    check_size(source, *frame.shape)
    cells = np.empty(frame.shape, dtype=object)
    for number in range(frame.shape[1]):
        column = frame.iloc[:, number]
        try:
            codes, distinct = pd.factorize(column)
        except TypeError:  # cells that hold lists
            codes, distinct = pd.factorize(column.astype(str))
        values = distinct.to_pydatetime() if isinstance(distinct, pd.DatetimeIndex) else distinct.tolist()
        cells[:, number] = np.array([*map(cell_text, values), ""], dtype=object)[codes]
    return Grid("", cells, np.arange(len(frame), dtype=np.int64) + 1, header=tuple(map(cell_text, frame)))


def parquet_grid(data: bytes, source: str) -> Grid:
    try:
        from pyarrow import ArrowException, parquet
    except ImportError:
        raise InputError(f"{source}: Parquet needs the extra swapfill[parquet], or pip install pyarrow") from None
    try:
        file: Any = parquet.ParquetFile(io.BytesIO(data))
        check_size(source, file.metadata.num_rows, file.metadata.num_columns)
        return frame_grid(file.read().to_pandas(), source)
    except InputError:
        raise
    except (ArrowException, OSError, ValueError):
        raise InputError(f"{source}: is a damaged Parquet file") from None
