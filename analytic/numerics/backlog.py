"""The mean number of batteries that are not yet charged, where every battery has power except in pauses.

A battery ages only while there is power. With `C` the powered time, one that was brought at `x` is still uncharged at
`s` with the chance `1 − R(C(s) − C(x))`. So only the mean arrival rate matters, and the integral over each stretch of
constant rate is a difference of the law's excesses, or in a pause the stretch's length times that chance.
"""

import numpy as np

from swapfill.analytic.family import Allowance
from swapfill.analytic.numerics.cycle import Cycle, Steps
from swapfill.analytic.numerics.panels import TICK, on_ticks
from swapfill.model import Law
from swapfill.model.arrays import Floats

ERROR = 1e-6  # batteries

_MOST_JUMPS = 400
_AT_A_TIME = 200_000  # pairs of a time and a stretch


class Backlog:
    def __init__(self, cycle: Cycle, law: Law, allowance: Allowance) -> None:
        self.demand, self.law, self.allowance = cycle.demand, law, allowance
        self.power = Steps(cycle.demand.edges, (cycle.chargers > 0).astype(float))
        self._pauses = np.unique(self.power.areas[:-1][self.power.levels == 0])  # in powered time
        self.too_many_jumps = len(self._pauses) * len(law.atoms) > _MOST_JUMPS
        self._pace = self.demand.total / self.power.total  # batteries for each powered minute
        # Past the reach the mean pace will do: that errs by the surplus over it, times the chance of being uncharged.
        surplus = float(np.ptp(self.demand.areas - self._pace * self.power.areas))
        ages = law.ladder[0]
        too_soon = int(np.count_nonzero(surplus * (1 - law.cdf(ages)) > ERROR))
        self._reach = float(ages[min(too_soon, len(ages) - 1)])

    def charged_chance(self, brought: Floats, times: Floats) -> Floats:
        return self.law.cdf(self._age(brought, times))

    def jumps(self, sign: int) -> Floats:
        """Just around the times that lie an atom of the law after a pause (`sign` 1) or before it, in powered time.

        The batteries of a pause start together, so they finish together too. None if there are too many.
        """
        if self.too_many_jumps:
            return np.empty(0)
        times = self.power.time_of(np.add.outer(self._pauses, sign * self.law.atoms).ravel())
        return np.append(times - 3 * TICK, times + 3 * TICK)

    def at(self, times: Floats) -> Floats:
        since = self.power.time_of(self.power.integral(times) - self._reach - 1e-6)
        return np.asarray(self.brought_since(since, times) + self._pace * self.law.excess(self._age(since, times)))

    def brought_since(self, since: Floats, times: Floats) -> Floats:
        """Only those brought in between."""
        first = self.demand.stretch_at(since)
        count = int((self.demand.stretch_at(times) - first).max()) + 1
        self.allowance.spend(2e5 + 300 * count * len(times))
        uncharged = np.empty(len(times))
        for rows in np.array_split(np.arange(len(times)), min(count * len(times) // _AT_A_TIME + 1, len(times))):
            stretches = first[rows, None] + np.arange(count + 1)
            edges = self.demand.start_of(stretches).clip(since[rows, None], times[rows, None])
            ages = self._age(edges, times[rows, None])
            while_powered = np.diff(self.law.excess(ages))
            while_paused = np.diff(edges) * (1 - self.law.cdf(ages[:, 1:]))
            minutes = np.where(self.power.level_of(stretches[:, :-1]), while_powered, while_paused)
            uncharged[rows] = (self.demand.level_of(stretches[:, :-1]) * minutes).sum(axis=1)
        return uncharged.clip(0)

    def _age(self, brought: Floats, times: Floats) -> Floats:
        return on_ticks(self.power.integral(times) - self.power.integral(brought)).clip(0)
