"""Which columns of a table hold a station's keys, and which of its rows are stations."""

import difflib
import re
from collections.abc import Mapping
from typing import Any

import numpy as np

from swapfill.files.stations.cells import read_cells
from swapfill.files.tables import Mask, Table, read_numbers, words
from swapfill.files.tables.headers import is_total
from swapfill.files.tables.table import squeezed
from swapfill.model import limits
from swapfill.model.errors import InputError, brief
from swapfill.model.names import name_key

LAWS = ("recharge", "removal", "installation", "service")
# Each key's headers, the best first. The key itself is one too.
HEADERS = {
    "name": "station name|station|site name|site|station id|id",
    "rate": "arrival rate|arrivals|customers",
    "spares": "spare batteries",
    "min_spares": "minimum spares|min batteries|minimum batteries",
    "max_spares": "maximum spares|max batteries|maximum batteries",
    "charger_kw": "charger power|charger rating|charging power|power per charger|kw per charger",
    "grid_kw": "grid|grid limit|grid connection|grid power|grid capacity|power limit",
    "tariff": "electricity price|energy price|price per kwh",
    **dict.fromkeys(("chargers", "bays", "servers", "day_cv", "swap_starts", "waiting_room", "patience"), ""),
    **{law: f"{law} time" for law in LAWS[1:]},
    **{
        f"{law}_{part}": f"{part} {law}|{part} {law} time|{law} time {part}"
        for law in LAWS
        for part in ("mean", "sd", "kind")
    },
}
_UNIT_ENDING = re.compile(
    r"( (per|in|1))* (s|secs?|seconds?|mins?|minutes?|h|hrs?|hours?|d|days?|week|month|year|[km]?wh?)$"
)
_HINTS = {
    "recharge_mean": r"\b(re)?charg(e|ing) (time|duration)|^recharge$",
    "chargers": r"\b(chargers|slots)\b",
    "bays": r"\b(bays|lanes)\b",
    "spares": r"\bspares?\b",
    "rate": r"\b(arrivals|swaps|customers|demand)\b",
    "installation": r"\bswap (time|duration)",
    "grid_kw": r"\b(grid|power|kva)\b",
}
_NO_AMOUNT = re.compile(r"(?!ample|unlimited)[^\W\d][^=]*|\d+[-/.]\d+[-/.]\d+.*", re.I)
_LIKE_A_HEADING = re.compile(r"[:：]$|^[-=*#]{2}|^[\[(].*[\])]$")

Cells = dict[str, dict[str, Any]]  # those that are filled, by the station's name and the column's key


def bare(header: str) -> str:
    """The words of a header, without its unit."""
    bound = re.match(r"spares ?[(\[ _]?(min|max)", header, re.I)  # here "min" is no unit
    if bound:
        return f"{bound[1].lower()} spares"
    stem = _UNIT_ENDING.sub("", words(re.sub(r"[(\[].*| #\d+$", "", header)))
    return "charger kw" if stem == "charger" and re.search(r"\b[km]?w\b", words(header)) else stem


def headed_as(table: Table, key: str, names: str) -> list[str]:
    """The headers that bear the best of a key's `names`."""
    for name in (key, *names.split("|")):
        headers = [h for h in table.headers if name and squeezed(name) in (squeezed(h), squeezed(bare(h)))]
        if key in ("grid_kw", "tariff", "installation"):  # such a column may name a district, a contract or a date
            headers = [header for header in headers if not all(map(_NO_AMOUNT.fullmatch, table.sample(header)))]
        if headers:
            return headers
    return []


def find_columns(table: Table, named: Mapping[str, str], known: Mapping[str, str], option: str) -> dict[str, str]:
    """The header of each key, as `named` or `known`. `option` is how a user names one, with KEY for the key."""
    columns = {key: table.require(header) for key, header in named.items() if header}
    for key, names in known.items():
        headers = [h for h in headed_as(table, key, names) if key not in named and h not in columns.values()]
        if len(headers) > 1:
            both = f"{brief(headers[0])} and {brief(headers[1])} may both be the `{key}`"
            raise InputError(f"{table.source}: {both}; name one with {option.replace('KEY', key)}")
        if headers:
            columns[key] = headers[0]
    if "name" not in columns:
        fix = f"name it with {option.replace('KEY', 'name')}"
        raise InputError(f"{table.source}: has no column of station names; {fix}; {table.listing}")
    return columns


def unused_notes(table: Table, columns: Mapping[str, str], absent: list[str], option: str) -> list[str]:
    """Point out the columns that look like one of the `absent` keys."""
    notes = []
    for header in table.headers:
        near = difflib.get_close_matches(bare(header), absent, n=1, cutoff=0.8)
        near += [key for key in absent if key in _HINTS and re.search(_HINTS[key], words(header))]
        if near and header not in columns.values():
            fix = f"name it with {option.replace('KEY', near[0])}"
            notes.append(f"Column {brief(header)} is not used. If it is `{near[0]}`, {fix}.")
    return notes


def read_rows(table: Table, columns: Mapping[str, str], *, owned: bool = False) -> tuple[Table, Cells]:
    """The rows that are stations, and their values. Names of what is `owned` must differ in more than spelling."""
    if len(table) > limits.STATIONS:
        raise InputError(f"{table.source}: has more than the limit of {limits.STATIONS:,} stations")
    table = _without_headings(_without_totals(table, columns), columns)
    names = table[columns["name"]]
    first_rows: dict[str, int] = {}
    for row, name in enumerate(names):
        if not name:
            raise table.fault(row, columns["name"], "the station has no name")
        first = first_rows.setdefault(name_key(name) if owned else name, row)
        if first != row:
            raise table.fault(row, columns["name"], f"the name {brief(name)} is also at {table.row(first)}")
    notes: list[str] = []
    values = {key: read_cells(table, header, key, notes, owned) for key, header in columns.items() if key != "name"}
    stations = {name: {key: own[row] for key, own in values.items() if row in own} for row, name in enumerate(names)}
    return table.noted(*notes), stations


def _without_totals(table: Table, columns: Mapping[str, str]) -> Table:
    """Without rows that are named as totals, or not at all, and hold the sum of the others or of those just above."""
    named = np.array([not name or is_total(name) for name in table[columns["name"]]])
    summed = [columns[key] for key in ("rate", "spares", "chargers") if key in columns]
    if not named.any() or not summed:
        return table
    values = np.nan_to_num(np.column_stack([read_numbers(table, header) for header in summed]))
    running = np.cumsum(np.vstack([np.zeros(len(summed)), values * ~named[:, None]]), axis=0)
    totals, start = np.zeros(len(table), dtype=bool), 0
    for row in np.flatnonzero(named).tolist():
        sums, given = (running[-1], running[row] - running[start]), values[row] > 0
        totals[row] = given.any() and any(np.allclose(values[row][given], total[given], rtol=0.005) for total in sums)
        start = row
    return table.without(totals, "totals")


def _without_headings(table: Table, columns: Mapping[str, str]) -> Table:
    """Without the rows that head a section. Such a row holds only a name, or none of our columns, unlike most."""
    names = table[columns["name"]]
    others = {header: table[header] for header in table.headers if header not in (columns["name"], "sheet")}
    lone = np.all([names != "", *((cells == "") | (cells == names) for cells in others.values())], axis=0)
    lone &= lone.mean() <= 0.5
    headings = lone & np.append(~lone[1:], False)
    # A station may leave its numbers to the scenario, but hardly its address too.
    described = any((cells[~lone] != "").all() for header, cells in others.items() if header not in columns.values())
    if not described and not (headings[0] and headings.sum() > 1):
        headings &= _set_apart(table, columns["name"], lone)
    headings |= np.all([table[header] == "" for header in columns.values()], axis=0)
    stations = table.without(headings, "section headings or remarks")
    doubtful = np.flatnonzero(lone & ~headings)
    if not len(doubtful):
        return stations
    first = brief(names[doubtful[0]])
    return stations.noted(f"{first} has only a name, and counts as a station: {table.rows(doubtful)}.")


def _set_apart(table: Table, header: str, lone: Mask) -> Mask:
    """Rows whose name is marked or shouted, or that follow one of a few gaps."""
    names = table[header]
    quiet = not any(name.isupper() for name in names[~lone])
    marked = [bool(_LIKE_A_HEADING.search(name)) or (quiet and name.isupper() and len(name) > 3) for name in names]
    after_a_gap = np.append(False, np.diff(table.lines) > 1)
    return np.asarray(np.array(marked) | (after_a_gap & (after_a_gap.mean() < 0.5)))
