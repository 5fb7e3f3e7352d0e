"""Arguments and flags that several commands share."""

import inspect
import sys
from collections.abc import Callable
from contextlib import redirect_stdout
from dataclasses import dataclass
from functools import partial, wraps
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from herders.inputs.errors import InputError

if TYPE_CHECKING:
    from herders.experiments.reports.page import Findings
    from herders.experiments.store.folder import Destination

Command = Callable[..., None]

ScenarioName = Annotated[
    str, typer.Argument(metavar="SCENARIO", help="A preset's name or a TOML file's path.")
]
Out = Annotated[Path | None, typer.Option("--out", metavar="DIR", help="The results folder.")]
Json = Annotated[bool, typer.Option("--json", help="Print one JSON value and nothing else.")]
Csv = Annotated[bool, typer.Option("--csv", help="Add CSV copies of the tables.")]
Ranges = Annotated[
    list[str], typer.Option("--vary", metavar="KEY=LOW:HIGH", help="A range. Repeat at will.")
]
# Further values of a repeatable flag, so that `--with a b` means `--with a --with b`.
More = Annotated[list[str] | None, typer.Argument(hidden=True, metavar="MORE")]
PerHerder = Annotated[
    bool, typer.Option("--per-herder", help="Also keep every herder's animals and accounts.")
]

RESULTS = ("out", "csv", "json")  # the flags of a command that writes a results folder
BATCH = (*RESULTS, "workers", "cluster")  # and of one that shares out runs


@dataclass(frozen=True)
class Flags:
    """What was given for the shared flags. Those that a command does not take are unset."""

    set: Annotated[
        list[str] | None,
        typer.Option(
            metavar="KEY=VALUE", help="Override a dotted key; KEY*=0.9 scales it. Repeat at will."
        ),
    ] = None
    plugin: Annotated[
        list[Path] | None,
        typer.Option(metavar="FILE.py", help="Load your own strategies, policies and processes."),
    ] = None
    out: Out = None
    csv: Csv = False
    workers: Annotated[
        int | None,
        typer.Option(metavar="N", help="Local processes. By default, every core for a long batch."),
    ] = None
    cluster: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="Run on an existing Dask scheduler.")
    ] = None
    json: Json = False

    def changes(self, scenario: str | None = None) -> dict[str, Any]:
        """Load the plug-ins and check any scenario, before a slow import. Gives ``--set``."""
        from herders.abm.scenario.loading import load_scenario
        from herders.experiments.plugins import load_plugins
        from herders.inputs.settings.keys import parse_assignments

        with redirect_stdout(sys.stderr):
            load_plugins(self.plugin)
        changes = parse_assignments(self.set)
        if scenario is not None:
            load_scenario(scenario, changes)
        return changes

    def run(self, job: Callable[..., "Findings"], *name: str) -> "Findings":
        """Do a job under a progress bar. Without ``--out``, its folder takes the `name`, if any."""
        from herders.experiments.cli.output import progress_bar

        out = destination(self.out, *name) if name else self.out
        sharing = {"workers": self.workers, "cluster": self.cluster}
        job = partial(job, **{flag: value for flag, value in sharing.items() if value is not None})
        with progress_bar() as progress:
            if "progress" in inspect.signature(job).parameters:
                job = partial(job, progress=progress)
            return job(out=out, csv=self.csv)

    def perform(self, job: Callable[..., "Findings"], *name: str) -> None:
        """`run` a job, and show what it found."""
        from herders.experiments.cli.output import show

        show(self.run(job, *name), as_json=self.json)


def takes(*names: str) -> Callable[[Command], Command]:
    """Give a command these fields of `Flags` as flags. They reach it as its first argument."""
    shared = [flag for flag in inspect.signature(Flags).parameters.values() if flag.name in names]

    def decorate(command: Command) -> Command:
        @wraps(command)
        def with_flags(**given: Any) -> None:
            command(Flags(**{name: given.pop(name) for name in names}), **given)

        _, *own = inspect.signature(command).parameters.values()
        in_order = sorted([*own, *shared], key=lambda flag: flag.kind)  # `**keywords` stay last
        vars(with_flags)["__signature__"] = inspect.Signature(in_order)
        return with_flags

    return decorate


def varied(*flags: list[str] | None) -> dict[str, str]:
    """Key → values as text, from ``--vary`` flags."""
    from herders.inputs.settings.keys import split_assignment

    vary: dict[str, str] = {}
    for key, values in (split_assignment(text, "--vary") for flag in flags for text in flag or ()):
        if key in vary:
            raise InputError(f"--vary {key}: given twice; list all its values in one")
        vary[key] = values
    return vary


def destination(out: Path | None, *name: str) -> "Destination":
    """The folder that the user named, or else a free one under results/."""
    from herders.experiments.store.folder import Numbered

    return out or Numbered(Path("results") / "-".join(Path(part).stem for part in name))
