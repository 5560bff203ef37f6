"""The parts of a timestamp that some exports give a column of their own: AM or PM, and the zone."""

import re

import numpy as np
import pandas as pd

from swapfill.files.tables import Table, words
from swapfill.files.times.ends import is_end
from swapfill.files.times.fields import read_fields
from swapfill.model.arrays import Floats

_HALF = re.compile(r"[ap]\.? ?m\.?", re.I)
_ZONE = re.compile(r"\b(time ?zone|tz|zeitzone|offset)\b|时区")


def with_half_days(table: Table, time: str) -> Table:
    """The table with AM or PM added to each time, if the next column holds them and the hours need them."""
    following = table.headers[table.headers.index(time) + 1 :][:1]
    if not following or not len(halves := table.sample(following[0])) or not all(map(_HALF.fullmatch, halves)):
        return table
    joined = table[time] + " " + table[following[0]]
    sample = read_fields(joined[:: len(joined) // 300 + 1])
    has_own = any(_HALF.search(cell[-5:]) for cell in table.sample(time))
    return table.with_column(time, joined) if sample.has_clock.mean() > 0.9 and not has_own else table


def zone_column(table: Table, time: str) -> tuple[str, Floats] | None:
    """The column that holds `PDT` or `+02:00` for the column `time`, and its minutes ahead of UTC."""
    for header in table.headers:
        if header != time and _ZONE.search(words(header)) and is_end(header) == is_end(time):
            codes, zones = pd.factorize(table[header])
            offsets = read_fields("12:00 " + zones).offset[codes]
            if np.isnan(offsets).mean() < 0.5:
                return header, offsets
    return None
