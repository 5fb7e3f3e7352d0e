"""The command that prints a field table."""

import io
import json
import sys
from pathlib import Path
from typing import Annotated, Any

import typer

from herders.experiments.cli.options import Json
from herders.experiments.cli.table_flags import Covariates, column_names, reads_table

commands = typer.Typer()


@commands.command("field-table")
@reads_table
def field_table(
    source: Annotated[
        Path, typer.Argument(metavar="DIR|FILE", help="A results folder, or a file to check.")
    ],
    replicates: Annotated[
        int, typer.Option(metavar="N", help="How many of a folder's replicates become districts.")
    ] = 40,
    from_year: Annotated[
        int, typer.Option(metavar="YEAR", help="Leave out the years before this.")
    ] = 0,
    covariates: Covariates = None,
    as_json: Json = False,
    **reading: Any,
) -> None:
    """Print a simulation's districts as a field table in CSV, or a file as it is read."""
    from herders.experiments.cli.output import print_json, print_utf8
    from herders.experiments.store.spreadsheet import write_csv

    if source.is_dir():
        from herders.experiments.jobs import field_table as simulated

        table = simulated.field_table(source, replicates=replicates, from_year=from_year)
    else:
        from herders.analysis.tables.table import read_field_table

        read = read_field_table(source, covariates=column_names(covariates), **reading)
        print(*read.notes, *(f"warning: {w}" for w in read.warnings), sep="\n", file=sys.stderr)
        table = read.data[read.data.year >= from_year].drop(columns="row").convert_dtypes()
    if as_json:
        print_json(json.loads(table.to_json(orient="records", double_precision=15)))
    else:
        write_csv(table, text := io.StringIO())
        print_utf8(text.getvalue())
