"""Sizing every station of a scenario."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import TypeVar, Unpack

from swapfill.model import Scenario, Station, as_scenario
from swapfill.model.uncertainty import planned_for
from swapfill.planning.size import refusals
from swapfill.planning.size.confirm import Choice, Confirmed, confirm
from swapfill.planning.size.judge import Judge
from swapfill.planning.size.purchase import Holding, Purchase, least_purchase
from swapfill.planning.size.request import Request
from swapfill.planning.size.result import Move, Sized, Sizing
from swapfill.planning.size.rows import network_row, station_row, with_alternatives, with_purchase
from swapfill.planning.size.space import AMPLE, NOTHING, Kit, Space
from swapfill.planning.size.station import Shortlist, size_station, with_leaner_designs
from swapfill.sim.running.workers import Where, Workers
from swapfill.validation.allocate import stock
from swapfill.validation.shared import options
from swapfill.validation.shared.formulas import distinct_stations, formulas
from swapfill.validation.shared.wording import named

_Task = TypeVar("_Task")
_Done = TypeVar("_Done")

_ATTEMPTS = 6  # at a choice that fresh customers do not refute
_DEARER, _DEAREST = 8, 50  # the steps in the worth of a spare that has no price, and their end in other prices
_FEW = 4  # kinds of station


@options.study
def size(
    system: Station | Scenario,
    window: float | str | None = None,
    *,
    target: float | str = 0.95,
    battery_cost: float | str | None = None,
    charger_cost: float | str | None = None,
    bay_cost: float | str | None = None,
    owned: bool = False,
    seed: int = options.DEFAULT_SEED,
    customers: int | str | None = None,
    **where: Unpack[Where],
) -> Sizing:
    """Find the spares, chargers and bays with which each station reaches a target at least cost.

    Whatever has no price stays as the scenario has it. `min_spares` and `max_spares` hold. A station from `forecast`
    is sized to reach the target with that forecast's confidence.

    Parameters
    ----------
    target : float or str, default 0.95
        The fill rate that every station must reach, such as 0.95 or "95%".
    battery_cost, charger_cost, bay_cost : float, optional
        The price of one spare, charger or bay, in any one currency. Give at least one, unless `owned`.
    owned : bool, default False
        Whether the scenario's spares, chargers and bays are there already. Spares then move between stations for
        free, and the least is bought for the whole network. With no price at all, the spares alone are planned.
    customers : int or str, optional
        At each station, behind a simulated design that comes near the target: 1,000,000 by default. A close call
        gets four times as many, and the choice is confirmed on twice as many fresh ones.

    Returns
    -------
    Sizing

    Examples
    --------
    >>> from swapfill.model import Deterministic
    >>> station = Station(
    ...     rate=12, recharge=Deterministic(value=40), removal=2, installation=2, swap_starts="when-ready"
    ... )
    >>> row = size(station, window=10, battery_cost=10_000, charger_cost=6_000, bay_cost=50_000).stations[0]
    >>> row.spares, row.chargers, row.bays, row.total_cost, round(row.fill_rate, 4)
    (13, 12, 2, 302000.0, 0.9537)
    """
    scenario = as_scenario(system, window)
    prices = (battery_cost, charger_cost, bay_cost)
    request = Request.of(target, prices, owned=owned, customers=customers, seed=seed)
    with Workers(**where) as workers:
        sizing = size_scenario(scenario, request, workers)
    return replace(sizing, warnings=(*_on_advice_taken_as_owned(sizing), *sizing.warnings))


def size_scenario(scenario: Scenario, request: Request, workers: Workers, have: Sequence[Kit] | None = None) -> Sizing:
    """`have` stands in for what the scenario says is owned, since a scenario cannot say "no chargers"."""
    refusals.check_stations(scenario, request)
    stocked = scenario
    if scenario.budget is not None and (request.owned or not request.prices.spare):
        stocked = stock(scenario, formulas(scenario, workers), request.seed, workers)
    if request.owned:
        have = have or [Kit.of(station) for station in stocked.stations]
        holdings = zip(stocked.stations, have, strict=True)
        busy = {station.name: own for station, own in holdings if station.mean_rate}
        refusals.check_holdings(busy, request, among=len(have))
    network = _Network(stocked, have, request, workers)
    for _ in range(_ATTEMPTS):
        network.search()
        purchase = network.least_purchase() if request.owned else None
        needs = purchase.needs if purchase else [shortlist.designs[0] for shortlist in network.shortlists]
        ends = purchase.ends if purchase else needs
        confirmed = network.confirm(ends)
        if not network.strike_out(needs, confirmed):
            break

    rows = []
    for number, (station, shortlist) in enumerate(zip(scenario.stations, network.shortlists, strict=True)):
        row = station_row(station, ends[number], confirmed[number], request)
        if purchase:
            rows.append(with_purchase(row, number, purchase, shortlist, confirmed[number], request))
        else:
            rows.append(with_alternatives(row, shortlist, request))
    return Sizing(
        scenario=scenario,
        network=network_row(scenario, rows, confirmed),
        stations=tuple(rows),
        moves=_moves(purchase, rows) if purchase else (),
        warnings=(*_on_what_is_owned(scenario, rows), *_on_the_runs(rows, confirmed, request), *scenario.warnings),
        seed=request.seed,
        options=request.stored,
    )


class _Network:
    """The steps that run on the workers. Stations that are alike are of one kind, and share the work."""

    def __init__(self, scenario: Scenario, have: Sequence[Kit] | None, request: Request, workers: Workers) -> None:
        self.scenario = scenario
        self.have = have
        self.request = request
        self.workers = workers
        self._weights = request.weights
        self._kinds = self._first_of_each_kind()
        self._found: dict[int, Shortlist] = {}  # by kind
        self._to_search = {kind: self._judge(kind) for kind in self._kinds}
        self._confirmed: dict[Choice, Confirmed] = {}

    @property
    def shortlists(self) -> list[Shortlist]:
        return [self._found[kind] for kind in self._kinds]

    def search(self) -> None:
        """Find each station's cheapest designs, where they are not known yet."""
        task = partial(size_station, request=self.request)
        found = self._run(task, list(self._to_search.values()), "Sizing stations")
        self._found |= zip(self._to_search, found, strict=True)
        self._to_search = {}
        stuck = [kind for kind, shortlist in self._found.items() if not shortlist.designs]
        if stuck:
            task_of_judge = partial(refusals.why_not, request=self.request)
            reasons = self._run(task_of_judge, [self._found[kind].judge for kind in stuck], "Finding the most")
            by_kind = dict(zip(stuck, reasons, strict=True))
            stations = zip(self.scenario.stations, self._kinds, strict=True)
            by_name = {station.name: by_kind[kind] for station, kind in stations if kind in by_kind}
            raise refusals.out_of_reach(by_name, self.request.target, among=len(self._kinds))

    def least_purchase(self) -> Purchase:
        """If only chargers or bays have a price, spares are made dearer until the least purchase has none.

        That purchase is then also the least of all that buy no spares.
        """
        prices = self.request.prices
        purchase = self._purchase()
        while purchase.shortfall > 0 and any(prices) and not prices.spare:
            if self._weights.spare > _DEAREST * sum(prices):
                owned = sum(counts.spares for counts in purchase.have)
                raise refusals.too_few_spares(owned, owned + purchase.shortfall, self.request.target)
            self._weights = self._weights._replace(spare=_DEARER * self._weights.spare)
            for kind, shortlist in self._found.items():
                shortlist.judge.space = replace(shortlist.judge.space, prices=self._weights)
                self._to_search[kind] = shortlist.judge
            self.search()
            purchase = self._purchase()
        return purchase

    def _purchase(self) -> Purchase:
        """Spares that each station's cheapest design leaves over are free, and may save a charger or a bay."""
        assert self.have is not None
        if self._weights.charger or self._weights.bay:
            owned = sum(counts.spares for counts in self.have)
            needed = sum(shortlist.designs[0].spares for shortlist in self.shortlists)
            task = partial(with_leaner_designs, request=self.request, free_spares=max(owned - needed, 0))
            found = self._run(task, list(self._found.values()), "Trading spares for chargers and bays")
            self._found = dict(zip(self._found, found, strict=True))
        holdings = [
            Holding(have, [shortlist.designs[0], *shortlist.leaner], _max_spares(station))
            for station, have, shortlist in zip(self.scenario.stations, self.have, self.shortlists, strict=True)
        ]
        return least_purchase(holdings, self._weights)

    def confirm(self, ends: Sequence[Kit]) -> list[Confirmed]:
        unknown: list[Kit | None] = [None] * len(ends)
        have = self.have or unknown
        choices = list(map(Choice, (self.scenario.stations[kind] for kind in self._kinds), ends, have))
        new = [choice for choice in dict.fromkeys(choices) if choice not in self._confirmed]
        task = partial(confirm, request=self.request, window=self.scenario.window)
        self._confirmed |= zip(new, self._run(task, new, "Checking the choice"), strict=True)
        return [self._confirmed[choice] for choice in choices]

    def strike_out(self, needs: Sequence[Kit], confirmed: Sequence[Confirmed]) -> bool:
        """Rule out the designs that fresh customers refute. Whether there were any."""
        for kind, design, own in zip(self._kinds, needs, confirmed, strict=True):
            if own.judged.falls_short_of(self.request.target):
                self._to_search[kind] = self._found[kind].judge
                self._to_search[kind].refuted.add(design)
        return bool(self._to_search)

    def _first_of_each_kind(self) -> list[int]:
        """For each station, the number of the first that is like it."""
        also = ["min_spares", "max_spares", "forecast"]
        if not self.request.weights.spare:
            also.append("spares")
        _, alike = distinct_stations(self.scenario.stations, *also)
        first: dict[tuple[int, Kit], int] = {}
        return [first.setdefault((own, self._installed(number)), number) for number, own in enumerate(alike)]

    def _installed(self, number: int) -> Kit:
        return self.have[number]._replace(spares=0) if self.have else NOTHING

    def _judge(self, number: int) -> Judge:
        space = Space(planned_for(self.scenario.stations[number]), self.request.weights, self._installed(number))
        # No user's seed is negative, so the customers of the search are never the ones that confirm it.
        return Judge(space, self.scenario.window, self.request.customers, -1 - self.request.seed)

    def _run(self, task: Callable[[_Task], _Done], tasks: Sequence[_Task], label: str) -> list[_Done]:
        # Threads finish a few stations before processes would have started.
        return list(self.workers.map(task, tasks, label=label, holds_gil=len(set(self._kinds)) > _FEW))


def _max_spares(station: Station) -> int:
    return AMPLE if station.max_spares is None else station.max_spares


def _moves(purchase: Purchase, rows: Sequence[Sized]) -> tuple[Move, ...]:
    return tuple(Move(rows[own.source].name, rows[own.destination].name, own.spares) for own in purchase.transfers)


def _on_advice_taken_as_owned(sizing: Sizing) -> list[str]:
    """A forecast's scenario holds the spares that it advises, so as it stands it never needs a purchase."""
    forecast = [row for row in sizing.stations if row.planned_for]
    if not forecast or not all(row.have and row.have.spares == row.spares_needed for row in forecast):
        return []
    return [
        "The scenario's `spares` count as owned. If they are still those that `forecast` advised, write in what each "
        "station really has, or give a sheet to `plan --have`."
    ]


def _on_what_is_owned(scenario: Scenario, rows: Sequence[Sized]) -> list[str]:
    if rows[0].have is None:
        return []
    notes = []
    unknown = [station.name for station in scenario.stations if station.spares is None]
    if scenario.budget is not None:
        notes.append("The scenario's budget counts as owned, and as spread over the stations the way `allocate` does.")
    elif unknown:
        notes.append(f"No `spares` are given for {named(unknown, len(rows))}, so none count as owned there.")
    pairs = zip(scenario.stations, rows, strict=True)
    overfull = [station.name for station, row in pairs if row.spares > _max_spares(station)]
    if overfull:
        where = named(overfull, len(rows))
        notes.append(f"More than `max_spares` stay at {where}, because no other station has room for them.")
    return notes


def _on_the_runs(rows: Sequence[Sized], confirmed: Sequence[Confirmed], request: Request) -> list[str]:
    notes = []
    where = partial(named, among=len(rows))
    judged = {row.name: own.judged for row, own in zip(rows, confirmed, strict=True)}
    short = [name for name, own in judged.items() if own.falls_short_of(request.target)]
    if short:
        notes.append(
            f"A second, fresh run fell short of the target at {where(short)}. More `customers` would settle it."
        )
    unsettled = [name for name, own in judged.items() if not own.settled]
    if unsettled:
        notes.append(f"The run is too short to trust at {where(unsettled)}, where queues take very long to settle.")
    close = [row.name for row in rows if row.too_close]
    if close:
        notes.append(
            f"The design for {where(close)} is too close to the target to be sure that it reaches it. More "
            "`customers` may settle that, or one more spare."
        )
    cheaper = [row.name for row in rows if row.close_calls]
    if cheaper:
        notes.append(f"A cheaper design may do at {where(cheaper)}: it is too close to the target to rule out.")
    return notes
