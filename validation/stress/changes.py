"""Changing one key of a scenario at every station, named as a file names it: `chargers`, `recharge.sd`."""

from collections.abc import Mapping
from typing import Any, get_args

from pydantic import ValidationError

from swapfill.model import (
    MMPP,
    Batch,
    Deterministic,
    Exponential,
    Gamma,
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
from swapfill.model.scenario import SHARED_KEYS
from swapfill.model.station import Arrivals, Recharge
from swapfill.model.units import to_minutes, to_number
from swapfill.validation.shared import options

SLACK = "slack"  # as a patience: the window less the swap time

_KINDS: dict[str, dict[str, type[Frozen]]] = {
    key: {kind.model_fields["kind"].default: kind for kind in get_args(get_args(union)[0])}
    for key, union in (("recharge", Recharge), ("arrivals", Arrivals), ("patience", Recharge))
}
_NESTED = [f"{key}.{name}" for key, kinds in _KINDS.items() for kind in kinds.values() for name in kind.model_fields]
KEYS = list(dict.fromkeys(["window", "demand", *SHARED_KEYS, *_NESTED]))


def changed(scenario: Scenario, changes: Mapping[str, Any]) -> Scenario:
    """`demand` multiplies every rate. A value may be a function of the station."""
    for key in changes:
        if key not in KEYS:
            nearest = [known for known in _NESTED if known.endswith(f".{key}")]
            hint = f"did you mean {nearest[0]!r}?" if nearest else suggest(key, KEYS)
            raise InputError(f"unknown key {brief(key)}; {hint}")
    own = {key: value for key, value in changes.items() if key != "window"}
    try:
        window = options.checked("window", to_minutes, changes.get("window", scenario.window))
        return scenario.replace(
            stations=[_station(station, own, window) for station in scenario.stations], window=window
        )
    except ValidationError as error:
        raise InputError(explain(error)) from None


def _station(station: Station, changes: Mapping[str, Any], window: float) -> Station:
    values = {key: value(station) if callable(value) else value for key, value in changes.items()}
    if isinstance(values.get("patience"), str) and values["patience"] == SLACK:
        swap = {key: values[key] for key in ("removal", "installation") if key in values}
        values["patience"] = max(station.replace(**swap).slack(window), 0.0)
    for key in _KINDS:
        if parts := {name.partition(".")[2]: values.pop(name) for name in list(values) if name.startswith(f"{key}.")}:
            whole = station.replace(**{name: values[name] for name in (key, "bays", "swap_starts") if name in values})
            values[key] = _edited(key, _patience(whole, parts) if key == "patience" else getattr(whole, key), parts)
    if "demand" in values:
        factor = options.checked("demand", to_number, values.pop("demand"))
        values["rate"] = station.replace(**values).mean_rate * factor
    result = station.replace(**values)
    if isinstance(result.arrivals, Trace) and result.rate != station.rate:
        raise InputError(f"station {brief(station.name)} replays a trace, whose demand cannot be changed")
    return result


def _patience(station: Station, parts: Mapping[str, Any]) -> Law:
    """The law that `parts` edit. A mean alone makes an exponential one of a fixed patience, or of none."""
    law = station.patience_law
    if isinstance(law, Deterministic | None) and "mean" in parts:
        return Exponential(mean=1) if "sd" not in parts else Gamma(mean=1, sd=1)
    if law is None and not parts.keys() & {"value", "low", "samples"}:
        raise InputError(f"station {brief(station.name)} has no patience to change; give `patience.mean`, or a time")
    return law or Deterministic(value=1)


def _edited(key: str, old: Any, parts: dict[str, Any]) -> dict[str, Any]:
    """The old settings that still apply, with the new ones over them."""
    kind = parts.get("kind") or _implied(old, parts)
    allowed = _KINDS[key][kind].model_fields if kind in _KINDS[key] else {}
    kept = {name: value for name, value in old if name in allowed and value is not None}
    if "profile" in parts or "sinusoid" in parts:
        kept = {name: value for name, value in kept.items() if name not in ("profile", "sinusoid")}
    if parts.get("gaps") == "deterministic":
        kept.pop("scv", None)
    if key != "arrivals" and "kind" in parts:
        kept = {name: old.expectation for name in ("mean", "value") if name in allowed} | kept
    return {**kept, **parts, "kind": kind}


def _implied(old: Any, parts: Mapping[str, Any]) -> str:
    """`arrivals.scv` alone is enough to turn Poisson arrivals into renewal ones."""
    if isinstance(old, Stream | Trace) and not parts.keys() <= type(old).model_fields.keys():
        for kind in (Poisson, Renewal, Batch, MMPP):
            if parts.keys() <= kind.model_fields.keys():
                return str(kind.model_fields["kind"].default)
    return str(old.kind)
