"""A run in words, tables and figures. `found` is its JSON, and `theory` that of `equilibrium`."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import cache, partial
from typing import Any

import pandas as pd

from herders.abm.arrays.classes import HERD
from herders.abm.parameters.measures import DENSITY, long_run_years
from herders.abm.parameters.nature import SPECIES
from herders.analysis.metrics import DIED_OUT, METRICS, Metric
from herders.analysis.plots import paths as plots
from herders.experiments.batches.results import MOST_WORLDS_DRAWN, Simulated, premise
from herders.experiments.jobs import by_district, states
from herders.experiments.reports.page import Block, Chart, Page, Table
from herders.experiments.reports.units import Units, figure, period
from herders.experiments.reports.wording import capital
from herders.inputs.words import listed, percent

Json = Mapping[str, Any]


def page(run: Simulated, found: Json, theory: Json) -> Page:
    runs, rows = found["runs"], [("Simulated, long run", found["long_run"])]
    if predicted := found["predicted"]:
        rows.append(("Predicted by theory", predicted))
        rows += [("  or, coexisting", other) for other in predicted["others"]]
    rows += states.theory_rows({k: v for k, v in theory.items() if k != theory["predicted_kind"]})
    years, units = run.settings["years"], run.units
    span = period([units.year(years - long_run_years(years) + 1), units.year(years)])
    note = f"The long run is the last quarter, {span}, in {runs:,} replicate{'s' * (runs > 1)}."
    note += f" {theory['caveat']}" if theory.get("caveat") else ""
    tables = [states.state_table("Outcome beside theory", rows, note, units), _group_table(found)]
    blocks = [
        *run.failure_blocks(),
        *by_district.neighbours(run, "this scenario's rules, but for any cap in animals"),
        *tables,
        *(by_district.run_blocks(run, found["districts"]) if "districts" in found else ()),
        *_charts(run, runs, theory),
        *_doubt(found),
        premise(units),
    ]
    finding = " ".join(
        [
            _finding(run.settings, found, theory, units),
            *_breeding(run, found["metrics"]),
        ]
    )
    return Page(f"Herders on a shared pasture: {run.name}", finding, blocks)


def _doubted(found: Json) -> bool:
    return bool(found["drawn"]) and found["runs"] > 1


def _finding(settings: Json, found: Json, theory: Json, units: Units) -> str:
    state, optimum, means = found["long_run"], theory["cooperative"], found["metrics"]
    count = sum(group["count"] for group in found["groups"].values())
    who = f"These {count:,} herders" if count > 1 else "This herder"
    if state["density"] < 0.05:
        return f"The herds die out. {_against_theory(settings, found, theory, units)}"
    optimum = None if _doubted(found) else optimum  # each replicate has one of its own
    overgrazed = optimum and state["density"] > 1.15 * optimum["density"] > 0
    verdict = f"{who} overgraze{'s' * (count == 1)} the pasture. " if overgrazed else ""
    sentences = [
        f"{verdict}In the long run there are {units.animals(state)} and a market "
        f"profit of {units.money(state['profit'])} a year{units.per_area}.",
        _against_theory(settings, found, theory, units),
        states.against_optimum(state, optimum, units),
    ]
    if "lichen" in state:
        start = settings["lichen"].get("initial", settings["lichen"]["reference"])
        doubted = {"lichen.initial", "lichen.reference"} & found["drawn"].keys()
        then = "" if doubted or "districts" in found else f", against {start:,.0f} at the start"
        sentences.insert(1, f"The lichen then stands at {state['lichen']:,.0f} kg a hectare{then}.")
    if "agreement" in settings:
        sentences.append(f"{means['keepers']:.0%} of the herders keep the agreement.")
    if collapsed := means["collapse"]:
        sentences.append(f"Density fell below the collapse floor in {collapsed:.1%} of the runs.")
    return " ".join(filter(None, sentences))


def _breeding(run: Simulated, metrics: Json) -> Iterator[str]:
    """Where each species that breeds ends up."""
    for species in (name for name in SPECIES if f"{name}_shot" in run.yearly_columns):
        if "districts" not in run.settings:
            groups = run.paths(0, [species])[species].tail(long_run_years(run.settings["years"]))
            yield f"There are then {groups.mean(axis=None):.1f} {species} family groups."
    if gone := metrics.get(DIED_OUT):
        yield f"Predators that breed die out in {percent(gone)} of the runs."
    if below := metrics.get("below_goal"):
        yield f"The hunted predators are under their goal in {below:.0%} of the years."


def _against_theory(settings: Json, found: Json, theory: Json, units: Units) -> str:
    state = found["long_run"]
    if (predicted := theory["predicted"]) is None:
        return f"Theory makes no prediction: {theory['no_answer']['predicted']}."
    near = "a little under " if theory["predicted_kind"] == "open_access" else ""
    claim = f"Theory predicts {near}{units.herd_and_profit(predicted)}."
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
    means = "Means over the replicates."
    bands = "The line is the mean, and the bands hold 50% and 90% of the replicates."
    if runs > MOST_WORLDS_DRAWN:
        bands += f" The figures draw on at most the first {MOST_WORLDS_DRAWN:,}."

    units = run.units
    shown = {
        name: units[name] for name in (units.herd, "profit", "lichen") if name in run.metric_names
    }
    title = capital(listed(metric.label.lower() for metric in shown.values()))
    animals = "animals" if units.tens_of_km2 else DENSITY

    @cache
    def paths() -> dict[str, pd.DataFrame]:
        """For a real place, with every class's animals and losses in all."""
        own = run.paths()
        counted = ("density.", "killed_by_", *HERD) if units.tens_of_km2 else ()
        return own | {n: own[n] * own["area_km2"] / 10 for n in own if n.startswith(counted)}

    def lines(metric: Metric, columns: Mapping[str, str]) -> Any:
        return plots.side_by_side(metric, {label: paths()[name] for label, name in columns.items()})

    levels = states.solved_states(theory)
    charts: list[Block] = [
        Chart("outcome", title, bands, lambda: plots.outcome(paths(), levels, shown)),
        Chart(
            "herds", "Slaughter, herds and weights", means, lambda: plots.herds(paths(), animals)
        ),
        Chart(
            "losses",
            "Losses",
            f"Losses are {means.lower()}",
            lambda: plots.losses(paths(), animals),
        ),
    ]
    if len(groups := run.settings["herders"]) > 1:
        summer = replace(METRICS["density"], label="Summer herds", unit=animals)
        draw = partial(lines, summer, {name: f"density.{name}" for name in groups})
        charts.append(Chart("groups", "Each group's animals", means, draw))
    if "agreement" in run.settings:
        draw = partial(lines, METRICS["keepers"], {"Herders who keep the agreement": "keepers"})
        charts.append(Chart("keepers", "The agreement", means, draw))
    if "cap" in run.yearly_columns:
        draw = partial(lines, METRICS["count"], {"The herd": "count", "The cap": "cap"})
        charts.append(
            Chart("cap", "The cap and the herd", "Means, of the cap where there is one.", draw)
        )
    return charts
