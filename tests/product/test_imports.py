"""Imports run one way. Those for type checking and those inside functions count too."""

import ast
import re
from pathlib import Path

import networkx as nx
import pytest

from herders.abm.policies import POLICIES
from herders.abm.strategies import STRATEGIES
from herders.experiments.batches import installed

ROOT = Path(__file__).parent.parent.parent

# From the top down. A part imports only from itself and from lower lines.
LAYERS = {
    "": ["experiments", "analysis", "abm", "inputs"],
    "experiments": [
        "cli",
        "app",
        "classroom",
        "jobs",
        "game",
        "batches",
        "reports",
        "store",
        "building plugins progress limits listening",
    ],
    "analysis": [
        "plots",
        "calibration bayes hunting break_even",
        "optimal",
        "theory differences",
        "metrics tables",
    ],
    "abm": [
        "repeatable region",
        "model history herder predator manager",
        "scenario",
        "strategies",
        "policies community",
        "money",
        "nature",
        "parameters",
        "arrays",
    ],
    "inputs": ["ties", "settings", "files", "errors words"],
}
MESA_MODEL = {
    "abm.model",
    "abm.herder",
    "abm.history",
    "abm.predator",
    "abm.manager",
}  # they know each other


@pytest.fixture(scope="module")
def imports():
    """A graph of which file imports which, by dotted name below `herders`."""
    files = {
        ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__"): path
        for package in LAYERS[""]
        for path in (ROOT / package).rglob("*.py")
    }
    graph = nx.DiGraph()
    graph.add_nodes_from(files)
    for module, path in files.items():
        for name in imported_by(path):
            if name.partition(".")[0] == "herders":
                name = name.removeprefix("herders.")
                target = name if name in files else name.rpartition(".")[0]
                assert target in files, f"{path} imports {name} through the public interface"
                graph.add_edge(module, target)
    return graph


def imported_by(path):
    for node in ast.walk(ast.parse(path.read_text("utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            assert not node.level, f"{path} has a relative import"
            yield from (f"{node.module}.{alias.name}" for alias in node.names)


@pytest.mark.parametrize("package", LAYERS, ids=lambda package: package or "herders")
def test_imports_run_down_the_layers(imports, package):
    depth = {part: line for line, parts in enumerate(LAYERS[package]) for part in parts.split()}
    prefix = f"{package}." if package else ""
    part = {m: m.removeprefix(prefix).split(".")[0] for m in imports if m.startswith(prefix)}
    assert set(part.values()) == set(depth), "give each part its line in LAYERS"
    upward = [
        f"{module} imports {target}"
        for module, target in imports.subgraph(part).edges
        if part[module] != part[target]
        and depth[part[module]] >= depth[part[target]]
        and not {module, target} <= MESA_MODEL
    ]
    assert not upward, "\n".join(upward)


def test_no_circle_holds_more_than_three_files(imports):
    circles = nx.strongly_connected_components(imports)
    large = [sorted(circle) for circle in circles if len(circle) > 3 and not circle <= MESA_MODEL]
    assert not large, "\n".join(map(" ".join, large))


def test_all_that_runs_a_block_is_in_the_digest_of_the_code(imports):
    """Or an edit there would go unnoticed when a batch resumes, or on a cluster."""
    covered = {file.removesuffix(".py").replace("/", ".") for file in installed.sources()}
    used = nx.descendants(imports, "experiments.batches.simulate")
    assert {m for m in used if not {m, f"{m}.__init__"} & covered} == set()


def test_what_people_run_knows_no_policy_or_strategy_by_name():
    """Its presets and the brief's menu may. `fixed`, `threshold` and `quota` also name states."""
    names = {*POLICIES.classes, *STRATEGIES.classes} - {"fixed", "threshold", "quota"}
    in_a_key = re.compile(rf"(^|[.=])({'|'.join(names)})($|[.=])")
    named = [
        f"{path.relative_to(ROOT)}: {node.value}"
        for path in (ROOT / "experiments").rglob("*.py")
        if path.name != "menu.py"
        for node in ast.walk(ast.parse(path.read_text("utf-8")))
        if isinstance(node, ast.Constant) and in_a_key.search(str(node.value))
    ]
    assert not named, "\n".join(named)
