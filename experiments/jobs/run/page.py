"""A run in words, tables and figures. `found` is its JSON, and `theory` that of `equilibrium`."""

from collections.abc import Mapping
from functools import cache, partial
from typing import Any

from herders.abm.parameters.measures import long_run_years
from herders.analysis.plots import paths as plots
from herders.experiments.batches.results import MOST_WORLDS_DRAWN, PREMISE, Simulated
from herders.experiments.jobs import states
from herders.experiments.reports.page import Block, Chart, Page, Table
from herders.experiments.reports.wording import figure

Json = Mapping[str, Any]


def page(run: Simulated, found: Json, theory: Json) -> Page:
    runs, rows = found["runs"], [("Simulated, long run", found["long_run"])]
    if predicted := found["predicted"]:
        rows.append(("Predicted by theory", predicted))
        rows += [("  or, coexisting", other) for other in predicted["others"]]
    rows += states.theory_rows({k: v for k, v in theory.items() if k != theory["predicted_kind"]})
    span = _years(run.settings, run.settings["years"] - long_run_years(run.settings["years"]) + 1)
    note = f"The long run is the last quarter, {span}, in {runs:,} replicate{'s' * (runs > 1)}."
    note += f" {theory['caveat']}" if theory.get("caveat") else ""
    tables = [states.state_table("Outcome beside theory", rows, note), _group_table(found)]
    blocks = [*run.failure_blocks(), *tables, *_charts(run, runs, theory), *_doubt(found), PREMISE]
    finding = _finding(run.settings, found, theory)
    return Page(f"Herders on a shared pasture: {run.name}", finding, blocks)


def _years(settings: Json, start: int) -> str:
    """From a year of the run to its last, by the calendar if the scenario has one."""
    before = (settings.get("first_year") or 1) - 1
    first, last = before + start, before + settings["years"]
    return f"year {last}" if first == last else f"years {first} to {last}"


def _doubted(found: Json) -> bool:
    return bool(found["drawn"]) and found["runs"] > 1


def _finding(settings: Json, found: Json, theory: Json) -> str:
    state, optimum, means = found["long_run"], theory["cooperative"], found["metrics"]
    count = sum(group["count"] for group in found["groups"].values())
    who = f"These {count:,} herders" if count > 1 else "This herder"
    if state["density"] < 0.05:
        return f"The herds die out. {_against_theory(settings, found, theory)}"
    optimum = None if _doubted(found) else optimum  # each replicate has one of its own
    overgrazed = optimum and state["density"] > 1.15 * optimum["density"] > 0
    verdict = f"{who} overgraze{'s' * (count == 1)} the pasture. " if overgrazed else ""
    sentences = [
        f"{verdict}In the long run there are {state['density']:.1f} animals and a market "
        f"profit of {state['profit']:,.0f} NOK a year per 10 km².",
        _against_theory(settings, found, theory),
        states.against_optimum(state, optimum),
    ]
    if "lichen" in state:
        start = settings["lichen"].get("initial", settings["lichen"]["reference"])
        doubted = {"lichen.initial", "lichen.reference"} & found["drawn"].keys()
        then = "" if doubted else f", against {start:,.0f} at the start"
        sentences.insert(1, f"The lichen then stands at {state['lichen']:,.0f} kg a hectare{then}.")
    if "agreement" in settings:
        sentences.append(f"{means['keepers']:.0%} of the herders keep the agreement.")
    if collapsed := means["collapse"]:
        sentences.append(f"Density fell below the collapse floor in {collapsed:.1%} of the runs.")
    return " ".join(filter(None, sentences))


def _against_theory(settings: Json, found: Json, theory: Json) -> str:
    state = found["long_run"]
    if (predicted := theory["predicted"]) is None:
        return f"Theory makes no prediction: {theory['no_answer']['predicted']}."
    near = "a little under " if theory["predicted_kind"] == "open_access" else ""
    density, profit = predicted["density"], predicted["profit"]
    claim = f"Theory predicts {near}{density:.1f} animals and {profit:,.0f} NOK."
    densities = [steady["density"] for steady in (predicted, *predicted["others"])]
    if any(abs(state["density"] - steady) <= 0.05 * steady + 0.05 for steady in densities):
        return claim
    if _doubted(found):
        why = "It is a steady state for one set of values, and each replicate drew its own."
    elif not settings["stochastic"]:
        why = "It is a steady state, at which these runs have not settled."
    elif theory["predicted_kind"] == "agreement":
        why = "That leaves out chance, which can break an agreement that only just holds."
    else:
        why = "It is a steady state without chance: chance, or too few years, can explain the gap."
    return f"{claim} {why}"


def _group_table(found: Json) -> Table:
    shares = (found["predicted"] or {}).get("herd_shares") or {}
    expected = {name: f"{share:.1%}" for name, share in shares.items()}
    rows = [
        [name, g["strategy"], f"{g['count']:,}", f"{g['herd_share']:.1%}", expected.get(name, "–")]
        for name, g in found["groups"].items()
    ]
    header = ["Group", "Strategy", "Herders", "Share of the animals", "In theory"]
    return Table("Groups", header, rows, in_terminal=len(rows) > 1)


def _doubt(found: Json) -> list[Block]:
    if not found["drawn"]:
        return []
    alone = found["runs"] == 1
    shown = {"mean": "Value"} if alone else {"low": "Lowest", "mean": "Mean", "high": "Highest"}
    rows = [[key, *(figure(own[end]) for end in shown)] for key, own in found["drawn"].items()]
    note = "Theory uses these too." if alone else "Theory uses the scenario's own values instead."
    header = ["Uncertain key", *shown.values()]
    return [Table("Values drawn", header, rows, note, in_terminal=alone)]


def _charts(run: Simulated, runs: int, theory: Json) -> list[Block]:
    paths, means = cache(run.paths), "Means over the replicates."
    bands = "The line is the mean, and the bands hold 50% and 90% of the replicates."
    if runs > MOST_WORLDS_DRAWN:
        bands += f" The figures draw on at most the first {MOST_WORLDS_DRAWN:,}."

    title = "Density, profit and lichen" if "lichen" in run.settings else "Density and profit"

    def outcome() -> Any:
        return plots.outcome(paths(), states.solved_states(theory))

    def lines(metric: str, columns: Mapping[str, str]) -> Any:
        named = {label: paths()[column] for label, column in columns.items()}
        return plots.side_by_side(metric, named)

    charts: list[Block] = [
        Chart("outcome", title, bands, outcome),
        Chart("herds", "Slaughter, herds and weights", means, lambda: plots.herds(paths())),
        Chart("losses", "Losses", f"Losses are {means.lower()}", lambda: plots.losses(paths())),
    ]
    if len(groups := run.settings["herders"]) > 1:
        draw = partial(lines, "density", {name: f"density.{name}" for name in groups})
        charts.append(Chart("groups", "Each group's animals", means, draw))
    if "agreement" in run.settings:
        draw = partial(lines, "keepers", {"Herders who keep the agreement": "keepers"})
        charts.append(Chart("keepers", "The agreement", means, draw))
    return charts
