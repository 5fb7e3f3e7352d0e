"""The command that serves the browser app."""

from typing import Annotated

import typer

from herders.experiments.cli.options import Plugins, ScenarioName, Set, checked_changes

commands = typer.Typer()


@commands.command()
def app(
    scenario: ScenarioName = "commons",
    assignments: Set = None,
    plugins: Plugins = None,
    port: Annotated[int, typer.Option(metavar="P", help="The port; 0 takes any free one.")] = 8765,
    host: Annotated[
        str, typer.Option(metavar="ADDRESS", help="Where to listen. The app has no login.")
    ] = "127.0.0.1",
    open_browser: Annotated[
        bool, typer.Option("--open/--no-open", help="Open the page in your browser.")
    ] = True,
) -> None:
    """Watch the pasture in a browser, change the rules, and see what follows."""
    changes = checked_changes(scenario, assignments, plugins)
    from herders.experiments.app import serving

    serving.app(scenario, changes, port=port, host=host, open_browser=open_browser)
