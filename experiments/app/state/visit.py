"""What one visitor has set up. The tabs share it, and no other visitor does."""

from collections.abc import Callable, Mapping
from pathlib import PurePath
from typing import Any

import solara

from herders.abm.scenario.loading import load_scenario, presets, scenario_from_text
from herders.abm.scenario.scenario import Scenario
from herders.experiments.app.state.live import LiveRun
from herders.experiments.app.state.playback import force_update
from herders.experiments.app.state.words import shorten
from herders.experiments.limits import check_asked, read_upload


def preset_names(*, policies: bool = False) -> list[str]:
    """The whole scenarios of one pasture, or else the policy presets that are laid over one."""
    whole = {name: path.parent.name != "policies" for name, path in presets().items()}
    return [name for name in whole if whole[name] != policies and name != "region"]


class Visit:
    """Every method either succeeds, or raises and leaves the last good run as it was."""

    def __init__(self, name: str, start: Scenario) -> None:
        self.run = solara.reactive(LiveRun(start))
        self.start = solara.reactive(start)
        is_preset = name in preset_names() and load_scenario(name) == start
        self.own = solara.reactive({} if is_preset else _own(name, start))
        self.name = solara.reactive(next(iter(self.own.value), name))
        self.openings = solara.reactive(0)

    def _open(self, name: str, start: Scenario) -> None:
        run = LiveRun(start)
        self.openings.value += 1  # first, or the new scenario's controls would be replaced again
        self.start.value, self.name.value, self.run.value = start, name, run

    def pick(self, name: str) -> None:
        """Open a preset, or the visitor's own scenario again."""
        if name in self.own.value:
            self._open(name, self.own.value[name])
        elif name in preset_names():
            self._open(name, load_scenario(name))

    def upload(self, file_name: str, data: bytes) -> None:
        text, _ = read_upload(file_name, data)
        self.adopt(PurePath(file_name).stem, scenario_from_text(text, file_name))

    def adopt(self, name: str, start: Scenario) -> None:
        """Open a scenario of the visitor's own, which she can then pick again."""
        own = _own(name, start)
        self._open(*next(iter(own.items())))
        self.own.value = own

    def reset(self) -> None:
        """Back to year 0 with the same settings, but without the changes made during the run."""
        self.run.value = LiveRun(self.start.value)

    def change(self, changes: Mapping[str, Any]) -> None:
        start = self.start.value.changed(check_asked(changes))
        self.act(lambda run: run.revise(start))
        self.start.value = start

    def act(self, action: Callable[[LiveRun], None]) -> None:
        """Do something to the run, and redraw."""
        action(self.run.value)
        force_update()


def _own(name: str, start: Scenario) -> dict[str, Scenario]:
    """A visitor's scenario, under a name that hides no preset."""
    return {f"my {name}" if name in preset_names() else shorten(name, 40) or "mine": start}
