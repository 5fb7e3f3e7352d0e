"""A flag that commands share reaches the job of each command that takes it."""

import pytest
import typer
from typer.testing import CliRunner

from herders.experiments.cli.main import app
from herders.inputs.errors import InputError

RANGE = "commons --vary predators.pressure=0:2"
ARGUMENTS = {
    "run": "commons",
    "demo": "",
    "brief": "example",
    "compare": "commons --with sweden",
    "tune": f"{RANGE} --maximize profit",
    "sweep": f"{RANGE}:2",
    "sensitivity": f"{RANGE} --samples 8",
    "experiment": "predation",
    "deer": "",
    "reproduce": "moose",
}


def taking(flag):
    commands = typer.main.get_command(app).commands
    return [name for name in commands if any(flag in p.opts for p in commands[name].params)]


def refusal(name, flags):
    with pytest.raises(InputError) as raised:
        CliRunner().invoke(app, f"{name} {ARGUMENTS[name]} {flags}", catch_exceptions=False)
    return str(raised.value)


@pytest.fixture(autouse=True)
def empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize("name", taking("--workers"))
def test_workers_reach_the_job(name):
    assert "--workers 0: must be from 1" in refusal(name, "--workers 0")


@pytest.mark.parametrize("name", taking("--cluster"))
def test_the_cluster_reaches_the_job(name):
    assert "give only one" in refusal(name, "--workers 1 --cluster unused")
