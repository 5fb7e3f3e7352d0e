"""The commands that study one scenario."""

from functools import partial
from typing import Annotated

import typer

from herders.experiments.cli.options import BATCH, RESULTS, Flags, PerHerder, ScenarioName, takes

commands = typer.Typer()


@commands.command()
@takes("set", "plugin", "json")
def scenarios(
    flags: Flags,
    name: Annotated[str | None, typer.Argument(help="A preset, or a file to fill in.")] = None,
) -> None:
    """List the presets, or print one as a commented file to edit."""
    from herders.abm.scenario.loading import load_scenario
    from herders.experiments.cli.output import print_json, print_listing, print_utf8
    from herders.experiments.jobs import scenarios as presets

    if name is not None:
        changes = flags.changes(name)
        if flags.json:
            print_json(load_scenario(name, changes).table())
        else:
            print_utf8(presets.scenario_file(name, changes))
    else:
        note = "To edit one: herders scenarios commons > mine.toml"
        print_listing("Presets", presets.scenarios(), note, as_json=flags.json)


@commands.command()
@takes("set", "plugin", *BATCH)
def run(
    flags: Flags,
    scenario: ScenarioName,
    replicate: Annotated[
        int | None, typer.Option(metavar="K", help="Replay this replicate alone, counting from 0.")
    ] = None,
    per_herder: PerHerder = False,
) -> None:
    """Simulate a scenario, and set the outcome beside theory."""
    changes = flags.changes(scenario)
    from herders.experiments.jobs.run.work import run

    job = partial(run, scenario, changes, replicate=replicate, per_herder=per_herder)
    flags.perform(job, scenario)


@commands.command()
@takes("set", "plugin", *RESULTS)
def equilibrium(
    flags: Flags,
    scenario: ScenarioName,
    verify: Annotated[
        bool, typer.Option("--verify", help="Check them by one herder's full best reply.")
    ] = False,
) -> None:
    """Solve the steady states: commons, cooperation and open access."""
    changes = flags.changes(scenario)
    from herders.experiments.jobs.equilibrium import equilibrium

    name = ("equilibrium", scenario) if flags.csv else ()  # nothing is saved unless asked for
    flags.perform(partial(equilibrium, scenario, changes, verify=verify), *name)


@commands.command()
@takes("csv", "json")
def report(
    flags: Flags,
    folder: Annotated[str, typer.Argument(metavar="DIR", help="A results folder.")],
    figures: Annotated[
        str | None, typer.Option(metavar="FORMAT", help="Also save each figure: svg, pdf or png.")
    ] = None,
) -> None:
    """Redraw a results folder's report, from the folder alone."""
    from herders.experiments.cli.output import show
    from herders.experiments.reports.publish import report

    show(report(folder, figures=figures, csv=flags.csv), as_json=flags.json)
