"""What a teacher and her students can do, and what the rooms file keeps."""

import json
import re
import shutil
import socket
import sqlite3
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from functools import partial
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import psutil
import pytest

import herders
from herders.experiments.classroom import web
from herders.experiments.classroom.rooms import FORMAT_VERSION, Rooms
from herders.experiments.classroom.serving import local_addresses
from herders.experiments.game.core import Game

GAMES = Path(__file__).parent.parent / "fixtures" / "games"


def test_a_class_is_split_evenly_and_latecomers_take_computers_seats(school):
    school.open("ABCDEFG")
    school.act("rule", rule="tax")
    school.act("next", year=1)
    late = [school.join(name) for name in "HI"]
    assert [len(school.room.seated(number)) for number in range(3)] == [4, 4, 1]
    for text in (device.reads() for device in late):
        assert "Autumn 2" in text and "taken over" in text and "a tax of 260 NOK" in text
    assert school.room.pastures[2].turns == [{}]
    assert ["are computers" in device.reads() for device in late] == [False, True]


def test_a_choice_names_its_year_and_its_game(school):
    (her,) = school.open("A")
    her.hand_in(1)
    school.act("next", year=1)
    school.act("next", 409, year=1)
    assert "Autumn 1 is not open" in her.hand_in(1, (100, 100, 70), 409)
    school.act("end")
    first = school.found.finding
    school.act("again")
    school.act("start")
    her.hand_in(1, status=409)
    her.hand_in(1, game=2)
    school.act("next", year=1)
    assert f"Game 1: {first}" in school.act("end")
    assert school.found.finding != first
    assert len(list(school.path.parent.glob("classroom-*/herders.csv"))) == 2


def test_the_timer_ends_a_year_unless_it_is_paused(school):
    one, other = school.open("AB")
    school.act("timer", seconds=30)
    assert "Autumn 1" in one.hand_in(1, (33, 3, 3))
    assert "Autumn 2" in other.hand_in(1)
    school.room.deadline -= 31
    school.act("pause")
    assert "paused" in one.hand_in(2, status=409)
    assert "Autumn 2" in school.act("resume")
    school.room.deadline -= 31
    assert "You did not choose in time" in one.reads()
    assert school.room.pastures[0].turns[1][0] == (1, [0.33, 0.03, 0.03], True)
    school.act("ice")
    one.hand_in(3)
    assert "Ice will lock" in other.hand_in(3) and school.room.year == 3


def test_each_pasture_gets_its_own_vote_and_a_new_rule_lifts_the_old(school):
    students = school.open("ABCDEF")

    def vote(*ballots):
        school.act("vote")
        school.act("next", 409, year=school.room.year)
        for device, rule in zip(students, ballots, strict=False):
            device.submit("/vote", rule=rule)
        told = school.act("count")
        school.act("next", year=school.room.year)
        return told, [" ".join(school.room.game(n).rules(school.room.year))[:8] for n in (0, 1)]

    assert vote("cap", "agreement", "cap", "agreement", "tax")[1] == ["a cap of", "an agree"]
    told, in_force = vote("tax", "none", "tax", "cap")
    assert in_force == ["a tax of", "an agree"] and "A tie changes nothing" in told
    assert vote("none", "none")[1] == ["", ""]
    students[0].submit("/vote", 409, rule="cap")
    assert "last year" in school.act("vote", 409)


def test_alone_with_the_lichen_each_goes_at_her_own_pace(school):
    quick, slow = school.open("AB", "lichen", years=6)
    assert "Autumn 2" in quick.hand_in(1, (0, 0, 0))
    assert "You have finished" in quick.hand_in(2, (0, 0, 0), to_the_end=1)
    assert "Autumn 1" in slow.reads() and "1 of 2 have finished" in school.teacher.reads(
        school.screen
    )
    ending = slow.hand_in(1, (100, 100, 70), to_the_end=1)
    assert "by year 6. On the best path it is" in ending
    assert "1 of the 2 players left less lichen" in school.teacher.reads(school.screen)
    best = herders.optimize(school.room.scenario).years
    assert school.found.paths["best_path"]["lichen"].tolist() == pytest.approx(best["lichen"])
    assert (school.found.scores["score"] < school.found.scores["best_path"]).all()


def test_an_unfinished_player_is_compared_only_over_her_own_years(school):
    done, behind = school.open("AB", "lichen", years=6, start=False)
    assert "yours alone" in done.reads() and "400 kg a hectare, where an ungrazed" in done.reads()
    school.act("start")
    assert "live on lichen" in done.reads() and "It goes from 400 to" in done.reads()
    done.hand_in(1, (0, 0, 0), to_the_end=1)
    behind.hand_in(1)
    behind.hand_in(2)
    headline, hers = school.act("end"), school.found.scores.query("name == 'A'").iloc[0]
    assert f"In 6 years the average player scored {hers['score']:,.0f} NOK" in headline
    assert "Every player left less" in headline and "not count 1 who played fewer" in headline
    lines = re.findall(r'class="best_path" points="\S+ (.*?)"', behind.get("/play").text)
    assert "by year 2." in behind.reads() and [len(line.split()) for line in lines] == [2] * 4
    assert "leaves out year 6" in done.reads() and "leaves out year" not in behind.reads()


def test_the_debrief_has_every_vote_and_icing_winter_and_each_rule_once(school):
    students = school.open("AB", years=5)
    school.act("rule", rule="tax")
    school.act("next", year=1)
    school.act("vote")
    for device, rule in zip(students, ("cap", "none"), strict=True):
        device.submit("/vote", rule=rule)
    school.act("count")
    school.act("rule", rule="tax")
    school.act("ice")
    for year in (2, 3, 4):
        school.act("next", year=year)
    students[0].hand_in(5, (100, 100, 70))
    screen, found = school.act("next", year=5), school.found
    (pasture,) = found.game["pastures"]
    assert [each["votes"] for each in pasture["decisions"]] == [
        None,
        {"A cap": 1, "No rule": 1},
        None,
    ]
    assert found.game["icing"] == [2] and "Icing winter" in screen
    for text in (screen, repr(found.page())):
        assert "The vote in year 2: 1 for “a cap”; 1 for “no rule”. A tie changes nothing." in text
    _, taxed = found.rule_table(pasture).rows
    before_the_sale = found.herders.query("2 <= year <= 4")["income"].mean()
    assert (taxed[1], taxed[4]) == ("2–5", f"{before_the_sale:,.0f}")
    assert found.paths[1]["income"].count() == 4


def test_the_server_answers_while_a_debrief_is_worked_out(school, monkeypatch):
    begun, answered, work = threading.Event(), threading.Event(), web.debrief

    def slow(room, out):
        begun.set()
        assert answered.wait(60)
        return work(room, out)

    monkeypatch.setattr(web, "debrief", slow)
    school.open("A")
    school.act("next", year=1)
    with school.teacher, ThreadPoolExecutor(1) as pool:  # so that both share one event loop
        ending = pool.submit(school.act, "end")
        assert begun.wait(60)
        school.act("rename", seat=1, name="Renamed")
        answered.set()
        assert "Renamed" in ending.result()


def test_joining_again_from_one_device_leaves_no_second_player(school):
    (her,) = school.open("A", start=False)
    her.submit("/join", code=school.code, name="B")
    school.act("start")
    assert "already plays as B" in her.submit("/join", 400, code=school.code, name="C").text
    her.submit("/join", code=school.code, name="B")
    assert [seat.name for seat in school.room.seats.values()] == ["B"]


def test_a_lone_device_is_not_drawn_again_for_its_own_choice(school, monkeypatch):
    monkeypatch.setattr(web, "HOLD_SECONDS", 0)
    (her,) = school.open("A")
    stamp = re.search('data-stamp="(.+?)"', her.get("/play").text)[1]
    her.hand_in(1)
    assert her.get("/play", params={"stamp": stamp}).status_code == 204


def test_a_teacher_brings_her_own_file(school):
    def send(text):
        fields, file = {"years": 3, "students": 20}, {"file": ("mine.toml", text)}
        return school.teacher.post("/teacher", data=fields, files=file)

    assert "mine.toml: yeras: unknown key" in send("yeras = 3").text
    assert "must be a preset" in send('base = "other.toml"').text
    school.screen = send('base = "district"').url.path
    school.code = school.screen[-4:]
    her = school.join("A")
    school.act("start")
    for year, rule in enumerate(["agreement", "cap"], 1):
        her.hand_in(year)
        school.act("rule", rule=rule)
        school.act("next", year=year)
    school.act("next", year=3)
    assert "Your score" in her.reads()


def test_fines_are_no_part_of_her_cost_to_the_others(school):
    her, *others = school.open("ABCD")
    school.act("rule", rule="agreement")
    for year in range(1, 5):
        her.hand_in(year, (0, 0, 0))
        for other in others:
            other.hand_in(year, (30, 20, 70))
        if year == 3:
            told = re.search(r"about (\S+) animals. At (\S+) NOK each, .*? is (\S+)", her.reads())
            animals, each, fine = (float(x.replace(",", "")) for x in told.groups())
            assert fine == pytest.approx(animals * each, abs=each / 2)
        school.act("next", year=year)
    accounts, hers = school.found.herders, school.found.scores.query("name == 'A'").iloc[0]
    assert accounts["fines_received"].sum() > hers["cost_to_others"] > 0
    assert f"cost the others {hers['cost_to_others']:,.0f} NOK" in her.reads()


def test_a_herder_just_above_her_quota_is_told_why_she_both_pays_and_is_paid(school):
    her, greedy = school.open("AB", years=6)
    school.act("rule", rule="agreement")
    told = ""
    for year in range(1, 6):
        expect = partial(school.room.game(0).preview, 0)
        aim = 1.05 * expect([0, 0, 0]).next_quota
        rate = next(p for p in range(100) if expect([0, p / 100, 0]).females < aim)
        her.hand_in(year, (0, rate, 0))
        greedy.hand_in(year, (0, 0, 0))
        school.act("next", year=year)
        told += her.reads()
    assert "at most 10% above it, which still counts as keeping the agreement" in told
    assert re.search(r"after a fine of \S+ NOK\. It includes", told)


def test_the_debrief_says_what_a_player_did_not_choose(school):
    (her,) = school.open("A", years=5)
    her.hand_in(1, (100, 100, 70))
    school.act("next", year=1)
    school.join("Late")
    for year in (2, 3):
        school.act("next", year=year)
    school.act("rule", rule="cap")
    screen = school.act("end")
    assert "include what her herd earned before she took it over" in screen
    assert "Nothing decided from year 4 on took effect" in screen


def test_no_choice_is_recorded_for_a_herd_that_is_gone(school):
    (her,) = school.open("A", years=12)
    for year in range(1, 13):
        her.hand_in(year, (100, 100, 70))
        school.act("next", year=year)
    hers = school.found.herders.query("name == 'A'")
    gone = hers.eval("calves + females + males == 0")
    assert gone.any() and (hers["calf_choice"].isna() == gone).all()


def test_a_score_is_discounted_income_with_the_last_herd_as_meat(school):
    (her,) = school.open("A", years=2)
    for year in (1, 2):
        her.hand_in(year)
        school.act("next", year=year)
    game = school.room.game(0)
    meat = 53.7 * np.dot(game.herd(0), np.ravel(game.autumn.weight))
    score = game.ledger["income"][0, 0] + (meat - game.ledger["cost"][1, 0]) / 1.03
    assert school.found.scores["score"].item() == pytest.approx(score)


def test_a_removed_or_deleted_name_leaves_the_file(school):
    gone, renamed = school.open(["Firstname", "Secondname"])
    school.act("next", year=1)
    school.act("remove", seat=1)
    school.act("rename", seat=2, name="Thirdname")
    assert "no seat" in gone.reads() and "Thirdname" in renamed.reads()
    school.act("next", year=2)
    school.act("end")
    assert school.found.herders.query("herder == 1")["played_by"].tolist() == ["absent", "computer"]
    school.act("remove", seat=2)
    assert "What happened" in school.teacher.reads(school.screen)
    school.join("Fourthname")
    school.act("delete")
    kept = b"".join(file.read_bytes() for file in school.path.parent.glob("rooms.*"))
    assert not any(
        f"{word}name".encode() in kept for word in ("First", "Second", "Third", "Fourth")
    )


def test_a_year_that_fails_leaves_every_pasture_as_it_was(school, monkeypatch):
    students = school.open("ABCDE")
    students[0].hand_in(1)
    play, second = Game.play, school.room.game(1)

    def brittle(game, turn):
        if game is second:
            raise herders.HerdersError("strategy 'mine' failed")
        play(game, turn)

    monkeypatch.setattr(Game, "play", brittle)
    assert "strategy 'mine' failed" in school.act("next", 400, year=1)
    assert "Autumn 1" in students[0].reads() and "Handed in" in students[0].reads()
    assert "Autumn 2" in school.act("next", year=1)


@pytest.mark.parametrize("version", range(1, FORMAT_VERSION + 1))
def test_a_saved_rooms_file_opens_whole_and_plays_on(school, version):
    holds = json.loads((GAMES / f"rooms-{version}.json").read_text())
    school.path = Path(shutil.copy(GAMES / f"rooms-{version}.sqlite", school.path.parent))
    school.restart()
    school.code, school.screen = "BCDF", "/teacher/BCDF"
    room = school.room
    assert room.setup.model_dump(include=set(holds["setup"])) == holds["setup"]
    for seat, saved in zip(room.seats.values(), holds["seats"], strict=True):
        assert seat.model_dump(include=set(saved)) == saved
    for number, incomes in enumerate(holds["incomes"]):
        assert room.game(number).ledger["income"] == pytest.approx(np.array(incomes), rel=1e-9)
    school.teacher.get(f"/key/{holds['secret']}")
    assert "From next year: a tax" in school.act("count")
    assert "Autumn 6" in school.act("next", year=5)


def test_a_file_that_cannot_be_used_is_named_and_left_alone(school, tmp_path):
    (notes := tmp_path / "notes.txt").write_text("Not a database, but long enough to be tried.")
    later = Path(shutil.copy(GAMES / "rooms-1.sqlite", tmp_path))
    for file, change in (
        (later, "PRAGMA user_version = 99"),
        (tmp_path / "x", "CREATE TABLE x(y)"),
    ):
        with closing(sqlite3.connect(file)) as database:
            database.execute(change)
    problems = {notes: "cannot be used", later: "upgrade herders", tmp_path / "x": "not a rooms"}
    for file, problem in problems.items():
        before = file.read_bytes()
        with pytest.raises(herders.InputError, match=problem):
            Rooms(file)
        assert file.read_bytes() == before
    with pytest.raises(herders.InputError, match="another classroom is using it"):
        Rooms(school.path)


def test_addresses_come_from_the_interfaces_that_are_up(monkeypatch):
    cards = {"lo": "127.0.0.1", "bridge": "172.17.0.1", "wifi": "192.168.1.5", "cable": "10.0.0.2"}
    addresses = {n: [SimpleNamespace(family=socket.AF_INET, address=a)] for n, a in cards.items()}
    states = {name: SimpleNamespace(isup=name != "cable") for name in cards}
    monkeypatch.setattr(psutil, "net_if_addrs", lambda: addresses)
    monkeypatch.setattr(psutil, "net_if_stats", lambda: states)
    assert local_addresses(socket.AF_INET) == ["192.168.1.5", "172.17.0.1"]
