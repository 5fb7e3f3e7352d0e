"""`classroom` serves the game to a teacher and her students."""

import gc
import ipaddress
import json
import threading
import webbrowser
from contextlib import closing
from pathlib import Path

from herders.experiments.listening import listen, run_server, url
from herders.inputs.errors import require

_LIBRARIES = ("starlette", "uvicorn", "python_multipart", "segno", "psutil")


def classroom(
    *,
    port: int = 8766,
    host: str = "0.0.0.0",
    rooms: str | Path = "results/rooms.sqlite",
    open_browser: bool = True,
    as_json: bool = False,
) -> None:
    """Serve the game on the local network until Ctrl-C. Rooms outlast it, in the file `rooms`."""
    with listen(host, port) as listener:
        for library in _LIBRARIES:
            require(library, "classroom")
        from herders.experiments.classroom import student, teacher
        from herders.experiments.classroom.rooms import Rooms
        from herders.experiments.classroom.web import Site, application

        with closing(Rooms(Path(rooms).expanduser().absolute())) as kept:
            bound, port = listener.getsockname()[:2]
            everywhere = ipaddress.ip_address(bound).is_unspecified
            own = ("::1" if ":" in bound else "127.0.0.1") if everywhere else bound
            hosts = local_addresses(listener.family) if everywhere else []
            site = Site(kept, [url(each, port) for each in hosts or [own]])
            link = f"{url(own, port)}/key/{kept.secret}"
            told = (
                f"Students join at {' or '.join(site.addresses)}\n"
                f"The teacher's link, which is secret: {link}\n"
                f"Rooms are kept in {rooms}. Ctrl-C stops the server, and loses nothing."
            )
            links = json.dumps({"join_url": site.addresses[0], "teacher_url": link})
            print(links if as_json else told, flush=True)
            if open_browser:
                threading.Thread(target=webbrowser.open, args=[link], daemon=True).start()
            pages = application(site, [*student.ROUTES, *teacher.ROUTES])
            gc.freeze()  # or each full collection would search all that the libraries made
            run_server(pages, listener, on_stop=site.stop, loop="auto")


def local_addresses(family: int) -> list[str]:
    """This computer's own, read from its interfaces. The likeliest on a school's Wi-Fi is first."""
    import psutil

    up = {name for name, state in psutil.net_if_stats().items() if state.isup}
    found = [
        ipaddress.ip_address(each.address)
        for name, addresses in psutil.net_if_addrs().items()
        for each in addresses
        if name in up and each.family == family
    ]
    usable = [str(each) for each in found if not (each.is_loopback or each.is_link_local)]
    return sorted(usable, key=lambda x: (not x.startswith("192.168."), not x.startswith("10.")))
