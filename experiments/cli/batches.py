"""The commands that run a scenario at many points."""

from functools import partial
from typing import Annotated, Any

import typer

from herders.experiments.cli.options import (
    BATCH,
    Flags,
    More,
    PerHerder,
    Ranges,
    ScenarioName,
    takes,
    varied,
)

commands = typer.Typer()


@commands.command()
@takes("set", "plugin", *BATCH)
def sweep(
    flags: Flags,
    scenario: Annotated[
        str,
        typer.Argument(metavar="SCENARIO", help="A scenario, an experiment file, or a ready one."),
    ],
    more: More = None,
    vary: Annotated[
        list[str] | None,
        typer.Option(metavar="KEY=VALUES", help="A,B,C or LOW:HIGH:COUNT; LOW:HIGH for a sample."),
    ] = None,
    sample: Annotated[
        str | None, typer.Option(metavar="KIND", help="grid (the default), lhs or sobol.")
    ] = None,
    points: Annotated[int | None, typer.Option(metavar="N", help="The size of a sample.")] = None,
    metric: Annotated[
        list[str] | None, typer.Option(metavar="NAME", help="A metric to plot. Repeat at will.")
    ] = None,
    per_year: Annotated[bool, typer.Option("--per-year", help="Also keep every year.")] = False,
    per_herder: PerHerder = False,
    dry_run: Annotated[
        bool, typer.Option("--dry-run", help="Only tell the runs, time and disk.")
    ] = False,
) -> None:
    """Run every combination of some values, or a sample. The same command resumes."""
    changes = flags.changes()
    from herders.experiments.cli.output import print_json, progress_bar
    from herders.experiments.jobs.sweep.work import plan_sweep

    kept: dict[str, Any] = {"metrics": metric, "per_year": per_year, "per_herder": per_herder}
    plan = plan_sweep(scenario, varied(vary, more), changes, sample=sample, points=points, **kept)
    if not dry_run:
        return flags.perform(plan.run, "sweep", scenario)
    with progress_bar():
        estimate = plan.estimate(flags.workers)
    return print_json(estimate.to_json()) if flags.json else print(estimate)


@commands.command()
@takes("set", "plugin", *BATCH)
def sensitivity(
    flags: Flags,
    scenario: ScenarioName,
    vary: Ranges,
    more: More = None,
    metric: Annotated[str, typer.Option(metavar="NAME", help="The metric to explain.")] = "profit",
    samples: Annotated[
        int, typer.Option(metavar="N", help="A power of two. It runs N × (keys + 2) points.")
    ] = 256,
) -> None:
    """Find how much of a metric's variance each key explains (Sobol indices)."""
    changes = flags.changes(scenario)
    from herders.experiments.jobs.sensitivity import sensitivity

    job = partial(sensitivity, scenario, varied(vary, more), metric, changes, samples=samples)
    flags.perform(job, "sensitivity", scenario)


@commands.command()
@takes("set", *BATCH)
def experiment(
    flags: Flags,
    name: Annotated[str | None, typer.Argument(help="Leave it out to list them.")] = None,
    print_file: Annotated[
        bool, typer.Option("--print", help="Print its experiment file, to edit.")
    ] = False,
) -> None:
    """Run a ready experiment by name."""
    from herders.experiments.cli.output import print_listing, print_utf8
    from herders.experiments.jobs import experiment as ready

    if name is None:
        note = "To run one: herders experiment NAME"
        print_listing("Ready experiments", ready.ready_experiments(), note, as_json=flags.json)
    elif print_file:
        print_utf8(ready.experiment_file(name))
    else:
        flags.perform(partial(ready.experiment, name, flags.changes()), name)
