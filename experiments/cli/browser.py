"""The command that serves the browser app."""

from typing import Annotated

import typer

from herders.experiments.cli.options import Flags, takes

commands = typer.Typer()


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
    port: Annotated[int, typer.Option(metavar="P", help="The port; 0 takes any free one.")] = 8765,
    host: Annotated[
        str, typer.Option(metavar="ADDRESS", help="Where to listen. The app has no login.")
    ] = "127.0.0.1",
    open_browser: Annotated[
        bool, typer.Option("--open/--no-open", help="Open the page in your browser.")
    ] = True,
) -> None:
    """Watch the pasture in a browser, play a herder, or bring your district's spreadsheet."""
    changes = flags.changes()
    scenario = scenario or ("commons" if changes else "fresh")
    from herders.experiments.app import serving

    serving.app(scenario, changes, port=port, host=host, open_browser=open_browser)
