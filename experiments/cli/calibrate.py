"""The command that fits a scenario to each district."""

from functools import partial
from typing import Annotated, Any

import typer

from herders.experiments.cli.options import RESULTS, Flags, takes
from herders.experiments.cli.table_flags import AsRegion, File, reads_table, show_with_warnings

commands = typer.Typer()


def _print_example(asked: bool) -> None:
    if asked:
        from herders.analysis.calibration.example import EXAMPLE_TABLE

        typer.echo(EXAMPLE_TABLE.read_bytes(), nl=False)
        raise typer.Exit


@commands.command()
@reads_table
@takes("set", "plugin", *RESULTS)
def calibrate(
    flags: Flags,
    file: File,
    district: Annotated[
        str | None, typer.Option(metavar="ID", help="Write this district's scenario alone.")
    ] = None,
    until: Annotated[
        int | None,
        typer.Option(metavar="YEAR", help="Fit up to this year, and score the next five."),
    ] = None,
    under: Annotated[
        list[str] | None,
        typer.Option(
            metavar="POLICIES",
            help="Policies in force in these years: presets, files or names, with commas.",
        ),
    ] = None,
    region: AsRegion = False,
    example: Annotated[
        bool,
        typer.Option(
            "--example", callback=_print_example, is_eager=True, help="Print a made-up table."
        ),
    ] = False,
    **reading: Any,
) -> None:
    """Write a scenario for each district of a field table, given what --set states of it."""
    changes = flags.changes()
    from herders.experiments.jobs.calibrate.work import calibrate

    asked: dict[str, Any] = {"district": district, "until": until, "under": under, "region": region}
    job = partial(calibrate, file, changes=changes, **asked, **reading)
    show_with_warnings(flags.run(job, "calibrate", file.name), flags.json)
