"""The network of section 4 of Dreyfuss and Giat (2017)."""

from swapfill.model import Scenario


def paper_network() -> Scenario:
    """250 stations, where station `l` has `6 + 0.4·l` customers an hour, with 9,000 spares to spread."""
    return Scenario.model_validate(
        {
            "name": "The paper's network",
            "window": 10,
            "budget": 9000,
            "removal": 1,
            "installation": 1,
            "recharge": {"kind": "normal", "mean": 40, "sd": 10},
            "stations": [{"name": str(number), "rate": (60 + 4 * number) / 10} for number in range(1, 251)],
        }
    )
