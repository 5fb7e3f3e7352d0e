"""What one visitor has set up. The tabs share it, and no other visitor does."""

import json
from collections.abc import Callable, Mapping, Sequence
from itertools import count
from pathlib import PurePath
from typing import Any, NamedTuple

import solara

from herders.abm.scenario.loading import load_scenario, presets, scenario_from_text
from herders.abm.scenario.region import from_table
from herders.abm.scenario.scenario import Scenario
from herders.abm.scenario.stacking import value_at
from herders.experiments.app.state.districts import addressed, part
from herders.experiments.app.state.live import EventTable, LiveRun
from herders.experiments.app.state.playback import force_update
from herders.experiments.app.state.words import shorten
from herders.experiments.limits import check_asked, read_upload
from herders.inputs.settings.keys import dotted

Layer = dict[str, Any]  # dotted key → value

EDITED = ", edited"
MOST_OWN = 12  # scenarios, after which the oldest goes


def preset_names(*, policies: bool = False) -> list[str]:
    """The whole scenarios, or else the policy presets that are laid over one."""
    return [n for n, path in presets().items() if (path.parent.name == "policies") == policies]


class Work(NamedTuple):
    start: Scenario
    changes: Sequence[EventTable] = ()


class Visit:
    """Every method either succeeds, or raises and leaves the last good run as it was.

    A scenario that she edits becomes one of her `own`, so opening another loses nothing.
    """

    def __init__(self, name: str, start: Scenario) -> None:
        self.run, self.openings = solara.reactive(LiveRun(start)), solara.reactive(0)
        self.start, self.scenario = solara.reactive(start), solara.reactive(start)
        is_preset = name in preset_names() and load_scenario(name) == start
        self.name = solara.reactive(name if is_preset else _own_name(name))
        self.own = solara.reactive({} if is_preset else {self.name.value: Work(start)})
        self.variants = solara.reactive(dict[str, dict[str, Layer]]())  # by `origin`
        self.district = solara.reactive("")  # of a region, that the controls and charts are for
        self._begin(self.name.value, start)

    @property
    def origin(self) -> str:
        """The name of her scenario before any edit."""
        return self.name.value.partition(EDITED)[0]

    def _begin(self, name: str, scenario: Scenario) -> None:
        names = (f"{name}{EDITED}{f' {n}' * (n > 1)}" for n in count(1))
        self._if_edited = (
            name if EDITED in name else next(n for n in names if n not in self.own.value)
        )
        self._opened = name, scenario
        self._set_aside: dict[tuple[str, str, str | bool], Layer] = {}

    def _open(self, name: str, run: LiveRun) -> None:
        self._begin(name, run.scenario)
        self.district.value = ""
        self.openings.value += 1  # first, or the new scenario's controls would be replaced again
        self.run.value = run
        self._note()

    def _note(self) -> None:
        """Take up what has been done to the run."""
        run, (name, opened) = self.run.value, self._opened
        own = {key: work for key, work in self.own.value.items() if key != self._if_edited}
        if run.scenario != opened or EDITED in name:
            own[name := self._if_edited] = Work(run.start, run.changes)
        self.own.value = dict([*own.items()][-MOST_OWN:])
        self.start.value, self.scenario.value, self.name.value = run.start, run.scenario, name

    def pick(self, name: str, year: int = 0) -> None:
        """Open a preset, or one of her own scenarios again."""
        if name in self.own.value:
            self._open(name, LiveRun(*self.own.value[name], year))
        elif name in preset_names():
            self._open(name, LiveRun(load_scenario(name), (), year))

    def upload(self, file_name: str, data: bytes) -> None:
        text, _ = read_upload(file_name, data)
        self.adopt(PurePath(file_name).stem, scenario_from_text(text, file_name, regions=True))

    def adopt(self, name: str, start: Scenario) -> None:
        """Open a scenario of her own. It replaces one of that name, and that one's variants."""
        run, name = LiveRun(start), _own_name(name)
        others = {key: work for key, work in self.own.value.items() if key != name}
        self.own.value = others | {name: Work(start)}
        self.variants.value = {key: own for key, own in self.variants.value.items() if key != name}
        self._open(name, run)

    def reset(self) -> None:
        """Back to year 0 with the same settings, but without the changes made during the run."""
        self.run.value = LiveRun(self.start.value)
        self._note()

    def change(self, changes: Mapping[str, Any]) -> None:
        start = self.start.value.changed(addressed(check_asked(changes), self.district.value))
        self.act(lambda run: run.revise(start))

    def switch(self, key: str, to: str | bool, first: Layer | None = None) -> None:
        """Turn a table on or off, or choose a strategy. Switching back restores what that drops."""
        district = self.district.value
        before = part(self.start.value, district)
        aside = self._set_aside.get((district, key, to), first or {})
        self.change({key: {} if to is True else to} | aside)
        was, kept = value_at(before, key), dotted(part(self.start.value, district).table())
        dropped = {
            k: own for k, own in dotted(before.table()).items() if k not in kept and own != {}
        }
        self._set_aside[district, key, was if isinstance(was, str) else was is not None] = dropped

    def act(self, action: Callable[[LiveRun], None]) -> None:
        """Do something to the run, and redraw."""
        action(self.run.value)
        self._note()
        force_update()

    def saved(self) -> str:
        """Her scenarios and variants, as JSON for the browser to keep."""
        own = {name: (work.start.table(), work.changes) for name, work in self.own.value.items()}
        return json.dumps({"name": self.name.value, "own": own, "variants": self.variants.value})

    def restore(self, saved: str, year: int) -> None:
        """What comes from a browser is checked as an upload is."""
        kept = json.loads(saved)
        self.own.value = {
            name: Work(from_table(check_asked(start)), check_asked({"events": made})["events"])
            for name, (start, made) in [*kept["own"].items()][:MOST_OWN]
        }
        self.variants.value = kept["variants"]
        self.pick(kept["name"], year)


def _own_name(name: str) -> str:
    """One that hides no preset, and no edited scenario."""
    name = shorten(name.replace(EDITED, " edited"), 40) or "mine"
    return f"my {name}" if name in preset_names() else name
