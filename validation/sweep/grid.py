"""The settings of a sweep, and which of them can share a run."""

import itertools
import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from swapfill.model import InputError, Scenario, limits
from swapfill.model.errors import brief
from swapfill.model.frozen import Frozen
from swapfill.validation.simulate import checked_windows
from swapfill.validation.stress.changes import SLACK
from swapfill.validation.varying.settings import SPREAD_ANEW, Setting, check_keys, in_words, varied

Grid = dict[str, list[Any]]  # the values of each key

_MOST_VALUES = 200  # of one key
_MOST_SETTINGS = 2000


@dataclass(frozen=True)
class Variant:
    """A scenario to simulate once, and the settings that are read from that run, by their place in the sweep.

    Where the window is swept they differ in it alone, and `windows` holds theirs in minutes.
    """

    scenario: Scenario
    settings: dict[int, Setting]
    windows: tuple[float, ...] = ()

    @property
    def label(self) -> str:
        first, *others = self.settings.values()
        return in_words({key: value for key, value in first.items() if key != "window" or not others})


def checked_grid(key: Any, values: Any) -> Grid:
    """From a mapping of keys to their values, or from one key and its values."""
    if isinstance(key, Mapping) and values is not None:
        raise InputError("sweep: with a mapping of keys, leave `values` out, and give the window as window=...")
    if not isinstance(key, Mapping | str) or not key:
        raise InputError(f'sweep: `key` must give the keys to vary, as in {{"rate": [10, 30]}}; got {brief(key)}')
    given = key if isinstance(key, Mapping) else {key: values}
    check_keys("sweep", given)
    grid = {name: _checked_values(name, own) for name, own in given.items()}
    count = math.prod(map(len, grid.values()))
    if count > _MOST_SETTINGS:
        raise InputError(
            f"sweep: {count:,} combinations are past the limit of {_MOST_SETTINGS:,}; `challenge` searches wide ranges"
        )
    return grid


def _checked_values(key: str, values: Any) -> list[Any]:
    lone = isinstance(values, str | bytes | Mapping | Frozen) or getattr(values, "ndim", 1) == 0
    if lone or not isinstance(values, Iterable):
        raise InputError(f"sweep: the `values` of {key} must be a list, such as [10, 20, 30]; got {brief(values)}")
    listed = [_as_number(value) for value in itertools.islice(values, _MOST_VALUES + 1)]
    if not 1 <= len(listed) <= _MOST_VALUES:
        raise InputError(f"sweep: give from 1 to {_MOST_VALUES} values, as in {key}=1,2,3")
    return listed


def _as_number(value: Any) -> Any:
    if isinstance(value, np.generic):
        return value.item()
    if isinstance(value, str):
        for kind in (int, float):
            try:
                return kind(value)
            except ValueError:
                continue
    return value


def variants(stocked: Scenario, grid: Grid, *, own_model: bool) -> Iterator[Variant]:
    """One run serves every window, unless the window bears on the run, or a model's groups need one for each."""
    follows_window = any(isinstance(value, str) and value == SLACK for value in grid.get("patience", ()))
    apart = own_model or follows_window or grid.keys() & SPREAD_ANEW
    sharing: dict[tuple[int, ...], dict[int, Setting]] = {}
    for place, choice in enumerate(itertools.product(*(range(len(values)) for values in grid.values()))):
        chosen = dict(zip(grid, choice, strict=True))
        run = tuple(index for key, index in chosen.items() if apart or key != "window")
        sharing.setdefault(run, {})[place] = {key: grid[key][index] for key, index in chosen.items()}
    for settings in sharing.values():
        first = next(iter(settings.values()))
        windows = checked_windows([own["window"] for own in settings.values() if "window" in own])
        try:
            yield Variant(_scenario_for(stocked, first, windows), settings, windows)
        except InputError as error:
            raise InputError(f"sweep at {in_words(first)}: {error}") from None


def _scenario_for(stocked: Scenario, setting: Setting, windows: Sequence[float]) -> Scenario:
    """A swept window may be too short for the swap, which a scenario's own may not."""
    if not windows:
        return varied(stocked, setting)
    unhurried = varied(stocked, {**setting, "window": limits.MINUTES})
    swap = max(station.fixed_swap_time for station in unhurried.stations)
    return varied(stocked, {**setting, "window": max(*windows, swap)})
