"""A general statement of the paper, tried on many cases, and the recharge laws that the cases use."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from swapfill.model import Deterministic, Empirical, Exponential, Lognormal, Normal, Uniform
from swapfill.model.keys import Recharge

# All have the paper's mean of 40 minutes. Two are skewed, three are bounded, and two of those have atoms.
LAWS: dict[str, Recharge] = {
    "normal": Normal(mean=40, sd=10),
    "lognormal": Lognormal(mean=40, sd=20),
    "exponential": Exponential(mean=40),
    "uniform": Uniform(low=20, high=60),
    "deterministic": Deterministic(value=40),
    "two-point": Empirical(samples=(20, 20, 20, 100)),
}

_EXAMPLES = 3


@dataclass(frozen=True, kw_only=True)
class Claim:
    """`examples` describes a few of the `failures`."""

    where: str
    statement: str
    cases: int
    failures: int
    examples: tuple[str, ...]

    @classmethod
    def tried(cls, where: str, statement: str, cases: Iterable[tuple[object, bool]]) -> "Claim":
        """Each case is something that describes it, and whether the statement holds there."""
        tried = list(cases)
        return cls.of(where, statement, len(tried), [str(case) for case, holds in tried if not holds])

    @classmethod
    def of(cls, where: str, statement: str, cases: int, failed: Sequence[str]) -> "Claim":
        examples = tuple(failed[:: max(len(failed) // _EXAMPLES, 1)][:_EXAMPLES])
        return cls(where=where, statement=statement, cases=cases, failures=len(failed), examples=examples)
