"""The exported playground in Chromium: how soon a result shows, how long the page is held up, and its intervals."""

import os
import shutil
import sys
import tempfile
from pathlib import Path

from playwright.sync_api import Page, sync_playwright

from benchmarks.timing import ratio
from swapfill.lessons import export, find

_QUIET = ["--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-component-update"]
_SEEDS = 100
_TIMED = {
    "M/M/1": "",
    "M/D/20, nearly full": "rate=2350&servers=20&service=0.5&spread=0&window=120",
    "G/G/20, nearly full": "rate=299&servers=20&spread=3&burstiness=8",
    "the paper's station": "model=station&rate=106&spares=70",
    "the paper's station, in bursts": "model=station&rate=106&spares=70&burstiness=4",
    "a fine grid": "model=station&rate=106&recharge=120&spread=0.05&spares=200&burstiness=0.25",
    "the busiest, burstiest station": "model=station&rate=240&recharge=120&spread=0.9&law=gamma&burstiness=8",
}
_COVERED = {
    "M/M/1 at 80%": "",
    "M/M/1 at 96%": "rate=14.4",
    "M/G/1 with a spread of 3": "spread=3",
    "the paper's station": "model=station&rate=106&spares=70",
}
# Milliseconds from a key press on the seed's slider to the result, and the longest time between two chances to run.
_ONE_MOVE = """async () => {
  const start = performance.now();
  let [last, longest] = [start, 0];
  byId("set-seed").stepUp();
  byId("set-seed").dispatchEvent(new Event("input"));
  while (byId("result").getAttribute("aria-busy") === "true") {
    await breathe();
    [last, longest] = [performance.now(), Math.max(longest, performance.now() - last)];
  }
  return [last - start, longest];
}"""
_HITS = """(seed) => {
  const system = systemOf(settings);
  const steps = simulation(system, seed);
  let figures;
  while (!figures) figures = steps.next().value;
  const holds = ([name, exact]) => figures[name].low <= exact && exact <= figures[name].high;
  return Object.entries(formulas(system)).map(holds);
}"""


def _open(page: Page, path: Path, settings: str) -> None:
    page.goto("about:blank")
    page.goto(f"{path.as_uri()}#{settings}")
    page.wait_for_selector("#result[aria-busy=false]")


def main() -> None:
    chromium = shutil.which("chromium") or shutil.which("chromium-browser")
    if chromium is None:
        sys.exit("this benchmark needs chromium on the PATH")
    with tempfile.TemporaryDirectory() as folder, sync_playwright() as playwright:
        path = Path(folder, "playground.html")
        pages = export.pages([find("playground")], path.parent, answers=True, progress=lambda *_: None)
        path.write_text(pages[path], encoding="utf-8")
        root = os.name == "posix" and os.geteuid() == 0
        page = playwright.chromium.launch(executable_path=chromium, args=_QUIET, chromium_sandbox=not root).new_page()
        for name, settings in _TIMED.items():
            _open(page, path, settings)
            result, held = min(page.evaluate(_ONE_MOVE) for _ in range(3))
            ratio(f"result / 1 s, {name}", result / 1000, at_most=1)
            ratio("  longest hold-up of the page / 0.1 s", held / 100, at_most=1)
        for name, settings in _COVERED.items():
            _open(page, path, settings)
            hits = [hit for seed in range(_SEEDS) for hit in page.evaluate(_HITS, seed)]
            ratio(f"coverage, {name}", sum(hits) / len(hits), at_least=0.9)
