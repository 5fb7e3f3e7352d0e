"""200 simulated students play the first lesson against a server that this script starts.

A round lasts a minute. Each student's page polls as page.js does, she moves each slider once and
hands in, and her page draws the next autumn. The projector polls too. The server's CPU time for
that is set beside its time for 200 turns of release 0.2.0's game, played likewise in Chromium.
Everything is on 127.0.0.1. It takes five minutes, and needs the `dev` extra.
"""

import json
import os
import random
import re
import shutil
import subprocess
import sys
import tempfile
import threading
import time
from collections import Counter
from collections.abc import Iterator, Mapping
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager

import httpx
import psutil
from playwright.sync_api import Browser, sync_playwright
from timing import HERDERS, ROOT, release, show

RELEASE_0_2 = "7e90fd1"
STUDENTS, SECONDS_A_ROUND, ROUNDS = 200, 60, range(7, 10)  # the middle of the lesson's 16 years
OLD_TURNS, PATIENCE = range(3, 14), 120
CHROMIUM_FLAGS = ["--disable-gpu", "--disable-background-networking", "--disable-component-update"]
SCRIPT = (ROOT / "experiments/classroom/static/page.js").read_text("utf-8")
POLL_SECONDS = int(re.findall(r"POLL_MS = (\d+)", SCRIPT)[0]) / 1000

statuses: list[int] = []


@contextmanager
def served(words: str, env: Mapping[str, str] = {}) -> Iterator[tuple[str, psutil.Process]]:
    command = [sys.executable, "-c", HERDERS, *words.split()]
    command += ["--host=127.0.0.1", "--port=0", "--no-open"]
    with (
        tempfile.TemporaryDirectory() as folder,
        subprocess.Popen(
            command, cwd=folder, env=os.environ | dict(env), stdout=subprocess.PIPE, text=True
        ) as server,
    ):
        try:
            yield server.stdout.readline(), psutil.Process(server.pid)
        finally:
            server.kill()


def cpu(server: psutil.Process) -> float:
    return sum(server.cpu_times()[:2])


class Device(httpx.Client):
    def __init__(self, address: str) -> None:
        hooks = {"response": [lambda response: statuses.append(response.status_code)]}
        options = {"follow_redirects": True, "trust_env": False, "verify": False}
        options["limits"] = httpx.Limits(keepalive_expiry=60)  # as a browser keeps its connections
        super().__init__(base_url=address, timeout=PATIENCE, event_hooks=hooks, **options)
        self.year = 0

    def poll(self, path: str, stop: threading.Event) -> None:
        stamp = ""
        while not stop.wait(POLL_SECONDS):
            page = self.get(path, params={"stamp": stamp}).text
            stamp = next(iter(re.findall(r'data-stamp="(.+?)"', page)), stamp)
            self.year = int(next(iter(re.findall(r"<h1>Autumn (\d+)", page)), self.year))

    def play(self, year: int) -> None:
        time.sleep(random.uniform(0, SECONDS_A_ROUND - 10))
        fields = {"game": 1, "year": year, "calves": 20, "females": 5, "males": 21}
        for slider, most in (("calves", 60), ("females", 12), ("males", 70)):
            fields[slider] = random.randint(0, most)
            self.get("/preview", params=fields)
        self.post("/play", data=fields | {"part": 1})


def until_all_see(students: list[Device], year: int) -> None:
    end = time.monotonic() + PATIENCE
    while any(student.year != year for student in students):
        if time.monotonic() > end:
            sys.exit(f"some pages never showed autumn {year}")
        time.sleep(0.1)


def classroom(browser: Browser) -> tuple[list[float], int]:
    """The CPU seconds of each round, and the bytes that a student loads up to her first choice."""
    with ExitStack() as stack:
        pool = stack.enter_context(ThreadPoolExecutor(2 * STUDENTS + 1))
        line, server = stack.enter_context(served("classroom --json"))
        stack.callback((stop := threading.Event()).set)
        links = json.loads(line)
        teacher, *students = (Device(links["join_url"]) for _ in range(1 + STUDENTS))
        teacher.get(links["teacher_url"])
        lesson = {"lesson": "commons", "years": 16, "herders": 6}
        room = teacher.post("/teacher", data=lesson).url.path
        names = ({"code": room[-4:], "name": f"Student {n}"} for n in range(STUDENTS))
        list(pool.map(lambda student, name: student.post("/join", data=name), students, names))
        teacher.post(room, data={"action": "start"})
        teacher.post(room, data={"action": "rule", "rule": "cap"})
        for year in range(1, ROUNDS[0]):
            teacher.post(room, data={"action": "next", "year": year})
        polls = [pool.submit(student.poll, "/play", stop) for student in students]
        polls.append(pool.submit(teacher.poll, room, stop))
        until_all_see(students, ROUNDS[0])
        rounds = []
        for year in ROUNDS:
            before, end = cpu(server), time.monotonic() + SECONDS_A_ROUND
            list(pool.map(Device.play, students, [year] * STUDENTS))
            time.sleep(max(end - time.monotonic(), 0))
            teacher.post(room, data={"action": "next", "year": year})
            until_all_see(students, year + 1)
            rounds.append(cpu(server) - before)

        page, requests = browser.new_page(viewport={"width": 375, "height": 667}), []
        page.on("requestfinished", lambda request: requests.append(request))
        page.goto(f"{links['join_url']}/?code={room[-4:]}", wait_until="networkidle")
        page.get_by_label("Your name").fill("Latecomer")
        page.get_by_role("button", name="Join").click()
        page.get_by_role("button", name="Hand in").wait_for()
        page.wait_for_timeout(1000)  # for the pictures
        sizes = [request.sizes() for request in requests]
        page.close()

        start = time.perf_counter()
        teacher.post(room, data={"action": "end"})
        show("Seconds until the debrief is on the screen", time.perf_counter() - start)
        stop.set()
        for poll in polls:
            poll.result()  # which raises if a request got no answer
    return rounds, sum(max(s["responseBodySize"], 0) + s["responseHeadersSize"] for s in sizes)


def old_turn(browser: Browser) -> float:
    """The CPU seconds of one turn, after two that warm the server up."""
    with release(RELEASE_0_2) as env, served("app commons", env) as (line, server):
        page, used = browser.new_page(), {}
        page.set_default_timeout(PATIENCE * 1000)
        page.goto(re.findall(r"http://\S+", line)[0] + "/play")
        for year in range(1, OLD_TURNS.stop):
            for slider in ("calves", "females", "males"):
                page.locator(f"main [data-key={slider}] [type=range]").press("ArrowRight")
                page.wait_for_timeout(300)
            page.get_by_role("button", name="Slaughter, and on to next autumn").click()
            page.get_by_text(f"Autumn {year + 1} of 20").wait_for()
            page.wait_for_timeout(300)
            used[year] = cpu(server)
        page.close()
    return (used[OLD_TURNS[-1]] - used[OLD_TURNS[0] - 1]) / len(OLD_TURNS)


def main() -> None:
    if not (chromium := shutil.which("chromium") or shutil.which("chromium-browser")):
        sys.exit("this benchmark needs Chromium on the PATH")
    print(f"Classroom: {STUDENTS} students, {len(ROUNDS)} rounds of {SECONDS_A_ROUND} seconds")
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium, args=CHROMIUM_FLAGS)
        (rounds, loaded), turn = classroom(browser), old_turn(browser)
    mean, failed = (
        sum(rounds) / len(rounds),
        Counter(status for status in statuses if status >= 400),
    )
    show(f"Failed requests, of {len(statuses):,}", failed.total(), "target: none")
    show("A round, CPU seconds", mean)
    show("A turn in release 0.2.0, CPU seconds", turn)
    show(f"{STUDENTS} of those turns over a round", STUDENTS * turn / mean, "target: over 20")
    show(
        "A student's load, from joining to her first choice, kB", loaded / 1000, "target: under 150"
    )
    if failed:
        sys.exit(f"requests failed, by status: {dict(failed)}")


if __name__ == "__main__":
    main()
