"""All that `swapfill paper` does, in one call."""

import tomllib
from decimal import Decimal
from importlib.resources import files
from typing import Any, Unpack

from swapfill.sim.running.workers import Where
from swapfill.validation.paper.numbers import Printed
from swapfill.validation.paper.verification import Verification, verify
from swapfill.validation.shared.options import DEFAULT_SEED, study


@study
def verify_paper(
    *, seed: int = DEFAULT_SEED, customers: int | str | None = None, **where: Unpack[Where]
) -> Verification:
    """Recompute and simulate the table, figures, numbers and claims of Dreyfuss and Giat (2017).

    Parameters
    ----------
    customers : int or str, optional
        For each of the four allocations of Table 1: 8,000,000 by default. The grid and the cold starts grow with them.

    Returns
    -------
    Verification
    """
    return verify(printed_numbers(), seed=seed, customers=customers, **where)


def printed_numbers() -> list[Printed]:
    data = tomllib.loads(files("swapfill.api").joinpath("printed.toml").read_text(encoding="utf-8"))
    return [_printed(where, **entry) for where, entries in data.items() for entry in entries]


def _printed(where: str, text: str, **entry: Any) -> Printed:
    if "value" not in entry:
        digits = Decimal(text.strip("$%").replace(",", "")).scaleb(-2 if text.endswith("%") else 0)
        entry |= {"value": float(digits), "step": 10.0 ** int(digits.as_tuple().exponent)}
    return Printed(where=where, text=text, **entry)
