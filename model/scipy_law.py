"""A frozen `scipy.stats` distribution as a recharge law."""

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


def is_distribution(value: object) -> bool:
    return all(hasattr(value, method) for method in ("cdf", "sf", "ppf", "rvs", "mean"))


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
        return {
            "name": getattr(getattr(distribution, "dist", None), "name", type(distribution).__name__),
            "args": [float(value) for value in getattr(distribution, "args", ())],
            "kwds": {key: float(value) for key, value in getattr(distribution, "kwds", {}).items()},
        }

    @property
    def discrete(self) -> bool:
        return hasattr(getattr(self.distribution, "dist", self.distribution), "pmf")

    @cached_property
    def _table(self) -> tuple[Floats, Floats]:
        """Quantiles reaching into both tails, and the excess at each."""
        levels = np.concatenate((special.expit(np.linspace(-28, 28, 1500)), np.linspace(0, 1, 1000)))
        nodes = np.asarray(self.distribution.ppf(levels), dtype=float)
        nodes = np.unique(np.append(nodes[np.isfinite(nodes) & (nodes > 0)], 0.0))
        left = np.append(np.cumsum(self._integral(nodes[:-1], nodes[1:])[::-1])[::-1], 0.0)
        # A power-law tail keeps part of the mean beyond the last quantile.
        beyond = max(float(self.distribution.mean()) - left[0], 0.0)
        return nodes, left + (beyond if beyond > 1e-6 * left[0] else 0.0)

    def _integral(self, low: Floats, high: Floats) -> Floats:
        half = (high - low)[..., None] / 2
        return np.asarray((half * self.distribution.sf(low[..., None] + half * (1 + _NODES))) @ _WEIGHTS)

    def _cdf(self, x: Floats) -> Floats:
        return np.asarray(self.distribution.cdf(x + 1e-9 if self.discrete else x))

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
        return float(self.distribution.cdf(-1e-9))


def _rebuild(description: Mapping[str, Any]) -> Any:
    from scipy import stats

    family = getattr(stats, description["name"])
    if not isinstance(family, stats.rv_continuous | stats.rv_discrete):
        raise TypeError(family)
    return family(*description.get("args", ()), **description.get("kwds", {}))
