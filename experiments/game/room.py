"""A room: people in the seats of some pastures, and what they and their teacher can do.

`Setup`, `Seat` and `Pasture` are all that is stored. The games are rebuilt from them.
"""

import math
import secrets
import time
import unicodedata
from collections import Counter
from collections.abc import Sequence
from copy import copy
from functools import cached_property
from typing import Any, Literal, NamedTuple

from pydantic import BaseModel

from herders.abm.scenario.loading import scenario_from_text
from herders.abm.scenario.scenario import Scenario
from herders.experiments.game.core import Game
from herders.experiments.game.lessons import rules
from herders.inputs.errors import InputError
from herders.inputs.settings.toml import to_toml

MAX_SEATS, MAX_NAME = 300, 24
_LETTERS = "BCDFGHJKLMNPQRSTVWXZ"  # with no vowels, a code spells no word


class Refused(InputError):
    """A request that was turned down before it changed anything."""

    def __init__(self, reason: str, status: int = 400) -> None:
        super().__init__(reason)
        self.status = status


class Setup(BaseModel):
    code: str
    title: str
    scenario: str  # as a file
    size: int  # the most students on a pasture
    lesson: str = ""
    game: int = 1
    phase: Literal["lobby", "playing", "over"] = "lobby"
    timer: int = 0  # seconds a year, or 0 if the teacher ends each one
    paused: bool = False
    voting: bool = False
    icing: list[int] = []
    seats_made: int = 0
    earlier: list[str] = []  # the findings of the games before this one


class Seat(BaseModel):
    number: int
    name: str
    code: str  # which she types on another device
    token: str  # which her browser keeps
    pasture: int = -1
    row: int = -1
    rates: list[float] = []  # her latest, which are repeated while she is absent
    chosen_for: int = 0  # the year for which she handed them in
    ballot: str = ""
    shared: bool = False  # whether a second device has opened it


class Choice(NamedTuple):
    seat: int
    rates: list[float]
    absent: bool = False


class Decision(BaseModel):
    """A vote's outcome, or the teacher's word, which holds from `year` on."""

    year: int
    title: str
    votes: dict[str, int] | None = None
    set: dict[str, Any] = {}
    lift: dict[str, Any] = {}

    def in_words(self) -> str:
        if self.votes is None:
            return f"In year {self.year - 1} the teacher chose “{self.title.lower()}”."
        tally = "; ".join(f"{n} for “{title.lower()}”" for title, n in self.votes.items())
        tied = list(self.votes.values()).count(max(self.votes.values(), default=0)) > 1
        outcome = " A tie changes nothing." if tied else ""
        return f"The vote in year {self.year - 1}: {tally or 'nobody voted'}.{outcome}"


class Pasture(BaseModel):
    turns: list[dict[int, Choice]] = []  # by year and row. The other rows are computers.
    decisions: list[Decision] = []

    def changes(self) -> list[Decision]:
        """The decisions that took effect: a year's last, unless its rule was in force already."""
        changes: list[Decision] = []
        for decision in {each.year: each for each in self.decisions}.values():
            if decision.set != (changes[-1].set if changes else {}):
                changes.append(decision)
        return changes

    def events(self) -> list[dict[str, Any]]:
        """Each rule takes the place of the one before."""
        events, lift = [], dict[str, Any]()
        for rule in self.changes():
            events += [{"year": rule.year, "set": step} for step in (lift, rule.set) if step]
            lift = rule.lift
        return events


def new_code(length: int) -> str:
    return "".join(secrets.choice(_LETTERS) for _ in range(length))


def new_setup(code: str, title: str, scenario: Scenario, years: int, size: int) -> Setup:
    """By inversion, a herd that differs a little meets nearly the same luck."""
    played = scenario.changed({"years": years, "replicates": 1, "sampler": "inversion"})
    Game(played)  # so that any fault shows now, and not when the class has joined
    return Setup(code=code, title=title, scenario=to_toml(played), size=size)


class Room:
    def __init__(
        self, setup: Setup, seats: Sequence[Seat] = (), pastures: Sequence[Pasture] = ()
    ) -> None:
        self.setup, self.pastures = setup, list(pastures)
        self.seats = {seat.number: seat for seat in seats}
        self.deadline: float | None = None  # not stored, so a restart gives everyone a full timer
        self._games: dict[int, Game] = {}

    @cached_property
    def first_scenario(self) -> Scenario:
        return scenario_from_text(self.setup.scenario, f"room {self.setup.code}")

    @property
    def scenario(self) -> Scenario:
        """What all pastures share, luck included. Each new game has the next seed."""
        first, icing = self.first_scenario, self.setup.icing
        events = {"events": [{"year": year, "icing": True} for year in icing]} if icing else {}
        return first.changed({"seed": (first.seed + self.setup.game - 1) % 10**12} | events)

    @property
    def own_pace(self) -> bool:
        """Where no two players share a pasture, nobody waits for another."""
        return self.setup.size == 1

    @property
    def year(self) -> int:
        """The autumn that the slowest pasture is in."""
        return min((len(pasture.turns) for pasture in self.pastures), default=0) + 1

    def game(self, number: int) -> Game:
        if number not in self._games:
            pasture, scenario = self.pastures[number], self.scenario
            if events := pasture.events():
                scenario = scenario.changed({"events": events})
            self._games[number] = Game(scenario, [_rates(turn) for turn in pasture.turns])
        return self._games[number]

    def seated(self, pasture: int) -> list[Seat]:
        return [seat for seat in self.seats.values() if seat.pasture == pasture]

    def last_rates(self, seat: Seat) -> list[float]:
        """Before she has chosen any, those that her herd met last, in whole percent."""
        model = self.game(seat.pasture).model
        rates = seat.rates or model.rates[:, seat.row, 0].round(2).tolist()
        return [*rates[:2], min(rates[2], self.most_males(seat) / 100)]

    def most_males(self, seat: Seat) -> int:
        """The highest male rate, in whole percent."""
        game = self.game(seat.pasture)
        return math.floor(100 * game.stated(game.model.year).biology.max_male_slaughter + 1e-9)

    def has_herd(self, seat: Seat) -> bool:
        return sum(self.game(seat.pasture).herd(seat.row)) >= 0.5

    def ready(self, seat: Seat) -> bool:
        year = len(self.pastures[seat.pasture].turns) + 1
        return seat.chosen_for == year or not self.has_herd(seat)

    def join(self, name: str) -> Seat:
        if len(self.seats) >= MAX_SEATS:
            raise Refused(f"This room is full: it takes {MAX_SEATS} players.")
        name, number = self._free_name(name), self.setup.seats_made + 1
        seat = Seat(number=number, name=name, code=new_code(8), token=secrets.token_urlsafe(24))
        if self.setup.phase == "playing":
            self._take_a_computers_seat(seat)
        self.setup.seats_made, self.seats[number] = number, seat
        return seat

    def rename(self, seat: Seat, name: str) -> None:
        seat.name = self._free_name(name, seat)

    def remove(self, seat: Seat) -> None:
        """A computer takes her herd over. The choices that she made stand, without her name."""
        del self.seats[seat.number]

    def _free_name(self, typed: str, owner: Seat | None = None) -> str:
        name = " ".join(typed.split())
        kinds = {unicodedata.category(letter) for letter in name}
        if not 1 <= len(name) <= MAX_NAME or kinds & {"Cc", "Cs"} or kinds == {"Cf"}:
            raise Refused(f"Give a name of 1 to {MAX_NAME} ordinary characters.")
        if any(s.name.casefold() == name.casefold() for s in self.seats.values() if s is not owner):
            raise Refused(
                "Someone here has that name. Choose another, or if that is you, use your seat "
                "code. Your teacher can look it up."
            )
        return name

    def _take_a_computers_seat(self, seat: Seat) -> None:
        """On the emptiest pasture, or on a new one that computers have grazed until now."""
        counts = Counter(other.pasture for other in self.seats.values())
        number = min(range(len(self.pastures)), key=counts.__getitem__)
        if self.own_pace or counts[number] >= self.setup.size:
            number, missed = len(self.pastures), 0 if self.own_pace else self.year - 1
            teachers = [each for each in self.pastures[0].decisions if each.votes is None]
            self.pastures.append(Pasture(turns=[{}] * missed, decisions=teachers))
        taken = {other.row for other in self.seated(number)}
        seat.pasture, seat.row = number, min(set(range(self.setup.size)) - taken)

    def start(self) -> None:
        """Deal the students out evenly, in the order in which they joined."""
        self._require(self.setup.phase == "lobby", "The game has already begun.")
        self._require(bool(self.seats), "Nobody has joined yet.")
        count = math.ceil(len(self.seats) / self.setup.size)
        self.pastures, self.setup.phase = [Pasture() for _ in range(count)], "playing"
        for place, seat in enumerate(self.seats.values()):
            seat.row, seat.pasture = divmod(place, count)

    def hand_in(self, seat: Seat, year: int, rates: list[float], to_the_end: bool = False) -> None:
        """She may change her mind until the year ends, which at her own pace is at once."""
        self._require_playing()
        game = self.game(seat.pasture)
        self._require(year == game.model.year and not game.over, f"Autumn {year} is not open.")
        self._require(not self.setup.paused, "The game is paused.")
        seat.rates, seat.chosen_for = rates, year
        while self.own_pace and not game.over and (to_the_end or self.ready(seat)):
            seat.chosen_for = game.model.year
            self._end_year(seat.pasture)

    def next_year(self, year: int) -> None:
        self._require_together()
        self._require(year == self.year, f"Autumn {year} is not open.")
        self._require(not self.setup.voting, "Close the vote first.")
        for number in range(len(self.pastures)):
            self._end_year(number)
        self.deadline = None

    def _end_year(self, number: int) -> None:
        turn = {
            seat.row: Choice(seat.number, self.last_rates(seat), absent=not self.ready(seat))
            for seat in self.seated(number)
        }
        self.game(number).play(_rates(turn))
        self.pastures[number].turns.append(turn)
        for seat in self.seated(number):
            seat.rates = turn[seat.row].rates
        waited_for = {seat.pasture for seat in self.seats.values()} | {number}
        years = self.first_scenario.years
        if self.game(number).over and all(
            len(pasture.turns) == years
            for other, pasture in enumerate(self.pastures)
            if other in waited_for or not self.own_pace
        ):
            self.setup.phase = "over"

    def due(self) -> bool:
        """Whether the timer ends the year now: it has run out, or everyone has chosen.

        After news of ice or a rule it runs in full, so that they can choose again.
        """
        setup = self.setup
        if setup.phase != "playing" or not setup.timer or setup.paused or setup.voting:
            self.deadline = None
            return False
        self.deadline = self.deadline or time.monotonic() + setup.timer
        year, seats = self.year, self.seats.values()
        news = year in setup.icing or any(d.year > year for d in self.pastures[0].decisions)
        chosen = all(map(self.ready, seats)) and any(seat.chosen_for == year for seat in seats)
        return time.monotonic() >= self.deadline or (chosen and not news)

    def set_timer(self, seconds: int) -> None:
        self._require_together()
        self.setup.timer, self.deadline = seconds, None

    def send_ice(self) -> None:
        self._require_together()
        self.setup.icing = sorted({*self.setup.icing, self.year})
        self._games.clear()

    def call_vote(self) -> None:
        self._require_a_next_year()
        self.setup.voting = True

    def vote(self, seat: Seat, rule: str) -> None:
        self._require(self.setup.voting, "The vote is closed.")
        seat.ballot = rule

    def close_vote(self) -> None:
        """The rule with most votes wins on each pasture. With a tie or no votes, none changes."""
        self._require(self.setup.voting, "The vote is closed.")
        for number in range(len(self.pastures)):
            ballots = Counter(seat.ballot for seat in self.seated(number) if seat.ballot)
            leaders = [name for name in ballots if ballots[name] == max(ballots.values())]
            votes = {rules()[name].title: count for name, count in ballots.most_common()}
            self._decide(number, leaders[0] if len(leaders) == 1 else None, votes)
        self._end_vote()

    def _end_vote(self) -> None:
        self.setup.voting = False
        for seat in self.seats.values():
            seat.ballot = ""

    def bring_in(self, rule: str) -> None:
        self._require_a_next_year()
        for number in range(len(self.pastures)):
            self._decide(number, rule, None)

    def _decide(self, number: int, rule: str | None, votes: dict[str, int] | None) -> None:
        pasture, year = self.pastures[number], self.year + 1
        kept = pasture.decisions[-1] if pasture.decisions else next(iter(rules().values()))
        chosen = (rules()[rule] if rule else kept).model_dump(include={"title", "set", "lift"})
        pasture.decisions.append(Decision(year=year, votes=votes, **chosen))
        self._games.pop(number, None)
        self.game(number)  # a rule that cannot work here must fail now

    def end(self) -> None:
        self._require_playing()
        played = any(self.pastures[seat.pasture].turns for seat in self.seats.values())
        self._require(played, "No year has been played yet.")
        self._end_vote()
        self.setup.phase = "over"

    def as_it_ended(self) -> "Room":
        """A copy of a room that is over, which no renaming or new game will alter."""
        twin = copy(self)
        twin.setup, twin.seats = copy(self.setup), {n: copy(s) for n, s in self.seats.items()}
        return twin

    def play_again(self, finding: str) -> None:
        """A new game in the lobby, with the same people, whom `start` deals out again."""
        self._require(self.setup.phase == "over", "End this game first.")
        setup, self.pastures, self._games = self.setup, [], {}
        setup.game, setup.phase, setup.icing, setup.paused = setup.game + 1, "lobby", [], False
        setup.earlier = [*setup.earlier, finding]
        for seat in self.seats.values():
            seat.pasture, seat.row, seat.rates, seat.chosen_for = -1, -1, [], 0

    def _require_playing(self) -> None:
        self._require(self.setup.phase == "playing", "No game is being played.")

    def _require_together(self) -> None:
        self._require_playing()
        self._require(not self.own_pace, "Here each player goes at her own pace.")

    def _require_a_next_year(self) -> None:
        self._require_together()
        self._require(self.year < self.first_scenario.years, "This is the last year.")

    @staticmethod
    def _require(condition: bool, otherwise: str) -> None:
        if not condition:
            raise Refused(otherwise, 409)


def _rates(turn: dict[int, Choice]) -> dict[int, list[float]]:
    return {row: choice.rates for row, choice in turn.items()}
