"""The commands for the published models."""

from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from herders.experiments.cli.options import RESULTS, Flags, ScenarioName, takes

if TYPE_CHECKING:
    from herders.inputs.settings.schema import S

commands = typer.Typer()

File = Annotated[
    Path | None,
    typer.Argument(metavar="[FILE]", help="A TOML file of your values. By default, the paper's."),
]
Template = Annotated[
    bool, typer.Option("--template", help="Print the values as a commented file to edit, and stop.")
]


def _settings(
    flags: Flags, schema: "type[S]", heading: str, file: Path | None, template: bool
) -> "S":
    """The user's values, checked before any slow import. A `template` of them ends the command."""
    from herders.experiments.cli.output import print_json, print_utf8
    from herders.inputs.settings.keys import parse_assignments
    from herders.inputs.settings.toml import load_settings, to_toml

    settings = load_settings(schema, file, parse_assignments(flags.set))
    if not template:
        return settings
    if flags.json:
        print_json(settings.table())
    else:
        print_utf8(to_toml(settings, heading))
    raise typer.Exit


@commands.command()
@takes("set", "plugin", *RESULTS)
def optimize(flags: Flags, scenario: ScenarioName) -> None:
    """The best path for one owner of all the reindeer, from the scenario's starting herd."""
    changes = flags.changes(scenario)
    from herders.experiments.jobs.optimize import optimize

    flags.perform(partial(optimize, scenario, changes), "optimize", scenario)


@commands.command()
@takes("set", *RESULTS)
def moose(flags: Flags, file: File = None, template: Template = False) -> None:
    """Moose hunting under five rules, and what a wolf pack costs."""
    from herders.analysis.hunting.moose.settings import HEADING, MooseSettings

    settings = _settings(flags, MooseSettings, HEADING, file, template)
    from herders.experiments.jobs.moose import moose

    flags.perform(partial(moose, settings), "moose", *([file.name] if file else []))


@commands.command()
@takes("set", *RESULTS, "workers")
def deer(flags: Flags, file: File = None, template: Template = False) -> None:
    """The best harvest of roe and fallow deer on one estate."""
    from herders.analysis.hunting.deer.settings import HEADING, DeerSettings

    settings = _settings(flags, DeerSettings, HEADING, file, template)
    from herders.experiments.jobs.deer import deer

    flags.perform(partial(deer, settings), "deer", *([file.name] if file else []))


@commands.command()
@takes(*RESULTS, "workers")
def reproduce(
    flags: Flags,
    studies: Annotated[
        list[str] | None,
        typer.Argument(
            metavar="[STUDY]...",
            help="commons, optimal, moose, deer or predators. By default, all.",
        ),
    ] = None,
) -> None:
    """Set published tables and figures beside ours. Fails if any that should match does not."""
    from herders.experiments.jobs.reproduce import reproduce

    flags.perform(partial(reproduce, studies), "reproduce", *(studies or ()))
