"""The law of the wait of those who are served. With a fixed swap time, it is the fill rate by slack."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from swapfill.analytic.family import Allowance, Family, OutOfReach
from swapfill.analytic.numerics.panels import NODES, TICK, halved, on_ticks, quartic_at
from swapfill.analytic.table import check_error
from swapfill.model import Deterministic, Station, limits
from swapfill.model.arrays import Floats

_FEWEST_SLACKS = 40  # that a law takes; it is given up as soon as so many are out of reach
_FEW_ATOMS = 50
_MOST_IN_A_MIX = 20_000  # points
_TAIL = 1e-6  # of the chance of any wait
_ROUGHNESS = 3e-3  # the fourth difference that a panel may have, as a share of those who wait longer
_BOOLE = np.array([7, 32, 12, 32, 7]) / 90
_FINE = np.linspace(0, 1, 65)
_QUARTIC = quartic_at(_FINE)


@dataclass(frozen=True, eq=False)
class WaitLaw:
    """The share `within` each of these `minutes`, with straight lines between them."""

    minutes: Floats
    within: Floats
    mean: float

    @classmethod
    def mixed(cls, laws: Sequence["WaitLaw"], weights: Sequence[float]) -> "WaitLaw":
        minutes = np.unique(np.concatenate([law.minutes for law in laws]))
        if len(minutes) > _MOST_IN_A_MIX:
            minutes = minutes[np.linspace(0, len(minutes) - 1, _MOST_IN_A_MIX).astype(int)]
        shares = np.asarray(weights) / sum(weights)
        within = np.zeros(len(minutes))
        for law, share in zip(laws, shares, strict=True):
            within += share * np.interp(minutes, law.minutes, law.within)
        return cls(minutes, within, float(shares @ [law.mean for law in laws]))

    def quantile(self, level: float) -> float:
        above = int(self.within.searchsorted(level - 1e-12))
        around = slice(max(above - 1, 0), above + 1)
        return float(np.interp(level, self.within[around], self.minutes[around]))


def wait_law(family: Family, station: Station, allowance: Allowance) -> WaitLaw:
    """For a station that keeps up and serves somebody. Raises `OutOfReach`.

    The mean is the integral of the share who wait longer, unless the family has a closed form for it.
    """
    means = family.means(station.simplified, allowance)
    within = _Within(family, station.simplified, 1 - means.lost if means else 1.0, allowance)
    waiting = 1 - float(within(np.zeros(1))[0])
    panels, values = _refined(within, _first_panels(within, station, waiting), waiting)
    widths = panels[:, 1] - panels[:, 0]
    mean = means.wait if means else float(widths @ ((1 - values) @ _BOOLE))
    minutes = (panels[:, :1] + widths[:, None] * _FINE).ravel()
    smooth = (values @ _QUARTIC.T).clip(values[:, :1], values[:, -1:]).ravel()
    return WaitLaw(minutes, np.maximum.accumulate(smooth), max(mean, 0.0))


def _first_panels(within: "_Within", station: Station, waiting: float) -> Floats:
    """Each is twice as long as the last, until hardly anybody waits longer."""
    edges = [0.0, max(station.recharge.expectation / 2, station.swap_time, 1e-3)]
    while 1 - within(np.array(edges[-1:]))[0] > _TAIL * waiting + 1e-9 + within.error / 100:
        if edges[-1] > limits.MINUTES:
            raise OutOfReach("the waits have too long a tail")
        edges.append(2 * edges[-1])
    # The share jumps where the recharge law does, so a panel ends a tick before each atom.
    atoms = station.recharge.atoms
    jumps = atoms[atoms <= edges[-1]] if len(atoms) <= _FEW_ATOMS else atoms[:0]
    ends = np.unique(np.concatenate((edges, jumps, jumps - TICK)))
    return np.column_stack((ends[:-1], ends[1:]))


def _refined(within: "_Within", panels: Floats, waiting: float) -> tuple[Floats, Floats]:
    """Halve each panel until a quartic fits it. Returns the panels in order, with the values at their nodes."""
    done, shortest = [], 1e-6 * panels[-1, 1]
    while len(panels):
        starts, widths = panels[:, 0], panels[:, 1] - panels[:, 0]
        values = within((starts[:, None] + widths[:, None] * NODES).ravel()).reshape(-1, len(NODES))
        allowed = _ROUGHNESS * (1 - values[:, 0] + waiting / 100) + 4 * within.error + 1e-9
        # A staircase of small steps can pass for a straight line, so no panel may rise far.
        steep = values[:, -1] - values[:, 0] > within.most_rise * waiting + 1e-12
        rough = (steep | (np.abs(np.diff(values, 4)[:, 0]) > allowed)) & (widths > shortest)
        done.append(np.hstack((panels, values))[~rough])
        panels = halved(panels[rough])
    table = np.vstack(done)
    table = table[np.argsort(table[:, 0])]
    return table[:, :2], table[:, 2:]


class _Within:
    """The share of the `served` whose wait is within each slack. None is worked out twice."""

    def __init__(self, family: Family, station: Station, served: float, allowance: Allowance) -> None:
        self.family, self.station, self.served, self.allowance = family, station, served, allowance
        self.most_rise = 0.1 if isinstance(station.recharge, Deterministic) else 0.6
        self.error, self._at_first = 0.0, allowance.left
        self._known: dict[float, float] = {}

    def __call__(self, slacks: Floats) -> Floats:
        asked = on_ticks(slacks).tolist()
        new = sorted(set(asked) - self._known.keys())
        if new:
            work_of_one = (self._at_first - self.allowance.left) / max(len(self._known), 1)
            self.allowance.expect(work_of_one * max(len(new), _FEWEST_SLACKS - len(self._known)))
            self.allowance.spend(1e5)
            shares, error = self.family.within(self.station, np.array(new), self.allowance)
            self.error = max(self.error, error / self.served)
            check_error(self.error)
            self._known.update(zip(new, (shares / self.served).tolist(), strict=True))
        return np.array([self._known[slack] for slack in asked])
