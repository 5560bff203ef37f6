"""Rows that head a section of a table, among those that each name a thing."""

import re

import numpy as np

from swapfill.files.tables.table import Mask, Table

_LIKE_A_HEADING = re.compile(r"[:：]$|^[-=*#]{2}|^[\[(].*[\])]$")


def lone_rows(table: Table, name: str) -> Mask:
    """Rows with nothing but a `name`, where most rows have more."""
    others = [header for header in table.headers if header not in (name, "sheet")]
    lone = table[name] != ""
    for header in others:
        lone &= (table[header] == "") | (table[header] == table[name])  # a merged cell may repeat it
    return np.asarray(lone & (lone.mean() <= 0.5))


def section_headings(table: Table, name: str, used: set[str]) -> Mask:
    """Those of the lone rows that their place or their look shows to be headings. A full row follows each."""
    lone = lone_rows(table, name)
    leading: Mask = lone & np.append(~lone[1:], False)
    if not leading.any():
        return leading
    names = table[name]
    always_filled = [h for h in table.headers if h not in (name, "sheet") and (table[h][~lone] != "").all()]
    # A station may leave its numbers to the scenario, but hardly its address too.
    if set(always_filled) - used or (leading[0] and leading.sum() > 1):
        return leading
    shouted = not any(text.isupper() for text in names[~lone])
    marked = [bool(_LIKE_A_HEADING.search(text)) or (shouted and text.isupper() and len(text) > 3) for text in names]
    after_a_gap = np.append(False, np.diff(table.lines) > 1)
    return np.asarray(leading & (np.array(marked) | (after_a_gap & (after_a_gap.mean() < 0.5))))
