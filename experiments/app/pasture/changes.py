"""The controls that change the rules while a run goes on, and the list of those changes."""

from collections.abc import Mapping
from functools import partial
from typing import Any

import solara

from herders.abm.scenario.scenario import Scenario
from herders.experiments.app.controls import interventions
from herders.experiments.app.controls.settings import layer_controls
from herders.experiments.app.state.districts import addressed, is_real, part
from herders.experiments.app.state.live import LiveRun
from herders.experiments.app.state.playback import update_counter
from herders.experiments.app.state.visit import Layer, Visit
from herders.experiments.app.widgets import Buttons, Chips, Problem, Tag, use_attempt, use_form
from herders.experiments.reports.wording import capital
from herders.inputs.errors import in_one_line


@solara.component
def ChangeTheRules(visit: Visit) -> None:
    update_counter.get()
    run = visit.run.value
    with Tag("section", aria_label="Change the rules"):
        Tag("h2", "Change the rules from next year")
        coming = part(run.coming, visit.district.value)
        _Form(visit, coming, run.year < run.scenario.years, run.can_undo)


@solara.component
def _Form(visit: Visit, coming: Scenario, has_years_left: bool, can_undo: bool) -> None:
    """`coming` holds next year's settings. This is not drawn again for a year like the last."""
    names, in_force = interventions.names(), interventions.in_force(coming)
    table, set_table = solara.use_state(interventions.first_offers()[0])
    district = visit.district.value
    drafts, check_form = solara.use_reactive(dict[str, Layer]()), use_form()
    real, shown, laid, problem = is_real(visit.start.value), [], coming, ""

    def layer() -> Layer:
        """Read at each use: during play, a click can come before a typed value is drawn."""
        return drafts.value.get(table) or interventions.first_layer(table, coming, real=real)

    try:
        laid = coming.changed(interventions.completed(layer(), coming))
        shown = interventions.settings_in(layer(), laid, real=real)
    except Exception as error:  # a plug-in may raise anything
        problem = f"This does not fit the scenario: {in_one_line(error)}"

    def note(changes: Mapping[str, Any]) -> None:
        draft = interventions.with_changes(layer(), changes, shown)
        coming.changed(interventions.completed(draft, coming))
        drafts.value = drafts.value | {table: draft}

    def apply(run: LiveRun) -> None:
        check_form()
        run.intervene(
            interventions.bringing_in(table, layer(), run.scenario, run.year + 1, district)
        )
        drafts.value = {}

    def during_the_run(action: Any) -> Any:
        return (lambda: visit.act(action)) if has_years_left else None

    verb = "Change" if table in (*in_force, interventions.PREDATORS) else "Bring in"
    actions = {verb: during_the_run(apply)}
    if table in in_force:
        actions["Lift"] = during_the_run(
            lambda run: run.intervene({"set": addressed({table: False}, district)})
        )

    with Tag("div"):
        Chips(names, table, in_force, set_table)
        Tag("p", interventions.meaning(table), classes="note")
        with Tag("div").key("settings"):
            Problem(problem)
            untimed = [own for own in shown if own.path[-1] not in interventions.TIMING]
            whole = laid.model_copy(update={"events": part(visit.scenario.value, district).events})
            layer_controls(untimed, whole, note)
        Buttons(actions, primary=verb).key("own")
        Buttons(
            {
                "Send an icing winter": during_the_run(lambda run: run.intervene({"icing": True})),
                "Undo": (lambda: visit.act(LiveRun.undo)) if can_undo else None,
            }
        ).key("any")
        if not has_years_left:
            Tag("p", "The run is over. Press Reset, or make it longer.", classes="note")


@solara.component
def Changes(visit: Visit) -> None:
    """Each change during the run. Those that are events, hers or a file's, can be removed."""
    visit.scenario.get()
    run, (problem, attempt) = visit.run.value, use_attempt()

    def remove(event: Any) -> None:
        attempt(lambda: visit.act(lambda run: run.remove(event)))

    with Tag("ul", classes="turns", aria_label="Changes"):
        for year, words, event in run.turns:
            late = " (after the run's end)" * (year > run.scenario.years)
            said = f"{capital(run.units.when(year))}{late}: {words}"
            named = {"aria-label": f"Remove: {said}"}
            on_click = partial(remove, event)
            button = (
                [solara.Button("Remove", on_click, text=True, attributes=named)] if event else []
            )
            Tag("li", Tag("span", said), *button)
        Problem(problem)
