"""One export of the whole lab: it is the run of every lesson, at every setting, and the browser's input."""

import re
import sys
from pathlib import Path

import pytest
from playwright.sync_api import expect
from typer.testing import CliRunner

import swapfill as sf
from swapfill.cli import app
from swapfill.lessons import NOTEBOOKS, export
from swapfill.lessons.typeset import typeset

pytestmark = pytest.mark.xdist_group("export")
LESSONS = [notebook for notebook in NOTEBOOKS if notebook.number]
PARTS = ("The question", "Predict", "Experiment", "Explanation", "Exercises", "Answer 1", "Answer 2", "Answer 3")


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    folder, add_other_settings = tmp_path_factory.mktemp("site") / "week 1", export._add_other_settings

    def without_drawing(*arguments):  # which is most of the time, and the same code as at the first setting
        with pytest.MonkeyPatch.context() as patch:
            patch.setattr(sf.Chart, "svg", b"<svg xmlns='http://www.w3.org/2000/svg'/>")
            add_other_settings(*arguments)

    with pytest.MonkeyPatch.context() as patch:
        patch.setitem(sys.modules, "marimo", None)
        patch.setattr(export, "_add_other_settings", without_drawing)
        done = CliRunner().invoke(app, ["lab", "--export", str(folder)], catch_exceptions=False)
    assert done.exit_code == 0 and "index.html" in done.stdout
    assert "Note" not in done.stderr
    return folder


@pytest.mark.parametrize("lesson", LESSONS, ids=lambda lesson: lesson.name)
def test_a_lesson_has_its_parts_in_order_and_every_figure(site, lesson):
    page = (site / f"{lesson.name}.html").read_text(encoding="utf-8")
    places = [page.index(f">{part}<") for part in PARTS]
    assert places == sorted(places)
    assert f"<h1>{lesson.heading}</h1>" in page
    assert page.count("<ol") == 1  # a computed number at the start of a line would open another list
    words = re.sub(r"<(script|style)>.*?</\1>|<[^>]*>", "", page, flags=re.S)
    assert not re.search(r"\bnan\b|\bNone\b|\nno formula\n|[$\\*]|\|-", words)
    assert "<pre>" not in page


def test_every_page_is_linked_and_loads_offline_at_a_phones_width(site, visit):
    page = visit(site / "index.html", width=360)
    links = page.eval_on_selector_all("a", "(links) => links.map((link) => link.getAttribute('href'))")
    assert links[:3] == ["mm1.html", "servers.html", "variability.html"]
    assert {*links, "index.html"} == {path.name for path in site.glob("*.html")}
    for link in ("index.html", *links):
        visit(site / link, width=360)
        assert page.locator("details[open]").count() == 0
        page.evaluate("document.querySelectorAll('details').forEach((part) => (part.open = true))")
        assert page.evaluate("[...document.images].every((image) => image.naturalWidth > 300)"), link
        assert page.evaluate("document.documentElement.scrollWidth <= innerWidth"), link
        targets = page.eval_on_selector_all("a:not(#link)", "(links) => links.map((a) => a.getAttribute('href'))")
        assert all((site / target.partition("#")[0]).exists() for target in targets)


def test_a_lesson_works_by_keyboard(site, visit):
    page = visit(site / "mm1.html")
    explanation, answer = page.get_by_text("from 16 to 36 minutes"), page.get_by_text("4.17 cars")
    wait = page.get_by_role("row", name="mean wait").get_by_role("cell").last
    expect(explanation).to_be_hidden()
    page.get_by_role("radio").first.press("Space")
    expect(explanation).to_be_visible()
    expect(page.locator("#predicted")).to_have_text("Your prediction: grows by an eighth.")
    expect(wait).to_have_text("16.00")
    page.keyboard.press("Tab")
    page.keyboard.press("ArrowRight")
    expect(wait).to_have_text("36.00")
    expect(page.locator("output")).to_have_text("13.5")
    page.keyboard.press("ArrowLeft")
    expect(wait).to_have_text("16.00")
    expect(answer).to_be_hidden()
    page.get_by_text("Answer 1").press("Enter")
    expect(answer).to_be_visible()


def test_a_slider_moves_every_cell_that_depends_on_it(site, visit):
    page = visit(site / "window.html")
    page.get_by_text("click here to unfold").click()
    page.locator("#explanation").get_by_role("slider").press("End")
    station = sf.Station(rate=30, spares=6, recharge=sf.Normal(mean=40, sd=10), removal=1, installation=1)
    expect(page.frame_locator("iframe").locator("#b")).to_have_text("6")
    expect(page.get_by_text("For the station in the timeline")).to_contain_text(f"{sf.fill_rate(station, 40):.2%}")


@pytest.mark.parametrize(("name", "wait"), [("mm1", "16.00"), ("servers", "4.31"), ("variability", "12.04")])
def test_a_lesson_opens_its_own_case_in_the_playground(site, visit, name, wait):
    link = re.search(r'href="playground.html(#.*?)"', (site / f"{name}.html").read_text(encoding="utf-8"))[1]
    page = visit(site / "playground.html", link.replace("&amp;", "&"))
    expect(page.locator("#figure-wait td").last).to_have_text(wait)


def test_no_answers_and_no_file_lost(cli, monkeypatch):
    monkeypatch.setattr(sf.Chart, "svg", b"")
    monkeypatch.setattr(export, "_other_settings", lambda choices: [])
    Path("out").mkdir()
    Path("out/index.html").write_text("my course")
    assert "kept as out/index.kept.html" in cli("lab", "a", "--export", "out").stderr
    assert "Answer 1" in Path("out/mm1.html").read_text(encoding="utf-8")
    assert "mm1.html" in cli("lab", "b", "--export", "out", "--no-answers").stderr
    assert 'href="mm1.html"' in Path("out/index.html").read_text(encoding="utf-8")
    cli("lab", "mm1", "--export", "out", "--no-answers")
    pages = {path.name: path.read_text(encoding="utf-8") for path in Path("out").glob("*.html")}
    assert pages.keys() == {"index.html", "index.kept.html", "playground.html", "mm1.html", "servers.html"}
    assert pages["index.kept.html"] == "my course"
    assert "Exercises" in pages["mm1.html"]
    assert not any("Answer 1" in page or "4.17 cars" in page for page in pages.values())


def test_formulas_are_drawn_and_the_text_around_them_is_kept():
    page = typeset(r"Both $a_1 * b_2$ and $c_3 * d$ are *small* <b>: $$x \le \bigl(y\bigr) \qquad z$$")
    assert page.count("<svg") == 4 and 'aria-label="a_1 * b_2"' in page
    assert "<em>small</em> &lt;b&gt;" in page and page.count("<em>") == 1
