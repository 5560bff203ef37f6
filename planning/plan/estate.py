"""A sheet of what stations own, joined to the stations of a log."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from pydantic import TypeAdapter, ValidationError

from swapfill.model import InputError, Poisson, Scenario, Station, as_scenario
from swapfill.model.errors import brief, explain
from swapfill.model.inventory import Inventory
from swapfill.model.log import Log
from swapfill.model.names import NameJoin, join_names
from swapfill.model.units import Servers
from swapfill.planning.shared.settings import PAPER_RECHARGE, Settings
from swapfill.planning.size.space import AMPLE, Kit, Prices, limit
from swapfill.validation.shared.wording import named
from swapfill.validation.stress.changes import changed

LAWS = ("recharge", "removal", "installation")

_BOUNDS = ("min_spares", "max_spares")


@dataclass(frozen=True)
class Site:
    """What a station has, its own `rules`, and its `bounds` on spares."""

    have: Kit
    rules: Mapping[str, Any]
    bounds: Mapping[str, int]


@dataclass(frozen=True)
class Estate:
    """The sites by name: the log's, and then those that only the sheet has. `mismatch` names all that are in one."""

    logged: Mapping[str, Site]
    unlogged: Mapping[str, Site]
    mismatch: str = ""

    @classmethod
    def of(
        cls, log: Log, sheet: Inventory | None, usual: Settings, equipment: Mapping[str, Any], prices: Prices
    ) -> "Estate":
        """The `usual` times and the `equipment` hold wherever the sheet says nothing."""
        given = {key: _count(key, value) for key, value in equipment.items() if value is not None}
        priced = {key: 0 for key, price in (("chargers", prices.charger), ("bays", prices.bay)) if price}
        unlisted = _site(priced | given)
        if sheet is None:
            return cls(dict.fromkeys(log.names, unlisted), {})
        join, mismatch = _joined(log, sheet)
        _check_counted(sheet, [key for key in priced if key not in given])
        times = usual.scenario(log, [(1e-3, Poisson())] * len(log.names))
        given_recharge = usual.recharge_source(log) == "given"
        logged = dict.fromkeys(log.names, unlisted)
        for name, row in join.pairs.items():
            try:
                cells = _with_whole_laws(sheet.stations[row], times, given_recharge=given_recharge)
            except InputError as error:
                raise InputError(f"{sheet.source}: station {brief(row)}: {error}") from None
            logged[name] = _site(given | cells)
        return cls(logged, {name: _site(sheet.stations[name]) for name in join.only_second}, mismatch)

    @property
    def have(self) -> list[Kit]:
        return [site.have for site in (*self.logged.values(), *self.unlogged.values())]

    def rules_to_forecast(self, shared: Mapping[str, Any]) -> dict[str, Mapping[str, Any]]:
        """Each station's own rules, where it has any.

        Its chargers and bays are left to the sizing: the forecast's margin is on demand, and a station that lacks them
        today would only skew it. Rules that mean nothing with ample bays keep their bays.
        """
        rules = {}
        for name, site in self.logged.items():
            own = site.rules
            if site.have.bays != AMPLE and _leave_only_at_the_bays({**shared, **own}):
                own = {**own, "bays": max(site.have.bays, 1)}
            if own:
                rules[name] = own
        return rules

    def equipped(self, forecast: Scenario) -> Scenario:
        """The forecast's stations as they are today, with one charger or bay standing in for none."""
        stations = [_equipped(station, self.logged[station.name]) for station in forecast.stations]
        times = {key: getattr(forecast.stations[0], key) for key in LAWS}
        for name, site in self.unlogged.items():
            # Nothing is known of its demand, so its spares are not free to be moved.
            kept = min(site.have.spares, site.bounds.get("max_spares", AMPLE))
            bounds = {**site.bounds, "min_spares": max(kept, site.bounds.get("min_spares", 0))}
            stations.append(_equipped(Station(name=name, rate=0, **times), Site(site.have, {}, bounds)))
        return forecast.replace(stations=stations)


def _count(key: str, value: Any) -> int | None:
    try:
        return TypeAdapter[int | None](Servers).validate_python(value)
    except ValidationError as error:
        raise InputError(f"{key}: {explain(error)}") from None


def _check_counted(sheet: Inventory, needed: Sequence[str]) -> None:
    """The sizing would refuse this too, but only after the forecast, and without a word of the sheet."""
    for key in needed:
        if not any(key in cells for cells in sheet.stations.values()):
            raise InputError(
                f"{sheet.source}: How many {key} are there at each station? They have a price, but the sheet does not "
                f"count them. Add a column `{key}`, give one number for all with --{key}, or leave out the "
                f"{key.removesuffix('s')} cost."
            )


def _site(keys: Mapping[str, Any]) -> Site:
    chargers, bays = (AMPLE if keys.get(key) is None else keys[key] for key in ("chargers", "bays"))
    return Site(
        have=Kit(keys.get("spares", 0), chargers, bays),
        rules={key: value for key, value in keys.items() if key not in (*Kit._fields, *_BOUNDS)},
        bounds={key: keys[key] for key in _BOUNDS if keys.get(key) is not None},
    )


def _equipped(station: Station, site: Site) -> Station:
    have = site.have.at_least(Kit(0, 1, 1))
    try:
        return station.replace(spares=have.spares, chargers=limit(have.chargers), bays=limit(have.bays), **site.bounds)
    except ValidationError as error:
        raise InputError(f"{named([station.name])}: {explain(error)}") from None


def _leave_only_at_the_bays(keys: Mapping[str, Any]) -> bool:
    can_leave = keys.get("patience") is not None or keys.get("waiting_room") is not None
    return can_leave and "ready" not in str(keys.get("swap_starts")).lower()


def _joined(log: Log, sheet: Inventory) -> tuple[NameJoin, str]:
    """The join, and a note on every station that it could not pair by name."""
    join = join_names(log.names, list(sheet.stations))
    sentences = join.notes("the log", "the sheet")
    if not join.pairs and len(log.names) == len(sheet.stations) == 1:
        name, row = log.names[0], join.only_second[0]
        note = f"The log's only station, {brief(name)}, is taken to be the sheet's only one, {brief(row)}."
        return NameJoin({name: row}, (), (), {}), note
    if not join.pairs:
        raise InputError(f"{sheet.source}: none of its stations is in {log.name}. {' '.join(sentences)}")
    if join.only_first:
        sentences.append("A station that the sheet lacks is planned as if it owned nothing.")
    if join.only_second:
        sentences.append("A station that the log lacks keeps what it has.")
    return join, " ".join(sentences)


def _with_whole_laws(cells: Mapping[str, Any], usual: Scenario, *, given_recharge: bool) -> dict[str, Any]:
    """A row in which parts of a law, such as `recharge.mean`, have been laid over the usual law."""
    parts = {key: value for key, value in cells.items() if key.partition(".")[0] in LAWS}
    if not parts:
        return dict(cells)
    station = usual.stations[0]
    if "recharge.mean" in parts and not given_recharge:
        # As with the option, a mean alone keeps the paper's proportion of sd to mean.
        mean = parts["recharge.mean"]
        sd = mean * PAPER_RECHARGE.sd / PAPER_RECHARGE.mean
        station = station.replace(recharge=PAPER_RECHARGE.replace(mean=mean, sd=sd))
    station = changed(as_scenario(station, usual.window), parts).stations[0]
    laws = {key: getattr(station, key) for key in {name.partition(".")[0] for name in parts}}
    return {key: value for key, value in cells.items() if key not in parts} | laws
