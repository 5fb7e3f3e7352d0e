"""The first lesson in Chromium, against a real server on 127.0.0.1."""

import json
import re

import pandas as pd
import psutil
import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

import herders

PHONE, PROJECTOR = {"width": 375, "height": 667}, {"width": 1280, "height": 720}
WIDE = "W" * 24
NOTE_CONTACTS = '''
import sys

import herders


class Unused(herders.Policy, name="unused"):
    """A plug-in must define something."""


EVENTS = {"socket.connect", "socket.sendto", "socket.getaddrinfo", "socket.gethostbyname"}
sys.addaudithook(lambda event, to: event in EVENTS and print("CONTACT", to, file=sys.stderr))
'''


class Server:
    def __init__(self, cli):
        (cli.folder / "contacts.py").write_text(NOTE_CONTACTS)
        self.cli, self.port, self.log = cli, 0, ""

    def start(self):
        flags = "--host=127.0.0.1 --no-open --json --plugin=contacts.py"
        self.process = self.cli.start("classroom", f"--port={self.port}", *flags.split())
        self.links = json.loads(self.process.stdout.readline())
        self.port = self.links["join_url"].rpartition(":")[2]

    def kill(self):
        self.process.kill()
        self.log += self.process.communicate(timeout=60)[1]


@pytest.fixture
def server(cli):
    (server := Server(cli)).start()
    yield server
    server.kill()
    assert not re.search("CONTACT|Traceback|Warning", server.log)


def is_fine(reply):
    """A preview that arrives as the game ends is declined, and the page passes over that."""
    return reply.status < 400 or (reply.status == 409 and "/preview?" in reply.url)


@pytest.fixture
def browse(chromium, server):
    """Opens a page on a device of its own. None may fail, or ask anything of another host."""
    faults, pages = [], []

    def device(address, size=PHONE):
        pages.append(page := chromium.new_page(viewport=size))
        page.set_default_timeout(120_000)
        page.on("dialog", lambda dialog: dialog.accept())
        page.on("pageerror", lambda error: faults.append(error))
        page.on("console", lambda note: "Security Policy" in note.text and faults.append(note))
        page.on("response", lambda reply: is_fine(reply) or faults.append(reply.url))
        own = f"{server.links['join_url']}/"
        page.on("request", lambda to: to.url.startswith(own) or faults.append(to.url))
        page.goto(address)
        return page

    yield device
    for page in pages:
        page.context.close()
    assert not faults


def sees(page, text):
    expect(page.get_by_text(text).first).to_be_visible()


def press(page, name):
    """By keyboard alone: Tab until the control has the focus, and then Enter."""
    control = page.locator("button, a, summary").filter(has_text=name).first
    expect(control).to_be_enabled()
    for _ in range(40):
        if control.evaluate("control => control === document.activeElement"):
            return page.keyboard.press("Enter")
        page.keyboard.press("Tab")
    pytest.fail(f"Tab never reaches {name}")


def check(page, text):
    """Once it shows `text`, the page passes axe-core and fits its window."""
    sees(page, text)
    results = Axe().run(page)
    assert not results.violations_count, results.generate_report()
    assert page.evaluate("document.documentElement.scrollWidth <= innerWidth")


def hand_in(page, year, more_calves):
    sees(page, f"Autumn {year} of")
    page.locator("#calves").focus()
    for _ in range(more_calves):
        page.keyboard.press("ArrowRight")
    press(page, "Hand in")
    sees(page, "✓ Handed in")


def test_the_first_lesson(server, browse, cli):
    teacher = browse(server.links["teacher_url"], PROJECTOR)
    check(teacher, "Open a room")
    assert teacher.url.endswith("/teacher")
    listening = psutil.Process(server.process.pid).net_connections()
    assert [s.laddr.ip for s in listening if s.status == psutil.CONN_LISTEN] == ["127.0.0.1"]
    teacher.get_by_label("Years").first.fill("3")
    press(teacher, "Open lesson 1")
    code = teacher.locator(".huge").inner_text()

    def join(name):
        page = browse(f"{server.links['join_url']}/?code={code}")
        sees(page, "Join the herders")
        page.get_by_label("Your name").fill(name)
        page.keyboard.press("Enter")
        return page

    one, two, absent = (join(name) for name in ("<b>One", "=1+1", WIDE))
    check(one, "You are in")
    check(teacher, "3 joined")
    press(teacher, "Start the game")

    for page, calves in ((one, 1), (two, 2), (absent, 3)):
        hand_in(page, 1, calves)
    check(teacher, "3 of 3 have chosen")
    check(absent, WIDE)
    assert teacher.locator("#pastures .card").evaluate("c => c.scrollWidth <= c.clientWidth")
    absent.close()
    press(teacher, "Call a vote")
    for page in (one, two):
        press(page, "An agreement")
        sees(page, "Your vote is in")
    check(one, "Vote: which rule")
    check(teacher, "2 of 3 have voted")
    press(teacher, "Close the vote")
    sees(one, "From next year: an agreement")
    press(teacher, "Next year")

    late = join("Four")
    sees(late, "You have taken over this herd")
    hand_in(one, 2, 4)
    sees(two, "Autumn 2 of")
    one.locator("#males").press("End")
    sees(one, "This change is not handed in")
    expect(one.get_by_text("✓ Handed in")).to_be_hidden()
    two.locator("#females").press("End")
    sees(two, "You would be within it")
    links = server.links
    server.kill()
    sees(two, "No contact with the game")
    two.locator("#females").press("ArrowLeft")
    expect(two.locator("#gist")).to_be_hidden()  # it is for the rates that she had before
    two.locator("#females").press("End")
    press(two, "Hand in")
    sees(two, "your choice will be sent")
    server.start()
    assert server.links == links
    sees(two, "✓ Handed in: 22%, 100%, 21%")
    expect(two.locator("#gist")).to_be_visible()
    one.reload()
    check(one, "Until it is, your choice is 25%, 5%, 21%")
    expect(one.locator("#males-rate")).to_have_text("70%")

    laptop = browse(server.links["join_url"])
    press(laptop, "I have a seat")
    laptop.get_by_label("Seat code").fill(late.locator("#code b").inner_text())
    press(laptop, "Take my seat")
    late.locator("#males").press("End")
    hand_in(laptop, 2, 1)
    sees(late, "✓ Handed in")
    assert late.locator(".rate").all_inner_texts() == laptop.locator(".rate").all_inner_texts()
    laptop.close()
    sees(teacher, "3 of 4 have chosen")
    press(teacher, "Pause")
    sees(two, "Paused")
    two.locator("#code").scroll_into_view_if_needed()
    expect(two.locator(".clock")).to_be_in_viewport()
    press(teacher, "Go on")
    expect(teacher.locator(".clock")).to_be_hidden()
    press(teacher, "Next year")

    for page in (one, two, late):
        hand_in(page, 3, 1)
    press(teacher, "End the last year")
    check(teacher, "What happened?")
    sees(teacher, "Times absent")
    sees(teacher, "<b>One")
    sees(one, "Your score")
    press(one, "Your accounts")
    check(one, "Killed by predators")
    for table in one.locator("#tables table").all():  # a wide name pushes no income off the phone
        income = table.get_by_role("columnheader", name="income").bounding_box()
        assert income["x"] + income["width"] < PHONE["width"]
    shown = one.locator("[aria-label='Your accounts'] td:first-of-type").all_inner_texts()[::-1]
    for link, text in (("Players and seat codes", "Rename"), ("Teacher's notes", "The aim")):
        press(teacher, link)
        check(teacher, text)
    check(browse(server.links["join_url"]), "Join the herders")

    folder = cli.folder / "results" / f"classroom-{code}-game-1"
    saved = pd.read_parquet(folder / "herders.parquet")
    hers = saved.query("name == '<b>One'")
    assert shown == [f"{income:,.0f}".replace("-", "−") for income in hers["income"]]
    assert hers["calf_choice"].tolist() == [0.21, 0.25, 0.26]
    away = saved.query("name == @WIDE")
    assert away["played_by"].tolist() == ["player", "absent", "absent"]
    assert away["calf_choice"].tolist() == [0.23] * 3
    assert saved.query("herder == 4")["played_by"].tolist() == ["computer", "player", "player"]
    assert saved["fines_paid"].sum() > 0
    again = herders.run(folder / "pastures" / "1.toml", per_herder=True).herders
    shared = [column for column in again if column in saved]
    assert "income" in shared
    pd.testing.assert_frame_equal(again[shared], saved[shared], check_dtype=False, check_exact=True)
    assert len(cli.json("report", folder)["players"]) == 4
