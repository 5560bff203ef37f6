"""Laws of the gap between renewal arrivals, scaled to mean 1."""

import math
from functools import cached_property, lru_cache
from typing import Literal

import numpy as np
from scipy import special

from swapfill.model.arrays import Floats
from swapfill.model.recharge import Deterministic, Gamma, Law, Lognormal

GapKind = Literal["gamma", "lognormal", "weibull", "hyperexponential", "deterministic"]


class Weibull(Law):
    scv: float

    @cached_property
    def shape(self) -> float:
        from scipy.optimize import brentq

        def mismatch(shape: float) -> float:
            return math.lgamma(1 + 2 / shape) - 2 * math.lgamma(1 + 1 / shape) - math.log1p(self.scv)

        return float(brentq(mismatch, 0.05, 1e4))

    @property
    def scale(self) -> float:
        return 1 / math.gamma(1 + 1 / self.shape)

    def _hazard(self, x: Floats) -> Floats:
        with np.errstate(over="ignore"):
            return (x / self.scale) ** self.shape

    def _cdf(self, x: Floats) -> Floats:
        return -np.expm1(-self._hazard(x))

    def _excess(self, x: Floats) -> Floats:
        hazard = self._hazard(x)
        return special.gammaincc(1 + 1 / self.shape, hazard) - x * np.exp(-hazard)


class Hyperexponential(Law):
    """Two exponential phases, each of which makes up half of the mean."""

    scv: float

    @property
    def short_share(self) -> float:
        return (1 + math.sqrt((self.scv - 1) / (self.scv + 1))) / 2

    @property
    def means(self) -> tuple[float, float]:
        return 0.5 / self.short_share, 0.5 / (1 - self.short_share)

    def _cdf(self, x: Floats) -> Floats:
        short, long = self.means
        return 1 - (np.exp(-x / short) / short + np.exp(-x / long) / long) / 2

    def _excess(self, x: Floats) -> Floats:
        short, long = self.means
        return np.asarray((np.exp(-x / short) + np.exp(-x / long)) / 2)


@lru_cache(maxsize=64)
def gap_law(kind: GapKind, scv: float) -> Law:
    match kind:
        case "gamma":
            return Gamma(mean=1, sd=math.sqrt(scv))
        case "lognormal":
            return Lognormal(mean=1, sd=math.sqrt(scv))
        case "weibull":
            return Weibull(scv=scv)
        case "hyperexponential":
            return Hyperexponential(scv=scv)
        case "deterministic":
            return Deterministic(value=1)
