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


def _flag(metavar: str, help: str) -> Any:
    return typer.Option(metavar=metavar, help=help)


AsRegion = Annotated[
    bool, typer.Option("--region", help="Take the districts as one region, with a 'range' column.")
]
File = Annotated[Path, typer.Argument(metavar="FILE", help="A field table: CSV, Excel or ODS.")]
_USUAL = "any of lynx, wolverine, bear, latitude and nao"
Covariates = Annotated[
    str | None, _flag("A,B", f"The columns to use, or none. By default, {_USUAL}.")
]

_MAPPING = "Map a column, as in count=Nt, harvest=calves+adults or harvest=none. Repeat at will."
_AFTER = typer.Option("--harvest-after-count", help="Each row's harvest follows that row's count.")
# Each keyword of `read_field_table` → its flag. Those in `_REPEATED` can be given several times.
_REPEATED = {
    "columns": typer.Option("--column", metavar="NAME=HEADING", help=_MAPPING),
    "join": _flag("FILE", "More columns, matched by district and year. Repeat at will."),
    "where": _flag("COLUMN=VALUE", "Keep only these rows, after any --join. Repeat at will."),
    "lag": _flag("NAME=YEARS", "A covariate that acts that many years later."),
    "missing": _flag("CODE", "A code for missing, such as 9999."),
    "keep": _flag("DISTRICT", "One that only looks like a total."),
    "leave_out": _flag("DISTRICT", "One that is not to be read."),
}
_SINGLE = {
    "decimal": _flag("MARK", "point or comma, if 1,234 reads two ways."),
    "dash": _flag("MEANING", "nil or missing, if no legend says which."),
    "encoding": _flag("NAME", "The text's encoding. By default, detected."),
    "sheet": _flag("NAME", "A workbook's sheet. By default, the first."),
}
_FLAGS = [
    inspect.Parameter(
        name, inspect.Parameter.KEYWORD_ONLY, default=unset, annotation=Annotated[kind, flag]
    )
    for flags, kind, unset in (
        (_REPEATED, list[str] | None, None),
        ({"harvest_after_count": _AFTER}, bool, False),
        (_SINGLE, str | None, None),
    )
    for name, flag in flags.items()
]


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
    """Give a command the flags for reading, which reach it as keywords of `read_field_table`."""

    @wraps(command)
    def with_flags(**given: Any) -> None:
        columns = _pairs("--column", given["columns"], "NAME=HEADING, as in count=Nt")
        lags = _pairs("--lag", given["lag"], "NAME=YEARS, as in nao=1")
        lag = {name: int(n) if n.isdecimal() and len(n) < 9 else n for name, n in lags.items()}
        command(**given | {"columns": columns, "lag": lag})

    *own, _ = inspect.signature(command).parameters.values()
    vars(with_flags)["__signature__"] = inspect.Signature([*own, *_FLAGS])
    return with_flags


def show_with_warnings(findings: "Findings", as_json: bool) -> None:
    """Warnings must be seen even when the JSON is piped away."""
    from herders.experiments.cli.output import show

    for warning in findings.to_json()["warnings"] if as_json else ():
        print(f"warning: {warning}", file=sys.stderr)
    show(findings, as_json=as_json)
