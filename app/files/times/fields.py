"""The numbers in a column of timestamps, before day and month are told apart."""

import numpy as np
import pandas as pd

from swapfill.files.tables import Mask, Texts, plain
from swapfill.files.times.layouts import LONGEST, Layout, Span, layout_of
from swapfill.model.arrays import Floats, Ints
from swapfill.model.units import TICKS_PER_MINUTE

SECOND = TICKS_PER_MINUTE // 60
_ZEROS = bytes.maketrans(b"123456789", b"000000000")


class Fields:
    """`date` has three numbers a row: year, month and day where `settled`, else as they were written.

    `clock` is ticks since midnight, and `offset` minutes ahead of UTC or NaN.
    """

    def __init__(self, size: int) -> None:
        self.date: Ints = np.zeros((size, 3), dtype=np.int64)
        self.has_date: Mask = np.zeros(size, dtype=bool)
        self.settled: Mask = np.zeros(size, dtype=bool)
        self.clock: Ints = np.zeros(size, dtype=np.int64)
        self.has_clock: Mask = np.zeros(size, dtype=bool)
        self.offset: Floats = np.full(size, np.nan)
        self.unknown_zones: set[str] = set()


def read_fields(texts: Texts) -> Fields:
    size = len(texts)
    fields = Fields(size)
    # One long string is lowered and masked far sooner than a million short ones. No cell holds a NUL.
    whole = plain("\0".join([text if len(text) <= LONGEST else "" for text in texts])).lower()
    lowered = np.array(whole.split("\0")[:size], dtype=object)
    masked = whole.encode().translate(_ZEROS).decode()
    codes, shapes = pd.factorize(np.array(masked.split("\0")[:size], dtype=object))
    groups = np.split(np.argsort(codes, kind="stable"), np.cumsum(np.bincount(codes)))
    layouts = [layout_of(shape) for shape in shapes]
    american = any(layout and layout.text("zone") == "cdt" for layout in layouts)
    for shape, layout, rows in zip(shapes, layouts, groups, strict=False):
        if layout:
            characters = lowered[rows].astype(f"U{len(shape)}").view(np.uint32).reshape(len(rows), -1)
            _fill(fields, rows, layout, characters)
            if layout.text("zone") == "cst" and american and layout.offset is None:
                fields.offset[rows] = -360
            elif layout.text("zone") and layout.offset is None:
                fields.unknown_zones.add(layout.text("zone").upper())
    return fields


def _fill(fields: Fields, rows: Ints, layout: Layout, characters: np.ndarray) -> None:
    def number(span: Span) -> Ints:
        digits = characters[:, span[0] : span[1]].astype(np.int64) - ord("0")
        return np.asarray(digits @ 10 ** np.arange(span[1] - span[0])[::-1])

    valid = np.ones(len(rows), dtype=bool)
    if layout.clock:
        hour, minute, second = (number(layout.span(part)) for part in ("hour", "minute", "second"))
        if half := layout.text("half") or layout.text("early"):
            afternoon = half[0] == "p" or half in ("下午", "午後", "오후")
            valid = (hour <= 12) | (afternoon & (hour < 24))
            hour = hour % 12 + 12 * afternoon
        seconds = (hour * 60 + minute) * 60 + second
        valid &= (minute < 60) & (second <= 60) & (seconds <= 86_400)
        start, end = layout.span("fraction")
        places = min(end - start, 6)
        fields.clock[rows] = seconds * SECOND + number((start, start + places)) * 10 ** (6 - places)
        if layout.offset is not None:
            written = number(layout.span("zone_hour")) * 60 + number(layout.span("zone_minute"))
            fields.offset[rows] = layout.offset + (-written if layout.text("sign") == "-" else written)
            valid &= np.abs(fields.offset[rows]) <= 14 * 60
        fields.has_clock[rows] = valid
    if layout.date:
        parts = [number(span) for span in layout.date]
        year_first = layout.date[0][1] - layout.date[0][0] == 4
        if layout.month:
            year, day = parts if year_first else parts[::-1]
            parts = [year, np.full(len(rows), layout.month), day]
        fields.date[rows] = np.column_stack(parts)
        fields.settled[rows] = year_first or bool(layout.month)
        fields.has_date[rows] = valid
