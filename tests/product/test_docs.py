"""The manual's `sh` and `python` examples run, each page from the top in an empty folder.

An example whose first line is a comment with a file's name is saved under that name instead.
"""

import os
import re
import runpy
import shlex
import subprocess
import sys
from pathlib import Path

import nbclient
import nbformat
import pytest

import herders

ROOT = Path(__file__).parent.parent.parent
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
FENCE = re.compile(r"^```(\w+)\n(.*?)^```", re.MULTILINE | re.DOTALL)
PLAIN = re.compile(
    r"""herders(?P<words>( +([\w.,:=/+-]+|"[^"$`\\]*"))+)( +> (?P<file>[\w.-]+))?( +#.*)?"""
)


def examples(page):
    return FENCE.findall(page.read_text("utf-8"))


@pytest.mark.parametrize(
    "page", [p for p in PAGES if {"sh", "python"} & dict(examples(p)).keys()], ids=lambda p: p.name
)
def test_the_examples_run(page, cli):
    for language, code in examples(page):
        if named := re.match(r"# ([\w-]+\.\w+)\n", code):
            (cli.folder / named[1]).write_text(code[named.end() :], "utf-8")
        elif language == "python":
            done = cli.python(code)
            assert done.returncode == 0, f"{code}\n{done.stderr}"
        elif language == "sh":
            run_in_a_shell(code, cli)


def run_in_a_shell(code, cli):
    """Bash takes any example that needs more of it than to split words and save the output."""
    plain = [PLAIN.fullmatch(line) for line in code.replace("\\\n", "").splitlines()]
    if all(plain):
        for line in plain:
            printed = cli(*shlex.split(line["words"])).stdout
            if line["file"]:
                (cli.folder / line["file"]).write_text(printed, "utf-8")
        return
    path = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
    there = {"cwd": cli.folder, "env": os.environ | {"PATH": path}}
    done = subprocess.run(["bash", "-e", "-c", code], capture_output=True, text=True, **there)
    assert done.returncode == 0, f"{code}\n{done.stderr}"


def test_an_example_that_needs_a_shell_gets_one(cli):
    run_in_a_shell("herders --version | tr h H > told", cli)
    assert (cli.folder / "told").read_text("utf-8").startswith("Herders ")
    assert not PLAIN.fullmatch("herders tune commons --subject-to income>=0")


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(r"\]\((?!http)([^)#]+)#?([^)]*)\)", page.read_text("utf-8")):
        assert (page.parent / target).exists()
        if anchor:
            headings = re.findall(r"^#+ (.*)", (page.parent / target).read_text("utf-8"), re.M)
            assert anchor in [re.sub(r"[^\w -]", "", h).lower().replace(" ", "-") for h in headings]


@pytest.mark.parametrize("name", ["parameters", "python"])
def test_a_page_made_from_the_code_is_current(name):
    page = runpy.run_path(ROOT / "docs" / f"write_{name}.py")["page"]()
    assert page == (ROOT / "docs" / f"{name}.md").read_text("utf-8"), "run make docs"


@pytest.mark.slow
def test_the_example_notebook(tmp_path):
    notebook = nbformat.read(ROOT / "examples" / "own_strategy.ipynb", as_version=4)
    nbclient.execute(notebook, cwd=tmp_path, timeout=900, startup_timeout=300)
    assert "image/png" in notebook.cells[-1].outputs[-1]["data"]


@pytest.mark.parametrize("name", herders.__all__)
def test_every_public_name_is_documented(name):
    assert getattr(herders, name).__doc__
