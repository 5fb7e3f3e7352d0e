"""What a program may rely on, as lists of plain statements, read from the installed herders.

`interface-0.1.0.json` is what this file printed at commit 7b32f88, and `interface-0.2.0.json` what
it printed at commit 7e90fd1, with the parts for what that release added. Neither is regenerated.
"""

import inspect
import json
import shutil
import tempfile
from pathlib import Path

import mesa
import pandas as pd
import typer
from pydantic import BaseModel

import herders
from herders.experiments.cli.main import app

FIXTURES = Path(__file__).parent.parent / "fixtures"
TINY = {"years": 8, "replicates": 2}
STRATEGIES = ("fixed", "imitator", "quota", "strategic", "threshold")
POLICIES = (
    *("calf_premium", "compensation", "head_tax", "herd_cap"),
    *("predator_control", "predator_payment", "production_premium"),
)


def call(name, function):
    """Each argument, with its place if it has one, and its default if that is a plain value."""
    yield name
    arguments = inspect.signature(function).parameters.values()
    for place, argument in enumerate(a for a in arguments if a.name not in ("self", "cls")):
        if argument.kind in (argument.VAR_POSITIONAL, argument.VAR_KEYWORD):
            continue
        yield f"{name}({argument.name})"
        if argument.kind != argument.KEYWORD_ONLY:
            yield f"{name}({argument.name}) at {place}"
        if argument.default is argument.empty:
            yield f"{name}({argument.name}) is required"
        elif isinstance(argument.default, str | float | int | None):
            yield f"{name}({argument.name}={argument.default!r})"


def members(name, thing, inherited=()):
    """The public attributes and methods of an object, without those that a library gives it."""
    ours = [kind for kind in type(thing).__mro__ if kind.__module__.startswith("herders")]
    own = {*getattr(thing, "__dict__", ())} - {*inherited}
    for member in own.union(*map(vars, ours)):
        if member.startswith(("_", "model_")):
            continue
        if inspect.isroutine(method := getattr(type(thing), member, None)) and callable(method):
            yield from call(f"{name}.{member}", method)
        else:
            yield f"{name}.{member}"


def paths(name, value):
    """The keys of a JSON value, at every depth."""
    if isinstance(value, dict):
        for key, inner in value.items():
            yield f"{name}.{key}"
            yield from paths(f"{name}.{key}", inner)
    elif isinstance(value, list | tuple):
        for inner in value:
            yield from paths(f"{name}[]", inner)


def names():
    for name in herders.__all__:
        thing = getattr(herders, name)
        built_by_keys = inspect.isclass(thing) and issubclass(thing, BaseModel | Exception)
        yield from [name] if built_by_keys else call(name, thing)


def attributes():
    model = herders.build_model("cooperative", TINY | {"policy.head_tax": {}})
    model.step()
    plain = mesa.Model()
    yield from members("PastureModel", model, vars(plain))
    yield from members("PastureModel.history", model.history)
    yield from members("Herder", model.herder_list[0], vars(mesa.Agent(plain)))
    yield from members("Group", model.groups[0])
    yield from members("Autumn", autumn := model.graze())
    yield from members("Situation", model.situation(autumn.density, model.animals, usual=True))
    yield from members("Terms", herders.Terms())
    yield from members("ByClass", herders.ByClass(0, 0, 0))
    yield from members("Scenario", herders.Scenario())
    for base in (herders.Strategy, herders.Policy):
        kind = type(
            "Own", (base,), {"choose": lambda self, herder, autumn: None, "__module__": __name__}
        )
        yield from members(base.__name__, kind.model_construct())
    yield from members("solve()", herders.solve(herders.Scenario()))
    yield from members("plan_sweep()", herders.plan_sweep("commons", {"seed": [1, 2]}))
    yield from (f"history.columns().{name}" for name in model.history.columns())
    table = pd.DataFrame({"district": "a", "year": range(2000, 2009), "count": range(900, 909)})
    with tempfile.TemporaryDirectory() as folder:
        table.to_csv(file := Path(folder, "herds.csv"), index=False)
        yield from members("read_field_table()", herders.read_field_table(file))


def findings(saved="format-1"):
    with tempfile.TemporaryDirectory() as folder:
        for manifest in FIXTURES.glob(f"{saved}/*/manifest.json"):
            kind = manifest.parent.name
            found = herders.open_results(shutil.copytree(manifest.parent, Path(folder, kind)))
            yield from members(kind, found)
            yield from (f"{kind}.{key}" for key in found.to_json() if hasattr(found, str(key)))


def commands(name="herders", command=None):
    command = command or typer.main.get_command(app)
    yield name
    arguments = [p for p in command.params if p.param_type_name == "argument"]
    for parameter in command.params:
        spellings = parameter.opts + parameter.secondary_opts
        if parameter in arguments:
            spellings = [f"argument {arguments.index(parameter)}"]
        for spelling in spellings:
            yield f"{name} {spelling}"
            if getattr(parameter, "is_flag", False):
                yield f"{name} {spelling} takes no value"
        if parameter.required:
            yield f"{name} {spellings[0]} is required"
    for word, inner in getattr(command, "commands", {}).items():
        yield from commands(f"{name} {word}", inner)


def routes():
    from herders.experiments.app import site

    return (route.path for route in site.routes)


def keys(prefix, value):
    """Each key of a table of settings, and its value if it has one."""
    if isinstance(value, BaseModel):
        value = {name: getattr(value, name) for name in type(value).model_fields}
    if isinstance(value, dict):
        for name, inner in value.items():
            yield f"{prefix}{name}"
            yield from keys(f"{prefix}{name}.", inner)
    elif isinstance(value, str | float | int):
        yield f"{prefix[:-1]} = {value!r}"


def scenario_keys():
    changes = {f"herders.{name}.strategy": name for name in STRATEGIES}
    changes |= {f"policy.{name}": {} for name in POLICIES} | {"agreement": {}}
    yield from keys("", herders.load_scenario("commons", changes))
    yield from (f"preset {name}" for name in herders.scenarios())
    yield from (f"experiment {name}" for name in herders.ready_experiments())


def results():
    """The JSON keys and the tables' columns of new results. Saved ones have their own test."""
    one = {"workers": 1}
    tax = {"policy.head_tax.per_animal": "0:300"}
    with tempfile.TemporaryDirectory() as folder:
        run = herders.run("finnmark", TINY | {"years": 14}, per_herder=True, out=folder, **one)
        table = herders.field_table(folder)
        table.to_csv(file := Path(folder, "herds.csv"), index=False)
        estimate = herders.plan_sweep("commons", {"seed": [1, 2]}, TINY).estimate()
        found = {
            "run": run,
            "equilibrium": herders.equilibrium("commons"),
            "compare": herders.compare("commons", ["norway"], TINY, **one),
            "tune": herders.tune(
                "commons", vary=tax, changes=TINY, maximize="present_value", **one
            ),
            "sensitivity": herders.sensitivity(
                "commons", vary=tax, changes=TINY, metric="profit", samples=8, **one
            ),
            "estimate": estimate,
            "optimize": herders.optimize("commons", TINY),
            "moose": herders.moose(),
            "calibrate": herders.calibrate(file, district="0", until=11),
        }
        for name, each in found.items():
            yield from paths(name, each.to_json())
        tables = {"runs": run.runs, "years": run.years, "herders": run.herders, "field": table}
    yield from (f"{name} column {column}" for name in tables for column in tables[name])


def attributes_0_2():
    model = herders.build_model("district", TINY, per_herder=True)
    model.step()
    yield from (f"history.columns().{name}" for name in model.history.columns())
    yield from (f"history.herder_columns().{name}" for name in model.history.herder_columns())
    yield from members("solve()", herders.solve(herders.load_scenario("lichen")))


def findings_0_2():
    return findings("format-2")


def scenario_keys_0_2():
    changes = {"herders.all.strategy": "customary", "policy.winter_tax": {}, "lichen": {}}
    changes |= {"accustomed.policy.calf_premium": {}}
    yield from keys("", herders.load_scenario("commons", changes))
    for preset in ("district", "fresh", "lichen"):
        yield from keys(f"{preset}: ", herders.load_scenario(preset))
    (event,) = herders.load_scenario("commons", {"events": [{"year": 2, "icing": True}]}).events
    yield from keys("events[].", event)


def results_0_2():
    one, few = {"workers": 1}, TINY | {"replicates": 20}
    example = Path(__file__).with_name("example-0.2.0.csv")
    found = {
        "run": herders.run("district", TINY, per_herder=True, **one),
        "equilibrium": herders.equilibrium("lichen"),
        "compare": herders.compare("district", ["winter_tax"], few, **one),
        "sweep": herders.plan_sweep("district", {"lichen.regrowth": [0.02, 0.1]}, TINY).run(**one),
        "recovery": herders.experiment("recovery", {"years": 12}, **one),
        "calibrate": herders.calibrate(example, district="Kyst", until=2019),
        "brief": herders.brief("example", "Kyst", ["cap"], few, **one),
    }
    for name, each in found.items():
        yield from paths(name, each.to_json())
        for file in each.folder.path.glob("*.parquet"):
            yield from (f"{name} {file.name} column {column}" for column in pd.read_parquet(file))


PARTS = {
    part.__name__: part
    for part in (
        *(names, attributes, findings, commands, routes, scenario_keys, results),
        *(attributes_0_2, findings_0_2, scenario_keys_0_2, results_0_2),
    )
}

if __name__ == "__main__":
    print(json.dumps({name: sorted(set(part())) for name, part in PARTS.items()}, indent=0))
