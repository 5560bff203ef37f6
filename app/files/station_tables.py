"""The files that a scenario names: a table of stations, and traces of arrivals."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any


def resolve_files(data: dict[str, Any], folder: Path) -> dict[str, Any]:
    """A parsed scenario with the content of those files in their place. Paths count from `folder`."""
    # The readers bring in pandas, which most scenarios can do without.
    if isinstance(data.get("stations"), str | Mapping):
        from swapfill.files.stations.scenario import read_stations

        data = {**data, "stations": read_stations(data, folder)}
    stations = data.get("stations")
    if _names_file(data) or (isinstance(stations, list) and any(map(_names_file, stations))):
        from swapfill.files.traces import with_traces

        data = with_traces(data, folder)
    return data


def _names_file(entry: Any) -> bool:
    arrivals = entry.get("arrivals") if isinstance(entry, Mapping) else None
    return isinstance(arrivals, Mapping) and "file" in arrivals
