"""A station as a moving picture: one HTML page that replays the SimPy model's event log."""

import html
import math
import os
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from swapfill.files.output import write_outputs
from swapfill.files.text import warn_of
from swapfill.model import InputError, Scenario, Station, as_scenario
from swapfill.model.errors import brief, suggest
from swapfill.model.notes import at_station
from swapfill.model.units import TICKS_PER_MINUTE, ticks
from swapfill.reports.page import render
from swapfill.reports.parts import short
from swapfill.reports.words import law_in_words, rules_in_words
from swapfill.sim.running.history import KINDS
from swapfill.sim.running.workers import Workers
from swapfill.sim.simpy_model import SwapStation
from swapfill.validation.allocate import stock
from swapfill.validation.inside.checks import check_customers, duration
from swapfill.validation.inside.history import History, history
from swapfill.validation.inside.length import customers_within, usual_length
from swapfill.validation.shared import options
from swapfill.validation.shared.formulas import Formulas, formulas
from swapfill.validation.shared.wording import counted

MOST_CUSTOMERS = 50_000  # in a page


@dataclass(frozen=True, repr=False)
class Animation:
    """What `animate` made. A notebook shows it as it is.

    Attributes
    ----------
    history : History
        The run that it replays.
    stage : bool
        Whether it shows the station, or only one customer.
    timeline : Animation
        The same without the stage.
    html : str
        A page that needs no server and no network.
    """

    history: History
    stage: bool = True

    @property
    def timeline(self) -> "Animation":
        return replace(self, stage=False)

    @property
    def html(self) -> str:
        """A page that needs no server and no network."""
        run = self.history
        return render(
            "animation.html",
            title=_title(run.station),
            facts=_facts(run),
            data=_data(run),
            stage=self.stage,
            source=f"the model {run.model.__name__}" if run.model else "the SimPy model",
            seed=run.seed,
        )

    def save(self, path: str | os.PathLike[str]) -> Path:
        """Write the page to `path`, and return that. A file of your own there is renamed, with a warning."""
        warn_of(write_outputs({Path(path): self.html}))
        return Path(path)

    def _repr_html_(self) -> str:
        size = f"width: 100%; height: {1250 if self.stage else 520}px; border: 0"
        return f'<iframe title="Animation" style="{size}" srcdoc="{html.escape(self.html)}"></iframe>'

    def __repr__(self) -> str:
        return f"Animation of {self.history!r}"


@options.study
def animate(
    system: Station | Scenario,
    window: float | str | None = None,
    *,
    station: str | None = None,
    minutes: float | str | None = None,
    seed: int = options.DEFAULT_SEED,
    model: type[SwapStation] | None = None,
) -> Animation:
    """Replay a station or a textbook queue from its opening.

    Parameters
    ----------
    system : Station or Scenario
        A scenario's budget is first spread, under the standard rules.
    station : str, optional
        The name of the one to show; the busiest by default.
    minutes : float or str, optional
        By default six recharge times, or a whole period of a profile or of the power; less at a very busy station.

    Returns
    -------
    Animation
    """
    scenario, seed = as_scenario(system, window), options.count("seed", seed)
    index, length = choose(scenario, station, minutes)
    if scenario.budget is not None:
        with Workers() as workers:
            scenario = stock(scenario, formulas(scenario, workers), seed, workers)
    return Animation(history(scenario.stations[index], scenario.window, minutes=length, seed=seed, model=model))


def choose(scenario: Scenario, name: str | None, minutes: float | str | None) -> tuple[int, float]:
    """Which station to show, and for how many minutes. It is quick, so bad input can be refused before a long run."""
    names = [station.name for station in scenario.stations]
    if name is not None and str(name) not in names:
        hint = suggest(name, names[:2000])
        raise InputError(f"station: {brief(name)} is not in the scenario; {short(hint, 120)}")
    index = int(scenario.weights.argmax()) if name is None else names.index(str(name))
    station = scenario.stations[index]
    check_customers(station)
    length = usual_length(station, scenario.window) if minutes is None else duration(minutes)
    if (count := customers_within(station, length + scenario.window)) > MOST_CUSTOMERS:
        raise InputError(
            f"{length:.3g} minutes and one window have about {count:,.0f} customers"
            f"{at_station(station, scenario.stations)}, past the limit of {MOST_CUSTOMERS:,} in an animation"
        )
    return index, length


def _title(station: Station) -> str:
    """A station that was given no name in its file has its number for one."""
    kind = "queue" if station.is_queue else "station"
    return short(f"{kind} {station.name}" if station.name.isdigit() else station.name, 80)


def _facts(run: History) -> str:
    station = run.station
    customers = f"{station.mean_rate:,.4g} customers an hour"
    if station.is_queue:
        servers = counted(station.servers, "server") if station.servers else "a server for everyone"
        sentences = [f"{customers} and {servers}", f"The service time is {law_in_words(station.installation_law)}"]
        if station.waiting_room is not None:
            sentences.append(f"There is room for {station.waiting_room:,} to wait")
        if station.patience_law:
            sentences.append(f"Patience is {law_in_words(station.patience_law)}")
    else:
        swap = f"{station.swap_time:.3g} min" + (" on average" if station.swap_varies else "")
        sentences = [
            ", ".join([customers, counted(station.stock, "spare"), *rules_in_words(station)]),
            f"A recharge takes {station.recharge.expectation:.3g} min on average, and a swap {swap}",
        ]
    sentences.append(f"The window is {run.window:g} min")
    if run.model:
        sentences.append(f"The rules are those of {run.model.__name__}")
    return ". ".join(sentences) + "."


def _data(run: History) -> dict[str, Any]:
    """What the page's `replay` takes. Times stay whole ticks, so that it sees ties as the model did."""
    station, start = run.station, ticks(run.start)
    log = {name: (column - start if name in KINDS else column).tolist() for name, column in run.log.items()}
    return {
        "log": log,
        "pauses": (run.pauses - [0, start, start]).tolist(),
        "power": _power(station),
        "groups": [short(name, 40) for name in run.groups],
        "customers": run.customers,
        "minute": TICKS_PER_MINUTE,
        "opening": run.start,
        "end": ticks(run.end) - start,
        "window": ticks(run.window),
        "installations": run.installations.tolist(),
        "spares": station.stock,
        "chargers": station.charger_limit,
        "bays": station.bays,
        "queue": station.is_queue,
        "whenReady": station.when_ready,
        "ownModel": run.model is not None,
        "loses": run.loses_customers,
        "exact": _exact_fill_rate(run),
        "first": _telling_customer(run),
    }


def _power(station: Station) -> list[tuple[float, float | None]] | None:
    """From each minute of the day at which it changes, how many chargers have power; None for no limit."""
    if station.powered is None:
        return None
    counts = [None if math.isinf(count) else count for count in station.powered.values]
    return list(zip(station.powered.starts, counts, strict=True))


def _exact_fill_rate(run: History) -> float | None:
    if run.model:
        return None
    point = Formulas.of(run.station, run.window, whole=False).point(run.station)
    return None if point is None else point.fill_rate


def _telling_customer(run: History) -> int:
    """One past the opening whose case is close, and if possible, one for whom N3 or Z counts."""
    if not run.customers:
        return -1
    if "n2" not in run.log:  # the first who is late
        late = (run.log["leaves"] - run.log["arrives"] > ticks(run.window))[: run.customers]
        return int(late.argmax())
    n2, n3, z = (run.log[name][: run.customers] for name in ("n2", "n3", "z"))
    margin = np.abs(run.station.stock + z + n3 - n2 - 1.0)
    early = np.arange(run.customers) < run.customers // 4
    return int(np.lexsort((-z, -np.minimum(n3, 3), margin, early))[0])
