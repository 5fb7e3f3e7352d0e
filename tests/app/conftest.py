"""A server, a Chromium and a visitor who uses the page as a person would."""

import os
import re
import signal
import socket
import subprocess
import sys
import time
from contextlib import contextmanager, suppress
from pathlib import Path

import pytest
from playwright.sync_api import expect

PATIENCE = 120_000  # milliseconds
LAPTOP = {"width": 1280, "height": 720}
HERDERS_APP = ("herders", "app", "--no-open", "--port=0", "--plugin=plugin.py")
EXAMPLE = Path(__file__).parents[2] / "examples" / "app.py"

# The server's plug-in notes every name that it looks up and every connection that it opens.
PLUGIN = '''
import sys

from herders import ByClass, Process, Strategy


def note(event, arguments):
    if event in {"socket.connect", "socket.sendto", "socket.getaddrinfo", "socket.gethostbyname"}:
        print("CONTACT", event, arguments, file=sys.stderr, flush=True)


sys.addaudithook(note)


class Brittle(Strategy, name="brittle"):
    """Fails in its third year."""

    def choose(self, herder, autumn):
        return ByClass(calf=0.2, female=0.05, male=0.2 if autumn.year < 3 else 1 / 0)


class Drought(Process, name="drought"):
    """Dry summers."""

    factor: float = 0.8

    def summer(self, capacity):
        return capacity * self.factor
'''


class Server:
    def __init__(self, process, log):
        self.process, self._log = process, log
        found = re.search(r"http://\S+", process.stdout.readline())
        assert found, self.log
        self.address = found[0]

    @property
    def log(self):
        return self._log.read_text()

    def interrupt(self):
        self.process.send_signal(signal.SIGINT)
        return self.process.wait(PATIENCE / 1000)


@contextmanager
def serving(folder, *arguments, command=HERDERS_APP, **variables):
    (folder / "plugin.py").write_text(PLUGIN)
    # Solara behaves differently when it sees that pytest is running.
    env = {name: value for name, value in os.environ.items() if name != "PYTEST_CURRENT_TEST"}
    with (
        (folder / "server.log").open("w") as log,
        subprocess.Popen(
            [Path(sys.executable).with_name(command[0]), *command[1:], *arguments],
            cwd=folder,
            env=env | variables,
            stdout=subprocess.PIPE,
            stderr=log,
            text=True,
            preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
        ) as process,
    ):
        try:
            yield Server(process, folder / "server.log")
        finally:
            process.kill()


@pytest.fixture(scope="session")
def server(tmp_path_factory):
    small = ("--set=years=40", "--set=replicates=20")
    with serving(tmp_path_factory.mktemp("server"), *small) as running:
        yield running


@pytest.fixture
def own_server(tmp_path):
    with serving(tmp_path, "--set=years=1000", "--set=replicates=2") as running:
        yield running


@pytest.fixture
def example_server(tmp_path):
    """`solara run`, told to report to nobody and to fetch missing files from nowhere else."""
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]
    flags = f"--host=127.0.0.1 --port={port} --production --no-open --no-check-version".split()
    quiet = {"SOLARA_TELEMETRY_MIXPANEL_ENABLE": "false", "PYTHONUNBUFFERED": "1"}
    quiet["PYTHONWARNINGS"] = "ignore:Cookies with samesite"
    quiet["SOLARA_ASSETS_CDN"] = f"http://127.0.0.1:{port}/static/absent/"
    with serving(tmp_path, *flags, command=("solara", "run", EXAMPLE), **quiet) as running:
        for _ in range(PATIENCE // 200):
            with suppress(OSError), socket.create_connection(("127.0.0.1", port)):
                break
            time.sleep(0.2)
        yield running


class Visitor:
    def __init__(self, context, address, path, folder):
        self.page, self.folder = context.new_page(), folder
        self.faults, self.received = [], 0
        self.page.on("websocket", lambda socket: socket.on("framereceived", self._count))
        self.page.set_default_timeout(PATIENCE)
        self.page.on("pageerror", self.faults.append)
        # Vue catches what a template's script throws, and only logs it.
        self.page.on("console", lambda n: "VUE_TEMPLATE" in n.text and self.faults.append(n.text))
        self.page.on("response", lambda reply: reply.status < 400 or self.faults.append(reply.url))
        own = (address, "data:", "blob:", address.replace("http", "ws"))
        for kind in ("request", "websocket"):
            self.page.on(kind, lambda to: to.url.startswith(own) or self.faults.append(to.url))
        self.page.goto(address + path)
        expect(self.page.locator("main").last).to_be_visible()
        self.finding = self.page.locator(".finding:visible")

    def _count(self, message):
        self.received += len(message)

    def button(self, name):
        return self.page.get_by_role("button", name=name, exact=True)

    def press(self, name):
        self.button(name).click()

    def go_to(self, name):
        self.page.get_by_role("link", name=name).click()
        expect(self.page.locator("[aria-current=page]", has_text=name).last).to_be_visible()

    def field(self, key, within="aside"):
        return self.page.locator(within).locator(f".field[data-key='{key}']").first

    def box(self, key, within="aside"):
        return self.field(key, within).locator("input[type=text]")

    def type(self, key, text, within="aside"):
        self.box(key, within).fill(text)
        self.box(key, within).press("Enter")

    def choose(self, key, value, within="aside"):
        self.field(key, within).locator("select").select_option(value)

    def tick(self, key, within="aside", *, to=True):
        self.field(key, within).get_by_role("checkbox").first.set_checked(to)

    def sees(self, text):
        expect(self.page.get_by_text(text).first).to_be_visible()

    @property
    def year(self):
        return int(self.page.locator(".year").inner_text().split()[1])

    def in_year(self, year):
        """Wait until the pictures, which come last, are those of that year."""
        expect(self.page.get_by_alt_text(f"Density, year {year}", exact=True)).to_be_visible()

    def step(self, *years):
        for year in years:
            self.press("Step")
            self.in_year(year)

    def play_past(self, year):
        self.press("▶")
        shown = "document.querySelector('.year').innerText.split(' ')[1]"
        self.page.wait_for_function(f"{shown} > {year}")

    def finish(self, years=40):
        self.press("To the end")
        self.in_year(years)
        return self.finding.inner_text()

    def upload(self, name, text, button="Load a file"):
        with self.page.expect_file_chooser() as chooser:
            self.press(button)
        data = text if isinstance(text, bytes) else text.encode()
        chooser.value.set_files({"name": name, "mimeType": "text/plain", "buffer": data})

    def download(self, button):
        with self.page.expect_download() as saved:
            self.press(button)
        saved.value.save_as(path := self.folder / saved.value.suggested_filename)
        return path


@pytest.fixture
def visit(chromium, request, tmp_path):
    """Opens the app. Afterwards, nothing may have gone wrong or been fetched from elsewhere."""
    visits = []

    def arrive(path="", server=None):
        server = server or request.getfixturevalue("server")
        logged = len(server.log)
        visitor = Visitor(chromium.new_context(viewport=LAPTOP), server.address, path, tmp_path)
        visits.append((visitor, server, logged))
        return visitor

    yield arrive
    texts = [visitor.page.inner_text("body") for visitor, _, _ in visits]
    for visitor, _, _ in visits:
        visitor.page.context.close()
    for (visitor, server, logged), text in zip(visits, texts, strict=True):
        assert not visitor.faults
        assert not re.search("Traceback|Page 0", text)
        assert not re.search("Traceback|Warning", server.log[logged:])
        assert "CONTACT" not in server.log
