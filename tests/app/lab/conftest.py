import os
import shutil
from pathlib import Path

import pytest
from playwright.sync_api import expect, sync_playwright

CHROMIUM = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
FLAGS = ["--disable-gpu", "--disable-quic", "--no-first-run", "--disable-background-networking"]
FLAGS += ["--disable-component-update", "--disable-sync"]
expect.set_options(timeout=60_000)


@pytest.fixture(scope="module")
def browser():
    if CHROMIUM is None:
        pytest.skip("no chromium, chromium-browser or google-chrome on PATH")
    with sync_playwright() as playwright:
        root = os.name == "posix" and os.geteuid() == 0
        yield playwright.chromium.launch(executable_path=CHROMIUM, args=FLAGS, chromium_sandbox=not root)


@pytest.fixture(scope="module")
def tab(browser):
    """One tab for a module's tests, since a new one costs more than most of them, and the list of its faults."""
    page, faults, homes = browser.new_page(), [], []
    page.on("console", lambda message: message.type == "error" and faults.append(message.text))
    page.on("pageerror", lambda error: faults.append(error))
    page.on("dialog", lambda dialog: faults.append(dialog))
    for kind in ("request", "websocket"):
        page.on(kind, lambda asked: asked.url.startswith(("data:", "blob:", *homes)) or faults.append(asked.url))
    return page, faults, homes


@pytest.fixture
def visit(tab):
    """Opens an address, or a file with the network off. An error, a dialog or any other request fails the test."""
    page, faults, homes = tab
    faults.clear()
    homes.clear()

    def go(place, settings="", width=1366):
        is_file = isinstance(place, Path)
        address = place.resolve().as_uri() if is_file else place
        homes.extend((address, address.replace("http:", "ws:")))
        page.context.set_offline(is_file)
        page.set_viewport_size({"width": width, "height": 768})
        page.goto(address + settings)
        return page

    yield go
    assert faults == []
    page.goto("about:blank")
