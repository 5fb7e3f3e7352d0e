"""Scenarios from presets and files, with their `base` chains and edge lists."""

import logging
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from herders.abm.policies import POLICIES
from herders.abm.scenario.scenario import REGIONAL, Scenario
from herders.inputs.errors import InputError, suggest
from herders.inputs.files.text import MEGABYTE, read_text
from herders.inputs.settings.keys import nest, split_key
from herders.inputs.settings.toml import parse_toml
from herders.inputs.ties import read_edges

PRESET_FOLDER = Path(__file__).with_name("presets")
MAX_BASES = 20
_MOST_FOR_A_REGION = 10 * MEGABYTE  # a calibrated district takes 20 kB

log = logging.getLogger("herders")

# A preset's name, a file's path, or a scenario already loaded.
ScenarioLike = str | Path | Scenario
Changes = Mapping[str, Any] | None


def presets() -> dict[str, Path]:
    """Whole scenarios first, then the policy presets that are laid over one."""
    whole, policies = PRESET_FOLDER.glob("*.toml"), PRESET_FOLDER.glob("policies/*.toml")
    return {path.stem: path for path in (*sorted(whole), *sorted(policies))}


def preset_notes(name: str) -> str:
    """The comment that heads a preset: a summary line, then its sources."""
    lines = presets()[name].read_text("utf-8").split("\n\n")[0].splitlines()
    return "\n".join(line.removeprefix("#").strip() for line in lines if line.startswith("#"))


def load_scenario(scenario: ScenarioLike = "commons", changes: Changes = None) -> Scenario:
    """A preset or a TOML file, with `changes` by dotted key laid over it."""
    if not isinstance(scenario, Scenario):
        scenario = _load(locate(scenario), chain=())
    return lay_over(scenario, changes or {})


def lay_over(
    scenario: Scenario, variant: str | Path | Mapping[str, Any], beside: Path | None = None
) -> Scenario:
    """`scenario` with a variant's values: those of a file or a preset, or dotted keys.

    `beside` is the file that such keys come from, if any.
    """
    if not isinstance(variant, Mapping):
        return _load(locate(variant), chain=(), below=scenario)
    return _apply(scenario, dict(variant), str(beside or ""), beside.parent if beside else Path())


def scenario_from_text(text: str, source: str, *, regions: bool = False) -> Scenario:
    """A scenario from text that is not trusted. It may name presets, but no file.

    A caller that takes `regions` must limit their districts first, as many take long to read.
    """
    table = parse_toml(text, source)
    if not regions and any(split_key(key)[0] in REGIONAL for key in table):
        raise InputError(f"{source}: is a region of districts, and only one pasture is taken here")
    base = table.pop("base", None)
    if base is not None and (not isinstance(base, str) or base not in presets()):
        raise InputError(f"{source}: base: must be a preset here; {suggest(str(base), presets())}")
    return _apply(
        _start(table) if base is None else _load(presets()[base], ()), table, source, None
    )


def locate(name: str | Path, folder: Path = Path(), context: str = "") -> Path:
    """The file that a preset's name or a path stands for."""
    known = presets()
    if isinstance(name, str) and name in known:
        return known[name]
    path = folder / Path(name).expanduser()
    try:
        if path.is_dir() and (path / "scenario.toml").exists():
            return path / "scenario.toml"
        if path.exists():
            return path
        nearby = [str(Path(name).with_name(file.name)) for file in path.parent.glob("*.toml")]
    except (OSError, ValueError):
        nearby = []
    hint = suggest(str(name), [*known, *nearby])
    raise InputError(f"{context}{name!s:.200}: no such file or preset; {hint}")


def _load(path: Path, chain: tuple[Path, ...], below: Scenario | None = None) -> Scenario:
    if path.resolve() in [link.resolve() for link in chain]:
        loop = " → ".join(link.name for link in (*chain, path))
        raise InputError(f"{chain[-1]}: base: loops back on itself ({loop}); remove one base")
    if len(chain) > MAX_BASES:
        raise InputError(f"{chain[0]}: base: more than {MAX_BASES} files in a chain; merge some")
    text = read_text(path, _MOST_FOR_A_REGION)
    table = parse_toml(text if "[districts" in text else read_text(path), str(path))
    base = table.pop("base", None)
    if base is not None:
        if not isinstance(base, str):
            raise InputError(f"{path}: base: must be a preset's name or a path, in quotes")
        below = _load(locate(base, path.parent, f"{path}: base: "), (*chain, path), below)
    return _apply(below or _start(table), table, str(path), path.parent)


def _start(table: dict[str, Any]) -> Scenario:
    """The defaults under a file with no base. If it has groups, it has only its own."""
    return Scenario().model_copy(update={"herders": {}}) if "herders" in table else Scenario()


def _apply(scenario: Scenario, table: dict[str, Any], source: str, folder: Path | None) -> Scenario:
    """Lay `table` over `scenario`. An edge list's file is read now, so the result stands alone."""
    layer = nest(table)
    network = layer.get("network")
    if not isinstance(network, dict) or "file" not in network:
        return _noting_conflicts(scenario.changed(table, source), layer)
    key = f"{source}: network.file" if source else "network.file"
    if folder is None:
        raise InputError(f"{key}: other files cannot be read here; list the ties in network.edges")
    if not isinstance(network["file"], str | Path):
        raise InputError(f"{key}: must be a path, in quotes")
    others = {name: value for name, value in network.items() if name != "file"}
    scenario = scenario.changed(layer | {"network": others | {"kind": "complete"}}, source)
    edges = read_edges(folder / Path(network["file"]).expanduser(), scenario.herder_count)
    tied = {"network": {"edges": edges, "kind": others.get("kind", "edge_list")}}
    return _noting_conflicts(scenario.changed(tied), layer)


def _noting_conflicts(scenario: Scenario, layer: dict[str, Any]) -> Scenario:
    """Warn where a layer, or an event in it, gives a policy two keys of which one is ignored."""
    events = scenario.events if layer.get("events") else []
    for words in (layer, *(nest(event.set) for event in events)):
        for name, table in (words.get("policy") or {}).items():
            unused = POLICIES.classes[name].traits.replaced if isinstance(table, dict) else {}
            for key in (key for key in unused if {key, unused[key]} <= table.keys()):
                log.warning(f"policy.{name} has both {key} and {unused[key]}, so {key} is ignored.")
    return scenario
