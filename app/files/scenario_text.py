"""A scenario written as TOML."""

from typing import Any

import tomli_w

from swapfill.model import Scenario


def scenario_toml(scenario: Scenario) -> str:
    """A scenario as the text of a file that `load_scenario` reads back.

    Parameters
    ----------
    scenario : Scenario

    Returns
    -------
    str
    """
    data = scenario.to_dict()
    stations = data.pop("stations")
    return _lines(data) + "".join(f"\n[[stations]]\n{_lines(station)}" for station in stations)


def _lines(table: dict[str, Any]) -> str:
    return "".join(f"{key} = {_inline(value)}\n" for key, value in table.items())


def _inline(value: Any) -> str:
    """As people write them: tables and lists on one line, where tomli-w would give each item its own."""
    if isinstance(value, dict):
        keys = {key: key if key.isidentifier() else _inline(key) for key in sorted(value, key=lambda k: k != "kind")}
        return "{ " + ", ".join(f"{name} = {_inline(value[key])}" for key, name in keys.items()) + " }"
    if isinstance(value, list):
        return "[" + ", ".join(map(_inline, value)) + "]"
    if isinstance(value, float):
        return repr(value).removesuffix(".0")
    return tomli_w.dumps({"": value}).partition(" = ")[2].rstrip("\n")
