"""The commands that weigh policies."""

import re
from functools import partial
from pathlib import Path
from typing import Annotated, Any

import typer

from herders.experiments.cli.options import BATCH, Flags, More, Ranges, ScenarioName, takes, varied
from herders.experiments.cli.table_flags import AsRegion, reads_table
from herders.inputs.errors import InputError

commands = typer.Typer()

With = Annotated[
    list[str] | None,
    typer.Option("--with", metavar="NAME...", help="Variants: files, presets or policies' names."),
]
Try = Annotated[
    list[str] | None,
    typer.Option(
        "--try",
        metavar="KEY=VALUE,...",
        help="A variant with no file; KEY*=0.9 scales. Repeat at will.",
    ),
]


def _variants(
    names: list[str] | None, more: list[str] | None, tries: list[str] | None
) -> list[str]:
    for text in tries or ():
        if "=" not in text:
            raise InputError(f"--try {text}: write it as KEY=VALUE, or give a name with --with")
    return [*(names or ()), *(more or ()), *(tries or ())]


@commands.command()
@takes("set", *BATCH)
def demo(flags: Flags) -> None:
    """The commons, cooperation, and the policies between them, in one report."""
    changes = flags.changes("commons")
    from herders.experiments.jobs.demo import demo

    flags.perform(partial(demo, changes), "demo")


@commands.command()
@reads_table
@takes("set", "plugin", *BATCH)
def brief(
    flags: Flags,
    file: Annotated[
        Path, typer.Argument(metavar="FILE", help="A field table, or 'example' for a made-up one.")
    ],
    district: Annotated[
        str | None, typer.Option(metavar="ID", help="The district, if the table has several.")
    ] = None,
    names: With = None,
    more: More = None,
    tries: Try = None,
    under: Annotated[
        list[str] | None,
        typer.Option(
            metavar="POLICIES", help="The policies in force while the data were gathered."
        ),
    ] = None,
    lose: Annotated[
        list[str] | None,
        typer.Option(
            metavar="SHARES", help="What lost land costs, as in winter=0.15,summer=0.05,years=25."
        ),
    ] = None,
    region: AsRegion = False,
    **reading: Any,
) -> None:
    """From a district's counts to a two-page brief on which policy helps, and how surely."""
    changes, variants = flags.changes(), _variants(names, more, tries)
    from herders.experiments.jobs.brief.work import brief

    job = partial(
        brief,
        file,
        district,
        variants or None,
        changes,
        under=under,
        lose=",".join(lose) if lose else None,
        region=region,
        **reading,
    )
    flags.perform(
        job, "brief", file.name, *filter(None, [re.sub(r"\W+", "-", district or "")[:40]])
    )


@commands.command()
@takes("set", "plugin", *BATCH)
def compare(
    flags: Flags,
    scenario: ScenarioName,
    names: With = None,
    more: More = None,
    tries: Try = None,
    rank_by: Annotated[
        str | None,
        typer.Option(metavar="METRIC", help="present_value, or under doubt total_value, if unset."),
    ] = None,
) -> None:
    """Run variants against the same predators and winters, and rank them."""
    changes = flags.changes(scenario)
    from herders.experiments.jobs.compare.work import compare

    job = partial(compare, scenario, _variants(names, more, tries), changes, rank_by=rank_by)
    flags.perform(job, "compare", scenario)


@commands.command()
@takes("set", "plugin", *BATCH)
def tune(
    flags: Flags,
    scenario: ScenarioName,
    vary: Ranges,
    more: More = None,
    maximize: Annotated[
        str | None, typer.Option(metavar="METRIC", help="Such as total_value.")
    ] = None,
    minimize: Annotated[
        str | None, typer.Option(metavar="METRIC", help="Such as collapse.")
    ] = None,
    subject_to: Annotated[
        str | None, typer.Option(metavar="BOUND", help="A bound such as 'public_cost<=0'.")
    ] = None,
    match: Annotated[
        str | None,
        typer.Option(metavar="METRIC=VALUE", help="In place of a best value, find this one."),
    ] = None,
    generations: Annotated[int, typer.Option(metavar="N", help="The most rounds of search.")] = 15,
) -> None:
    """Search numeric settings for the best value of a metric."""
    changes = flags.changes(scenario)
    from herders.experiments.jobs.tune.work import tune

    goal: dict[str, Any] = {"maximize": maximize, "minimize": minimize, "subject_to": subject_to}
    job = partial(
        tune, scenario, varied(vary, more), changes, match=match, generations=generations, **goal
    )
    flags.perform(job, "tune", scenario)
