"""The commands that serve pages to a browser."""

from pathlib import Path
from typing import Annotated

import typer

from herders.experiments.cli.options import Flags, takes

commands = typer.Typer()

Port = Annotated[int, typer.Option(metavar="P", help="The port; 0 takes any free one.")]
Open = Annotated[bool, typer.Option("--open/--no-open", help="Open the page in your browser.")]


@commands.command()
@takes("set", "plugin")
def app(
    flags: Flags,
    scenario: Annotated[
        str | None,
        typer.Argument(
            metavar="SCENARIO",
            help="A preset's name or a TOML file's path. By default fresh, or commons with --set.",
        ),
    ] = None,
    port: Port = 8765,
    host: Annotated[
        str, typer.Option(metavar="ADDRESS", help="Where to listen. The app has no login.")
    ] = "127.0.0.1",
    open_browser: Open = True,
) -> None:
    """Watch the pasture in a browser, play a herder, or bring your district's spreadsheet."""
    changes = flags.changes()
    scenario = scenario or ("commons" if changes else "fresh")
    from herders.experiments.app import serving

    serving.app(scenario, changes, port=port, host=host, open_browser=open_browser)


@commands.command()
@takes("plugin", "json")
def classroom(
    flags: Flags,
    port: Port = 8766,
    host: Annotated[
        str, typer.Option(metavar="ADDRESS", help="Where to listen. By default, the local network.")
    ] = "0.0.0.0",
    rooms: Annotated[
        Path, typer.Option(metavar="FILE", help="Where rooms are kept. Results go beside it.")
    ] = Path("results/rooms.sqlite"),
    open_browser: Open = True,
) -> None:
    """Play the commons with a class, who join from their phones."""
    flags.changes()
    from herders.experiments.classroom import serving

    serving.classroom(
        port=port, host=host, rooms=rooms, open_browser=open_browser, as_json=flags.json
    )
