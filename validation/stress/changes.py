"""Changing keys of a scenario at every station, named as a file names them: `chargers`, `recharge.sd`."""

from collections.abc import Mapping
from typing import Any, get_args

from pydantic import ValidationError

from swapfill.model import (
    MMPP,
    Batch,
    Deterministic,
    Exponential,
    InputError,
    Law,
    Poisson,
    Renewal,
    Scenario,
    Station,
    Stream,
    Trace,
)
from swapfill.model.errors import brief, explain, suggest
from swapfill.model.frozen import Frozen
from swapfill.model.keys import Arrivals, Recharge
from swapfill.model.scenario import SHARED_KEYS
from swapfill.model.units import to_minutes, to_number
from swapfill.validation.shared import options
from swapfill.validation.shared.wording import named

SLACK = "slack"  # as a patience: the window less the mean swap time


def _by_kind(union: Any) -> dict[str, type[Frozen]]:
    return {kind.model_fields["kind"].default: kind for kind in get_args(get_args(union)[0])}


_LAWS, _ARRIVALS = _by_kind(Recharge), _by_kind(Arrivals)
_LAW_KEYS = ("recharge", "patience", "removal", "installation", "service")
_KINDS = {"recharge": _LAWS, "arrivals": _ARRIVALS} | dict.fromkeys(_LAW_KEYS, _LAWS)
_NESTED = [f"{key}.{name}" for key, kinds in _KINDS.items() for kind in kinds.values() for name in kind.model_fields]
_OF_BATTERIES = ("spares", "min_spares", "max_spares", "recharge", "chargers", "swap_starts", "charger_kw", "grid_kw")

KEYS = list(dict.fromkeys(["window", "demand", *SHARED_KEYS, *_NESTED]))


def changed(scenario: Scenario, changes: Mapping[str, Any]) -> Scenario:
    """`demand` multiplies every rate. A value may be a function of the station."""
    for key in changes:
        _check_key(key, scenario)
    own = {key: value for key, value in changes.items() if key != "window"}
    try:
        window = options.checked("window", to_minutes, changes.get("window", scenario.window))
        stations = [_station(station, own, window, among=len(scenario.stations)) for station in scenario.stations]
        return scenario.replace(stations=stations, window=window)
    except ValidationError as error:
        raise InputError(explain(error)) from None


def _check_key(key: str, scenario: Scenario) -> None:
    if key not in KEYS:
        nearest = [known for known in _NESTED if known.endswith(f".{key}")]
        hint = f"did you mean {nearest[0]!r}?" if nearest else suggest(key, KEYS)
        raise InputError(f"unknown key {brief(key)}; {hint}")
    if key.partition(".")[0] in _OF_BATTERIES and scenario.are_queues:
        raise InputError(f"`{key}` is about batteries, and a textbook queue has none")


def _station(station: Station, changes: Mapping[str, Any], window: float, among: int) -> Station:
    who = named([station.name], among)
    given = {key: value(station) if callable(value) else value for key, value in changes.items()}
    values, settings = _whole_and_partial(given)
    demand = values.pop("demand", None)
    impatient = isinstance(values.get("patience"), str) and values["patience"] == SLACK
    if impatient:
        values["patience"] = 0.0  # until the swap time is known

    whole = dict(values)
    for key, parts in settings.items():
        old = getattr(station.replace(**whole) if key in whole else station, key)
        values[key] = _edited_arrivals(old, parts) if key == "arrivals" else _edited_law(who, key, old, parts)

    result = station.replace(**values)
    if impatient and "patience" not in settings:
        result = result.replace(patience=max(result.slack(window), 0.0))
    if demand is not None:
        result = result.replace(rate=result.mean_rate * options.checked("demand", to_number, demand))
    if isinstance(result.arrivals, Trace) and result.rate != station.rate:
        raise InputError(f"{who} replays a trace, whose demand cannot be changed")
    return result


def _whole_and_partial(given: Mapping[str, Any]) -> tuple[dict[str, Any], dict[str, dict[str, Any]]]:
    """The keys that get a new value, and those of which only some settings change."""
    values: dict[str, Any] = {}
    settings: dict[str, dict[str, Any]] = {}
    for name, value in given.items():
        key, _, setting = name.partition(".")
        if setting:
            settings.setdefault(key, {})[setting] = value
        elif key in _LAW_KEYS and isinstance(value, Mapping) and not _is_whole_law(value):
            settings.setdefault(key, {}).update(value)  # TOML reads `removal.sd = 1` as such a table
        else:
            values[key] = value
    return values, settings


def _is_whole_law(table: Mapping[str, Any]) -> bool:
    if "kind" not in table:
        return False
    fields = _fields(_LAWS, table["kind"])
    return all(name in table for name, field in fields.items() if field.is_required())


def _fields(kinds: Mapping[str, type[Frozen]], kind: Any) -> Mapping[str, Any]:
    """None for an unknown kind, which the station then refuses by name."""
    return kinds[kind].model_fields if isinstance(kind, str) and kind in kinds else {}


def _edited_law(who: str, key: str, old: Law | float | None, parts: Mapping[str, Any]) -> dict[str, Any]:
    """The old settings that still apply, with the new ones over them. Another kind keeps the old mean."""
    if old is None and not parts.keys() & {"mean", "value", "low", "samples"}:
        raise InputError(f"{who} has no {key} to change; give `{key}.mean`, or a time")
    law = old if isinstance(old, Law) else Deterministic(value=old or 0.0)
    kind = parts.get("kind") or _implied_law(key, law, parts)
    if kind == "deterministic" and "kind" not in parts and parts.keys() <= {"mean", "sd"}:
        return {"kind": kind, "value": parts.get("mean", law.expectation)}
    if law.expectation == 0 and "sd" in parts and "mean" not in parts:
        raise InputError(f"{who} has no {key} time to vary; give `{key}.mean` too")
    known = {"mean": law.expectation, "value": law.expectation, **dict(law)}
    kept = {name: known[name] for name in _fields(_LAWS, kind) if known.get(name) is not None}
    return {**kept, **parts, "kind": kind}


def _implied_law(key: str, old: Law, parts: Mapping[str, Any]) -> str:
    """An `sd` makes a gamma of a law that has none to set, and an `sd` of 0 makes a fixed time."""
    if "sd" in parts and options.checked(f"{key}.sd", to_minutes, parts["sd"]) == 0:
        return "deterministic"
    if "sd" in parts and isinstance(old, Deterministic | Exponential):
        return "gamma"
    if key == "patience" and "mean" in parts and isinstance(old, Deterministic):
        return "exponential"
    return str(dict(old)["kind"])


def _edited_arrivals(old: Stream | Trace, parts: Mapping[str, Any]) -> dict[str, Any]:
    """The old settings that still apply, with the new ones over them."""
    kind = parts.get("kind") or _implied_arrivals(old, parts)
    allowed = _fields(_ARRIVALS, kind)
    kept = {name: value for name, value in old if name in allowed and value is not None}
    if "profile" in parts or "sinusoid" in parts:
        kept = {name: value for name, value in kept.items() if name not in ("profile", "sinusoid")}
    if parts.get("gaps") == "deterministic":
        kept.pop("scv", None)
    return {**kept, **parts, "kind": kind}


def _implied_arrivals(old: Stream | Trace, parts: Mapping[str, Any]) -> str:
    """`arrivals.scv` alone is enough to turn Poisson arrivals into renewal ones."""
    if not parts.keys() <= type(old).model_fields.keys():
        for kind in (Poisson, Renewal, Batch, MMPP):
            if parts.keys() <= kind.model_fields.keys():
                return str(kind.model_fields["kind"].default)
    return str(dict(old)["kind"])
