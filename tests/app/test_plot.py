"""`plot(ax)` takes the user's style, and our own reports do not."""

import matplotlib.style
import pytest
from matplotlib.colors import same_color
from matplotlib.figure import Figure
from reference import network, station

import swapfill as sf
from swapfill.reports import style
from swapfill.reports.parts import Picture

SHORT = {"customers": 2000, "workers": 1}
ONE = station(spares=16)
RESULTS = {
    "evaluate": lambda: sf.evaluate(network()),
    "simulate": lambda: sf.simulate(network(), **SHORT),
    "validate": lambda: sf.validate(network(), engine="fast", **SHORT),
    "allocate": lambda: sf.allocate(network()),
    "compare": lambda: sf.compare(network(), "equal", **SHORT),
    "stress": lambda: sf.stress(ONE, ["batches"], window=8, **SHORT),
    "size": lambda: sf.size(ONE, window=8, battery_cost=1, workers=1),
    "sweep": lambda: sf.sweep(ONE, {"chargers": [16, "ample"], "window": [5, 10]}, **SHORT),
    "challenge": lambda: sf.challenge(ONE, window=8, settings=4, **SHORT),
    "history": lambda: sf.history(ONE, 8, minutes=120),
    "occupancy": lambda: sf.occupancy(ONE, customers=2000),
    "chart": lambda: sf.Chart("x", "y").line([0, 1], [0, 1], "a line"),
}


@pytest.mark.parametrize("name", RESULTS)
def test_a_result_draws_on_the_axes_that_it_is_given(name):
    result = RESULTS[name]()
    with matplotlib.style.context("dark_background"):
        before = dict(matplotlib.rcParams)
        other, axes = Figure().subplots(2)
        assert result.plot(ax=axes) is axes
        assert dict(matplotlib.rcParams) == before
    assert axes.has_data() and not other.has_data()
    assert axes.get_xlabel() or axes.get_ylabel()
    assert not [line for line in axes.lines if same_color(line.get_color(), style.INK)]  # it would not be seen


def test_a_sweep_draws_each_series_in_the_users_colours():
    result = sf.sweep(ONE, {"rate": [30, 20], "recharge.sd": [5, 12]}, window=10, **SHORT)
    axes = Figure().subplots()
    axes.set_prop_cycle(color=["teal", "navy"])
    result.plot(axes)
    drawn = {(line.get_color(), tuple(line.get_ydata())) for line in axes.lines}
    first, second, third, fourth = result.points
    assert {("teal", (third.tested, first.tested)), ("navy", (fourth.simulated, second.simulated))} <= drawn
    assert "recharge.sd = 12" in [text.get_text() for text in axes.get_legend().get_texts()]
    assert result.plot(Figure().subplots(), x="recharge.sd", y="error").get_xlabel() == "recharge.sd, min"
    for wrong, said in [({"y": "mean_wait"}, "y: "), ({"z": 1}, "no argument 'z'"), ({"ax": Figure()}, "ax: ")]:
        with pytest.raises(sf.InputError, match=said):
            result.plot(**{"ax": axes} | wrong)


def test_with_no_axes_it_makes_a_pyplot_figure():
    from matplotlib import pyplot

    pyplot.switch_backend("agg")
    axes = RESULTS["chart"]().plot()
    assert axes.figure is pyplot.gcf()
    pyplot.close(axes.figure)


def test_the_users_settings_neither_reach_our_reports_nor_change():
    picture = Picture("p", "", lambda figure: figure.subplots().plot([0, 1], label="a"), (2, 1))
    ours = style.rendered(picture)
    theirs = {"lines.linewidth": 9, "savefig.bbox": "tight", "font.family": "serif", "text.usetex": True}
    with matplotlib.style.context(["dark_background", theirs]):
        before = dict(matplotlib.rcParams)
        assert style.rendered(picture) == ours
        assert dict(matplotlib.rcParams) == before
