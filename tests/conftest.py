import json
import os
import subprocess
import sys
from pathlib import Path

import pytest
from hypothesis import settings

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
