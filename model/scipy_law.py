"""A `scipy.stats` distribution as a recharge law."""

import math
from collections.abc import Mapping
from functools import cached_property
from typing import Any, Literal

import numpy as np
from pydantic import field_serializer, field_validator
from scipy import special

from swapfill.model.arrays import Floats
from swapfill.model.errors import brief
from swapfill.model.recharge import Law

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(8)
_CLASSIC = ("cdf", "sf", "ppf", "rvs", "mean")
_RANDOM_VARIABLE = ("cdf", "ccdf", "icdf", "sample", "mean")
_NOT_STORED = "a Python object that a file cannot hold; to repeat the result, pass it again in Python"


def is_distribution(value: object) -> bool:
    return _has(value, _CLASSIC) or _has(value, _RANDOM_VARIABLE)


def _has(value: object, methods: tuple[str, ...]) -> bool:
    return all(hasattr(value, method) for method in methods)


class _AsClassic:
    """A random variable of SciPy's newer kind, such as `stats.Normal`, under the names of the classic kind."""

    def __init__(self, variable: Any) -> None:
        self.variable = variable
        self.cdf, self.sf, self.ppf, self.mean = variable.cdf, variable.ccdf, variable.icdf, variable.mean

    def rvs(self, size: int, random_state: np.random.Generator) -> Any:
        return self.variable.sample(size, rng=random_state)


class ScipyLaw(Law):
    """Made for you when a distribution is given as `recharge`. A negative draw counts as 0."""

    kind: Literal["scipy"] = "scipy"
    distribution: Any

    @field_validator("distribution")
    @classmethod
    def _usable(cls, value: Any) -> Any:
        try:
            distribution = _rebuild(value) if isinstance(value, Mapping) else value
            mean = float(distribution.mean())
        except (AttributeError, KeyError, TypeError):
            raise ValueError(f"must be a frozen scipy.stats distribution, got {brief(value)}") from None
        if not 0 < mean < math.inf:
            raise ValueError(f"must have a positive, finite mean, got {mean}")
        return distribution

    @field_serializer("distribution")
    def _describe(self, distribution: Any) -> dict[str, Any]:
        from scipy import stats

        family = getattr(distribution, "dist", distribution)
        name = str(getattr(family, "name", ""))
        if family is distribution or type(getattr(stats, name, None)) is not type(family):
            return {"name": type(family).__name__, "not_stored": _NOT_STORED}
        return {
            "name": name,
            "args": [float(value) for value in getattr(distribution, "args", ())],
            "kwds": {key: float(value) for key, value in getattr(distribution, "kwds", {}).items()},
        }

    @property
    def classic(self) -> Any:
        """The distribution, with the methods of a frozen one."""
        return self.distribution if _has(self.distribution, _CLASSIC) else _AsClassic(self.distribution)

    @cached_property
    def discrete(self) -> bool:
        if _has(self.distribution, _CLASSIC):
            return hasattr(getattr(self.distribution, "dist", self.distribution), "pmf")
        # A newer variable may have `pmf` whatever its kind, which is then 0 for a continuous one.
        return hasattr(self.distribution, "pmf") and bool(self.distribution.pmf(self.distribution.median()) > 0)

    @cached_property
    def _table(self) -> tuple[Floats, Floats]:
        """Quantiles reaching into both tails, and the excess at each."""
        levels = np.concatenate((special.expit(np.linspace(-28, 28, 1500)), np.linspace(0, 1, 1000)))
        nodes = np.asarray(self.classic.ppf(levels), dtype=float)
        nodes = np.unique(np.append(nodes[np.isfinite(nodes) & (nodes > 0)], 0.0))
        left = np.append(np.cumsum(self._integral(nodes[:-1], nodes[1:])[::-1])[::-1], 0.0)
        # A power-law tail keeps part of the mean beyond the last quantile.
        beyond = max(float(self.distribution.mean()) - left[0], 0.0)
        return nodes, left + (beyond if beyond > 1e-6 * left[0] else 0.0)

    def _integral(self, low: Floats, high: Floats) -> Floats:
        half = (high - low)[..., None] / 2
        return np.asarray((half * self.classic.sf(low[..., None] + half * (1 + _NODES))) @ _WEIGHTS)

    def _cdf(self, x: Floats) -> Floats:
        return np.asarray(self.classic.cdf(x + 1e-9 if self.discrete else x))

    def _excess(self, x: Floats) -> Floats:
        nodes, left = self._table
        x = np.minimum(x, nodes[-1])
        after = np.searchsorted(nodes, x)
        return np.asarray(left[after] + self._integral(np.asarray(x), np.asarray(nodes[after])))

    @property
    def atoms(self) -> Floats:
        return self._table[0][1:] if self.discrete else np.empty(0)

    @property
    def clipped(self) -> float:
        return float(self.classic.cdf(-1e-9))


def _rebuild(description: Mapping[str, Any]) -> Any:
    from scipy import stats

    if "not_stored" in description:
        raise ValueError(f"the law {brief(description['name'])} was {_NOT_STORED}")
    family = getattr(stats, description["name"])
    if not isinstance(family, stats.rv_continuous | stats.rv_discrete):
        raise TypeError(family)
    return family(*description.get("args", ()), **description.get("kwds", {}))
