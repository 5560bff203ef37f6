"""Serving the notebooks, read-only, to this computer alone."""

import os
import socket
import threading
import webbrowser
from collections.abc import Callable
from pathlib import Path

import marimo
import uvicorn
from starlette.applications import Starlette
from starlette.datastructures import Headers
from starlette.responses import HTMLResponse, PlainTextResponse
from starlette.routing import Mount, Route
from starlette.types import ASGIApp, Receive, Scope, Send

import swapfill as sf
from swapfill.lessons import NOTEBOOKS, Notebook
from swapfill.reports.page import render

HOST = "127.0.0.1"
_USUAL_PORT = 2718


def serve(first: Notebook | None, port: int | None, *, browser: bool, announce: Callable[[str], None]) -> None:
    """Run until interrupted. Notebooks run in threads of this process, so none outlives it."""
    with _listener(port) as listener:
        # Left alone, numba would keep its compiled kernels inside the installed package.
        cache = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache")
        os.environ.setdefault("NUMBA_CACHE_DIR", str(cache / "swapfill"))
        config = uvicorn.Config(_local_only(_site()), log_level="warning", lifespan="off", timeout_graceful_shutdown=2)
        address = f"http://{HOST}:{listener.getsockname()[1]}/{f'{first.name}/' if first else ''}"
        announce(address)
        threading.Thread(target=_warm_up, daemon=True).start()
        if browser:
            threading.Thread(target=webbrowser.open, args=(address,), daemon=True).start()
        uvicorn.Server(config).run([listener])


def _listener(port: int | None) -> socket.socket:
    try:
        return socket.create_server((HOST, _USUAL_PORT if port is None else port))
    except OSError as error:
        if port is None:
            return _listener(0)
        cause = os.strerror(error.errno or 0).lower()
        raise sf.InputError(f"port {port}: {cause}; give another, or leave --port out") from None


def _site() -> ASGIApp:
    index = HTMLResponse(render("lab.html", notebooks=NOTEBOOKS, exported=False))
    routes: list[Route | Mount] = [Route("/", index)]
    for notebook in NOTEBOOKS:
        head = render("lab-head.html", notebooks=NOTEBOOKS, current=notebook)
        builder = marimo.create_asgi_app(quiet=True, include_code=True, html_head=head)
        routes.append(Mount(f"/{notebook.name}", builder.with_app(path="", root=str(notebook.path)).build()))
    return Starlette(routes=routes)


def _local_only(site: ASGIApp) -> ASGIApp:
    """Refuse what a page from elsewhere asks of the browser, since marimo lets any origin in."""

    async def guard(scope: Scope, receive: Receive, send: Send) -> None:
        headers = Headers(scope=scope)
        host = headers.get("host", "")
        if host.split(":")[0] in (HOST, "localhost") and headers.get("origin") in (None, f"http://{host}"):
            await site(scope, receive, send)
        elif scope["type"] == "websocket":
            await send({"type": "websocket.close"})
        else:
            await PlainTextResponse("The lab serves only its own pages.", 403)(scope, receive, send)

    return guard


def _warm_up() -> None:
    """Load the compiled kernels while the browser starts."""
    station = sf.Station(rate=1, spares=1, chargers=2, recharge=sf.Exponential(mean=1))
    for rules in ({}, {"bays": 1}, {"swap_starts": "when-ready"}):
        sf.simulate(station.replace(**rules), 0, customers=100, curve=not rules, workers=1)
