"""What a comparison finds. Every difference is the other's figure less the first's."""

from dataclasses import dataclass, field

from swapfill.model import Scenario
from swapfill.validation.shared.results import OPTIONAL, Result
from swapfill.validation.shared.rows import Group, Measured, Power
from swapfill.validation.shared.wording import points


@dataclass(frozen=True, kw_only=True)
class PowerDifference:
    """`cost_per_day` needs a tariff on both sides. `peak_kw` is between the busiest hours, whenever each falls."""

    kwh_per_day: Measured
    cost_per_day: Measured | None
    peak_kw: Measured


@dataclass(frozen=True, kw_only=True)
class Compared:
    """`first` and `other` are the two fill rates."""

    name: str
    rate: float
    spares: int
    other_spares: int
    first: Measured
    other: Measured
    difference: Measured
    lost: Measured | None = field(default=None, metadata=OPTIONAL)
    other_lost: Measured | None = field(default=None, metadata=OPTIONAL)
    overloaded: bool = False
    other_overloaded: bool = False
    power: Power | None = field(default=None, metadata=OPTIONAL)
    other_power: Power | None = field(default=None, metadata=OPTIONAL)
    power_difference: PowerDifference | None = field(default=None, metadata=OPTIONAL)
    mean_wait: Measured | None = field(default=None, metadata=OPTIONAL)
    other_mean_wait: Measured | None = field(default=None, metadata=OPTIONAL)
    groups: tuple[Group, ...] = field(default=(), metadata=OPTIONAL)
    other_groups: tuple[Group, ...] = field(default=(), metadata=OPTIONAL)


@dataclass(frozen=True, kw_only=True, repr=False)
class Comparison(Result[Compared]):
    """What `compare` found.

    Attributes
    ----------
    difference : Estimate
        The network's fill rate with the other less that with its own, with an `exact` value if there is one.
    network, stations : row, tuple of rows
        Each has `name`, `rate`, `spares`, `other_spares`, the fill rates `first` and `other`, and their
        `difference`. Where they apply, it also has `lost`, `power`, `mean_wait` and `groups`, each of them again
        after `other_`, and the `power_difference` in `kwh_per_day`, `cost_per_day` and `peak_kw`.
    differs_in : tuple of str
        The keys besides `spares` in which the other scenario differs. They count only in a `whole` comparison.
    other_scenario : Scenario or None
        In a `whole` comparison, the other as it was run.
    scenario, warnings, seed, options
        The input, what a reader must be told, and what repeats the run.
    """

    differs_in: tuple[str, ...] = field(default=(), metadata=OPTIONAL)
    other_scenario: Scenario | None = field(default=None, metadata=OPTIONAL)

    @property
    def difference(self) -> Measured:
        return self.network.difference

    def describe(self) -> str:
        gain, other = self.difference, "allocation" if self.other_scenario is None else "scenario"
        ends = f"{points(gain.ci_low, 3)} to {points(gain.ci_high, 3)}"
        return f"the other {other} changes the fill rate by {points(gain.simulated, 3)} points ({ends})"
