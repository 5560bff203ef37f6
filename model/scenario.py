"""A network of stations, with the window that it is judged by."""

import math
from collections import Counter
from collections.abc import Iterable, Mapping
from typing import Annotated, Any, Self

import numpy as np
from pydantic import BeforeValidator, Field, ValidationError, create_model, model_validator

from swapfill.model import limits
from swapfill.model.arrays import Floats
from swapfill.model.arrivals import Trace, trace_span
from swapfill.model.errors import InputError, brief, explain
from swapfill.model.frozen import Frozen
from swapfill.model.keys import Name
from swapfill.model.notes import notes_on
from swapfill.model.station import QUEUE_KEYS, UNNAMED, QueueKeys, Station
from swapfill.model.units import HOUR, Minutes, Spares, ticks, to_count
from swapfill.model.version import FORMAT

_QUEUE_WINDOW = 3  # mean service times, where a textbook queue is given no window

# Keys given once for all stations. Checked apart, so that a fault is named where it was typed.
_OPTIONAL_KEYS: dict[str, Any] = {key: (kind | None, None) for key, kind in Station.__annotations__.items()}
del _OPTIONAL_KEYS["name"]
_Shared = create_model("Scenario", __base__=QueueKeys, **_OPTIONAL_KEYS)
SHARED_KEYS = (*_OPTIONAL_KEYS, *QUEUE_KEYS)


def _readable_format(value: Any) -> int:
    if to_count(value) != FORMAT:
        raise ValueError(f"this swapfill reads format {FORMAT}, got {brief(value)}; a newer one may read it")
    return FORMAT


class Scenario(Frozen):
    """A network of stations, with the window that it is judged by.

    Any key of a `Station` but `name` may also be given here, for every station that does not set it.

    Parameters
    ----------
    window : float or str
        The tolerable wait, the paper's t: minutes, or text with a unit. Textbook queues need none, and
        then get three times the mean service time.
    stations : sequence of Station or mapping
    budget : int, optional
        Spares to be spread, the paper's B, in place of each station's own.
    name : str, default "scenario"
    format : int, default 1
        The version of the file format.

    Examples
    --------
    >>> shared = {"recharge": {"kind": "exponential", "mean": 40}, "spares": 20}
    >>> Scenario(window=10, stations=[{"rate": 30}, {"rate": "240/day"}], **shared).rate
    40.0
    """

    format: Annotated[int, BeforeValidator(_readable_format)] = FORMAT
    name: Name = "scenario"
    window: Minutes
    budget: Spares | None = None
    stations: Annotated[tuple[Station, ...], Field(max_length=limits.STATIONS)]

    @classmethod
    def keys_allowed(cls) -> list[str]:
        return [*cls.model_fields, *SHARED_KEYS]

    @model_validator(mode="before")
    @classmethod
    def _share(cls, data: Any) -> Any:
        if not isinstance(data, Mapping):
            return data
        own = {key: value for key, value in data.items() if key not in SHARED_KEYS}
        shared = _Shared.model_validate({key: data[key] for key in SHARED_KEYS if key in data})
        defaults = {key: value for key, value in shared._fields().items() if value is not None}
        if "servers" in data:
            defaults["servers"] = shared.servers  # "ample" is not its default
        stations = own.get("stations")
        if stations is None and "service" in data:
            stations = [{"name": "queue"}]  # one textbook queue needs no list
        if isinstance(stations, Iterable) and not isinstance(stations, str | Mapping):
            stations = list(stations)
            if len(stations) > limits.STATIONS:
                raise ValueError(f"stations: {len(stations):,} are past the limit of {limits.STATIONS:,}")
            own["stations"] = [_completed(entry, n, defaults) for n, entry in enumerate(stations, 1)]
            if own.get("window") is None:
                own |= _window_of_queues(own["stations"])
        return own

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if not self.stations:
            raise ValueError("stations: must not be empty")
        name, count = Counter(station.name for station in self.stations).most_common(1)[0]
        if count > 1:
            raise ValueError(f"stations: the name {brief(name)} is used {count} times")
        for station in self.stations:
            unnamed = len(self.stations) == 1 and station.name in UNNAMED
            _check_window(station, self.window, "" if unnamed else f" at station {brief(station.name)}")
            if self.budget is not None and station.spares is not None:
                who = "the station" if unnamed else f"station {brief(station.name)}"
                raise ValueError(f"budget: cannot stand beside the fixed `spares` of {who}; give one or the other")
        self._rate_traces()
        if not any(station.mean_rate for station in self.stations):
            raise ValueError("stations: every rate is 0, so there are no customers to serve")
        on_charge = sum(station.on_charge for station in self.stations)
        if on_charge > limits.NETWORK_ON_CHARGE:
            raise ValueError(
                f"stations: {on_charge:,.0f} batteries on charge is past the limit of {limits.NETWORK_ON_CHARGE:,.0f}"
            )
        return self

    def _rate_traces(self) -> None:
        """Rate all traces over one span, so that each weighs as much as its number of customers."""
        traces = {s.name: s.arrivals for s in self.stations if isinstance(s.arrivals, Trace) and s.rate is None}
        if traces:
            span = max(trace_span(traces.values()), max(len(t.times) for t in traces.values()) * HOUR / limits.RATE)
            rated = tuple(
                s.replace(rate=len(traces[s.name].times) * HOUR / span) if s.name in traces else s
                for s in self.stations
            )
            object.__setattr__(self, "stations", rated)

    @property
    def rate(self) -> float:
        """Customers per hour in the whole network."""
        return math.fsum(station.mean_rate for station in self.stations)

    @property
    def weights(self) -> Floats:
        """Each station's share of the customers."""
        return np.asarray(np.array([station.mean_rate for station in self.stations]) / self.rate)

    @property
    def are_queues(self) -> bool:
        """Whether all its stations are textbook queues, to which spares and the paper's formula mean nothing."""
        return all(station.is_queue for station in self.stations)

    @property
    def warnings(self) -> tuple[str, ...]:
        return notes_on(self.stations)

    def with_spares(self, spares: Iterable[int] | Mapping[str, int]) -> "Scenario":
        """The same network with these spares, in station order or by name, and no budget."""
        if isinstance(spares, Mapping):
            odd = set(spares) ^ {station.name for station in self.stations}
            if odd:
                raise InputError(f"spares: must name each station once; {min(odd, key=str)!r} is not matched")
            spares = [spares[station.name] for station in self.stations]
        counts = list(spares)
        if len(counts) != len(self.stations):
            raise InputError(f"spares: {len(counts)} values for {len(self.stations)} stations")
        stations = [station.replace(spares=n) for station, n in zip(self.stations, counts, strict=True)]
        return self.replace(stations=stations, budget=None)

    def with_stations(self, **changes: Any) -> "Scenario":
        """The same network with these keys changed at every station."""
        checked = _Shared.model_validate(changes)
        values = {key: getattr(checked, key) for key in changes}
        budget = None if values.get("spares") is not None else self.budget
        return self.replace(stations=[station.replace(**values) for station in self.stations], budget=budget)

    def to_dict(self) -> dict[str, Any]:
        """The scenario as a file holds it, with what all stations have in common said once."""
        data = self.model_dump(mode="json", exclude={"stations"}, exclude_none=True)
        first, *others = self.stations
        alike = {
            key
            for key in _OPTIONAL_KEYS
            if key not in ("rate", "spares") and all(getattr(s, key) == getattr(first, key) for s in others)
        }
        unsaid = set() if any(s.when_ready for s in self.stations) else {"swap_starts"}  # so that 0.1.0 reads it too
        shared = first.model_dump(mode="json", include=alike - unsaid, exclude_none=True)
        stations = [s.model_dump(mode="json", exclude=alike, exclude_none=True) for s in self.stations]
        if all(station.is_queue and station.bays for station in self.stations):
            shared = _in_queue_words(shared)
            stations = [_in_queue_words(station) for station in stations]
        return {**data, **shared, "stations": stations}


def _in_queue_words(keys: dict[str, Any]) -> dict[str, Any]:
    words = {key: word for word, key in QUEUE_KEYS.items()}
    return {words.get(key, key): value for key, value in keys.items() if key not in ("recharge", "spares", "removal")}


def _check_window(station: Station, window: float, where: str) -> None:
    fixed = station.fixed_swap_time
    if ticks(window) >= ticks(fixed):
        return
    if station.is_queue:
        raise ValueError(
            f"window: {window:.12g} min is shorter than the service time of {fixed:.12g} min; "
            "it bounds the whole stay, the wait and the service together"
        )
    raise ValueError(
        f"window: {window:.12g} min is shorter than the swap time of {fixed:.12g} min (removal + installation){where}"
    )


def _window_of_queues(entries: list[Any]) -> dict[str, float]:
    """Textbook queues are mostly asked for their means, and so need not be given a window."""
    queues = []
    for entry in entries:
        try:
            station = Station.model_validate(entry)
        except ValidationError:
            # The fault is reported with its place when the stations are checked, and a queue's is not the window.
            return {"window": 0.0} if isinstance(entry, Mapping) and QUEUE_KEYS.keys() & entry.keys() else {}
        if not station.is_queue:
            return {}
        queues.append(station)
    return {"window": _QUEUE_WINDOW * max(queue.swap_time for queue in queues)} if queues else {}


def _completed(entry: Any, number: int, defaults: dict[str, Any]) -> Any:
    if isinstance(entry, Station):
        if "name" in entry.model_fields_set and defaults.keys() <= entry.model_fields_set:
            return entry
        entry = {key: getattr(entry, key) for key in entry.model_fields_set}
    if not isinstance(entry, Mapping):
        return entry
    defaults = {key: value for key, value in defaults.items() if QUEUE_KEYS.get(key) not in entry}
    return {"name": str(number), **defaults, **entry}


def as_scenario(system: Station | Scenario, window: float | str | None = None) -> Scenario:
    """A station as a network of one, or a scenario with another window.

    Parameters
    ----------
    system : Station or Scenario
    window : float or str, optional
        Minutes, or text with a unit. A station needs one, unless it is a textbook queue.

    Returns
    -------
    Scenario
    """
    if not isinstance(system, Station | Scenario):
        raise InputError(f"expected a Station or a Scenario, got {brief(system)}; see load_scenario")
    try:
        if isinstance(system, Scenario):
            return system if window is None else system.replace(window=window)
        if window is None and not system.is_queue:
            raise InputError("window: is missing; a single station needs one")
        station = system.replace(name=system.name)  # so that a default name counts as given
        return Scenario.model_validate({"name": system.name, "window": window, "stations": [station]})
    except ValidationError as error:
        raise InputError(explain(error)) from None
