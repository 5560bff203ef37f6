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

_DOCS = Path(__file__).parent
_SWAPFILL = [sys.executable, "-m", "swapfill"]
_WIDTH = 900
_FIGURES = {
    "agreement": "check/agreement.png",
    "bias": "paper/bias.png",
    "forecast": "next/stations.png",
    "cost": "sized/cost.png",
}
_QUIET = ["--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-component-update"]


def _save(name: str, png: bytes) -> None:
    picture = Image.open(io.BytesIO(png)).convert("RGB")
    picture.thumbnail((_WIDTH, _WIDTH), Image.Resampling.LANCZOS)
    picture.quantize(256, Image.Quantize.MAXCOVERAGE).save(_DOCS / "pictures" / f"{name}.png", optimize=True)


def _run_tutorials(folder: Path) -> None:
    """Their own commands, so that each picture is the one that a reader gets."""
    text = "".join((_DOCS / f"{name}.md").read_text("utf-8") for name in ("verifying", "planning", "teaching"))
    commands = re.findall(r"^swapfill (init .*|.* --(?:out|animate) .*)", text.replace("\\\n", " "), re.M)
    for command in [*commands, "paper --out paper"]:
        subprocess.run([*_SWAPFILL, *shlex.split(command)], cwd=folder, check=True, stdout=subprocess.DEVNULL)


def _playground(page: Page) -> bytes:
    with subprocess.Popen([*_SWAPFILL, "lab", "--no-browser"], stdout=subprocess.PIPE, text=True) as lab:
        try:
            assert lab.stdout is not None
            page.goto(re.findall(r"http://\S+", lab.stdout.readline())[0])
            page.get_by_role("link", name="Playground").click()
            page.get_by_role("heading", name="Fill rate:").wait_for(timeout=120_000)
            page.wait_for_timeout(1000)
            return page.screenshot(clip={"x": 90, "y": 0, "width": 1100, "height": 830})
        finally:
            lab.terminate()


def _animation(page: Page, file: Path) -> bytes:
    """At the first moment when cars are queueing and one has just given up."""
    page.goto(file.as_uri())
    before = "0"
    for position in range(0, 2000, 2):
        page.locator("#scrub").fill(str(position))
        if (gave_up := page.inner_text("#gave-up")) != before and int(page.inner_text("#waiting")) > 1:
            break
        before = gave_up
    return page.screenshot(clip={"x": 90, "y": 0, "width": 1100, "height": 712})


def main() -> None:
    if (chromium := next(filter(None, map(shutil.which, ("chromium", "chromium-browser"))), None)) is None:
        sys.exit("the screenshots need chromium on the PATH")
    with tempfile.TemporaryDirectory() as folder, sync_playwright() as playwright:
        _run_tutorials(Path(folder))
        for name, source in _FIGURES.items():
            _save(name, Path(folder, source).read_bytes())
        root = os.name == "posix" and os.geteuid() == 0
        browser = playwright.chromium.launch(executable_path=chromium, args=_QUIET, chromium_sandbox=not root)
        page = browser.new_page(viewport={"width": 1280, "height": 900})
        _save("animation", _animation(page, Path(folder, "highway.html")))
        _save("playground", _playground(page))


if __name__ == "__main__":
    main()
