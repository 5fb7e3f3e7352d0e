import inspect
import json
import os
import subprocess
import sys
from functools import cache
from pathlib import Path

import pytest
from hypothesis import settings

import herders
from herders.abm.arrays.compiled.jit import COMPILING
from herders.abm.nature.process import PROCESSES
from herders.abm.policies import POLICIES
from herders.abm.strategies import STRATEGIES

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")

TESTS = Path(__file__).parent
ROOT = TESTS.parent
HERDERS = str(Path(sys.executable).with_name("herders"))

# A test that uses one of these fixtures, itself or through another, gets the mark.
MARKED_FIXTURES = {"cli": "slow", "chromium": "browser", "cluster": "cluster"}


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


class Command:
    """Runs `herders` as a user would, in an empty folder."""

    def __init__(self, folder):
        self.folder = folder

    def __call__(self, *arguments, status=0, env=None, **options):
        done = subprocess.run(
            [HERDERS, *map(str, arguments)],
            cwd=self.folder,
            capture_output=True,
            text=True,
            timeout=900,
            env=os.environ | (env or {}),
            **options,
        )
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
def cli(tmp_path):
    return Command(tmp_path)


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
