"""One swap station."""

import math
from collections.abc import Mapping
from functools import cached_property
from typing import Any, Self

from pydantic import model_validator

from swapfill.model import limits
from swapfill.model.arrivals import Poisson, Trace, trace_span
from swapfill.model.errors import InputError
from swapfill.model.frozen import Frozen
from swapfill.model.keys import Arrivals, Name, Patience, Recharge, SwapStart, SwapTime
from swapfill.model.margin import Uncertainty
from swapfill.model.power import ChargerPower, GridLimit, Tariff, all_day, chargers_fed
from swapfill.model.recharge import Deterministic, Law
from swapfill.model.timetable import Timetable
from swapfill.model.units import HOUR, TICKS_PER_MINUTE, PerHour, Places, Servers, Spares, ticks

# The paper's own keys, and those that change nobody's departure. Any other is a rule, also one that is added later.
_NO_RULES = {"name", "rate", "spares", "recharge", "min_spares", "max_spares", "charger_kw", "tariff", "forecast"}

QUEUE_KEYS = {"service": "installation", "servers": "bays"}  # a textbook queue's words for a station's keys
UNNAMED = ("station", "1")  # what a lone station with no name is called: by itself, and in a scenario
_NO_RECHARGE = Deterministic(value=0)


class QueueKeys(Frozen):
    """Checked apart, so that a fault is named as it was typed."""

    service: SwapTime | None = None
    servers: Servers = None


class Station(Frozen):
    """One swap station. The defaults are the paper's rules.

    A time is minutes, or text with a unit such as ``"90 s"``.

    Parameters
    ----------
    name : str, default "station"
        It also picks the station's random streams.
    rate : float or str
        Mean customers per hour, whatever the arrivals: the paper's λ. Text such as ``"300/day"`` may give
        another unit. A trace needs none.
    spares : int, optional
        Batteries that the station owns: b. Leave it out where they are to be allocated.
    recharge : Law, mapping or frozen scipy.stats distribution
        The law of the recharge time: R.
    removal, installation : float, str or a law as for `recharge`, default 0
        The time to take a battery out, t1, and to put one in, t2. From a law, each customer draws their own.
    arrivals : Poisson, Renewal, Batch, MMPP, Trace or ArrivalProcess, default Poisson()
        The pattern in which customers come.
    chargers, bays : int, optional
        Both are ample when left out. A car holds a bay from the start of removal to the end of installation.
    swap_starts : {"on-arrival", "when-ready"}, default "on-arrival"
        Whether removal begins as soon as a bay is free, or only once a charged battery is in stock too.
    waiting_room : int, optional
        Cars that can wait for their swap to begin; any more are turned away. No limit by default.
    patience : float, str or a law as for `recharge`, optional
        The time after which a driver whose swap has not begun gives up. No limit by default.
    min_spares, max_spares : int, optional
        Bounds on what an allocation gives the station. None by default.
    charger_kw : float or str, optional
        What a charger draws while it charges, in kW or as text such as ``"0.1 MW"``. It brings the power figures.
    grid_kw : float, str or mapping, optional
        The most that charging may draw: a power, ``"ample"`` (the default), or a table by time of day such as
        ``{"17:00": 0, "19:00": "ample"}``. When it falls, the batteries that began last pause.
    tariff : float or mapping, optional
        The price of a kWh, or a table of prices by time of day.
    forecast : mapping, optional
        How uncertain the demand is, as `forecast` writes it. Plans allow for it; simulations do not use it.

    Examples
    --------
    >>> from swapfill import Exponential
    >>> station = Station(rate="240/day", recharge=Exponential(mean=40), swap_starts="when-ready", patience="90 s")
    >>> station.rate, station.patience
    (10.0, 1.5)
    """

    name: Name = "station"
    rate: PerHour | None = None
    spares: Spares | None = None
    recharge: Recharge
    removal: SwapTime = 0.0
    installation: SwapTime = 0.0
    arrivals: Arrivals = Poisson()
    chargers: Servers = None
    bays: Servers = None
    swap_starts: SwapStart = "on-arrival"
    waiting_room: Places = None
    patience: Patience = None
    min_spares: Spares | None = None
    max_spares: Spares | None = None
    charger_kw: ChargerPower = None
    grid_kw: GridLimit = None
    tariff: Tariff = None
    forecast: Uncertainty | None = None

    @classmethod
    def keys_allowed(cls) -> list[str]:
        return [*cls.model_fields, *QUEUE_KEYS]

    @model_validator(mode="before")
    @classmethod
    def _from_queue_keys(cls, data: Any) -> Any:
        """A textbook queue is a station whose bays are the servers, and whose batteries take no time to charge."""
        if not isinstance(data, Mapping) or not QUEUE_KEYS.keys() & data.keys():
            return data
        queue = QueueKeys.model_validate({key: data[key] for key in QUEUE_KEYS if key in data})
        if data.get("recharge", _NO_RECHARGE) != _NO_RECHARGE:
            key = min(queue.model_fields_set)
            raise ValueError(
                f"`{key}` belongs to a textbook queue, which has no `recharge`; a swap station has `{QUEUE_KEYS[key]}`"
            )
        keys = {key: value for key, value in data.items() if key not in QUEUE_KEYS}
        keys |= {QUEUE_KEYS[key]: getattr(queue, key) for key in queue.model_fields_set}
        if keys.get("installation") is None:
            raise ValueError("`service` is missing: give the time that one customer takes, or its law")
        return {"recharge": _NO_RECHARGE, "spares": 0, "bays": 1, **keys}

    @model_validator(mode="after")
    def _power_suffices(self) -> Self:
        if self.grid_kw is None:
            return self
        limits_kw = all_day(self.grid_kw).values
        if self.charger_kw is None and not set(limits_kw) <= {0, math.inf}:
            raise ValueError("`grid_kw` needs `charger_kw`, what one charger draws, to tell how many have power")
        if self.charger_limit == 0:
            needed = "" if self.charger_kw is None else f", which draws {self.charger_kw:g} kW"
            raise ValueError(f"`grid_kw` is at most {max(limits_kw):g} kW, and never feeds one charger{needed}")
        return self

    @model_validator(mode="after")
    def _rules_apply(self) -> Self:
        if self.loses_customers and not self.when_ready and self.bays is None:
            key = "patience" if self.waiting_room is None else "waiting_room"
            raise ValueError(
                f"`{key}` can have no effect: with ample bays and swaps that start on arrival, nobody waits to "
                'begin. Give `bays`, or set swap_starts = "when-ready"'
            )
        if self.max_spares is not None and (self.min_spares or 0) > self.max_spares:
            raise ValueError(f"min_spares ({self.min_spares:,}) is above max_spares ({self.max_spares:,})")
        return self

    @model_validator(mode="after")
    def _sized(self) -> Self:
        if isinstance(self.arrivals, Trace):
            peak = 1.0
        elif self.rate is None:
            raise ValueError("`rate` is missing: give the mean customers per hour, here or for all stations")
        else:
            peak = self.arrivals.peak
        if self.on_charge * peak > limits.ON_CHARGE:
            raise ValueError(
                f"rate {self.mean_rate:g} per hour with this recharge time puts {math.ceil(self.on_charge * peak):,} "
                f"batteries on charge, past the limit of {limits.ON_CHARGE:,.0f}"
            )
        return self

    @cached_property
    def mean_rate(self) -> float:
        """`rate`, or for a trace without one, its customers per hour."""
        if self.rate is None and isinstance(self.arrivals, Trace):
            return len(self.arrivals.times) * HOUR / trace_span([self.arrivals])
        return self.rate or 0.0

    @property
    def on_charge(self) -> float:
        """The mean number of batteries on charge, by Little's law."""
        return self.mean_rate / HOUR * self.recharge.expectation

    @cached_property
    def rules(self) -> frozenset[str]:
        """The keys that set this station apart from the paper's.

        A formula or a route of the fast engine lists those that it supports, and so turns down any other.
        """
        fields = type(self).model_fields
        rules = {key for key in self.model_fields_set - _NO_RULES if getattr(self, key) != fields[key].default}
        rules -= {key for key in ("removal", "installation") if not isinstance(getattr(self, key), Law)}
        if isinstance(self.arrivals, Poisson) and not self.arrivals.periodic and not self.arrivals.day_cv:
            rules.discard("arrivals")
        return frozenset(rules)

    @cached_property
    def simplified(self) -> Self:
        """The same departures from the fewest rules: a grid limit that never changes is a number of chargers."""
        if self.grid_kw is None or self.powered is not None:
            return self
        limit = self.charger_limit
        out_of_reach = limit is not None and limit > limits.SERVERS
        return self if out_of_reach else self.replace(grid_kw=None, chargers=limit)

    @cached_property
    def removal_law(self) -> Law:
        return _as_law(self.removal)

    @cached_property
    def installation_law(self) -> Law:
        return _as_law(self.installation)

    @property
    def swap_varies(self) -> bool:
        return isinstance(self.removal, Law) or isinstance(self.installation, Law)

    @property
    def mean_removal(self) -> float:
        return _mean(self.removal)

    @property
    def mean_installation(self) -> float:
        return _mean(self.installation)

    @cached_property
    def _swap_ticks(self) -> int:
        return ticks(self.mean_removal) + ticks(self.mean_installation)

    @property
    def swap_time(self) -> float:
        """Removal and installation together; their mean, where they vary."""
        return self._swap_ticks / TICKS_PER_MINUTE

    @property
    def fixed_swap_time(self) -> float:
        """The part of the swap that is the same for everybody."""
        fixed = [time for time in (self.removal, self.installation) if not isinstance(time, Law)]
        return sum(map(ticks, fixed)) / TICKS_PER_MINUTE

    def with_mean_swap(self) -> Self:
        """The same station with every swap taking the mean times."""
        if not self.swap_varies:
            return self
        return self.replace(removal=self.mean_removal, installation=self.mean_installation)

    @cached_property
    def chargers_by_time(self) -> Timetable:
        """The chargers that have power at each time of day; infinite for no limit."""
        grid = all_day(math.inf if self.grid_kw is None else self.grid_kw)
        return grid.mapped(lambda limit: min(chargers_fed(limit, self.charger_kw), self.chargers or math.inf))

    @property
    def powered(self) -> Timetable | None:
        """`chargers_by_time`, if it changes over the day."""
        return self.chargers_by_time if self.grid_kw is not None and self.chargers_by_time.varies else None

    @property
    def only_pauses(self) -> bool:
        """Whether charging stops altogether at times, and every battery has power otherwise."""
        return self.powered is not None and set(self.powered.values) == {0, math.inf}

    @property
    def charger_limit(self) -> int | None:
        """The most chargers that ever have power, or None for no limit."""
        if self.grid_kw is None:
            return self.chargers
        most = max(self.chargers_by_time.values)
        return None if math.isinf(most) else int(most)

    @property
    def prices(self) -> Timetable | None:
        """`tariff` as a timetable, also where it is one price."""
        return None if self.tariff is None else all_day(self.tariff)

    @property
    def ample(self) -> bool:
        """Whether nothing but the customer's own wait for a battery holds anything up, as in the paper."""
        return self.rules <= {"arrivals", "removal", "installation"}

    @property
    def is_queue(self) -> bool:
        """Whether this is a textbook queue, in which batteries play no part."""
        return self.spares == 0 and self.removal == 0 and self.recharge == _NO_RECHARGE and not self.when_ready

    @property
    def service(self) -> float | Law:
        """A textbook queue's word for `installation`."""
        return self.installation

    @property
    def servers(self) -> int | None:
        """A textbook queue's word for `bays`."""
        return self.bays

    @property
    def when_ready(self) -> bool:
        return self.swap_starts == "when-ready"

    @property
    def loses_customers(self) -> bool:
        return self.waiting_room is not None or self.patience is not None

    @property
    def patience_law(self) -> Law | None:
        """`patience` as a law, also where it is one time for all."""
        return None if self.patience is None else _as_law(self.patience)

    @property
    def nobody_waits(self) -> bool:
        """Whether all who cannot begin at once are lost."""
        law = self.patience_law
        return self.waiting_room == 0 or (law is not None and law.expectation == 0)

    @property
    def stock(self) -> int:
        """`spares`, for a calculation that cannot do without them."""
        if self.spares is None:
            where = "" if self.name in UNNAMED else f" at station {self.name!r}"
            raise InputError(f"`spares` is missing{where}; give it for every station, or a `budget` to allocate")
        return self.spares

    def slack(self, window: float) -> float:
        """The window less the (mean) swap time, free of rounding error. Negative when the swap does not fit."""
        return (ticks(window) - self._swap_ticks) / TICKS_PER_MINUTE


def _as_law(time: float | Law) -> Law:
    return time if isinstance(time, Law) else Deterministic(value=time)


def _mean(time: float | Law) -> float:
    return time.expectation if isinstance(time, Law) else time
