"""How a scenario points at a table: its file, sheet and columns."""

from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from swapfill.files.tables import Table, read_table
from swapfill.files.text import warn_of
from swapfill.model.errors import InputError, brief, suggest

_COMMON_KEYS = ("file", "sheet", "encoding", "columns")


@dataclass(frozen=True)
class Reference:
    """`columns` gives the user's header for each of our keys, and `options` holds any further keys."""

    path: Path
    columns: dict[str, str] = field(hash=False)
    options: dict[str, str] = field(hash=False)

    def read(self, usable: Callable[[Table], bool]) -> Table:
        """The table, without the notes that were warned of here."""
        sheet, encoding, named = self.options.get("sheet"), self.options.get("encoding"), self.columns.values()
        table = read_table(self.path, sheet=sheet, encoding=encoding, named=named, usable=usable, strict=True)
        warn(table, *table.notes)
        return replace(table, notes=())


def warn(table: Table, *notes: str) -> None:
    warn_of(f"{table.source}: {note}" for note in notes)


def reference(
    entry: Mapping[str, Any], place: str, folder: Path, columns: Collection[str], options: Collection[str] = ()
) -> Reference:
    """Check the keys at `place` in a scenario against the `columns` and `options` that are known there."""
    keys = _texts({key: value for key, value in entry.items() if key != "columns"}, place, [*_COMMON_KEYS, *options])
    if not keys.get("file"):
        raise InputError(f"{place}: `file` is missing; name a file, or list the stations as [[stations]]")
    named = entry.get("columns", {})
    if not isinstance(named, Mapping):
        raise InputError(f'{place}.columns: must be a table such as {{ {next(iter(columns))} = "..." }}')
    path = folder / Path(keys.pop("file").replace("\\", "/")).expanduser()
    return Reference(path, _texts(named, f"{place}.columns", columns), keys)


def _texts(entry: Mapping[str, Any], place: str, known: Collection[str]) -> dict[str, str]:
    texts = {}
    for key, value in entry.items():
        if key not in known:
            raise InputError(f"{place}: unknown key {brief(key)}; {suggest(key, known)}")
        if key == "time" and isinstance(value, list):
            value = ",".join(map(str, value))
        if isinstance(value, bool) or not isinstance(value, str | int):
            raise InputError(f"{place}.{key}: must be text, got {brief(value)}")
        texts[key] = str(value)
    return texts
