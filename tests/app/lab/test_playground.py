"""The exported playground: its JavaScript engine and formulas against ours, and the page itself."""

import numpy as np
import pytest
from playwright.sync_api import expect
from scipy import stats

import swapfill as sf
from swapfill.lessons import export, find, kit
from swapfill.model.units import ticks
from swapfill.sim import simpy_model
from swapfill.sim.sampling.customers import FOREVER, Block

pytestmark = pytest.mark.xdist_group("export")
SYSTEM = "systemOf({ ...usualSettings(settings.model), ...settings })"
PAGE_ERROR = 5e-5
LAST = "(steps) => { for (;;) { const { done, value } = steps.next(); if (done) return value; } }"


@pytest.fixture(scope="module")
def playground(tmp_path_factory):
    path = tmp_path_factory.mktemp("playground") / "playground.html"
    path.write_text(export.pages([find("playground")], path.parent, answers=True, progress=None)[path], "utf-8")
    return path


@pytest.fixture
def page(playground, visit):
    return visit(playground, "#rate=20")  # overloaded, so that it starts no simulation of its own


def finished(page):
    expect(page.locator("#result")).to_have_attribute("aria-busy", "false")
    return page


def ours(settings):
    """The station that some settings describe."""
    if settings["model"] == "queue":
        service = kit.law(settings["service"], settings["spread"])
        return sf.queue(rate=settings["rate"], service=service, servers=settings["servers"])
    mean, spread, half = settings["recharge"], settings["spread"], settings["swap"] / 2
    law = sf.Normal(mean=mean, sd=spread * mean) if settings["law"] == "normal" and spread else kit.law(mean, spread)
    return sf.Station(rate=settings["rate"], spares=settings["spares"], recharge=law, removal=half, installation=half)


def exact_values(station, window):
    """By the names that the page gives them."""
    row = sf.evaluate(station, window, workers=1).network
    busy = row.utilisation["bays"].exact if station.is_queue else station.on_charge
    means = {"wait": row.mean_wait, "queue": row.mean_queue}
    return {"inTime": row.exact, "busy": busy} | {name: mean and mean.exact for name, mean in means.items()}


def test_the_same_customers_leave_as_in_simpy(page):
    rng, cases, expected = np.random.default_rng(1), [], []
    for case in range(80):
        grain = ticks(1) if case % 4 < 2 else 1  # whole minutes bring ties
        arrivals = np.sort(rng.integers(0, ticks(90), 60)) // grain * grain
        work = rng.integers(0, ticks(rng.choice([3, 12, 60])), 60) // grain * grain
        if case % 2:
            system = {"servers": int(rng.integers(1, 8))}
            station = sf.queue(rate=1, service=sf.Exponential(mean=1), **system)
            block = Block(arrivals, 0 * work, installation=work)
        else:
            spares, removal, installation = (int(rng.integers(0, most)) for most in (15, 3, 3))
            system = {"spares": spares, "removal": ticks(removal), "installation": ticks(installation)}
            station = sf.Station(rate=1, spares=spares, recharge=sf.Exponential(mean=1))
            station, block = station.replace(removal=removal, installation=installation), Block(arrivals, work)
        cases.append([{"arrivals": arrivals.tolist(), "work": work.tolist()}, system])
        expected.append(next(simpy_model.departures(station, [block], FOREVER)).departures.tolist())
    assert page.evaluate("(cases) => cases.map((given) => [...runSystem(...given).departures])", cases) == expected


def random_queue(rng):
    servers, service = int(rng.choice([1, 1, 2, 3, 8, 20])), float(rng.choice([0.5, 4, 7.25, 30]))
    spread = float(rng.choice([0, 1] if servers > 1 else [0, 1, 0.3, 3]))
    rate = round(rng.uniform(0.3, 0.97) * 60 * servers / service, 2)
    window = min(round(service * rng.choice([1, 2, 1.3, 4.6]), 2), 120)
    return {"model": "queue", "rate": rate, "service": service, "servers": servers, "spread": spread, "window": window}


def random_station(rng):
    rate, recharge = float(rng.choice([1, 12, 106, 240])), float(rng.choice([5, 40, 120]))
    slack = float(rng.choice([0, 0.2, 0.9, 1])) * min(recharge, 110)
    spares = min(round(rate / 60 * (recharge - slack) * rng.uniform(0.8, 1.3)) + int(rng.integers(3)), 200)
    law = {"law": str(rng.choice(["normal", "gamma"])), "spread": float(rng.choice([0, 0.01, 0.25, 0.7, 1]))}
    return {
        "model": "station",
        "rate": rate,
        "recharge": recharge,
        "spares": spares,
        "swap": 3,
        "window": slack + 3,
    } | law


@pytest.mark.parametrize("draw", [random_queue, random_station])
def test_the_formulas_match_ours(page, draw):
    rng = np.random.default_rng(2)
    cases = [draw(rng) for _ in range(60)]
    found = page.evaluate(f"(cases) => cases.map((settings) => formulas({SYSTEM}))", cases)
    for settings, theirs in zip(cases, found, strict=True):
        exact = exact_values(ours(settings), settings["window"])
        if settings["model"] == "queue" and settings["spread"] not in (0, 1):
            del exact["inTime"]  # the page has only the means of M/G/1
        assert theirs == pytest.approx(exact, rel=1e-9, abs=1e-9), settings


def test_the_fill_rate_under_bursts_matches_ours_or_is_left_out(page):
    """Both sides solve this one on a grid, so they agree only to the sum of their stated errors."""
    rng = np.random.default_rng(3)
    cases = [random_station(rng) | {"burstiness": float(rng.choice([0.25, 0.6, 2, 4, 8]))} for _ in range(25)]
    found = page.evaluate(f"(cases) => cases.map((settings) => ({LAST})(burstyInTime({SYSTEM})))", cases)
    compared = 0
    for settings, theirs in zip(cases, found, strict=True):
        station = ours(settings).replace(arrivals=sf.Renewal(scv=settings["burstiness"]))
        if theirs is not None:
            row = sf.evaluate(station, settings["window"], workers=1).network
            assert theirs == pytest.approx(row.exact, abs=row.exact_error + PAGE_ERROR), settings
            compared += 1
    assert compared > len(cases) / 2


@pytest.mark.parametrize(("burstiness", "spares"), [(0.25, 52), (2, 60)])
def test_the_fill_rate_under_bursts_with_a_fixed_recharge_is_a_gamma_tail(page, burstiness, spares):
    """The battery of the driver who came `spares` places earlier is ready if they came 32 minutes ago or more."""
    fixed = {"model": "station", "rate": 106, "recharge": 40, "spread": 0, "window": 11, "swap": 3}
    settings = fixed | {"burstiness": burstiness, "spares": spares}
    gaps = stats.gamma(spares / burstiness, scale=burstiness * 60 / 106)
    found = page.evaluate(f"(settings) => ({LAST})(burstyInTime({SYSTEM}))", settings)
    assert found == pytest.approx(gaps.sf(32), abs=PAGE_ERROR)


def test_a_fill_rate_whose_grid_does_not_settle_in_time_is_left_out(page):
    settings = {"model": "station", "rate": 106, "spread": 0, "window": 11, "swap": 3, "burstiness": 8, "spares": 70}
    assert page.evaluate(f"(settings) => ({LAST})(burstyInTime({SYSTEM}))", settings) is None


@pytest.mark.parametrize(
    ("law", "reference"),
    [
        ({"mean": 4, "spread": 1}, stats.expon(scale=4)),
        ({"mean": 4, "spread": 0.5}, stats.gamma(4, scale=1)),
        ({"mean": 4, "spread": 2}, stats.gamma(0.25, scale=16)),
        ({"mean": 40, "spread": 0.2, "normal": True}, stats.norm(40, 8)),
    ],
)
def test_draws_follow_their_law(page, law, reference):
    draws = page.evaluate("(law) => JSON.stringify(upTo(20000).map(sampler(law, randomStream(1, 2, 3))))", law)
    assert stats.kstest(np.array(draws[1:-1].split(","), dtype=float), reference.cdf).pvalue > 1e-4


@pytest.mark.parametrize(
    "settings",
    [
        {"model": "queue", "rate": 36, "servers": 3, "service": 4, "spread": 0, "window": 9},
        {"model": "queue", "rate": 6, "servers": 1, "service": 4, "spread": 2, "window": 9},
        {"model": "station", "rate": 30, "spares": 3, "recharge": 40, "swap": 2, "window": 37},
        {"model": "station", "rate": 30, "spares": 20, "recharge": 40, "swap": 2, "window": 10, "burstiness": 4},
    ],
)
def test_estimates_lie_near_our_exact_values(page, settings):
    figures = page.evaluate(f"(settings) => ({LAST})(simulation({SYSTEM}, 5))", settings)
    station = ours({"law": "normal", "spread": 0.25} | settings)
    if "burstiness" in settings:
        station = station.replace(arrivals=sf.Renewal(scv=settings["burstiness"]))
    for name, exact in exact_values(station, settings["window"]).items():
        if exact is not None:
            width = figures[name]["high"] - figures[name]["low"]
            assert abs(figures[name]["simulated"] - exact) < width < 0.12 * exact, name


def test_sliders_work_by_keyboard_and_their_settings_make_a_link(playground, visit):
    page = finished(visit(playground))
    exact = page.locator("#rows td:last-child")
    expect(exact).to_have_text(["16.00", "3.20", "80.00%", "45.12%"])
    page.get_by_label("Customers an hour, typed").fill("36")
    page.keyboard.press("Enter")
    expect(page.locator("#finding")).to_contain_text("Overloaded: 36 customers come in an hour, and one server can")
    expect(page.locator("#figures")).to_be_hidden()
    for _ in range(2):
        page.get_by_role("slider", name="Servers").press("ArrowRight")
    expect(exact.first).to_have_text("4.31")
    table, link = finished(page).inner_text("#result"), page.url
    assert "M/M/3" in table and "batter" not in page.inner_text("#station")
    page.goto("about:blank")
    page.goto(link)
    assert finished(page).inner_text("#result") == table
    page.get_by_role("radio", name="swap station").press("Space")
    expect(exact.first).to_have_text("81.23%")
    page.get_by_label("Window, minutes, typed").fill("40")
    page.get_by_label("Spare batteries, typed").fill("2")
    page.keyboard.press("Enter")
    expect(page.locator("#b")).to_have_text("2")
    assert page.evaluate("everyone.every((n) => inTime(n) === 2 + log.z[n] + log.n3[n] > log.n2[n])")
    page.get_by_role("button", name="Next late one").press("Enter")
    n2, n3, z, spares = (int(page.inner_text(f"#{term}")) for term in ("n2", "n3", "z", "b"))
    assert ": late." in page.inner_text("#verdict") and spares + z + n3 <= n2


@pytest.mark.parametrize(
    ("address", "words"),
    [
        ("#rate=<img src=x onerror=alert(1)>&servers=", "rate to “<img src=x onerror=alert(1)>”"),
        ("?model=constructor&__proto__=1&rate=15", "There is no model “constructor”"),
        ("#rate=1e99&servers=-3&spread=NaN&%zz", "so it is 3000"),
        ("#rate=14.9&burstiness=8&spread=0", "settles too slowly"),
        ("#model=station&window=1&spares=0&spread=0&burstiness=0", "the swap alone takes longer"),
    ],
)
def test_odd_settings_are_explained(playground, visit, address, words):
    text = finished(visit(playground, address, width=360)).inner_text("main")
    assert words in text
    assert not {"NaN", "undefined", "Infinity"} & set(text.split())
