"""What `size` is asked for, checked."""

import re
from dataclasses import dataclass
from typing import Any

from swapfill.model import InputError
from swapfill.model.errors import as_typed
from swapfill.model.units import to_number
from swapfill.planning.size.space import Prices
from swapfill.validation.shared import options

PRICE_OPTIONS = ("battery_cost", "charger_cost", "bay_cost")

_CUSTOMERS = 1_000_000
_MOST_CUSTOMERS = 20_000_000  # which are kept in memory
_HIGHEST_PRICE = 1e15
_GROUPED = re.compile(r"\d{1,3}(,\d{3})+(\.\d*)?")  # such as 10,000


@dataclass(frozen=True, kw_only=True)
class Request:
    target: float
    prices: Prices
    owned: bool
    customers: int
    seed: int

    @classmethod
    def of(cls, target: Any, prices: tuple[Any, Any, Any], *, owned: bool, customers: Any, seed: Any) -> "Request":
        checked = Prices(*map(_price, PRICE_OPTIONS, prices))
        if not any(checked) and not owned:
            raise InputError("give a price for what is to be sized: a battery cost, a charger cost or a bay cost")
        wanted = _CUSTOMERS if customers is None else customers
        return cls(
            target=options.target(target),
            prices=checked,
            owned=bool(owned),
            customers=options.count("customers", wanted, least=1000, most=_MOST_CUSTOMERS),
            seed=options.count("seed", seed),
        )

    @property
    def weights(self) -> Prices:
        """The prices that the search starts from. Owned spares can be moved, so they are sized even without one."""
        if self.prices.spare or not self.owned:
            return self.prices
        return self.prices._replace(spare=sum(self.prices) or 1.0)

    @property
    def stored(self) -> dict[str, Any]:
        """As a result's options."""
        stored: dict[str, Any] = {"target": self.target}
        stored |= {name: price for name, price in zip(PRICE_OPTIONS, self.prices, strict=True) if price}
        stored["customers"] = self.customers
        if self.owned:
            stored["owned"] = True
        return stored


def _price(name: str, value: Any) -> float:
    if value is None:
        return 0.0
    grouped = isinstance(value, str) and _GROUPED.fullmatch(value)
    try:
        price = to_number(value.replace(",", "") if grouped else value)
    except InputError:
        price = 0.0
    if not 0 < price <= _HIGHEST_PRICE:
        raise InputError(
            f"{name}: must be a number above 0 and at most 1e15, got {as_typed(value)}; leave it out to keep what the "
            "stations have"
        )
    return price
