"""The Theory page: steady-state profit against density, predation and the number of herders."""

import threading
from collections.abc import Iterator
from dataclasses import dataclass, field, replace

import solara
import solara.lab

from herders.abm.scenario.region import Region
from herders.abm.scenario.scenario import Scenario
from herders.abm.scenario.worlds import Worlds
from herders.analysis.metrics import METRICS, Metric
from herders.analysis.plots.paths import STATE_LABELS, STATES_IN_WORDS
from herders.analysis.plots.statics import TheoryPanels
from herders.analysis.theory import statics
from herders.experiments.app.pasture.changes import Changes
from herders.experiments.app.state.districts import units_of
from herders.experiments.app.state.visit import Visit
from herders.experiments.app.widgets import Pictures, Problem, Tag
from herders.experiments.app.widgets.blocks import show_blocks
from herders.experiments.app.widgets.jobs import job_controls, use_job
from herders.experiments.jobs.equilibrium import equilibrium
from herders.experiments.jobs.states import solved_states
from herders.experiments.progress import Progress, silent
from herders.experiments.reports.page import Chart, Page, Table
from herders.inputs.errors import in_one_line

DRAWS = 12


@dataclass(frozen=True, eq=False)
class Solved:
    scenario: Scenario
    page: Page | None
    pictures: dict[str, bytes] = field(default_factory=dict)
    problem: str = ""
    complete: bool = True


def solve_and_draw(scenario: Scenario, panels: TheoryPanels) -> Iterator[Solved]:
    """The answer as it comes. The finding is first, as with lichen the curves take seconds."""
    found, last = equilibrium(scenario), scenario.in_year(scenario.years)
    page, units = found.page(), units_of(scenario)
    page = replace(page, blocks=[block for block in page.blocks if not isinstance(block, Chart)])
    yield Solved(scenario, page, complete=isinstance(scenario, Region))
    if isinstance(scenario, Region):  # which has tables alone
        return
    predation = statics.profit_by_predation(scenario)
    yield Solved(scenario, page, complete=False)
    panels.profit, panels.herd = units["profit"], METRICS["density"]
    if units.tens_of_km2:
        panels.herd = Metric("Reindeer", "in summer", 0, "", scale=units.tens_of_km2)
    curve, states = found.folder.read_table("curve"), solved_states(found.to_json())
    pictures = {
        "Profit against density": panels.against_density(curve, states),
        "Profit against predation": panels.against_predation(predation, last.predators.pressure),
        "Profit against the number of herders": panels.against_herders(
            statics.profit_by_herders(scenario), last.herder_count
        ),
    }
    yield Solved(scenario, page, pictures)


def under_doubt(scenario: Scenario, progress: Progress = silent) -> Table:
    """How far the steady states move over the values that the first worlds draw."""
    last, units = statics.for_good(scenario.in_year(scenario.years)), units_of(scenario)
    drawn, certain = Worlds([scenario], range(DRAWS)).drawn, last.changed({"uncertain": False})
    worlds = []
    for world in range(DRAWS):
        progress("Solving", world, DRAWS)
        own = certain.changed({key: float(drawn[key][world]) for key in last.uncertain})
        worlds.append(statics.steady_states(own, statics.BESIDE_A_RUN))

    def spread(state: str, metric: str) -> str:
        values = [world[state][metric] for world in worlds if state in world]
        return " to ".join(units[metric].format(end(values)) for end in (min, max))

    rows = [
        [label, spread(state, units.herd), spread(state, "profit")]
        for state, label in STATE_LABELS.items()
        if any(state in world for world in worlds)
    ]
    note = f"The lowest and highest in {DRAWS} worlds. All else here is at the stated values."
    return Table(
        "Under doubt", ["", units[units.herd].heading, units["profit"].heading], rows, note
    )


@solara.component
def Theory(visit: Visit) -> None:
    """It solves in a thread, and greys out whatever is still the answer to an earlier question."""
    scenario = visit.scenario.value
    panels, turn = solara.use_memo(lambda: (TheoryPanels(), threading.Lock()), [])
    answer: solara.Reactive[Solved | None] = solara.use_reactive(None)

    def solve() -> None:
        with turn:
            stages = solve_and_draw(scenario, panels)
            try:
                while visit.scenario.peek() == scenario and (stage := next(stages, None)):
                    old = answer.peek()
                    answer.value = (
                        stage
                        if stage.complete or not old
                        else replace(stage, pictures=old.pictures)
                    )
            except Exception as error:  # users' policies may raise anything
                problem = f"Theory has no answer for these settings: {in_one_line(error)}"
                answer.value = Solved(scenario, None, problem=problem)

    solara.lab.use_task(solve, dependencies=[scenario], raise_error=False)
    solved = answer.value
    answered = solved is not None and solved.scenario == scenario
    done = solved is not None and answered and solved.complete
    with Tag("div"):
        working = (
            "Solving… Anything in grey is for your earlier settings." if solved else "Solving…"
        )
        Tag("p", "" if done else working, classes="solving", role="status")
        if solved is None or solved.page is None:
            Problem(solved.problem if solved and answered else "")
            return
        stale = "" if answered else "stale"
        Tag("p", solved.page.finding, classes=f"finding {stale}", role="status").key("finding")
        Changes(visit).key("changes")
        Pictures(solved.pictures, "theory" if done else "theory stale").key("pictures")
        counted = ", with every change listed above" if visit.run.value.turns else ""
        Tag(
            "p",
            "A steady state is where the herds and any lichen come to rest, under the settings of "
            f"the run's last year{counted}. It leaves out chance, so the weather does not move it. "
            + STATES_IN_WORDS,
            classes="note",
        ).key("note")
        if scenario.in_year(scenario.years).uncertain and not isinstance(scenario, Region):
            _UnderDoubt(scenario).key(f"doubt {id(scenario)}")
        with Tag("div", classes=stale).key("states"):
            show_blocks(solved.page.blocks, {})


@solara.component
def _UnderDoubt(scenario: Scenario) -> None:
    """It takes many solutions, so it waits to be asked for."""
    table: solara.Reactive[Table | None] = solara.use_reactive(None)
    job = use_job(lambda progress: table.set(under_doubt(scenario, progress)))
    with Tag("div"):
        if table.value:
            show_blocks([table.value], {})
        else:
            job_controls(job, "Solve under doubt", ready=True)
