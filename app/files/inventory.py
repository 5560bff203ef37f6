"""The sheet of what each station owns."""

import re
from collections.abc import Collection, Mapping

import numpy as np

from swapfill.files.logs.stations import station_column
from swapfill.files.stations.rows import HEADERS, bare, find_columns, headed_as, read_rows, unused_notes
from swapfill.files.tables import Source, Table, is_numeric, read_table, words
from swapfill.model.errors import InputError, brief, suggest
from swapfill.model.inventory import Inventory
from swapfill.model.names import name_key

_OPTION = "--have-column KEY=HEADER"
_KNOWN = {key: names for key, names in HEADERS.items() if not key.startswith(("rate", "day_cv", "serv"))}
_COUNTING = re.compile(
    r"\b(n|no|nr|num|number|count|qty|quantity|total|owned|current|installed|on hand|on site|of|in)\b"
)
_OWNED = {  # what is left of a header without those words, the best first
    "spares": ("spares?( batter(y|ies)| packs)?( stock)?", "(batter(y|ies)|packs)( packs| stock)?", "stock|units"),
    "chargers": ("(battery )?chargers?", "charg(e|er|ing) (slots|points|ports)"),
    "bays": ("(swap |swapping )?(bays?|lanes)",),
}


def read_inventory(
    source: Source,
    *,
    columns: Mapping[str, str] | None = None,
    names: Collection[str] = (),
    sheet: str | None = None,
    encoding: str | None = None,
) -> Inventory:
    """Read a table of what each station owns: spares, chargers and bays, and any rules, power and bounds.

    Parameters
    ----------
    source, sheet, encoding
        As for `read_log`.
    columns : mapping, optional
        The header of each key that is not found, such as ``{"spares": "Akkus"}``. An empty one ignores the key.
    names : collection of str, optional
        The stations of the log. The column that holds most of them names the stations.

    Returns
    -------
    Inventory
    """
    named = dict(columns or {})
    for key in named.keys() - _KNOWN.keys():
        raise InputError(f"columns: unknown key {brief(key)}; {suggest(key, _KNOWN)}")

    def usable(table: Table) -> bool:
        return all(table.find(header) for header in named.values() if header) and len(_guessed(table, names)) > 1

    table = read_table(source, sheet=sheet, encoding=encoding, named=list(named.values()), usable=usable, strict=True)
    guessed = {key: h for key, h in _guessed(table, names).items() if h not in map(table.find, named.values())}
    found = find_columns(table, guessed | named, _KNOWN, _OPTION)
    unused = [header for header in table.headers if header not in found.values()]
    if "spares" not in {*found, *named} and (len(found) == 1 or any(is_numeric(table, h) for h in unused)):
        fix = f"name it with {_OPTION.replace('KEY', 'spares')}, or give no HEADER if there is none"
        raise InputError(f"{table.source}: no column is headed as the spare batteries; {fix}; {table.listing}")
    table, rows = read_rows(table, found, owned=True)
    notes = unused_notes(table, found, [key for key in _KNOWN if key not in {*found, *named}], _OPTION)
    blank = [row for row, cells in enumerate(rows.values()) if "spares" not in cells]
    if blank and "spares" in found:
        notes.append(f"A station whose {brief(found['spares'])} is blank owns no spares: {table.rows(blank)}.")
    stations = {
        name: {re.sub("_(mean|sd|kind)$", r".\1", key): value for key, value in cells.items()}
        for name, cells in rows.items()
    }
    return Inventory(table.name, stations, found, (*table.notes, *notes))


def _guessed(table: Table, names: Collection[str]) -> dict[str, str]:
    """The columns of names and of things owned, under the looser headers that such a sheet has."""
    usual = [station_column(table), *headed_as(table, "name", HEADERS["name"])]
    keys = set(map(name_key, names))

    def as_names(header: str) -> tuple[int, bool, bool, bool]:
        cells, is_text = set(map(name_key, table[header])) - {""}, not is_numeric(table, header)
        distinct = len(cells) == np.count_nonzero(table[header] != "")
        is_named = is_text or bool(re.search(r"\b(id|no|nr|number|code|station|site)\b", words(header)))
        return len(keys & cells) * is_named, header == usual[0], header in usual, is_text and distinct

    best = max(table.headers, key=as_names)
    columns = {"name": best} if any(as_names(best)) else {}
    counts = [header for header in table.headers if not re.search(r"\b[km]?(wh?|ah)\b", words(header))]
    stems = {h: " ".join(_COUNTING.sub("", bare(h)).split()) for h in counts if h != columns.get("name")}
    for key, patterns in _OWNED.items():
        matches = ([header for header in stems if re.fullmatch(pattern, stems[header])] for pattern in patterns)
        headers: list[str] = next(filter(None, matches), [])
        if len(headers) == 1:
            columns[key] = headers[0]
    return columns
