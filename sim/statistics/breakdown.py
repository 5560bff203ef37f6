"""One figure for a network and for each of its stations."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from typing import Any, Generic, TypeVar

_Figure = TypeVar("_Figure", covariant=True)
_Other = TypeVar("_Other")


@dataclass(frozen=True)
class Breakdown(Generic[_Figure]):
    network: _Figure
    stations: tuple[_Figure, ...]

    @staticmethod
    def of(network: _Other, stations: Iterable[_Other]) -> "Breakdown[_Other]":
        return Breakdown(network, tuple(stations))

    def map(self, function: Callable[..., _Other], *others: "Breakdown[Any]") -> "Breakdown[_Other]":
        """As the built-in `map`: `function` also gets the matching figure of each of the `others`."""
        network = function(self.network, *(other.network for other in others))
        matched = zip(self.stations, *(other.stations for other in others), strict=True)
        return Breakdown(network, tuple(function(*figures) for figures in matched))

    def __iter__(self) -> Iterator[_Figure]:
        """The network's, then each station's."""
        yield self.network
        yield from self.stations
