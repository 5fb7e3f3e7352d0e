"""A player's pages. Her cookie alone says which seat is hers."""

from collections.abc import Callable
from functools import wraps
from typing import Any

from starlette.responses import Response

from herders.abm.arrays.classes import HERD
from herders.experiments.classroom.web import Call, route
from herders.experiments.game.lessons import rules
from herders.experiments.game.room import Refused, Room, Seat


def seat_of(call: Call) -> tuple[Room, Seat] | None:
    return call.site.rooms.find("token", call.request.cookies.get(call.site.cookie, ""))


def take(call: Call, seat: Seat) -> Response:
    return call.go("/play", **{call.site.cookie: seat.token})


def seated(handler: Callable[[Call, Room, Seat], Response]) -> Callable[[Call], Response]:
    @wraps(handler)
    def with_seat(call: Call) -> Response:
        if found := seat_of(call):
            return handler(call, *found)
        if call.request.method == "GET":
            return call.go("/?gone=1")
        raise Refused("You have no seat in a game. Join one first.", 403)

    return with_seat


def welcome(call: Call) -> Response:
    return call.page("join.html", known=seat_of(call))


def join(call: Call) -> Response:
    rooms = call.site.rooms
    room = call.by_code(rooms.by_code.get, "No room has that code. Check the teacher's screen.")
    name, known = call.text("name").strip(), seat_of(call)
    if not known or known[0] is not room:
        with rooms.changing(room, seat := room.join(name)):
            return take(call, seat)
    seat = known[1]
    if name != seat.name and room.setup.phase != "lobby":
        raise Refused(f"This device already plays as {seat.name}. Your teacher can rename you.")
    with rooms.changing(room, seat):
        room.rename(seat, name)
    return take(call, seat)


def come_back(call: Call) -> Response:
    rooms, wrong = call.site.rooms, "No seat has that code. Your teacher can look it up."
    room, seat = call.by_code(lambda code: rooms.find("code", code), wrong)
    with rooms.changing(room, seat):
        seat.shared = True
    return take(call, seat)


def play_page(call: Call, room: Room, seat: Seat, **more: Any) -> Response:
    def draw(stamp: str) -> Response:
        values = {"room": room, "seat": seat, "stamp": stamp, **more}
        if pasture and room.setup.phase == "over":
            found = call.debrief(room)
            hers = (row for row in found.scores.to_dict("records") if row["name"] == seat.name)
            if score := next(hers, None):
                game = room.game(seat.pasture)
                return call.page("ending.html", found=found, score=score, game=game, **values)
        if not pasture or room.setup.phase == "over" or room.game(seat.pasture).over:
            return call.page("waiting.html", game=pasture and room.game(seat.pasture), **values)
        return call.page("autumn.html", **_previewed(room, seat, room.last_rates(seat)) | values)

    call.site.keep_time(room)
    pasture = room.pastures[seat.pasture] if seat.pasture >= 0 else None
    progress = pasture and (len(pasture.turns), len(pasture.decisions))
    choice = seat.shared and (seat.chosen_for, *seat.rates)  # a lone device knows it already
    return call.live(room, (seat.name, seat.ballot, progress, choice), draw)


def _previewed(room: Room, seat: Seat, rates: list[float]) -> dict[str, Any]:
    game = room.game(seat.pasture)
    expected = game.preview(seat.row, rates)
    return {"room": room, "seat": seat, "game": game, "rates": rates, "expected": expected}


def _rates(call: Call, room: Room, seat: Seat) -> list[float]:
    if room.setup.phase != "playing" or call.text("game") != str(room.setup.game):
        raise Refused("That game is not being played.", 409)
    most = (100, 100, room.most_males(seat))
    return [call.whole(herd, 0, high) / 100 for herd, high in zip(HERD, most, strict=True)]


@seated
def preview(call: Call, room: Room, seat: Seat) -> Response:
    rates = _rates(call, room, seat)
    if room.game(seat.pasture).over:
        raise Refused("Your game is over.", 409)
    return call.page("preview.html", alone=True, **_previewed(room, seat, rates))


@seated
def accounts(call: Call, room: Room, seat: Seat) -> Response:
    if seat.pasture < 0:
        raise Refused("You have no herd yet.", 409)
    return call.page("accounts.html", room=room, seat=seat, game=room.game(seat.pasture))


@seated
def hand_in(call: Call, room: Room, seat: Seat) -> Response:
    rates, year = _rates(call, room, seat), call.whole("year", 1, 1000)
    with call.site.rooms.changing(room, seat):
        room.hand_in(seat, year, rates, to_the_end=bool(call.text("to_the_end")))
    if call.text("part") and not room.own_pace:
        call.site.keep_time(room)
        if room.year == year:  # so only her button has changed
            return call.page("commit.html", room=room, seat=seat, year=year, rates=rates)
    return call.go("/play")


@seated
def vote(call: Call, room: Room, seat: Seat) -> Response:
    with call.site.rooms.changing(room, seat):
        room.vote(seat, call.one_of("rule", rules()))
    return call.go("/play")


PLAYING = [
    route("/preview", preview),
    route("/accounts", accounts),
    route("/play", hand_in, "POST"),
]
ROUTES = [
    route("/", welcome),
    route("/join", join, "POST"),
    route("/return", come_back, "POST"),
    route("/play", seated(play_page), waits=True),
    route("/vote", vote, "POST"),
    *PLAYING,
]
