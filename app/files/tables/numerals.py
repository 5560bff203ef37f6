"""Numbers as they are written in any locale. The decimal mark is settled for a whole column."""

import re
import unicodedata
from collections.abc import Iterable

import numpy as np
import pandas as pd

from swapfill.files.tables.table import Table
from swapfill.model.arrays import Floats
from swapfill.model.errors import brief


def _pattern(mark: str, group: str) -> re.Pattern[str]:
    whole = rf"(?:\d+|[1-9]\d{{0,2}}(?:[{group} '’]\d{{3}})+)"
    return re.compile(rf"[-+]?(?:{whole}(?:[{mark}]\d*)?|[{mark}]\d+)(?:[eE][-+]?\d+)?", re.A)


_WRITTEN = {".": _pattern(".", ","), ",": _pattern(",", ".")}


def plain(text: str) -> str:
    """Full-width digits, odd spaces and the minus sign as their ASCII twins."""
    return text if text.isascii() else unicodedata.normalize("NFKC", text).replace("−", "-")


def is_number(text: str) -> bool:
    return any(pattern.fullmatch(plain(text)) for pattern in _WRITTEN.values())


def is_numeric(table: Table, header: str) -> bool:
    sample = table.sample(header)
    return sum(map(is_number, sample)) > len(sample) / 2


def read_numbers(table: Table, header: str) -> Floats:
    """The column's numbers, with NaN for each cell that holds none."""
    codes, distinct = pd.factorize(table[header])
    texts = [plain(text) for text in distinct]
    mark = _shown_mark(texts) or _assumed_mark(table, header, texts, codes)
    pattern = _WRITTEN[mark]
    to_python = str.maketrans({",": None, ".": None, " ": None, "'": None, "’": None, mark: "."})
    values = np.array([float(t.translate(to_python)) if pattern.fullmatch(t) else np.nan for t in texts])
    return np.where(np.isfinite(values), values, np.nan)[codes]


def _shown_mark(texts: Iterable[str]) -> str | None:
    """The mark under which more of the cells are numbers at all."""
    lead = 0
    for text in texts:
        if "." in text or "," in text:
            lead += bool(_WRITTEN["."].fullmatch(text)) - bool(_WRITTEN[","].fullmatch(text))
            if abs(lead) > 1_000:
                break
    return None if not lead else "." if lead > 0 else ","


def _assumed_mark(table: Table, header: str, texts: list[str], codes: np.ndarray) -> str:
    """For a column in which nothing tells 1.234 from 1,234."""
    doubtful = [n for n, text in enumerate(texts) if ("." in text or "," in text) and is_number(text)]
    if not doubtful:
        return "."
    commas = any("," in texts[n] for n in doubtful)
    if not commas and table.separator == ",":
        return "."
    mark = _shown_mark(plain(text) for other in table.headers for text in table.sample(other))
    # A workbook's own numbers have a point whatever its text has, but they never end in 0.
    typed = not table.separator and not commas and not any(texts[n].endswith("0") for n in doubtful)
    if mark and not (typed and mark == ","):
        return mark
    if not mark and not commas and table.separator != ";":
        return "."
    text = texts[doubtful[0]]
    cause = f"{brief(text)} may have a decimal mark or a thousands mark; write {re.sub('[.,]', '', text)}"
    raise table.fault(int(np.argmax(codes == doubtful[0])), header, f"{cause} or {text}0")
