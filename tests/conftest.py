import json
import os
import subprocess
import sys
from pathlib import Path

import pytest
from hypothesis import settings

import herders
from herders.abm.policies import POLICIES
from herders.abm.strategies import STRATEGIES

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")

ROOT = Path(__file__).parent.parent
HERDERS = str(Path(sys.executable).with_name("herders"))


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
    before = [dict(registry.classes) for registry in (STRATEGIES, POLICIES)]
    herders.load_plugins([path])
    yield path
    STRATEGIES.classes, POLICIES.classes = before
