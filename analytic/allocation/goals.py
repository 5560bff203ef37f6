"""The paper's three allocation problems."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Budget:
    """Equation (6): the best fill rate from so many spares."""

    spares: int


@dataclass(frozen=True)
class Target:
    """Equation (8): the fewest spares that reach a fill rate."""

    fill_rate: float


@dataclass(frozen=True)
class Cost:
    """Equation (9): the least cost of batteries and penalties."""

    battery: float  # c_b
    exposure: float  # c_p·λ·T: the penalties if nobody were in time

    def total(self, spares: int, fill_rate: float) -> float:
        return self.battery * spares + self.exposure * (1 - fill_rate)


Goal = Budget | Target | Cost
