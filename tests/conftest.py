import inspect
import json
import logging
import os
import shutil
import subprocess
import sys
import tempfile
from functools import cache
from pathlib import Path

import pytest
from hypothesis import settings

# Before NumPy loads. As in the command, its idle threads would spin, on the other tests' core.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import herders
from herders.abm.arrays.compiled.jit import COMPILING
from herders.abm.nature.process import PROCESSES
from herders.abm.policies import POLICIES
from herders.abm.strategies import STRATEGIES
from herders.experiments.cli import main as entry

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")

TESTS = Path(__file__).parent
ROOT = TESTS.parent
HERDERS = str(Path(sys.executable).with_name("herders"))

CHROMIUM_NAMES = ("chromium", "chromium-browser", "google-chrome")
CHROMIUM_FLAGS = [
    "--disable-gpu",
    "--disable-quic",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]

# A test that uses one of these fixtures, itself or through another, gets the mark.
MARKED_FIXTURES = {"forks": "slow", "chromium": "browser", "cluster": "cluster"}


@pytest.hookimpl(tryfirst=True)  # before `-m` selects
def pytest_collection_modifyitems(items):
    for item in items:
        for fixture in MARKED_FIXTURES.keys() & item.fixturenames:
            item.add_marker(MARKED_FIXTURES[fixture])
        fixtures = (chain[-1].func for chain in item._fixtureinfo.name2fixturedefs.values())
        if any(map(starts_a_process, (item.function, *fixtures))):
            item.add_marker("slow")


@cache
def starts_a_process(function, depth=3):
    """Whether it names `subprocess`, or calls a helper of its own file that does."""
    function = inspect.unwrap(function)
    if not inspect.isfunction(function) or TESTS not in Path(inspect.getfile(function)).parents:
        return False
    named = [function.__globals__.get(name) for name in function.__code__.co_names]
    helpers = filter(inspect.isfunction, named) if depth else ()
    return any(value is subprocess for value in named) or any(
        starts_a_process(helper, depth - 1) for helper in helpers
    )


@pytest.fixture
def root():
    return ROOT


@pytest.fixture
def shared_data():
    """The real field data, which is not part of the project."""
    folder = ROOT.parent / "shared" / "data"
    if not folder.is_dir():
        pytest.skip("the field data is not beside the checkout")
    return folder


@pytest.fixture(scope="session")
def forks():
    """The server of `fork_server.py`, or None on a system where forking is absent or unsafe."""
    if sys.platform != "linux":
        yield None
        return
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    with subprocess.Popen([sys.executable, TESTS / "fork_server.py"], **pipes) as server:
        yield server


class Command:
    """Runs `herders` as a user would, in an empty folder.

    Give `env` or an option of `subprocess.run` to get a new interpreter in place of a fork.
    """

    def __init__(self, folder, forks):
        self.folder, self.forks = folder, forks

    def _run(self, program, *arguments, **options):
        argv = [str(program), *map(str, arguments)]
        how = {"cwd": str(self.folder), "env": os.environ | options.get("env", {}), "timeout": 900}
        if options or not self.forks:
            command = argv if program == HERDERS else [sys.executable, *argv]
            return subprocess.run(command, capture_output=True, text=True, **options | how)
        with tempfile.NamedTemporaryFile("r") as out, tempfile.NamedTemporaryFile("r") as err:
            request = how | {"argv": argv, "streams": [out.name, err.name]}
            print(json.dumps(request), file=self.forks.stdin, flush=True)
            status = int(self.forks.stdout.readline())
            return subprocess.CompletedProcess(argv, status, out.read(), err.read())

    def python(self, code, *arguments):
        """Runs a script of the user's, in the same folder."""
        (script := self.folder / "users_script.py").write_text(code, "utf-8")
        return self._run(script, *arguments)

    def __call__(self, *arguments, status=0, **options):
        done = self._run(HERDERS, *arguments, **options)
        done.stderr = done.stderr.replace(f"{COMPILING}\n", "")  # whichever test comes first
        assert "Traceback" not in done.stderr, done.stderr
        assert done.returncode == status, done.stderr
        return done

    def json(self, *arguments):
        return json.loads(self(*arguments, "--json").stdout)

    def refuses(self, *arguments):
        """The one line of error that bad input gets."""
        done = self(*arguments, status=2)
        assert done.stdout == ""
        (line,) = done.stderr.splitlines()
        return line

    def start(self, *arguments, **options):
        return subprocess.Popen(
            [HERDERS, *map(str, arguments)],
            cwd=self.folder,
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            text=True,
            **options,
        )


@pytest.fixture
def cli(tmp_path, forks):
    return Command(tmp_path, forks)


@pytest.fixture
def command(monkeypatch, capfd, tmp_path):
    """Runs `herders` in this process, where a test can make it go wrong. Gives what it printed."""

    def run(*arguments, status=0):
        monkeypatch.setattr(sys, "argv", ["herders", *map(str, arguments)])
        monkeypatch.setattr(logging.getLogger("herders"), "filters", [])
        with pytest.raises(SystemExit) as leaving:
            entry.main()
        printed = capfd.readouterr()
        assert leaving.value.code == status, printed.err
        return printed

    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(entry, "_spare_the_processor", lambda: None)  # later tests share it
    return run


@pytest.fixture
def refusal(command, caplog):
    """As `cli.refuses`, in this process, where warnings go to `caplog`."""

    def line_of_error(*arguments):
        printed = command(*arguments, status=2)
        assert printed.out == "" and not caplog.messages
        (line,) = printed.err.splitlines()
        return line

    return line_of_error


@pytest.fixture(scope="module")
def chromium():
    """It closes with each module, as Playwright keeps an event loop running in this thread."""
    from playwright.sync_api import expect, sync_playwright

    path = next(filter(None, map(shutil.which, CHROMIUM_NAMES)), None)
    if path is None:
        stop = pytest.fail if os.environ.get("CI") == "true" else pytest.skip
        stop("the browser tests need Chromium, and there is none on the PATH")
    expect.set_options(timeout=120_000)
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, args=CHROMIUM_FLAGS)


@pytest.fixture
def simulate():
    """Steps a model to its end, and gives its yearly columns by (year, world)."""

    def run(scenario, changes=None, **options):
        model = herders.build_model(scenario, changes, **options)
        model.run_model()
        return (
            model.history.herder_columns() if options.get("per_herder") else model.history.columns()
        )

    return run


@pytest.fixture
def plugins():
    """A user's strategies and policies, loaded here. Gives the file, for `--plugin`."""
    path = ROOT / "tests" / "fixtures" / "plugins.py"
    before = [dict(registry.classes) for registry in (STRATEGIES, POLICIES, PROCESSES)]
    herders.load_plugins([path])
    yield path
    STRATEGIES.classes, POLICIES.classes, PROCESSES.classes = before
