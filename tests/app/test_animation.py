import json
import re
from pathlib import Path

import pytest

import swapfill as sf
from swapfill.api.animation import choose
from swapfill.model import as_scenario

STATION = sf.Station(rate=30, spares=16, recharge=sf.Normal(mean=40, sd=10), removal=1, installation=1)
QUICK = ("--customers", 2000, "--workers", 1)


def data_of(page):
    return json.loads(re.search(r'type="application/json">(.*?)</script>', page)[1])


def test_the_command_shows_the_busiest_station_with_its_allocated_spares(cli):
    done = cli("simulate", "harbour", *QUICK, "--animate", "a.html", "--json", "--seed", 3)
    assert "busiest station, 'Depot'" in done.stderr
    page = Path("a.html").read_text(encoding="utf-8")
    assert data_of(page)["spares"] == json.loads(done.stdout)["stations"][2]["spares"]
    assert page == sf.animate(sf.load_scenario("harbour"), seed=3).save("b.html").read_text(encoding="utf-8")


def test_station_minutes_and_window_are_followed(cli):
    cli("simulate", "harbour", *QUICK, "--animate", "a.html", "--station", "Quay", "--minutes", "2 h", "--window", 5)
    page = Path("a.html").read_text(encoding="utf-8")
    data = data_of(page)
    assert "<h1>Animation: Quay</h1>" in page
    assert (data["end"], data["window"]) == (120 * data["minute"], 5 * data["minute"])


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (("--animate", "a.html", "--station", "Markt"), "did you mean 'Market'"),
        (("--animate", "a.html", "--minutes", "1 year"), "limit of 50,000"),
        (("--animate", "a.html", "--minutes", "soon"), "minutes: must be a time"),
        (("--animate", "a.html", "--records", "a.html"), "both"),
        (("--animate", "."), "is a folder"),
        (("--station", "Quay"), "--animate"),
    ],
)
def test_bad_input_is_refused_before_the_run(cli, arguments, words):
    done = cli("simulate", "harbour", *QUICK, *arguments)
    assert (done.exit_code, done.stdout) == (2, "")
    assert words in done.stderr
    assert not list(Path().iterdir())


def test_the_length_suits_the_station():
    assert sf.animate(STATION.replace(arrivals=sf.Poisson(sinusoid=0.5)), 10).history.end == 1440
    assert sf.animate(STATION.replace(rate=0.01), 10).history.customers > 30
    rush = STATION.replace(rate=3000, arrivals=sf.Poisson(profile=[1] + [0] * 23))
    _, minutes = choose(as_scenario(rush, 10), None, None)
    assert 5000 < len(sf.arrival_times(rush, minutes=minutes)) < 21_000
    trace = sf.animate(STATION.replace(arrivals=sf.Trace(times=[500_000, 500_010])), 10).history
    assert (trace.start, trace.customers) == (499_980, 2)
    assert trace.end < 500_100


def test_a_notebook_gets_the_page_in_a_frame():
    shown = sf.animate(STATION.replace(name='"><b>'), 10)._repr_html_()
    assert re.fullmatch(r'<iframe [^<>]*srcdoc="[^"<>]*"></iframe>', shown)
