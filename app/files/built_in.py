"""The text of each built-in scenario."""

from importlib.resources import files

from swapfill.files.scenario_text import scenario_toml

_PAPER = """\
# The network of Dreyfuss and Giat (2017), section 4: station l has 6 + 0.4·l customers an hour.
# Times are minutes. The budget is spread over the stations by the paper's greedy method.
"""
_COMMUTER = """\
# The paper's network, stocked as the paper stocks it, on a commuter day. The day is invented.
# Times are minutes. `profile` is the relative rate in each hour from midnight; the mean rates are the paper's.
"""


def example_text(name: str) -> str:
    """A built-in scenario as a commented TOML file."""
    if name not in ("paper", "commuter"):
        return files("swapfill.examples").joinpath(f"scenarios/{name}.toml").read_text(encoding="utf-8")
    from swapfill.validation.paper.network import paper_network

    if name == "paper":
        return _PAPER + scenario_toml(paper_network())
    from swapfill.validation.allocate import allocate
    from swapfill.validation.stress.cases import COMMUTER_DAY

    stocked = allocate(paper_network()).allocated.with_stations(arrivals={"profile": COMMUTER_DAY})
    return _COMMUTER + scenario_toml(stocked.replace(name="The paper's network on a commuter day"))
