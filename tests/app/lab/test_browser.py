"""The pages, in a real Chromium."""

import re
from pathlib import Path

import pytest
import simpy
from lab_server import running_lab
from playwright.sync_api import expect

import swapfill as sf

pytestmark = pytest.mark.xdist_group("paper and browser")
STATION = sf.Station(rate=30, spares=3, recharge=sf.Normal(mean=40, sd=15), removal=1, installation=1)
HOSTILE = "</script><img src=x onerror=alert(1)>{{ 7*7 }} \"'&<!--"


@pytest.fixture(scope="module")
def lab():
    with running_lab("--no-browser") as (_, address):
        yield address


def test_a_slider_changes_the_fill_rate_to_the_right_value(lab, visit):
    page = visit(lab)
    page.get_by_role("link", name="Playground").click()
    station = STATION.replace(spares=20, recharge=sf.Gamma(mean=40, sd=10))
    finding = page.get_by_role("heading", name="Fill rate:")
    expect(finding).to_contain_text(f"exact {sf.fill_rate(station, 10):.2%}")
    page.get_by_role("slider").nth(1).press("ArrowRight")
    expect(finding).to_contain_text(f"exact {sf.fill_rate(station.replace(spares=21), 10):.2%}")


def test_a_lesson_takes_a_prediction_and_unfolds_an_answer(lab, visit):
    page = visit(lab)
    page.get_by_role("link", name="a little patience").click()
    page.get_by_role("radio").first.click()
    expect(page.get_by_text("Your prediction:")).to_contain_text("the spares.")
    expect(page.frame_locator("iframe").locator("#verdict")).to_contain_text("supply of batteries")
    answer = page.get_by_role("region").get_by_text("29 at once")
    expect(answer).to_be_hidden()
    page.get_by_text("Answer 2").click()
    expect(answer).to_be_visible()


def test_an_explanation_is_folded_until_it_is_asked_for(lab, visit):
    page = visit(lab)
    page.get_by_role("link", name="drivers leave").click()
    expect(page.get_by_text("The explanation is folded")).to_be_visible()
    expect(page.get_by_text("Three classic queues")).to_have_count(0)
    page.get_by_role("radio").last.click()
    expect(page.get_by_role("cell", name="Erlang B, exact")).to_be_visible()


def test_the_animation_shows_cars_that_leave_and_no_terms(visit, tmp_path):
    station = STATION.replace(spares=12, swap_starts="when-ready", waiting_room=3, patience=sf.Exponential(mean=9))
    animation = sf.animate(station, 10, minutes=240)
    page, last = visit(animation.save(tmp_path / "a.html")), animation.history.counts(2).iloc[-1]
    page.locator("#scrub").fill("2000")
    waiting, turned_away, gave_up = (int(page.inner_text(f"#{name}")) for name in ("waiting", "turned-away", "gave-up"))
    assert (waiting, turned_away + gave_up) == (last["waiting"], last["lost"]) and min(turned_away, gave_up) > 0
    page.fill("#number", str(1 + animation.history.to_frame()["outcome"].tolist().index("gave up")))
    page.keyboard.press("Enter")
    assert "gives up after" in page.inner_text("#verdict") and "N2" not in page.inner_text("body")


def test_the_animation_plays_pauses_and_scrubs(visit, tmp_path):
    animation = sf.animate(STATION, 37, minutes=240)
    page, table = visit(animation.save(tmp_path / "a.html")), animation.history.to_frame()
    opening = page.locator("#stage").screenshot()
    page.select_option("#speed", "4")
    page.get_by_role("button", name="Play").click()
    expect(page.locator("#on-charge")).not_to_have_text("0")
    page.get_by_role("button", name="Pause").click()
    paused = page.inner_text("#clock")
    page.wait_for_timeout(300)
    assert "00:00" < paused == page.inner_text("#clock")
    assert page.locator("#stage").screenshot() != opening

    page.locator("#scrub").fill("1500")
    now, decided = animation.history.counts(5).iloc[3], table[table["arrives"] <= 180 - 37]
    shown = [page.inner_text(f"#{name}") for name in ("clock", "waiting", "on-charge", "stock", "fill")]
    counts = [f"{now[name]:.0f}" for name in ("waiting", "on_charge", "stock")]
    assert shown == ["03:00", *counts, f"{decided['in_time'].mean():.1%}"]

    page.get_by_role("button", name="Next late one").click()
    customer = table.iloc[int(page.input_value("#number")) - 1]
    assert not customer["in_time"]
    assert [int(page.inner_text(f"#{term}")) for term in ("n2", "n3", "z")] == list(customer[["n2", "n3", "z"]])
    assert ": late." in page.inner_text("#verdict")


def test_the_animation_shows_paused_batteries(visit, tmp_path):
    animation = sf.animate(STATION.replace(charger_kw=10, grid_kw={"17:00": 50, "19:00": "ample"}), 10)
    page, counts = visit(animation.save(tmp_path / "a.html")), animation.history.counts(2001).iloc[1420]
    page.locator("#scrub").fill("1420")
    shown = [page.inner_text(f"#{name}") for name in ("clock", "powered", "on-charge", "paused")]
    assert shown == ["17:02", "5", "5", f"{counts['paused']:.0f}"] and counts["paused"] > 3


def test_the_animation_of_a_queue_speaks_of_servers(visit, tmp_path):
    animation = sf.animate(sf.queue(rate=50, service=sf.Exponential(mean=4), servers=3, patience=6))
    page, last = visit(animation.save(tmp_path / "a.html")), animation.history.counts(2).iloc[-1]
    page.locator("#scrub").fill("2000")
    shown = [int(page.inner_text(name)) for name in ("#waiting", "#being-served", "#gave-up")]
    assert shown == last[["waiting", "in_service", "lost"]].tolist()
    assert "3 servers" in page.inner_text("body")
    assert not re.search("batter|spare|charg|swap |stock|bay|cars", page.inner_text("body"))


class Unruly(sf.SwapStation):
    """A gate of its own that lets the last in first, a pay desk, second swaps, and losses halfway."""

    def setup(self):
        self.gate = simpy.PriorityResource(self.env, 4)

    def visit(self, customer):
        customer.group = HOSTILE
        with self.gate.request(priority=-customer.number) as turn:
            yield turn
            if self.rng.random() < 0.2:
                yield from self.remove(customer)
                customer.lost = True
                return
            for _ in range(self.rng.integers(3)):
                customer.battery = None
                yield from super().visit(customer)
        yield self.env.timeout(self.rng.exponential(5))


def test_the_animation_follows_a_users_model(visit, tmp_path):
    animation = sf.animate(STATION.replace(spares=14), 10, minutes=200, model=Unruly)
    page, counts = visit(animation.save(tmp_path / "a.html")), animation.history.counts(5)
    for step in range(5):
        page.locator("#scrub").fill(str(500 * step))
        shown = [int(page.inner_text(name)) for name in ("#waiting", "#on-charge", "#stock", "#gave-up")]
        assert shown == counts.loc[step, ["waiting", "on_charge", "stock", "lost"]].tolist()
    assert counts["waiting"].max() > 3 and counts["lost"].max() > 3
    assert "</script><img" in page.inner_text("#verdict") and "long run:" not in page.inner_text("body")


@pytest.mark.parametrize(
    "changes",
    [
        {"spares": 0, "removal": 0, "installation": 0},
        {"spares": 10**15},
        {"bays": 1, "chargers": 2},
        {"arrivals": sf.Trace(times=[90_000, 90_000, 90_001]), "recharge": sf.Deterministic(value=8)},
        {"arrivals": sf.Poisson(profile=[0, 1])},
        {"rate": 6000, "spares": 3250},
        {"name": HOSTILE},
        {"spares": 0, "swap_starts": "when-ready"},
        {"bays": 2, "chargers": 5, "patience": 4},
        {"removal": sf.Exponential(mean=3), "installation": sf.Exponential(mean=3), "grid_kw": "0:20=0; 0:40=ample"},
    ],
    ids=lambda changes: ", ".join(changes),
)
def test_the_animation_copes(visit, tmp_path, changes):
    station = STATION.replace(**changes)
    animation = sf.animate(station, 10, minutes=60)
    page = visit(animation.save(tmp_path / "a.html"))
    assert page.inner_text("h1") == f"Animation: {station.name}"
    page.locator("#scrub").fill("2000")
    last = animation.history.counts(2).iloc[-1]
    assert [page.inner_text(name) for name in ("#stock", "#waiting")] == [
        f"{last[k]:,.0f}" for k in ("stock", "waiting")
    ]
    assert "NaN" not in page.inner_text("body")


SMALL = ("--customers", 20_000, "--workers", 1)
REPORTS = {
    "validate": ("validate", "harbour", *SMALL),
    "evaluate": ("evaluate", "harbour"),
    "simulate": ("simulate", "harbour", "--curve", "--by-time", *SMALL),
    "allocate": ("allocate", "harbour"),
    "compare": ("compare", "harbour", "equal", *SMALL),
    "stress": ("stress", "scooter", "--case", "bursty,commuter", *SMALL),
    "sweep": ("stress", "scooter", "--sweep", "spares=16,18", *SMALL),
    "fit": ("fit", Path(__file__).parents[3] / "examples" / "arrivals.csv", "--workers", 1),
    "forecast": ("forecast", Path(__file__).parents[3] / "examples" / "swaps.csv", "--workers", 1),
    "size": ("size", "highway", "--battery-cost", 10, "--bay-cost", 50, *SMALL),
}


@pytest.mark.parametrize("kind", REPORTS)
def test_each_report_opens_with_its_pictures(cli, visit, kind):
    done = cli(*REPORTS[kind], "--out", "out")
    assert done.exit_code in (0, 3), done.output
    assert_whole(visit(Path("out/report.html")))


def test_the_papers_report_opens_with_its_pictures(paper_run, visit):
    assert_whole(visit(paper_run[1] / "report.html"))


def assert_whole(page):
    assert page.inner_text(".headline")
    widths = page.evaluate("[...document.images].map((image) => image.naturalWidth)")
    assert widths
    assert all(widths)
    assert page.evaluate("document.documentElement.scrollWidth <= innerWidth")
