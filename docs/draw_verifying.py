"""The pictures of verifying.md: its own examples, with runs of the usual length. `draw_pictures.py` saves them."""

from matplotlib.figure import Figure

import swapfill as sf
from benchmarks.challenge import OVER, STATION, equation_7
from swapfill.examples import taxis
from swapfill.reports import report_of, style
from swapfill.reports.parts import Picture


def pictures() -> dict[str, bytes]:
    """Each as a PNG, by name."""
    rank = sf.load_scenario(taxis.__file__.removesuffix(".py") + ".toml")
    rates = {"rate": [2, 4, 6, 8, 10, 12]}
    swept = sf.sweep(rank, rates, model=taxis.TaxisFirst, against=taxis.guess, customers=50_000)

    def side_by_side(figure: Figure) -> None:
        left, right = figure.subplots(1, 2)
        swept.plot(left)
        swept.plot(right, y="groups")

    found = report_of(sf.challenge(equation_7, STATION, OVER)).sections[0].parts[0]
    assert isinstance(found, Picture)
    drawn = {"taxis": Picture("taxis", "", side_by_side, (8, 3.2)), "challenge": found}
    return {name: style.rendered(picture, ("png",))["png"] for name, picture in drawn.items()}
