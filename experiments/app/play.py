"""The Play a herder tab, which shows the game's own pages in a frame."""

from functools import cache
from typing import Any

import solara

from herders.abm.scenario.scenario import Scenario
from herders.experiments.app.state.live import LiveRun
from herders.experiments.app.state.playback import update_counter
from herders.experiments.app.state.visit import Visit
from herders.experiments.app.widgets import Tag
from herders.experiments.classroom import solo
from herders.experiments.game.lessons import saved_game

_PATH = "/game"


@cache
def game_pages() -> Any:
    from starlette.routing import Mount

    return Mount(_PATH, solo.pages())


@solara.component
def PlayAHerder(visit: Visit, shown: bool) -> None:
    update_counter.get()
    with Tag("div", classes="game" if shown else "hidden"):
        run = visit.run.value
        if shown and "" not in run.start.pastures:
            Tag("p", "The game is played on one pasture. Choose a scenario that is not a region.")
        elif shown:
            if run.changes:
                note = "A new game begins with the rules that you changed on the Pasture tab."
                Tag("p", f"{note} Icing winters keep their years.", classes="note")
            offer = solo.offer(visit.name.value, _with_changes(run))
            Tag("iframe", src=f"{_PATH}/solo/{offer}", title="The game").key(offer)


def _with_changes(run: LiveRun) -> Scenario:
    """A change may come too late in the run for a game to reach, so it holds from the start."""
    first = len(saved_game(run.start)[1]) + 1
    events = [
        {
            "year": first,
            "set": {k: first if k.endswith(".from_year") else v for k, v in e["set"].items()},
        }
        if "set" in e
        else e
        for e in run.changes
    ]
    return run.start.changed({"events": events}) if events else run.start
