"""The tabs in one frame. Solara serves this module's `routes`."""

from typing import Any
from zlib import crc32

import solara

from herders.abm.scenario.scenario import Scenario
from herders.experiments.app.controls.settings import (
    FOR_A_GAME,
    FOR_A_RUN,
    FOR_THEORY,
    ScenarioPicker,
    Settings,
)
from herders.experiments.app.district.tab import MyDistrict
from herders.experiments.app.pasture.changes import ChangeTheRules
from herders.experiments.app.pasture.tab import Pasture
from herders.experiments.app.play import PlayAHerder
from herders.experiments.app.state.playback import update_counter
from herders.experiments.app.state.visit import Visit
from herders.experiments.app.theory import Theory
from herders.experiments.app.what_if.tab import WhatIf
from herders.experiments.app.widgets import STYLE, KeepPlace, Kept, Tag

PAGES = {
    "/": "Pasture",
    "/play": "Play a herder",
    "/district": "My district",
    "/what-if": "What if",
    "/theory": "Theory",
}

# The name and the scenario that each visitor starts from, which `serving.app` sets.
opening = ("commons", Scenario())


@solara.component
def Sidebar(visit: Visit, page: str) -> None:
    """On a phone it is a sheet under the results, so that both are in sight."""
    afresh = visit.openings.value, visit.district.value  # half-typed values go with their scenario
    is_open, set_open = solara.use_state(False)
    with Tag("aside", classes="open" * is_open):
        told = {"aria-expanded": str(is_open).lower()}
        solara.Button(
            "Scenario and settings",
            lambda: set_open(not is_open),
            classes=["handle"],
            text=True,
            attributes=told,
        )
        ScenarioPicker(visit)
        if page == "Pasture":
            ChangeTheRules(visit).key(f"interventions {afresh}")
        in_front = {"Theory": FOR_THEORY, "Play a herder": FOR_A_GAME}.get(page, FOR_A_RUN)
        Settings(visit, in_front, follows=page == "Theory").key(f"settings {afresh}")


@solara.component
def _KeptWork(visit: Visit) -> None:
    """Under a name of its own for each opening scenario, as another server may take this port."""
    update_counter.get()
    name = solara.use_memo(lambda: str(crc32(repr(opening).encode())), [])
    work = solara.use_memo(visit.saved, [visit.name.value, visit.own.value, visit.variants.value])
    Kept(
        name,
        {"work": work},
        lambda kept: visit.restore(kept["work"], kept["year"]),
        visit.run.value.year,
    )


@solara.component
def Layout(children: Any = ()) -> None:
    """It outlives a change of page, and so holds the visitor's state and all that she sees."""
    visit = solara.use_memo(lambda: Visit(*opening), [])
    page = PAGES.get(solara.use_router().path.rstrip("/"), "Pasture")
    with Tag("div", classes="herders site"):
        solara.Style(STYLE)
        solara.Title(f"{page} – herders")
        with Tag("header"):
            Tag("h1", "Herders on a shared pasture")
            with Tag("nav"):
                for path, name in PAGES.items():
                    with solara.Link(path):
                        Tag("span", name, aria_current="page" if name == page else "false")
        with Tag("div", classes="columns"):
            with Tag("main"):
                KeepPlace(page=page)
                _KeptWork(visit)
                Pasture(visit, page == "Pasture")
                PlayAHerder(visit, page == "Play a herder")
                MyDistrict(visit, page == "My district")
                WhatIf(visit, page == "What if")
                if page == "Theory":
                    Theory(visit)
            if page != "My district":
                Sidebar(visit, page)


@solara.component
def _InTheLayout() -> None:
    """A route must have a component."""


routes = [
    solara.Route(
        path.strip("/") or "/",
        component=_InTheLayout,
        label=name,
        layout=Layout if path == "/" else None,
    )
    for path, name in PAGES.items()
]


@solara.component
def PastureAlone(name: str, start: Scenario) -> None:
    """The Pasture page, for a notebook's cell."""
    visit = solara.use_memo(lambda: Visit(name, start), [])
    with Tag("div", classes="herders notebook"):
        solara.Style(STYLE)
        with Tag("div", classes="columns"):
            with Tag("main"):
                KeepPlace(page="")
                Pasture(visit)
            Sidebar(visit, "Pasture")
