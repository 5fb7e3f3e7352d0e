"""The Theory page: steady-state profit against density, predation and the number of herders."""

from dataclasses import dataclass, replace

import solara
import solara.lab

from herders.abm.scenario.scenario import Scenario
from herders.abm.scenario.worlds import Worlds
from herders.analysis.metrics import METRICS
from herders.analysis.plots.paths import STATE_LABELS
from herders.analysis.plots.statics import TheoryPanels
from herders.analysis.theory import statics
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


@dataclass(frozen=True)
class Solved:
    page: Page
    pictures: dict[str, bytes]


def solve_and_draw(scenario: Scenario, panels: TheoryPanels) -> Solved:
    found, last = equilibrium(scenario), scenario.in_year(scenario.years)
    states = solved_states(found.to_json())
    pictures = {
        "Profit against density": panels.against_density(found.folder.read_table("curve"), states),
        "Profit against predation": panels.against_predation(
            statics.profit_by_predation(scenario), last.predators.pressure
        ),
        "Profit against the number of herders": panels.against_herders(
            statics.profit_by_herders(scenario), last.herder_count
        ),
    }
    page = found.page()
    blocks = [block for block in page.blocks if not isinstance(block, Chart)]
    return Solved(replace(page, blocks=blocks), pictures)


def under_doubt(scenario: Scenario, progress: Progress = silent) -> Table:
    """How far the steady states move over the values that the first worlds draw."""
    last = statics.for_good(scenario.in_year(scenario.years))
    drawn, certain = Worlds([scenario], range(DRAWS)).drawn, last.changed({"uncertain": False})
    worlds = []
    for world in range(DRAWS):
        progress("Solving", world, DRAWS)
        own = certain.changed({key: float(drawn[key][world]) for key in last.uncertain})
        worlds.append(statics.steady_states(own, ("fixed", "nash", "cooperative")))

    def spread(state: str, metric: str) -> str:
        values = [world[state][metric] for world in worlds if state in world]
        return " to ".join(METRICS[metric].format(end(values)) for end in (min, max))

    rows = [
        [label, spread(state, "density"), spread(state, "profit")]
        for state, label in STATE_LABELS.items()
        if any(state in world for world in worlds)
    ]
    note = f"The lowest and highest in {DRAWS} worlds. All else here is at the stated values."
    return Table(
        "Under doubt", ["", METRICS["density"].heading, METRICS["profit"].heading], rows, note
    )


def _attempt(scenario: Scenario, panels: TheoryPanels) -> Solved | str:
    try:
        return solve_and_draw(scenario, panels)
    except Exception as error:  # users' policies may raise anything
        return f"Theory has no answer for these settings: {in_one_line(error)}"


@solara.component
def Theory(visit: Visit) -> None:
    """With lichen the first solutions take seconds, so the tab opens before they are found."""
    opened = [visit.openings.value]
    first = solara.lab.use_task(
        lambda: _remember(visit.start.value), dependencies=opened, raise_error=False
    )
    with Tag("div"):
        if first.finished or first.error:
            _States(visit)
        else:
            Tag("p", "Solving…", classes="note")


def _remember(scenario: Scenario) -> None:
    statics.profit_by_predation(scenario)
    statics.profit_by_herders(scenario)


@solara.component
def _States(visit: Visit) -> None:
    scenario, panels = visit.start.value, solara.use_memo(TheoryPanels, [])
    solved = solara.use_memo(lambda: _attempt(scenario, panels), [scenario])
    with Tag("div"):
        if isinstance(solved, str):
            Problem(solved)
            return
        Tag("p", solved.page.finding, classes="finding", role="status")
        Pictures(solved.pictures, "theory")
        Tag(
            "p",
            "A steady state is where the herds and any lichen come to rest, under the settings of "
            "the scenario's last year. It leaves out chance, so the weather does not move it. "
            "In the commons each herder counts only the crowding that "
            "she bears herself, at the cooperative optimum all of it, and under open access none.",
            classes="note",
        )
        if scenario.in_year(scenario.years).uncertain:
            _UnderDoubt(scenario).key(f"doubt {id(scenario)}")
        with Tag("div").key("states"):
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
