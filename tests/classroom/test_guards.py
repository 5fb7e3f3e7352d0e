"""What a student cannot do."""

import re

import pandas as pd
import pytest

from herders.experiments.classroom import teacher, web
from herders.experiments.game import room
from herders.experiments.reports.html import fill


def test_she_acts_only_for_her_own_seat(school):
    her, _ = school.open("AB")
    other = school.room.seats[2]
    her.hand_in(1, seat=2, row=1, name="B", code=other.code)
    assert (school.room.seats[1].chosen_for, other.chosen_for) == (1, 0)
    stranger = school.device()
    for guess in ("", "2", "B", other.code):
        stranger.cookies.set("herders_seat", guess)
        stranger.hand_in(1, status=403)
        stranger.submit("/vote", 403, rule="cap")
    assert "use your seat code" in stranger.submit("/join", 400, code=school.code, name="b").text
    assert other.code[:4] + "-" not in her.reads() + school.teacher.reads(school.screen)


def test_her_seat_code_opens_her_seat_on_another_device(school):
    (her,) = school.open("A")
    her.hand_in(1, (41, 7, 13))
    code = re.search(r"seat code is (\S+)\.", her.reads())[1]
    (laptop := school.device()).submit("/return", code=f" {code.lower()} ")
    assert "Handed in: 41%, 7%, 13%" in laptop.reads()


def test_no_page_depends_on_a_choice_or_ballot_of_another(school):
    her, other = school.open("AB")
    school.act("rule", rule="cap")
    school.act("next", year=1)
    school.act("vote")
    preview = "/preview?game=1&calves=1&females=1&males=1"
    pages = [(her, "/play"), (her, preview), (her, "/accounts"), (school.teacher, school.screen)]
    seen = []
    for rates, rule in (((0, 0, 0), "cap"), ((97, 83, 61), "tax")):
        other.hand_in(2, rates)
        other.submit("/vote", rule=rule)
        seen.append([device.get(path).text for device, path in pages])
    assert seen[0] == seen[1]


def test_she_reaches_no_page_of_the_teacher(school):
    (her,) = school.open("A")
    for cookie in ("", school.room.seats[1].token):
        her.cookies.set("herders_teacher", cookie)
        for route in teacher.ROUTES:
            path = route.path.format(code=school.code, secret="guess-%C3%A5")
            for method in route.methods:
                assert her.request(method, path, data={"action": "delete"}).status_code == 403
    for path in ("/game.toml", "/static/%2e%2e/rooms.py", "/solo/x", "/new"):
        assert her.get(path).status_code == 404
    assert school.site.rooms.secret not in school.teacher.get(school.screen).text


def test_wrong_codes_are_slowed_down(school):
    (her,) = school.open("A")
    guesser = school.device()
    for path in ("/join", "/return") * (web.WRONG_CODES // 2):
        guesser.submit(path, 404, code="AAAA", name="B")
    assert "Try again in" in guesser.submit("/join", 429, code=school.code, name="B").text
    her.hand_in(1)
    for times in school.site.wrong_codes.values():
        times[0] -= web.WRONG_CODE_SECONDS
    school.join("B")


def test_names_stay_text_on_pages_and_in_exports(school):
    names = ["<b>x", "=1+1", '"><i>x', "{{ 7*7 }}", "Áile 🦌"]
    her, *_ = school.open(names, start=False)
    pages = [her.get("/play"), her.get("/"), school.teacher.get(school.screen)]
    for action, fields in (("start", {}), ("next", {"year": 1}), ("end", {})):
        school.act(action, **fields)
        pages += [her.get("/play"), school.teacher.get(school.screen)]
    pages += [her.get("/accounts"), school.teacher.get(f"{school.screen}/players")]
    report = fill("report.html", page=school.found.page(), images={})
    for text in (*(page.text for page in pages), report):
        assert "&lt;b&gt;x" in text and "<b>x" not in text and "<i>x" not in text
    assert all(name in school.teacher.reads(school.screen) for name in names)
    for table in ("herders", "scores"):
        saved = set(pd.read_csv(school.found.folder.path / f"{table}.csv")["name"].dropna())
        assert saved == {name.replace("=", "'=") for name in names}


@pytest.mark.parametrize("name", ["", "  ", "x" * 25, "a\x00b", "\u200b"])
def test_a_name_must_be_short_and_visible(school, name):
    school.open([], start=False)
    school.join(name, 400)
    assert not school.room.seats


def test_rates_out_of_range_are_refused(school):
    (her,) = school.open("A")
    for rates in ((101, 0, 0), (0, -1, 0), (0, 0, 71), ("nan", 0, 0), ("", 0, 0), ("²", 0, 0)):
        assert "give a whole number from 0 to" in her.hand_in(1, rates, 400)
    assert not school.room.seats[1].chosen_for


def test_oversized_requests_are_refused(school):
    (her,) = school.open("A")
    her.submit("/join", 413, code=school.code, name="x" * web.MAX_FORM)
    her.hand_in(1, status=413, padding="x" * web.MAX_FORM)
    assert her.post("/join", content=iter([b"name=x"] * 1000)).status_code == 411
    large = {"file": ("large.toml", "#" * 200_000)}
    assert school.teacher.post("/teacher", files=large).status_code == 413


def test_seats_and_rooms_have_limits(school, monkeypatch):
    monkeypatch.setattr(room, "MAX_SEATS", 2)
    monkeypatch.setattr("herders.experiments.classroom.rooms.MAX_ROOMS", 1)
    school.open("AB")
    school.join("C", 400)
    refusal = school.teacher.submit("/teacher", 400, lesson="commons", years=4, herders=4)
    assert "Delete one first" in refusal.text
