"""A school in this process: a rooms file, a teacher and students, each with her own cookies."""

import html
import re

import pytest
from starlette.testclient import TestClient

from herders.experiments.classroom import student, teacher
from herders.experiments.classroom.rooms import Rooms
from herders.experiments.classroom.web import Site, application
from herders.experiments.reports.page import Page


class Device(TestClient):
    def __init__(self, pages):
        super().__init__(pages, base_url="http://127.0.0.1")

    def submit(self, path, status=200, **fields):
        response = self.post(path, data=fields)
        assert response.status_code == status, words(response)
        return response

    def reads(self, path="/play"):
        return words(self.get(path))

    def hand_in(self, year, rates=(20, 5, 20), status=200, game=1, **more):
        chosen = dict(zip(("calves", "females", "males"), rates, strict=True))
        return words(self.submit("/play", status, year=year, game=game, **chosen, **more))


def words(response):
    return " ".join(html.unescape(re.sub(r"<[^>]*>", "", response.text)).split())


class School:
    def __init__(self, path):
        self.path = path
        self.site = Site(Rooms(path), ["http://127.0.0.1:8766"])
        self.pages = application(self.site, [*student.ROUTES, *teacher.ROUTES])
        self.teacher = self.device()
        self.teacher.get(f"/key/{self.site.rooms.secret}")

    def device(self):
        return Device(self.pages)

    def open(self, names, lesson="commons", years=4, start=True):
        opened = self.teacher.submit("/teacher", lesson=lesson, years=years, herders=4)
        self.screen, self.code = opened.url.path, opened.url.path[-4:]
        students = [self.join(name) for name in names]
        if start:
            self.act("start")
        return students

    def join(self, name, status=200):
        (device := self.device()).submit("/join", status, code=self.code.lower(), name=name)
        return device

    def act(self, action, status=200, **fields):
        return words(self.teacher.submit(self.screen, status, action=action, **fields))

    @property
    def room(self):
        return self.site.rooms.by_code[self.code]

    @property
    def found(self):
        return self.site.debrief(self.room).result()

    def restart(self):
        self.site.rooms.close()
        self.site.rooms = Rooms(self.path)


@pytest.fixture
def school(tmp_path, monkeypatch):
    """Its folders' reports are not drawn, which is slow. The browser test draws one."""
    monkeypatch.setattr(Page, "html", lambda page: "")
    school = School(tmp_path / "rooms.sqlite")
    yield school
    school.site.rooms.close()


@pytest.fixture
def device():
    return Device
