"""`app` serves the pages to a browser, and `live_view` shows the pasture in a notebook."""

import asyncio
import ipaddress
import logging
import os
import socket
import sys
import threading
import warnings
import webbrowser
from collections.abc import AsyncIterator, Callable
from contextlib import asynccontextmanager, suppress
from typing import Any

from herders.abm.scenario.loading import Changes, ScenarioLike, load_scenario
from herders.abm.scenario.scenario import Scenario
from herders.experiments.limits import check_asked, check_size
from herders.experiments.listening import listen, run_server, url
from herders.inputs.errors import HerdersError, require

log = logging.getLogger("herders")


def app(
    scenario: ScenarioLike = "commons",
    changes: Changes = None,
    *,
    port: int = 8765,
    host: str = "127.0.0.1",
    open_browser: bool = True,
) -> None:
    """Serve the browser app until Ctrl-C. Port 0 takes any free port."""
    loaded = check_size(load_scenario(scenario, check_asked(changes or {})))
    with suppress(RuntimeError):
        asyncio.get_running_loop()
        raise HerdersError("the app cannot be served from a notebook; use herders.live_view()")
    with listen(host, port) as listener:
        require("solara", "app")
        address = _address(listener)

        def announce() -> None:
            print(f"The app is at {address} (Ctrl-C stops it)", flush=True)
            if open_browser:
                threading.Thread(target=webbrowser.open, args=[address], daemon=True).start()

        print("Starting the app...", file=sys.stderr, flush=True)
        server = offline_server("herders.experiments.app.site", announce)
        from herders.experiments.app import site

        site.opening = _opening(scenario, loaded)
        run_server(server, listener)


def live_view(scenario: ScenarioLike = "commons", changes: Changes = None) -> Any:
    """The Pasture page as a widget. Make it the last line of a Jupyter cell."""
    loaded = check_size(load_scenario(scenario, check_asked(changes or {})))
    solara = require("solara", "app")
    import ipywidgets

    from herders.experiments.app.site import PastureAlone

    # Solara reports to its makers when a notebook displays an element, but not a finished widget.
    widget, _ = solara.render(PastureAlone(*_opening(scenario, loaded)), ipywidgets.VBox())
    return widget


def _opening(given: ScenarioLike, loaded: Scenario) -> tuple[str, Scenario]:
    """Try the scenario now, so that any fault in it is an error here and not on the page."""
    from herders.experiments.app.state.live import LiveRun
    from herders.experiments.jobs.states import name_of

    LiveRun(loaded).advance()
    return name_of(given), loaded


def _address(listener: socket.socket) -> str:
    host, port = listener.getsockname()[:2]
    bound = ipaddress.ip_address(host)
    if not bound.is_loopback:
        log.warning("The app has no login: anyone who can reach %s can use it.", host)
    if bound.is_unspecified:
        host = "::1" if bound.version == 6 else "127.0.0.1"
    return url(host, port)


def offline_server(module: str, on_ready: Callable[[], None]) -> Any:
    """Solara's server for a module's pages, set up so that it contacts nothing."""
    os.environ["SOLARA_APP"] = module
    import solara.settings
    from solara.server import settings

    settings.main.mode = "production"
    settings.telemetry.mixpanel_enable = False
    settings.theme.loader, settings.theme.show_banner = "plain", False
    settings.theme.title = "herders"
    settings.kernel.cull_timeout = "1h"
    settings.theme.force_refresh = True  # after a long sleep, and the browser has kept her work
    solara.settings.assets.proxy = True
    assets = settings.assets.proxy_cache_dir
    if not (assets / "@widgetti").is_dir():
        raise HerdersError("the page's files are missing: run pip install solara-assets==1.58.2")
    warnings.filterwarnings("ignore", "Cookies with samesite=none")

    from solara.server import starlette as stock
    from starlette.applications import Starlette
    from starlette.routing import Mount
    from starlette.staticfiles import StaticFiles

    from herders.experiments.app.play import game_pages

    @asynccontextmanager
    async def lifespan(server: Any) -> AsyncIterator[None]:
        async with stock.lifespan(server):
            on_ready()
            yield

    class Installed(stock.StaticCdn):
        """Compressed and cached as Solara's own, which would fetch a missing file from a CDN."""

        lookup_path = StaticFiles.lookup_path

    installed_only = Mount("/_solara/cdn", Installed(directory=assets))
    routes = [installed_only, game_pages(), *stock.routes]
    return Starlette(routes=routes, lifespan=lifespan, middleware=stock.middleware)
