"""Redraws `docs/pictures` from what swapfill makes today: `make pictures`. The screenshots need Chromium."""

import io
import os
import re
import shlex
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from PIL import Image
from playwright.sync_api import Page, sync_playwright

from docs import draw_verifying

_DOCS = Path(__file__).parent
_SWAPFILL = [sys.executable, "-m", "swapfill"]
_WIDTH = 900
_FIGURES = {
    "agreement": "check/agreement.png",
    "bias": "paper/bias.png",
    "plan": "next/plan.png",
    "cost": "sized/cost.png",
}
_QUIET = ["--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-component-update"]


def _save(name: str, png: bytes) -> None:
    picture = Image.open(io.BytesIO(png)).convert("RGB")
    picture.thumbnail((_WIDTH, _WIDTH), Image.Resampling.LANCZOS)
    picture.quantize(256, Image.Quantize.MAXCOVERAGE).save(_DOCS / "pictures" / f"{name}.png", optimize=True)


def _run_tutorials(folder: Path) -> None:
    """Their own commands, so that each picture is the one that a reader gets."""
    text = "".join((_DOCS / f"{name}.md").read_text("utf-8") for name in ("planning", "sizing", "teaching"))
    commands = re.findall(r"^swapfill (init .*|.* --(?:out|animate) .*)", text.replace("\\\n", " "), re.M)
    for command in [*commands, "validate paper --out check", "paper --out paper", "lab playground --export lab"]:
        subprocess.run([*_SWAPFILL, *shlex.split(command)], cwd=folder, check=True, stdout=subprocess.DEVNULL)


def _playground(page: Page, file: Path) -> bytes:
    page.goto(file.as_uri())
    page.wait_for_selector("#result[aria-busy=false]")
    page.locator("#scrub").fill("900")
    return page.screenshot(clip={"x": 90, "y": 0, "width": 1100, "height": 1000}, full_page=True)


def _animation(page: Page, file: Path) -> bytes:
    """At the first moment when cars are queueing and one has just given up."""
    page.goto(file.as_uri())
    before = "0"
    for position in range(0, 2000, 2):
        page.locator("#scrub").fill(str(position))
        gave_up = page.inner_text("#gave-up")
        if gave_up != before and int(page.inner_text("#waiting")) > 1:
            break
        before = gave_up
    return page.screenshot(clip={"x": 90, "y": 0, "width": 1100, "height": 712})


def main() -> None:
    chromium = shutil.which("chromium") or shutil.which("chromium-browser")
    if chromium is None:
        sys.exit("the screenshots need chromium on the PATH")
    with tempfile.TemporaryDirectory() as folder, sync_playwright() as playwright:
        _run_tutorials(Path(folder))
        for name, source in _FIGURES.items():
            _save(name, Path(folder, source).read_bytes())
        for name, png in draw_verifying.pictures().items():
            _save(name, png)
        root = os.name == "posix" and os.geteuid() == 0
        browser = playwright.chromium.launch(executable_path=chromium, args=_QUIET, chromium_sandbox=not root)
        page = browser.new_page(viewport={"width": 1280, "height": 900})
        _save("animation", _animation(page, Path(folder, "highway.html")))
        _save("playground", _playground(page, Path(folder, "lab", "playground.html")))


if __name__ == "__main__":
    main()
