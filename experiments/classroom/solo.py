"""A room with one seat, on a scenario that the app offers. It has no teacher, and no codes."""

import hashlib
import threading
from dataclasses import dataclass

from starlette.applications import Starlette
from starlette.responses import Response

from herders.abm.scenario.scenario import Scenario
from herders.experiments.classroom import student
from herders.experiments.classroom.rooms import MAX_ROOMS, Rooms
from herders.experiments.classroom.student import seat_of, seated
from herders.experiments.classroom.web import Call, Site, application, route
from herders.experiments.game.lessons import saved_game
from herders.experiments.game.room import Choice, Pasture, Refused, Room, Seat, new_setup
from herders.inputs.settings.toml import to_toml

LENGTHS = (10, 20, 30)
_MOST_OFFERS = 500

_offers: dict[str, tuple[str, Scenario]] = {}
_lock = threading.Lock()  # the app makes offers from its visitors' threads


@dataclass
class _Origin:
    made_from: str  # an offer's key
    offered: str  # the one that her sidebar holds now
    loaded: int  # the years that came from a saved game


_origins: dict[str, _Origin] = {}  # by room, with the one that was used last at the end


def offer(title: str, scenario: Scenario) -> str:
    """The key under which /solo/KEY opens a game of this scenario."""
    key = hashlib.sha256(to_toml(scenario, title).encode()).hexdigest()[:32]
    with _lock:
        _offers[key] = _offers.pop(key, (title, scenario))
        if len(_offers) > _MOST_OFFERS:
            del _offers[next(iter(_offers))]
    return key


def arrive(call: Call) -> Response:
    """A game follows the settings until she has played an autumn, and is then kept."""
    key, found = call.request.path_params["key"], seat_of(call)
    if found:
        room, origin = found[0], _origins[found[0].setup.code]
        origin.offered = key
        if key == origin.made_from or room.year > origin.loaded + 1:
            return call.go("/play")
    return _begin(call, key, LENGTHS[1], resume=True)


@seated
def new_game(call: Call, room: Room, seat: Seat) -> Response:
    years = int(call.one_of("length", [str(length) for length in LENGTHS]))
    return _begin(call, _origins[room.setup.code].offered, years, resume="resume" in call.form)


def _begin(call: Call, key: str, years: int, *, resume: bool) -> Response:
    if (offered := _offers.get(key)) is None:
        raise Refused("These settings are no longer known. Reload the page.", 404)
    site, (scenario, turns) = call.site, saved_game(offered[1])
    row = min((row for turn in turns for row in turn), default=_middle_of_largest(scenario))
    turns = turns if resume else []
    years = next((n for n in (years, *LENGTHS) if n > len(turns)), len(turns))
    room = Room(new_setup("", offered[0], scenario, years, 1))
    seat = room.join("You")
    played = [{r: Choice(int(r == row), list(x)) for r, x in turn.items()} for turn in turns]
    room.pastures, seat.pasture, seat.row = [Pasture(turns=played)], 0, row
    seat.rates = list(turns[-1].get(row, ())) if turns else []
    room.setup.phase = "over" if room.game(0).over else "playing"

    replaced = seat_of(call)
    if replaced or len(_origins) >= MAX_ROOMS:
        old = replaced[0] if replaced else site.rooms.by_code[next(iter(_origins))]
        site.delete(old)
        del _origins[old.setup.code]
    room.setup.code = site.rooms.free_code()
    site.rooms.add(room)
    _origins[room.setup.code] = _Origin(key, key, len(turns))
    return student.take(call, seat)


def _middle_of_largest(scenario: Scenario) -> int:
    counts = [group.count for group in scenario.herders.values()]
    return sum(counts[: counts.index(max(counts))]) + max(counts) // 2


@seated
def play_page(call: Call, room: Room, seat: Seat) -> Response:
    origin = _origins[room.setup.code] = _origins.pop(room.setup.code)
    saved = len(saved_game(_offers[origin.offered][1])[1]) if origin.offered in _offers else 0
    return student.play_page(call, room, seat, solo=origin, saved=saved, lengths=LENGTHS)


@seated
def end(call: Call, room: Room, seat: Seat) -> Response:
    with call.site.rooms.changing(room):
        room.end()
    return call.go("/play")


@seated
def save(call: Call, room: Room, seat: Seat) -> Response:
    named = {"Content-Disposition": 'attachment; filename="game.toml"'}
    return Response(room.game(0).scenario_file(), headers=named, media_type="application/toml")


def pages() -> Starlette:
    gone = "This game is no longer kept. Reload the page to begin another."
    routes = [
        route("/", lambda call: call.page("problem.html", problem=gone)),
        route("/solo/{key}", arrive),
        route("/play", play_page),
        route("/new", new_game, "POST"),
        route("/end", end, "POST"),
        route("/game.toml", save),
        *student.PLAYING,
    ]
    return application(Site(Rooms(), cookie="herders_solo"), routes)
