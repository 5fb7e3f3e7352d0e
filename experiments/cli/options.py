"""Arguments and flags that several commands share."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

if TYPE_CHECKING:
    from herders.experiments.store.folder import Destination

ScenarioName = Annotated[
    str, typer.Argument(metavar="SCENARIO", help="A preset's name or a TOML file's path.")
]
Set = Annotated[
    list[str] | None,
    typer.Option("--set", metavar="KEY=VALUE", help="Override a dotted key. Repeat at will."),
]
Plugins = Annotated[
    list[Path] | None,
    typer.Option("--plugin", metavar="FILE.py", help="Load your own strategies and policies."),
]
Out = Annotated[Path | None, typer.Option("--out", metavar="DIR", help="The results folder.")]
Json = Annotated[bool, typer.Option("--json", help="Print one JSON value and nothing else.")]
Csv = Annotated[bool, typer.Option("--csv", help="Add CSV copies of the tables.")]
Workers = Annotated[
    int | None,
    typer.Option(metavar="N", help="Local processes. By default, every core for a long batch."),
]
Cluster = Annotated[
    str | None, typer.Option(metavar="ADDRESS", help="Run on an existing Dask scheduler.")
]


def destination(out: Path | None, *name: str) -> "Destination":
    """The folder that the user named, or else a free one under results/."""
    from herders.experiments.store.folder import Numbered

    return out or Numbered(Path("results") / "-".join(Path(part).stem for part in name))
