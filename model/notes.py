"""Notes on settings that are allowed, but were likely not meant."""

from collections.abc import Iterator, Sequence

from swapfill.model.arrivals import Trace
from swapfill.model.errors import brief
from swapfill.model.station import Station

_CLIPPING_WORTH_A_NOTE = 0.01
_LIKE_HOURS = (24, 168)  # periods that were hardly meant as minutes


def notes_on(stations: Sequence[Station]) -> tuple[str, ...]:
    """At most one note of each kind, for the first station that earns it."""
    kinds = (_clipped_times, _periods_in_minutes, _traces_among_streams, _idle_keys, _unused_tariffs)
    notes = (next(kind(stations), None) for kind in kinds)
    return tuple(note for note in notes if note)


def at_station(station: Station, stations: Sequence[Station]) -> str:
    """The words that say where, with a space before them. A lone station needs none."""
    return f" at station {brief(station.name)}" if len(stations) > 1 else ""


def _clipped_times(stations: Sequence[Station]) -> Iterator[str]:
    """The worst first."""
    found = []
    for station in stations:
        found.append((station.recharge.clipped, "recharge", station))
        if station.swap_varies:
            found.append((station.removal_law.clipped, "removal", station))
            found.append((station.installation_law.clipped, "service" if station.is_queue else "installation", station))
    share, key, station = max(found, key=lambda entry: entry[0])
    if share > _CLIPPING_WORTH_A_NOTE:
        yield (
            f"{share:.1%} of the {key} times{at_station(station, stations)} are negative and count as 0 (clipped); "
            "a gamma or lognormal law has none."
        )


def _periods_in_minutes(stations: Sequence[Station]) -> Iterator[str]:
    for station in stations:
        arrivals = station.arrivals
        if not isinstance(arrivals, Trace) and arrivals.periodic and arrivals.period in _LIKE_HOURS:
            period = f"{arrivals.period:g}"
            yield f'The period of the arrivals is {period} minutes; for hours, write "{period} h".'


def _traces_among_streams(stations: Sequence[Station]) -> Iterator[str]:
    traced = [station for station in stations if isinstance(station.arrivals, Trace)]
    if 0 < len(traced) < len(stations):
        yield (
            f"Beside the other stations, the trace at {brief(traced[0].name)} weighs as {traced[0].mean_rate:.4g} "
            "customers an hour; its `rate` sets that."
        )


def _idle_keys(stations: Sequence[Station]) -> Iterator[str]:
    for station in stations:
        if station.waiting_room is not None and station.patience is not None and station.nobody_waits:
            cause, key = ("waiting_room", "patience") if station.waiting_room == 0 else ("patience", "waiting_room")
            yield (
                f"`{key}` has no effect{at_station(station, stations)}: with a `{cause}` of 0 nobody waits. "
                f"Leave it out, or raise `{cause}`."
            )


def _unused_tariffs(stations: Sequence[Station]) -> Iterator[str]:
    for station in stations:
        if station.tariff is not None and station.charger_kw is None:
            where = at_station(station, stations)
            yield f"`tariff` has no effect{where}: a cost needs `charger_kw`, what one charger draws."
