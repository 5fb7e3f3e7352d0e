"""The commands for the published models."""

from pathlib import Path
from typing import Annotated

import typer

from herders.experiments.cli.options import (
    Csv,
    Json,
    Out,
    Plugins,
    ScenarioName,
    Set,
    Workers,
    checked_changes,
    destination,
)

commands = typer.Typer()

File = Annotated[
    Path | None,
    typer.Argument(metavar="[FILE]", help="A TOML file of your values. By default, the paper's."),
]
Template = Annotated[
    bool, typer.Option("--template", help="Print the values as a commented file to edit, and stop.")
]


def _print_settings(
    schema: type, file: Path | None, assignments: Set, heading: str, as_json: bool
) -> None:
    from herders.abm.settings.keys import parse_assignments
    from herders.abm.settings.toml import load_settings, to_toml
    from herders.experiments.cli.output import print_json, print_utf8

    settings = load_settings(schema, file, parse_assignments(assignments))
    if as_json:
        print_json(settings.table())
    else:
        print_utf8(to_toml(settings, heading))


@commands.command()
def optimize(
    scenario: ScenarioName,
    assignments: Set = None,
    plugins: Plugins = None,
    out: Out = None,
    as_json: Json = False,
    csv: Csv = False,
) -> None:
    """The best path for one owner of all the reindeer, from the scenario's starting herd."""
    changes = checked_changes(scenario, assignments, plugins)
    from herders.experiments.cli.output import show
    from herders.experiments.published.optimize import optimize as solve

    folder = destination(out, "optimize", scenario)
    show(solve(scenario, changes, out=folder, csv=csv), as_json=as_json)


@commands.command()
def moose(
    file: File = None,
    assignments: Set = None,
    template: Template = False,
    out: Out = None,
    as_json: Json = False,
    csv: Csv = False,
) -> None:
    """Moose hunting under five rules, and what a wolf pack costs."""
    from herders.abm.settings.keys import parse_assignments
    from herders.experiments.cli.output import show
    from herders.experiments.published import moose as model

    if template:
        _print_settings(model.MooseSettings, file, assignments, model.HEADING, as_json)
        return
    folder = destination(out, "moose", *([file.name] if file else []))
    show(model.moose(file, parse_assignments(assignments), out=folder, csv=csv), as_json=as_json)


@commands.command()
def deer(
    file: File = None,
    assignments: Set = None,
    template: Template = False,
    out: Out = None,
    as_json: Json = False,
    csv: Csv = False,
    workers: Workers = None,
) -> None:
    """The best harvest of roe and fallow deer on one estate."""
    from herders.abm.settings.keys import parse_assignments
    from herders.experiments.cli.output import progress_bar, show
    from herders.experiments.published import deer as model

    if template:
        _print_settings(model.DeerSettings, file, assignments, model.HEADING, as_json)
        return
    folder = destination(out, "deer", *([file.name] if file else []))
    changes = parse_assignments(assignments)
    with progress_bar() as progress:
        found = model.deer(file, changes, out=folder, csv=csv, workers=workers, progress=progress)
    show(found, as_json=as_json)


@commands.command()
def reproduce(
    studies: Annotated[
        list[str] | None,
        typer.Argument(
            metavar="[STUDY]...",
            help="commons, optimal, moose, deer or predators. By default, all.",
        ),
    ] = None,
    out: Out = None,
    as_json: Json = False,
    csv: Csv = False,
    workers: Workers = None,
) -> None:
    """Set published tables and figures beside ours. Fails if any that should match does not."""
    from herders.experiments.cli.output import progress_bar, show
    from herders.experiments.published.reproduce import reproduce as compute

    folder = destination(out, "reproduce", *(studies or ()))
    with progress_bar() as progress:
        found = compute(studies, out=folder, csv=csv, workers=workers, progress=progress)
    show(found, as_json=as_json)
