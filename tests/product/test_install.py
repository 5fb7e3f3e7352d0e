"""The package as it is installed outside the checkout. Its libraries come from this environment."""

import json
import os
import re
import shutil
import signal
import subprocess
import sys
import urllib.request
from contextlib import suppress
from pathlib import Path

import pytest

PACKAGES = ("inputs", "abm", "analysis", "experiments")
PIP = [sys.executable, "-m", "pip"]
OFFLINE = ["--no-deps", "--no-build-isolation", "--no-index"]
USERS_SCRIPT = """
import herders
print(herders.__file__, herders.run.__code__.co_filename)
print(herders.run("commons", {"replicates": 20}).long_run["density"])
"""


def call(*command, **options):
    done = subprocess.run(command, capture_output=True, text=True, timeout=900, **options)
    assert done.returncode == 0, done.stderr
    return done.stdout


def contents(folder):
    files = (path for path in folder.rglob("*.*") if "__pycache__" not in path.parts)
    return {path.relative_to(folder): path.read_bytes() for path in files}


@pytest.fixture(scope="module")
def sites(pytestconfig, tmp_path_factory):
    """Where a wheel and a git URL were installed, from a copy of the project that is now gone."""
    folder = tmp_path_factory.mktemp("install")
    clone, ignored = folder / "clone", shutil.ignore_patterns("__pycache__", "*.egg-info")
    for name in (*PACKAGES, "src"):
        shutil.copytree(pytestconfig.rootpath / name, clone / name, ignore=ignored)
    for name in ("pyproject.toml", "README.md", ".gitignore"):
        shutil.copy(pytestconfig.rootpath / name, clone)
    for words in ("init", "add .", "-c user.name=test -c user.email=test commit -m test"):
        call("git", *words.split(), cwd=clone)
    call(*PIP, "wheel", *OFFLINE, "--wheel-dir", folder, clone)
    sources = {"wheel": next(folder.glob("*.whl")), "git": f"git+{clone.as_uri()}"}
    for name, source in sources.items():
        call(*PIP, "install", *OFFLINE, "--target", folder / name, source)
    shutil.rmtree(clone)
    # A loop's file is named by its source, so these are used only if the installed one is the same.
    loops = Path("abm/arrays/compiled/__pycache__")
    for kept in (pytestconfig.rootpath / loops).glob("*.nbc"):
        with suppress(FileNotFoundError):  # another test has just replaced it
            shutil.copy(kept, folder / "git" / "herders" / loops)
    return {name: folder / name for name in sources}


@pytest.fixture
def installed(sites, tmp_path):
    """The command, and how to call it from a folder that holds a user's own modules."""
    site = sites["git"]
    (tmp_path / "experiments.py").write_text("raise SystemExit('imported by mistake')")
    return site / "bin" / "herders", {
        "cwd": tmp_path,
        "env": os.environ | {"PYTHONPATH": str(site)},
    }


def test_a_wheel_and_a_git_url_install_the_same_whole_package(sites, root):
    """So what works from one works from the other."""
    wheel, git = (contents(site / "herders") for site in sites.values())
    assert wheel == git
    for name in PACKAGES:
        assert contents(sites["wheel"] / "herders" / name) == contents(root / name)
    assert all((site / "bin" / "herders").exists() for site in sites.values())


def test_run(installed, sites, tmp_path):
    herders, there = installed
    (tmp_path / "analysis.py").write_text(USERS_SCRIPT)
    *files, density = call(sys.executable, "analysis.py", **there).split()
    assert all(file.startswith(str(sites["git"])) for file in files)
    found = json.loads(call(herders, "run", "commons", "--set=replicates=20", "--json", **there))
    assert found["long_run"]["density"] == float(density) == pytest.approx(79.559, rel=0.015)


def test_brief(installed, tmp_path):
    herders, there = installed
    words = "brief example --with head_tax --set replicates=20 --out brief --json"
    assert len(json.loads(call(herders, *words.split(), **there))["variants"]) == 1
    assert "Vidde" in (tmp_path / "brief" / "report.html").read_text("utf-8")


def test_app(installed):
    herders, there = installed
    command = [herders, "app", "--no-open", "--port=0"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True, **there) as server:
        try:
            address = re.search(r"http://\S+", server.stdout.readline())[0]
            direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
            with direct.open(address, timeout=120) as page:
                assert "<title>herders</title>" in page.read().decode()
        finally:
            server.send_signal(signal.SIGINT)
