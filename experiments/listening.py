"""Opening a port, and serving pages on it."""

import errno
import socket
from collections.abc import Callable
from contextlib import suppress
from typing import Any, Literal

from herders.inputs.errors import InputError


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


def url(host: str, port: int) -> str:
    return f"http://[{host}]:{port}" if ":" in host else f"http://{host}:{port}"


def run_server(
    server: Any,
    listener: socket.socket,
    on_stop: Callable[[], None] = lambda: None,
    loop: Literal["asyncio", "auto"] = "asyncio",
) -> None:
    """Until Ctrl-C. The app's messages are mostly PNGs, so compressing them only costs time.

    The `loop` "auto" is the quicker uvloop, where that is installed.
    """
    import uvicorn

    class Server(uvicorn.Server):
        async def shutdown(self, sockets: list[socket.socket] | None = None) -> None:
            on_stop()
            await super().shutdown(sockets)

    config = uvicorn.Config(
        server,
        loop=loop,
        http="h11",  # which limits the size of a request's headers
        log_level="warning",
        timeout_graceful_shutdown=3,
        ws_per_message_deflate=False,
        timeout_keep_alive=75,
        proxy_headers=False,
        server_header=False,
    )
    with suppress(KeyboardInterrupt):
        Server(config).run([listener])
