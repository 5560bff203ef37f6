"""A setting gives each of some keys one value."""

from collections.abc import Iterable, Mapping
from typing import Any

from swapfill.model import InputError, Scenario, limits
from swapfill.model.errors import brief, suggest
from swapfill.model.frozen import Frozen
from swapfill.validation.shared import options
from swapfill.validation.stress.changes import KEYS, changed

Setting = Mapping[str, Any]

SPREAD_ANEW = ("budget", "min_spares", "max_spares")  # keys that show only once the spares are allocated again


def check_keys(study: str, keys: Iterable[Any]) -> None:
    known = [*KEYS, "budget"]
    for key in keys:
        if key not in known:
            inner = [name for name in known if name.endswith(f".{key}")]
            hint = f"did you mean {inner[0]!r}?" if inner else suggest(key, known)
            raise InputError(f"{study}: unknown key {brief(key)}; {hint}")


def varied(stocked: Scenario, setting: Setting) -> Scenario:
    """The scenario at this setting. It keeps its spares, unless a key is about them."""
    changes = dict(setting)
    if changes.keys() & SPREAD_ANEW:
        if "spares" in changes:
            raise InputError("`spares` fixes what each station has, so there is no budget to spread")
        budget = changes.pop("budget") if "budget" in changes else sum(station.stock for station in stocked.stations)
        budget = options.count("budget", budget, most=limits.SPARES)
        stocked = stocked.with_stations(spares=None).replace(budget=budget)
    return changed(stocked, changes)


def value_in_words(value: Any) -> str:
    if isinstance(value, float):
        return f"{value:.0f}" if value.is_integer() else f"{value:.6g}"
    if isinstance(value, Mapping):
        return "; ".join(f"{key}={value_in_words(item)}" for key, item in value.items())
    if isinstance(value, Frozen):
        return repr(value)
    if hasattr(value, "dist"):  # a frozen distribution of scipy.stats prints only its address
        arguments = [*map(str, value.args), *(f"{key}={item}" for key, item in value.kwds.items())]
        return f"{value.dist.name}({', '.join(arguments)})"
    return getattr(value, "__name__", None) or str(value)


def in_words(setting: Setting) -> str:
    """Such as `rate = 30, recharge.sd = 5`."""
    return ", ".join(f"{key} = {value_in_words(value)}" for key, value in setting.items())
