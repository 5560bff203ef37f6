"""Finding the largest of an error that can only be measured with noise. It knows nothing of stations.

Short runs are spread over the whole space. Then, round by round, the worst settings are run again and their
neighbours are tried, each time for longer. The last few are run longest. What comes out was picked for looking bad,
so its error is overstated: the caller must measure it afresh.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from swapfill.model.arrays import Floats
from swapfill.validation.varying.ranges import Range

Values = tuple[float, ...]  # one for each range

_SPREAD, _CLIMB, _FINAL = 0.25, 0.55, 0.2  # shares of the customers
_ROUNDS = 6
_GROWTH = 1.3  # of a round's customers over the last one's
_FINALISTS = 5
_SUREST = 2  # of the finalists are those furthest above the noise; the others have the largest errors
_SURE = 2.5  # standard errors
_MOST_SPREADS = 6  # where most settings cannot be used, so many times as many are drawn
_MARGIN = 0.04  # of a range, beyond each end; what falls there is put on the end, where formulas often break
_LEANING = 0.3  # of the values lean to the low end, where one spare or one customer more changes most
_NEAREST, _FURTHEST = 0.02, 0.4  # a step to a neighbour, as a share of each range

STAGES = _ROUNDS + 2


@dataclass(frozen=True)
class Finding:
    """An error with its standard error, from so many customers."""

    error: float
    noise: float
    customers: float

    @property
    def at_least(self) -> float:
        """How much of the error the noise cannot explain; below 0 if it can explain all."""
        return abs(self.error) - _SURE * self.noise

    def pooled(self, other: "Finding") -> "Finding":
        total = self.customers + other.customers
        own, others = self.customers / total, other.customers / total
        return Finding(
            own * self.error + others * other.error, math.hypot(own * self.noise, others * other.noise), total
        )


# Given settings, the customers for each and the stage's number, it gives a finding for each that can be used.
Measure = Callable[[Sequence[Values], float, int], Sequence[Finding | None]]


class Search:
    def __init__(self, ranges: Sequence[Range], measure: Measure, rng: np.random.Generator) -> None:
        self.ranges, self.measure, self.rng = ranges, measure, rng
        self.findings: dict[Values, Finding] = {}
        self._places: dict[Values, Floats] = {}  # in the unit cube, of every setting that was drawn

    def worst(self, settings: int, customers: float) -> Values | None:
        """Begin with so many `settings`, and count about so many `customers` in all. None if none can be used."""
        self._spread(settings, _SPREAD * customers)
        in_a_round = max(settings // 7, min(settings // 3, 12), 3)
        growth = _GROWTH ** np.arange(_ROUNDS)
        for stage, share in enumerate(growth / growth.sum(), 1):
            self._climb(in_a_round, _CLIMB * share * customers, stage)
        while self.findings:
            finalists = self._finalists()
            self._run(finalists, _FINAL * customers / len(finalists), STAGES - 1)
            usable = [values for values in finalists if values in self.findings]
            if usable:
                return self._winner(usable)
        return None

    def _finalists(self) -> list[Values]:
        """Near full load, noise alone makes the largest errors. They must not crowd out a smaller one that is plain."""
        surest = [values for values in self._ranked(-_SURE)[:_SUREST] if self.findings[values].at_least > 0]
        largest = [values for values in self._ranked(0.0) if values not in surest]
        return [*surest, *largest][:_FINALISTS]

    def _winner(self, finalists: Sequence[Values]) -> Values:
        """The largest error that is sure; or if none is, the largest that may be."""
        surest = max(finalists, key=lambda values: self.findings[values].at_least)
        if self.findings[surest].at_least > 0:
            return surest
        return max(finalists, key=lambda values: abs(self.findings[values].error))

    def _spread(self, count: int, customers: float) -> None:
        """A Latin hypercube: each range is cut into `count` slices, and each slice gets one setting."""
        each = None
        for _ in range(_MOST_SPREADS):
            slices = np.array([self.rng.permutation(count) for _ in self.ranges]).T
            places = (slices + self.rng.random(slices.shape)) / count
            leaning = self.rng.random(places.shape) < _LEANING
            places[leaning] **= 3
            new = self._new(list(places * (1 + 2 * _MARGIN) - _MARGIN))
            each = each or customers / len(new)
            self._run(new, each, 0)
            if len(self.findings) >= count / 2 or not new:
                return

    def _climb(self, count: int, customers: float, stage: int) -> None:
        """Early on, a noisy setting gets the benefit of the doubt; later, it must show its error."""
        leaders = self._ranked(1 - 2 * stage / _ROUNDS)[: max(count // min(stage + 1, 4), 2)]
        if not leaders:
            return
        # Better leaders get more neighbours, since an error often runs along a narrow ridge.
        parents = (len(leaders) * self.rng.random(count - len(leaders)) ** 2).astype(int)
        chosen = leaders + self._new([self._neighbour(leaders[parent], leaders) for parent in parents])
        self._run(chosen, customers / len(chosen), stage)

    def _neighbour(self, values: Values, leaders: Sequence[Values]) -> Floats:
        """A step of any size along some keys, or along the line from another leader, which follows a ridge."""
        place, other = self._places[values], self._places[leaders[int(self.rng.integers(len(leaders)))]]
        size = _NEAREST * (_FURTHEST / _NEAREST) ** self.rng.random()
        moved = self.rng.random(len(place)) < 0.5
        moved[self.rng.integers(len(place))] = True
        step = size * self.rng.standard_normal(len(place)) * moved
        if self.rng.random() < 0.3 and other is not place:
            step = self.rng.uniform(-0.5, 1) * (place - other) + 0.1 * step
        return np.asarray(place + step)

    def _ranked(self, benefit_of_doubt: float) -> list[Values]:
        """The worst first, with so many standard errors added to each error."""

        def badness(values: Values) -> float:
            return abs(self.findings[values].error) + benefit_of_doubt * self.findings[values].noise

        return sorted(self.findings, key=badness, reverse=True)

    def _new(self, places: Sequence[Floats]) -> list[Values]:
        """The settings at these places that have not been drawn before."""
        new = []
        for place in np.clip(places, 0.0, 1.0):
            values = tuple(own.at(float(share)) for own, share in zip(self.ranges, place, strict=True))
            if values not in self._places:
                self._places[values] = place
                new.append(values)
        return new

    def _run(self, settings: Sequence[Values], customers: float, stage: int) -> None:
        for values, finding in zip(settings, self.measure(settings, customers, stage), strict=True):
            if finding is None:
                self.findings.pop(values, None)  # a longer run may show what a short one missed
            elif values in self.findings:
                self.findings[values] = self.findings[values].pooled(finding)
            else:
                self.findings[values] = finding
