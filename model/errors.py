"""The one error that means "the input is wrong", and the wording of pydantic's errors."""

import difflib
from collections.abc import Iterable, Mapping
from typing import Any

from pydantic import ValidationError

_MOST_SHOWN = 3
_MOST_LISTED = 30
_TIME_OR_LAW = ("patience", "removal", "installation", "service")


class InputError(ValueError):
    """Bad input. The message names the place and the cause, and is shown without a traceback."""


def suggest(word: object, known: Iterable[str]) -> str:
    """The end of a message about an unknown `word`: the nearest known one, or else all of them."""
    known = list(known)
    folded = {name.lower(): name for name in known}
    nearest = difflib.get_close_matches(str(word).lower(), folded, n=1)
    listed = ", ".join(known[:_MOST_LISTED]) + (", ..." if len(known) > _MOST_LISTED else "")
    return f"did you mean {folded[nearest[0]]!r}?" if nearest else f"choose from {listed}"


def brief(value: object) -> str:
    """A value as it is quoted in a message."""
    text = repr(value)
    return text if len(text) <= 60 else text[:57] + "..."


def as_typed(value: object) -> str:
    """A number with all of its digits, so that one just past a limit does not read as the limit."""
    return brief(value) if isinstance(value, str) else str(value).removesuffix(".0")[:60]


def explain(error: ValidationError, data: object = None) -> str:
    """One line for each fault, as `place: cause`. `data`, the input, lets stations be named."""
    faults = error.errors()
    lines = [": ".join(filter(None, (_place(f["loc"], data), _cause(f)))) for f in faults[:_MOST_SHOWN]]
    if len(faults) > _MOST_SHOWN:
        lines.append(f"and {len(faults) - _MOST_SHOWN:,} more")
    return "\n".join(lines)


def _place(location: tuple[int | str, ...], data: Any) -> str:
    station, keys = "", list(location)
    if len(keys) > 1 and keys[0] == "stations" and isinstance(keys[1], int):
        station = _station_at(keys[1], data)
        keys = keys[2:]
    if len(keys) > 1 and keys[0] in _TIME_OR_LAW:
        del keys[1]  # pydantic says here whether it is a time or a law
    if len(keys) > 1 and keys[0] in ("recharge", "arrivals", *_TIME_OR_LAW):
        del keys[1]  # pydantic puts the kind here, which is no key of the file
    path = "".join(f", item {key + 1}" if isinstance(key, int) else f".{key}" for key in keys)
    return ", ".join(filter(None, (station, path.lstrip("."))))


def _station_at(index: int, data: Any) -> str:
    """Its number, and its name if it has one. A lone station with no name needs neither."""
    number = f"station {index + 1}"
    if not isinstance(data, Mapping):
        return number
    entries = data.get("stations") or [{}]  # one textbook queue needs no list
    entry = entries[index]
    if isinstance(entry, Mapping) and "name" in entry:
        return f"{number} ({brief(entry['name'])})"
    return "" if len(entries) == 1 and isinstance(entry, Mapping) else number


def _cause(fault: Mapping[str, Any]) -> str:
    context = fault.get("ctx", {})
    match fault["type"]:
        case "value_error":
            return str(context["error"])
        case "missing":
            return "is missing"
        case "union_tag_invalid":
            kinds = [tag.strip(" '") for tag in context["expected_tags"].split(",")]
            known = [kind for kind in kinds if kind not in ("scipy", "custom")]
            return f"unknown kind {brief(context['tag'])}; {suggest(context['tag'], known)}"
        case "union_tag_not_found":
            return "`kind` is missing"
        case "model_type" | "model_attributes_type":
            return f"must be a table of keys, got {brief(fault['input'])}"
        case "tuple_type":
            return f"must be a list, got {brief(fault['input'])}"
        case "too_short":
            return "must not be empty"
        case "too_long":
            return f"has more than the limit of {context['max_length']:,} items"
    return f"{fault['msg'].replace('Input should', 'must')}, got {brief(fault['input'])}"
