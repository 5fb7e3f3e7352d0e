"""The Pasture page: a run to watch, driven by the controller of Mesa's SolaraViz.

`SolaraViz` itself is not used as the frame, as it names every tab "Page N" and cannot be told
to leave out its own sidebar.
"""

import solara

from herders.abm.scenario.scenario import Scenario
from herders.analysis.plots.paths import STATES_IN_WORDS
from herders.analysis.theory.prediction import caveat
from herders.experiments.app.pasture.changes import Changes
from herders.experiments.app.state.live import LiveRun, has_theory
from herders.experiments.app.state.playback import ModelController, Pace, Playback, update_counter
from herders.experiments.app.state.visit import Visit
from herders.experiments.app.widgets import Buttons, Choice, Download, Pictures, Problem, Tag
from herders.inputs.errors import in_one_line

# Milliseconds between steps, and years in each.
SPEEDS = {"Slow": (600, 1), "Normal": (120, 1), "5 years a step": (120, 5)}


@solara.component
def _Controller(visit: Visit, run: LiveRun, pace: Pace, speed: str) -> None:
    playback = solara.use_memo(lambda: Playback(run, pace), [])
    solara.use_effect(lambda: playback.release, [])
    ModelController(
        solara.use_reactive(playback),
        model_parameters={"on_reset": visit.reset},
        play_interval=solara.use_reactive(SPEEDS[speed][0]),
        render_interval=solara.use_reactive(SPEEDS[speed][1]),
        use_threads=solara.use_reactive(False),
    )


@solara.component
def _Transport(visit: Visit, run: LiveRun, pace: Pace, finished: bool, absences: object) -> None:
    """A new value of `absences` replaces the controller, and so stops the play."""
    speed, set_speed = solara.use_state("Normal")

    def to_the_end() -> None:
        visit.act(lambda run: run.advance(run.scenario.years))

    with Tag("div", classes="transport"):
        with Tag("div", classes="finished" * finished):
            _Controller(visit, run, pace, speed).key(f"{id(run)} {finished} {absences}")
        Buttons({"To the end": None if finished else to_the_end})
        Choice("Speed", {name: name for name in SPEEDS}, speed, set_speed, key="speed")


@solara.component
def Pasture(visit: Visit, shown: bool = True) -> None:
    """The run stops when its page is hidden, behind another of the app's or the browser's."""
    absences, set_absences = solara.use_state(0)
    turn, pace = update_counter.get(), solara.use_memo(Pace, [])
    run, view, problem = visit.run.value, None, ""
    try:
        view = run.view(visit.district.value) if shown else None
    except Exception as error:  # numbers past what can be drawn, as from a plug-in
        problem = f"This year cannot be drawn: {in_one_line(error)}"

    with Tag("div", classes="" if shown else "hidden"):
        with Tag("div", classes="transport"):
            _Transport(visit, run, pace, run.finished, (shown, absences))
            year = view.year if view else run.year
            told = f"year {year:,} of {run.scenario.years:,}"
            told = f"{run.units.year(year)} ({told})" if run.units.first_year else told.capitalize()
            Tag("div", told, classes="year")
        Problem(run.problem or problem)
        if view:
            story = Tag(
                "span",
                f"District {view.district}. " * bool(view.district) + view.story,
                classes="story",
            )
            Tag("p", story, f" {view.status}", classes="finding", role="status").key("status")
            Changes(visit).key("changes")
        pictures = view.pictures if view else {}
        named = {f"{title}, year {year}": png for title, png in pictures.items()}
        scene = view.scene if view else None
        Pictures(named, "run", scene, turn, pace.note, lambda: set_absences(lambda n: n + 1)).key(
            "panels"
        )
        if view:
            _Notes(run, run.scenario).key("notes")


@solara.component
def _Notes(run: LiveRun, scenario: Scenario) -> None:
    phases = (phase for own in scenario.pastures.values() for phase in own.timeline().values())
    policies = (own for phase in phases for own in phase.policy.values())
    notes = [
        "The picture and the incomes are those of one world. The text and the lines give means "
        "over all worlds, and the bands hold 50% and 90% of them. Upright lines mark changes.",
        "A calibration assumes the lichen, the number of herders and how unequal their herds are."
        * bool(run.units.tens_of_km2),
        *dict.fromkeys(type(policy).traits.leaves_out for policy in policies),
        "All of it follows from the scenario's assumptions, and is no forecast. It counts meat and "
        "money, and not herding's worth as a culture and a way of life.",
    ]
    with Tag("div"):
        if has_theory(scenario):
            theory = (
                f"Broken lines show where theory says the pasture comes to rest. {STATES_IN_WORDS}"
            )
            Tag("p", f"{theory} {caveat(scenario) or ''}", classes="note")
        Tag("p", " ".join(filter(None, notes)), classes="note")
        Download("Save results (CSV)", "years.csv", run.results_file).key("results")
