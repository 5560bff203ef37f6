"""Options that vary a key: `--sweep KEY=V1,V2,...` and `--over KEY=LOW..HIGH`."""

from collections.abc import Iterator, Sequence
from typing import Annotated

from typer import Option

Sweep = Annotated[
    list[str] | None,
    Option(
        metavar="KEY=V1,V2,...",
        help="Vary a scenario key, such as arrivals.scv=0.5,1,2,4, or rate=10..50:5 for five even steps. "
        "Repeat it for every combination of several keys.",
    ),
]
Over = Annotated[
    list[str] | None,
    Option(metavar="KEY=LOW..HIGH", help="A scenario key and the range to search, such as rate=2..120. Repeat it."),
]

_STEPS = 9


def swept(texts: Sequence[str]) -> dict[str, list[str]]:
    """The values of each key of `--sweep`, as text."""
    return {
        key: [value for item in values.split(",") if item.strip() for value in _steps(key, item.strip())]
        for key, values in _by_key("--sweep", texts, "chargers=20,24,28")
    }


def searched(texts: Sequence[str]) -> dict[str, tuple[str, str]]:
    """The ends of each range of `--over`, as text."""
    from swapfill.model.errors import InputError, brief

    ranges = {}
    for key, text in _by_key("--over", texts, "rate=2..120"):
        low, _, high = (part.strip() for part in text.partition(".."))
        if not low or not high or high.startswith("."):
            raise InputError(f"--over {key}: {brief(text)} is not a range; write LOW..HIGH, as in {key}=2..120")
        ranges[key] = (low, high)
    return ranges


def _by_key(option: str, texts: Sequence[str], example: str) -> Iterator[tuple[str, str]]:
    from swapfill.model.errors import InputError, brief

    seen = set()
    for text in texts:
        key, equals, values = (part.strip() for part in text.partition("="))
        if not key or not equals:
            raise InputError(f"{option}: {brief(text)} needs a key and its values, as in {example}")
        if key in seen:
            raise InputError(f"{option}: {brief(key)} is given twice; give each key once")
        seen.add(key)
        yield key, values


def _steps(key: str, item: str) -> list[str]:
    """`10..50:5` as five values from 10 to 50. Any other item is one value."""
    from swapfill.validation.shared import options
    from swapfill.validation.varying.ranges import Range

    if ".." not in item:
        return [item]
    ends, _, count = item.partition(":")
    low, _, high = ends.partition("..")
    steps = options.count(f"--sweep {key}: the number of steps", count or _STEPS, least=2, most=1000)
    return [f"{value:.12g}" for value in Range.of(key, (low, high)).steps(steps)]
