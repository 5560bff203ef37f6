"""Results as JSON and CSV."""

import json
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    import pandas as pd

_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r", "\n")


def json_text(data: Mapping[str, Any]) -> str:
    return json.dumps(data, indent=1, allow_nan=False) + "\n"


def csv_bytes(table: "pd.DataFrame") -> bytes:
    """Text that a spreadsheet would run as a formula gets an apostrophe in front."""

    def as_text(cell: Any) -> Any:
        return f"'{cell}" if isinstance(cell, str) and cell.lstrip(" ").startswith(_FORMULA_STARTS) else cell

    texts = {name: table[name].map(as_text) for name in table.select_dtypes(exclude=["number", "bool"]).columns}
    text = table.assign(**texts).rename(columns=as_text).to_csv(index=False, lineterminator="\r\n")
    # Excel reads UTF-8 only after a byte-order mark; plain ASCII is spared one.
    return text.encode("ascii" if text.isascii() else "utf-8-sig", errors="replace")
