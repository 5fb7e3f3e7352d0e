"""`app` serves the pages to a browser, and `live_view` shows the pasture in a notebook."""

import asyncio
import errno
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
from herders.experiments.app.limits import check_asked, check_size
from herders.inputs.errors import HerdersError, InputError, require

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


def listen(host: str, port: int) -> socket.socket:
    if not 0 <= port <= 65535:
        raise InputError(f"--port {port}: must be from 0 to 65535")
    if not host.strip():
        raise InputError("--host: is empty; give an address of this computer, such as 127.0.0.1")
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    try:
        return socket.create_server((host, port), family=family)
    except (OSError, TypeError) as error:
        number = getattr(error, "errno", None)
        if number == errno.EADDRINUSE:
            problem = f"port {port} is in use; stop what is using it, or choose another with --port"
        elif number == errno.EACCES:
            problem = f"--port {port}: this user may not open it; choose one above 1023"
        else:
            problem = f"--host {host}: not an address of this computer; try 127.0.0.1"
        raise InputError(problem) from None


def _address(listener: socket.socket) -> str:
    host, port = listener.getsockname()[:2]
    bound = ipaddress.ip_address(host)
    if not bound.is_loopback:
        log.warning("The app has no login: anyone who can reach %s can use it.", host)
    if bound.is_unspecified:
        host = "::1" if bound.version == 6 else "127.0.0.1"
    return f"http://[{host}]:{port}" if bound.version == 6 else f"http://{host}:{port}"


def run_server(server: Any, listener: socket.socket) -> None:
    """Until Ctrl-C. The messages are mostly PNGs, so compressing them again only costs time."""
    import uvicorn

    config = uvicorn.Config(
        server, log_level="warning", timeout_graceful_shutdown=3, ws_per_message_deflate=False
    )
    with suppress(KeyboardInterrupt):
        uvicorn.Server(config).run([listener])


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
    solara.settings.assets.proxy = True
    assets = settings.assets.proxy_cache_dir
    if not (assets / "@widgetti").is_dir():
        raise HerdersError("the page's files are missing: run pip install solara-assets==1.58.2")
    warnings.filterwarnings("ignore", "Cookies with samesite=none")

    from solara.server import starlette as stock
    from starlette.applications import Starlette
    from starlette.routing import Mount
    from starlette.staticfiles import StaticFiles

    @asynccontextmanager
    async def lifespan(server: Any) -> AsyncIterator[None]:
        async with stock.lifespan(server):
            on_ready()
            yield

    # Solara's own route would fetch any file that it lacks from a public CDN.
    installed_only = Mount("/_solara/cdn", StaticFiles(directory=assets))
    return Starlette(routes=[installed_only, *stock.routes], lifespan=lifespan)
