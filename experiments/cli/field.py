"""The commands that read field data, or write it."""

import io
import json
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from herders.abm.errors import InputError
from herders.experiments.cli.options import Csv, Json, Out, Workers, destination

if TYPE_CHECKING:
    from herders.experiments.reports.page import Findings

commands = typer.Typer()
fit_commands = typer.Typer(
    help="Estimate what predators cost from field data.", no_args_is_help=True
)
commands.add_typer(fit_commands, name="fit")

File = Annotated[Path, typer.Argument(metavar="FILE", help="A field table: CSV, TSV or Excel.")]
Columns = Annotated[
    list[str] | None,
    typer.Option(
        "--column", metavar="NAME=HEADING", help="Map a column, as in count=Nt. Repeat at will."
    ),
]
Covariates = Annotated[
    str | None,
    typer.Option(
        metavar="A,B",
        help="The columns to use, or none. By default, any of lynx, wolverine, bear, latitude "
        "and nao.",
    ),
]
HarvestAfterCount = Annotated[
    bool,
    typer.Option("--harvest-after-count", help="Each row's harvest follows that row's count."),
]
Decimal = Annotated[
    str | None, typer.Option(metavar="MARK", help="point or comma, if 1,234 reads two ways.")
]
Encoding = Annotated[
    str | None, typer.Option(metavar="NAME", help="The text's encoding. By default, detected.")
]
Sheet = Annotated[
    str | None, typer.Option(metavar="NAME", help="A workbook's sheet. By default, the first.")
]


def _reading(
    column: list[str] | None,
    harvest_after_count: bool,
    decimal: str | None,
    encoding: str | None,
    sheet: str | None,
) -> dict[str, Any]:
    """The keywords of `read_field_table`."""
    columns: dict[str, str] = {}
    for text in column or ():
        name, _, heading = map(str.strip, text.partition("="))
        if not name or not heading:
            raise InputError(f"--column {text}: write it as NAME=HEADING, as in count=Nt")
        if columns.setdefault(name.lower(), heading) != heading:
            raise InputError(f"--column {name}: given twice; keep one")
    return {
        "columns": columns,
        "harvest_after_count": harvest_after_count,
        "decimal": decimal,
        "encoding": encoding,
        "sheet": sheet,
    }


def _names(text: str | None) -> list[str] | None:
    if text is None:
        return None
    return [name.strip() for name in text.split(",") if name.strip().lower() not in ("", "none")]


def _predators(marks: list[str] | None) -> dict[str, float | None]:
    sizes = {}
    for text in marks or ():
        name, _, size = text.partition("=")
        try:
            sizes[name.strip()] = float(size) if size else None
        except ValueError:
            raise InputError(f"--predator {text}: write it as NAME, or as in packs=5.5") from None
    return sizes


def _show(findings: "Findings", as_json: bool) -> None:
    """Warnings must be seen even when the JSON is piped away."""
    from herders.experiments.cli.output import show

    for warning in findings.to_json()["warnings"] if as_json else ():
        print(f"warning: {warning}", file=sys.stderr)
    show(findings, as_json=as_json)


@fit_commands.command("harvest", help="Explain each district's harvest by herd and predators.")
@fit_commands.command("population", help="Explain each year's growth by density and predators.")
def fit(
    context: typer.Context,
    file: File,
    covariates: Covariates = None,
    form: Annotated[
        str,
        typer.Option(
            "--form",
            metavar="FORM",
            help="abundance (the data's own units), density (per 100 km²) or standardised.",
        ),
    ] = "abundance",
    district_effects: Annotated[
        bool, typer.Option("--district-effects", help="Let each district have its own level.")
    ] = False,
    year_effects: Annotated[
        bool, typer.Option("--year-effects", help="Let each year have its own level.")
    ] = False,
    predator: Annotated[
        list[str] | None,
        typer.Option(
            metavar="NAME[=ANIMALS]",
            help="Mark a covariate as a predator, with the animals that one unit stands for.",
        ),
    ] = None,
    payment: Annotated[
        float | None,
        typer.Option(metavar="AMOUNT", help="A yearly payment per family group, to set against."),
    ] = None,
    animal_value: Annotated[
        float | None,
        typer.Option(metavar="AMOUNT", help="What an animal is worth, in the payment's currency."),
    ] = None,
    survey_error: Annotated[
        bool, typer.Option(help="Fit again with ever noisier predator surveys.")
    ] = True,
    chains: Annotated[int, typer.Option(metavar="N", help="Chains to sample.")] = 4,
    draws: Annotated[int, typer.Option(metavar="N", help="Draws kept from each chain.")] = 1000,
    seed: Annotated[int, typer.Option(metavar="N", help="Decides every random draw.")] = 1,
    column: Columns = None,
    harvest_after_count: HarvestAfterCount = False,
    decimal: Decimal = None,
    encoding: Encoding = None,
    sheet: Sheet = None,
    workers: Workers = None,
    out: Out = None,
    csv: Csv = False,
    as_json: Json = False,
) -> None:
    from herders.experiments.cli.output import progress_bar
    from herders.experiments.field import fit as fits

    model = str(context.info_name)
    with progress_bar() as progress:
        findings = fits.fit(
            model,
            file,
            covariates=_names(covariates),
            form=form,
            district_effects=district_effects,
            year_effects=year_effects,
            predators=_predators(predator),
            payment=payment,
            animal_value=animal_value,
            survey_error=survey_error,
            chains=chains,
            draws=draws,
            seed=seed,
            workers=workers,
            out=destination(out, "fit", model, file.name),
            csv=csv,
            progress=progress,
            **_reading(column, harvest_after_count, decimal, encoding, sheet),
        )
    _show(findings, as_json)


@commands.command()
def calibrate(
    file: File,
    district: Annotated[
        str | None, typer.Option(metavar="ID", help="Write this district's scenario alone.")
    ] = None,
    until: Annotated[
        int | None,
        typer.Option(metavar="YEAR", help="Fit up to this year, and forecast the next five."),
    ] = None,
    column: Columns = None,
    harvest_after_count: HarvestAfterCount = False,
    decimal: Decimal = None,
    encoding: Encoding = None,
    sheet: Sheet = None,
    out: Out = None,
    csv: Csv = False,
    as_json: Json = False,
) -> None:
    """Write a scenario for each district of a field table."""
    from herders.experiments.cli.output import progress_bar
    from herders.experiments.field.calibrate import calibrate

    with progress_bar() as progress:
        findings = calibrate(
            file,
            district=district,
            until=until,
            out=destination(out, "calibrate", file.name),
            csv=csv,
            progress=progress,
            **_reading(column, harvest_after_count, decimal, encoding, sheet),
        )
    _show(findings, as_json)


@commands.command("field-table")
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
    column: Columns = None,
    harvest_after_count: HarvestAfterCount = False,
    decimal: Decimal = None,
    encoding: Encoding = None,
    sheet: Sheet = None,
    as_json: Json = False,
) -> None:
    """Print a simulation's districts as a field table in CSV, or a file as it is read."""
    reading = _reading(column, harvest_after_count, decimal, encoding, sheet)
    from herders.experiments.cli.output import print_json, print_utf8
    from herders.experiments.store.spreadsheet import write_csv

    if source.is_dir():
        from herders.experiments.field import simulated

        table = simulated.field_table(source, replicates=replicates, from_year=from_year)
    else:
        from herders.analysis.field.table import read_field_table

        read = read_field_table(source, covariates=_names(covariates), **reading)
        print(*read.notes, *(f"warning: {w}" for w in read.warnings), sep="\n", file=sys.stderr)
        table = read.data[read.data.year >= from_year].drop(columns="row").convert_dtypes()
    if as_json:
        print_json(json.loads(table.to_json(orient="records", double_precision=15)))
    else:
        write_csv(table, text := io.StringIO())
        print_utf8(text.getvalue())
