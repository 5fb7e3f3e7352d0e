"""The teacher's pages. Her link leaves a cookie, so the projector never shows the secret."""

from collections.abc import Callable
from pathlib import PurePath

import segno
from starlette.responses import Response

from herders.abm.scenario.loading import scenario_from_text
from herders.abm.scenario.region import one_pasture
from herders.experiments.classroom.web import MAX_FORM, Call, route
from herders.experiments.game.lessons import lessons, rules, saved_game
from herders.experiments.game.room import Refused, Room, Seat, new_setup
from herders.experiments.limits import MAX_UPLOAD, check_size, read_upload

MAX_YEARS, SIZES = 100, (4, 20)
MAX_HERDERS = 100


def enter(call: Call) -> Response:
    if not call.is_teacher(secret := call.request.path_params["secret"]):
        raise Refused("This is not the teacher's link. Use the one that the command printed.", 403)
    return call.go("/teacher", herders_teacher=secret)


def home(call: Call) -> Response:
    return call.page("teacher.html", most_years=MAX_YEARS, sizes=SIZES)


def notes(call: Call) -> Response:
    return call.page("notes.html", lesson=lessons()[call.one_of("lesson", lessons())])


def open_room(call: Call) -> Response:
    years, name = call.whole("years", 2, MAX_YEARS), ""
    if isinstance(file := call.form.get("file"), tuple) and file[0]:
        source = PurePath(file[0]).name[-60:]
        scenario = saved_game(scenario_from_text(read_upload(source, file[1])[0], source))[0]
        title, scenario = PurePath(source).stem, scenario.changed({"years": years, "replicates": 1})
        if check_size(one_pasture(scenario, "the game")).herder_count > MAX_HERDERS:
            raise Refused(f"{source}: a class's pasture takes at most {MAX_HERDERS} herders.")
        size = min(call.whole("students", *SIZES), scenario.herder_count)
    else:
        lesson = lessons()[name := call.one_of("lesson", lessons())]
        size = 1 if lesson.herders == 1 else call.whole("herders", *SIZES)
        title, scenario = lesson.title, lesson.scenario(size)
    setup = new_setup(call.site.rooms.free_code(), title, scenario, years, size)
    call.site.rooms.add(Room(setup.model_copy(update={"lesson": name})))
    return call.go(f"/teacher/{setup.code}")


def _room(call: Call) -> Room:
    if (room := call.site.rooms.by_code.get(call.request.path_params["code"])) is None:
        raise Refused("There is no such room.", 404)
    return room


def screen(call: Call) -> Response:
    def draw(stamp: str) -> Response:
        if room.setup.phase == "over":
            return call.page("debrief.html", room=room, found=call.debrief(room))
        addresses = call.site.addresses
        address = call.text("address") if call.text("address") in addresses else addresses[0]
        if room.setup.phase == "playing":
            return call.page("screen.html", room=room, stamp=stamp, address=address)
        code = segno.make(f"{address}/?code={room.setup.code}", error="m")
        picture = code.svg_inline(omitsize=True, light="#fff", border=3)
        return call.page("lobby.html", room=room, stamp=stamp, address=address, qr=picture)

    call.site.keep_time(room := _room(call))
    seats = [(seat.name, seat.chosen_for, bool(seat.ballot)) for seat in room.seats.values()]
    pastures = [(len(pasture.turns), len(pasture.decisions)) for pasture in room.pastures]
    return call.live(room, (*seats, *pastures), draw)


def players(call: Call) -> Response:
    return call.page("players.html", room=_room(call))


def _seat(call: Call, room: Room) -> Seat:
    if (seat := room.seats.get(call.whole("seat", 1, 10**9))) is None:
        raise Refused("That player has left.", 404)
    return seat


def _play_again(call: Call, room: Room) -> None:
    room.play_again(call.debrief(room).finding if room.setup.phase == "over" else "")


_ACTIONS: dict[str, Callable[[Call, Room], None]] = {
    "start": lambda call, room: room.start(),
    "next": lambda call, room: room.next_year(call.whole("year", 1, MAX_YEARS)),
    "timer": lambda call, room: room.set_timer(call.whole("seconds", 0, 600)),
    "pause": lambda call, room: setattr(room.setup, "paused", True),
    "resume": lambda call, room: setattr(room.setup, "paused", False),
    "ice": lambda call, room: room.send_ice(),
    "rule": lambda call, room: room.bring_in(call.one_of("rule", rules())),
    "vote": lambda call, room: room.call_vote(),
    "count": lambda call, room: room.close_vote(),
    "end": lambda call, room: room.end(),
    "again": _play_again,
    "rename": lambda call, room: room.rename(_seat(call, room), call.text("name")),
    "remove": lambda call, room: room.remove(_seat(call, room)),
}


def act(call: Call) -> Response:
    room, action = _room(call), call.one_of("action", [*_ACTIONS, "delete"])
    if action == "delete":
        call.site.delete(room)
        return call.go("/teacher")
    with call.site.rooms.changing(room):
        _ACTIONS[action](call, room)
    return call.go(f"/teacher/{room.setup.code}{'/players' if 'seat' in call.form else ''}")


ROUTES = [
    route("/key/{secret}", enter),
    route("/teacher", home, teacher=True),
    route("/teacher", open_room, "POST", teacher=True, most=MAX_UPLOAD + MAX_FORM),
    route("/teacher/notes", notes, teacher=True),
    route("/teacher/{code}", screen, teacher=True),
    route("/teacher/{code}", act, "POST", teacher=True),
    route("/teacher/{code}/players", players, teacher=True),
]
