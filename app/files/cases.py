"""A user's own stress cases."""

import os
from pathlib import Path

from swapfill.files.scenarios import read_settings
from swapfill.model import InputError, Scenario
from swapfill.model.errors import brief
from swapfill.validation.stress.cases import Case
from swapfill.validation.stress.changes import changed


def load_cases(source: str | os.PathLike[str], scenario: Scenario | None = None) -> list[Case]:
    """The `[[cases]]` of a TOML or JSON file, each a `name` and the scenario keys that it changes.

    Parameters
    ----------
    source : str or path
    scenario : Scenario, optional
        Each case is checked against it.

    Returns
    -------
    list of Case
    """
    data = read_settings(path := Path(source))
    entries = data.get("cases")
    if not isinstance(entries, list) or not entries or set(data) != {"cases"}:
        raise InputError(f"{path}: must hold only [[cases]], each with a `name` and the keys that it changes")
    cases = []
    for number, entry in enumerate(entries, 1):
        if not isinstance(entry, dict):
            raise InputError(f"{path}: case {number}: must be a table of keys, got {brief(entry)}")
        name, description = str(entry.pop("name", number)), str(entry.pop("description", ""))
        for key in ("recharge", "arrivals", "patience", "removal", "installation", "service"):
            # TOML reads `recharge.sd = 5` as a table; one that names no kind changes only those settings.
            if isinstance(entry.get(key), dict) and "kind" not in entry[key]:
                entry |= {f"{key}.{part}": value for part, value in entry.pop(key).items()}
        try:
            if scenario is not None:
                changed(scenario.replace(budget=None), entry)
        except InputError as error:
            raise InputError(f"{path}: case {number} ({brief(name)}): {error}") from None
        cases.append(Case(name, entry, description))
    return cases
