"""How a scenario points at a table: its file, sheet and columns."""

from collections.abc import Callable, Collection, Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from swapfill.files.tables import Table, read_table
from swapfill.files.text import warn_of
from swapfill.model.errors import InputError, brief, suggest

_COMMON_KEYS = ("file", "sheet", "encoding", "columns")


@dataclass(frozen=True)
class Reference:
    """`columns` pairs each of our keys with the user's header, and `options` holds any further keys."""

    path: Path
    columns: tuple[tuple[str, str], ...]
    options: tuple[tuple[str, str], ...]

    def option(self, key: str) -> str | None:
        return dict(self.options).get(key)

    def read(self, usable: Callable[[Table], bool]) -> Table:
        named = [header for _, header in self.columns]
        sheet, encoding = self.option("sheet"), self.option("encoding")
        table = read_table(self.path, sheet=sheet, encoding=encoding, named=named, usable=usable, strict=True)
        warn(table, table.notes)
        return table


def warn(table: Table, notes: Iterable[str]) -> None:
    warn_of(f"{table.source}: {note}" for note in notes)


def reference(
    entry: Mapping[str, Any],
    place: str,
    folder: Path,
    columns: Collection[str],
    options: Collection[str] = (),
) -> Reference:
    """Check the keys at `place` in a scenario against the `columns` and `options` that are known there."""
    keys = _texts({key: value for key, value in entry.items() if key != "columns"}, place, [*_COMMON_KEYS, *options])
    if not keys.get("file"):
        raise InputError(f"{place}: `file` is missing; name a file, or list the stations as [[stations]]")
    named = entry.get("columns", {})
    if not isinstance(named, Mapping):
        raise InputError(f'{place}.columns: must be a table such as {{ {next(iter(columns))} = "..." }}')
    path = folder / Path(keys.pop("file").replace("\\", "/")).expanduser()
    return Reference(path, tuple(_texts(named, f"{place}.columns", columns).items()), tuple(sorted(keys.items())))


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
