"""The flags of every command that reads a field table."""

import inspect
import sys
from collections.abc import Callable
from functools import wraps
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from herders.inputs.errors import InputError

if TYPE_CHECKING:
    from herders.experiments.reports.page import Findings

File = Annotated[Path, typer.Argument(metavar="FILE", help="A field table: CSV, Excel or ODS.")]
Columns = Annotated[
    list[str] | None,
    typer.Option(
        "--column",
        metavar="NAME=HEADING",
        help="Map a column, as in count=Nt, harvest=calves+adults or harvest=none. Repeat at will.",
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
Join = Annotated[
    list[str] | None,
    typer.Option(
        metavar="FILE", help="More columns, matched by district and year. Repeat at will."
    ),
]
Where = Annotated[
    list[str] | None,
    typer.Option(
        metavar="COLUMN=VALUE", help="Keep only these rows, after any --join. Repeat at will."
    ),
]
Lag = Annotated[
    list[str] | None,
    typer.Option(metavar="NAME=YEARS", help="A covariate that acts that many years later."),
]
Dash = Annotated[
    str | None, typer.Option(metavar="MEANING", help="nil or missing, if no legend says which.")
]
Missing = Annotated[
    list[str] | None, typer.Option(metavar="CODE", help="A code for missing, such as 9999.")
]
Keep = Annotated[
    list[str] | None, typer.Option(metavar="DISTRICT", help="One that only looks like a total.")
]
LeaveOut = Annotated[
    list[str] | None, typer.Option(metavar="DISTRICT", help="One that is not to be read.")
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
    column: Columns = None,
    join: Join = None,
    where: Where = None,
    lag: Lag = None,
    harvest_after_count: HarvestAfterCount = False,
    decimal: Decimal = None,
    dash: Dash = None,
    missing: Missing = None,
    keep: Keep = None,
    leave_out: LeaveOut = None,
    encoding: Encoding = None,
    sheet: Sheet = None,
) -> dict[str, Any]:
    """The keywords of `read_field_table`."""
    lags = _pairs("--lag", lag, "NAME=YEARS, as in nao=1")
    return {
        "columns": _pairs("--column", column, "NAME=HEADING, as in count=Nt"),
        "join": join,
        "where": where,
        "lag": {name: int(n) if n.isdecimal() and len(n) < 9 else n for name, n in lags.items()},
        "harvest_after_count": harvest_after_count,
        "decimal": decimal,
        "dash": dash,
        "missing": missing,
        "keep": keep,
        "leave_out": leave_out,
        "encoding": encoding,
        "sheet": sheet,
    }


def _pairs(flag: str, texts: list[str] | None, form: str) -> dict[str, str]:
    pairs: dict[str, str] = {}
    for text in texts or ():
        name, _, value = map(str.strip, text.partition("="))
        if not name or not value:
            raise InputError(f"{flag} {text}: write it as {form}")
        if pairs.setdefault(name.lower(), value) != value:
            raise InputError(f"{flag} {name}: given twice; keep one")
    return pairs


def column_names(text: str | None) -> list[str] | None:
    if text is None:
        return None
    return [name.strip() for name in text.split(",") if name.strip().lower() not in ("", "none")]


def reads_table(command: Callable[..., None]) -> Callable[..., None]:
    """Give a command the flags of `_reading`, which reach it as keywords of `read_field_table`."""
    flags, (*own, _) = (
        inspect.signature(_reading).parameters,
        inspect.signature(command).parameters.values(),
    )

    @wraps(command)
    def with_flags(**given: Any) -> None:
        reading = _reading(**{name: given.pop(name) for name in flags})
        command(**given, **reading)

    vars(with_flags)["__signature__"] = inspect.Signature([*own, *flags.values()])
    with_flags.__annotations__ = command.__annotations__ | _reading.__annotations__
    return with_flags


def show_with_warnings(findings: "Findings", as_json: bool) -> None:
    """Warnings must be seen even when the JSON is piped away."""
    from herders.experiments.cli.output import show

    for warning in findings.to_json()["warnings"] if as_json else ():
        print(f"warning: {warning}", file=sys.stderr)
    show(findings, as_json=as_json)
