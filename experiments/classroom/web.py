"""What all the game's pages share: reading a request within limits, and answering it.

Handlers run one at a time on the event loop and never wait, so a room needs no lock. Only a debrief
is worked out in a thread, and a handler that needs it is run again when it is ready.
"""

import asyncio
import math
import secrets
import time
from collections.abc import Callable, Collection, Mapping, Sequence
from concurrent.futures import Future, ThreadPoolExecutor, wait
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import jinja2
from starlette.applications import Starlette
from starlette.requests import Request
from starlette.responses import HTMLResponse, RedirectResponse, Response
from starlette.routing import Mount, Route
from starlette.staticfiles import StaticFiles

from herders.experiments.classroom import drawing
from herders.experiments.classroom.rooms import Rooms
from herders.experiments.game.lessons import lessons, rules
from herders.experiments.game.room import MAX_NAME, Refused, Room
from herders.experiments.jobs.debrief.findings import Debrief
from herders.experiments.jobs.debrief.work import debrief
from herders.experiments.store.folder import Numbered
from herders.inputs.errors import HerdersError
from herders.inputs.words import whole

MAX_FORM = 2_000  # bytes
WRONG_CODES, WRONG_CODE_SECONDS = 10, 60  # the most from one address in that time
HOLD_SECONDS = 50  # for which a student's poll waits for news
_HERE = Path(__file__).parent
_HEADERS = [
    (b"cache-control", b"no-store"),
    (b"content-security-policy", b"default-src 'self'; form-action 'self'; frame-ancestors 'self'"),
    (b"x-content-type-options", b"nosniff"),
]
_TEMPLATES = jinja2.Environment(
    loader=jinja2.FileSystemLoader(_HERE / "templates"),
    extensions=["jinja2.ext.do"],
    autoescape=True,
    auto_reload=False,
    trim_blocks=True,
    lstrip_blocks=True,
)
_TEMPLATES.filters.update(whole=whole, some=drawing.some)
_TEMPLATES.globals.update(draw=drawing, lessons=lessons, rules=rules, longest_name=MAX_NAME)
_WORKER = ThreadPoolExecutor(1)


class _NotYet(Refused):
    def __init__(self, work: Future[Debrief]) -> None:
        super().__init__("The debrief is not ready.")
        self.work = work


@dataclass
class Site:
    """One server's state. `addresses` are those at which students can join."""

    rooms: Rooms
    addresses: Sequence[str] = ()
    cookie: str = "herders_seat"
    wrong_codes: dict[str, list[float]] = field(default_factory=dict)
    _debriefs: dict[str, tuple[object, Future[Debrief]]] = field(default_factory=dict)
    _news: asyncio.Event = field(default_factory=asyncio.Event)

    def __post_init__(self) -> None:
        self.rooms.on_news = self.release_polls

    def release_polls(self) -> None:
        self._news.set()
        self._news.clear()

    def stop(self) -> None:
        """Let every waiting request end, so that none is cut off."""
        wait([work for _, work in self._debriefs.values()])
        self.release_polls()

    async def news(self) -> None:
        """Wait until a room changes or a timer runs out, but not for long."""
        ends = (room.deadline for room in self.rooms.by_code.values() if room.deadline)
        left = (seconds for end in ends if (seconds := end - time.monotonic()) > 0)
        with suppress(TimeoutError):
            async with asyncio.timeout(min([HOLD_SECONDS, *left])):
                await self._news.wait()

    def keep_time(self, room: Room) -> None:
        """Every page polls, so the timer needs no clock of its own."""
        if room.due():
            with self.rooms.changing(room):
                room.next_year(room.year)
            room.due()

    def debrief(self, room: Room) -> Future[Debrief]:
        """That of a game that is over. Its results folder is saved beside the rooms file."""
        setup, file = room.setup, self.rooms.path
        state = room, setup.game, [s.name for s in room.seats.values() if s.pasture >= 0]
        made_for, work = self._debriefs.get(setup.code, (None, None))
        if not work or made_for != state or (work.done() and work.exception()):
            out = file and Numbered(file.with_name(f"classroom-{setup.code}-game-{setup.game}"))
            self._debriefs[setup.code] = state, _WORKER.submit(debrief, room.as_it_ended(), out)
        return self._debriefs[setup.code][1]

    def delete(self, room: Room) -> None:
        self.rooms.delete(room)
        self._debriefs.pop(room.setup.code, None)


@dataclass
class Call:
    """One request. `form` holds its fields, or for a GET its query."""

    site: Site
    request: Request
    form: Mapping[str, Any]

    @property
    def root(self) -> str:
        return str(self.request.scope.get("root_path", ""))

    def text(self, name: str) -> str:
        value = self.form.get(name, "")
        return value if isinstance(value, str) else ""

    def whole(self, name: str, low: int, high: int) -> int:
        text = self.text(name).strip()
        if not (text.isascii() and text.isdigit() and len(text) < 10 and low <= int(text) <= high):
            raise Refused(f"{name.capitalize()}: give a whole number from {low} to {high}.")
        return int(text)

    def one_of(self, name: str, options: Collection[str]) -> str:
        if self.text(name) not in options:
            raise Refused(f"Choose a {name}.")
        return self.text(name)

    def by_code(self, find: Callable[[str], Any], otherwise: str) -> Any:
        """What the typed code stands for. An address that keeps guessing must wait."""
        now, wrong = time.monotonic(), self.site.wrong_codes
        for stale in [host for host, at in wrong.items() if at[-1] < now - WRONG_CODE_SECONDS]:
            del wrong[stale]
        host = self.request.client.host if self.request.client else ""
        recent = [at for at in wrong.get(host, ()) if at > now - WRONG_CODE_SECONDS]
        if len(recent) >= WRONG_CODES:
            wait = math.ceil(recent[0] + WRONG_CODE_SECONDS - now)
            raise Refused(f"Too many wrong codes. Try again in {wait} seconds.", 429)
        if (found := find("".join(filter(str.isalnum, self.text("code"))).upper())) is None:
            wrong[host] = [*recent, now]
            raise Refused(otherwise, 404)
        return found

    def is_teacher(self, secret: str | None = None) -> bool:
        given = secret or self.request.cookies.get("herders_teacher", "")
        return secrets.compare_digest(given.encode(), self.site.rooms.secret.encode())

    def debrief(self, room: Room) -> Debrief:
        if not (work := self.site.debrief(room)).done():
            raise _NotYet(work)
        return work.result()

    def page(self, template: str, status: int = 200, **values: Any) -> Response:
        return HTMLResponse(_TEMPLATES.get_template(template).render(values, call=self), status)

    def live(self, room: Room, state: tuple, draw: Callable[[str], Response]) -> Response:
        """A page that polls. It is drawn only if `state`, or the room's setup, has changed."""
        setup = room.setup.model_dump_json(exclude={"scenario", "seats_made"})
        stamp = str(hash((setup, room.deadline, state)))
        return Response(status_code=204) if self.text("stamp") == stamp else draw(stamp)

    def go(self, path: str, **cookies: str) -> Response:
        response = RedirectResponse(self.root + path, 303)
        for name, value in cookies.items():
            response.set_cookie(name, value, 30 * 86_400, path=self.root or "/", httponly=True)
        return response


def route(
    path: str,
    handler: Callable[[Call], Response],
    method: str = "GET",
    *,
    teacher: bool = False,
    waits: bool = False,
    most: int = MAX_FORM,
) -> Route:
    async def answer(call: Call) -> Response:
        while True:
            try:
                return handler(call)
            except _NotYet as waiting:
                await asyncio.shield(asyncio.wrap_future(waiting.work))  # others wait for it too

    async def respond(request: Request) -> Response:
        call = Call(request.app.state.site, request, request.query_params)
        try:
            if teacher and not call.is_teacher():
                raise Refused("This page needs the teacher's link, which the command printed.", 403)
            if method == "POST":
                call.form = await _form(request, most)
            response = await answer(call)
            if waits and response.status_code == 204:
                await call.site.news()
                response = response if await request.is_disconnected() else await answer(call)
        except HerdersError as error:
            status = error.status if isinstance(error, Refused) else 400
            response = call.page("problem.html", status, problem=str(error)[:500])
        response.raw_headers += _HEADERS if response.status_code != 204 else _HEADERS[:1]
        return response

    return Route(path, respond, methods=[method])


async def _form(request: Request, most: int) -> dict[str, Any]:
    """Its fields, with a file as its name and its bytes. The size is checked before any is read."""
    if "transfer-encoding" in request.headers:
        raise Refused("A request must state its length.", 411)
    if int(request.headers.get("content-length", 0)) > most:
        raise Refused(f"That is too large: the most is {most // 1000} kB.", 413)
    async with request.form(max_files=1, max_fields=20) as form:
        return {
            name: value if isinstance(value, str) else (value.filename, await value.read())
            for name, value in form.items()
        }


def application(site: Site, routes: Sequence[Route], **options: Any) -> Starlette:
    files = Mount("/static", StaticFiles(directory=_HERE / "static"))
    pages = Starlette(routes=[*routes, files], **options)
    pages.state.site = site
    return pages
