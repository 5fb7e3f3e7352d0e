"""What `run`, `equilibrium` and `compare` add for a region: each district by itself."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from herders.analysis.plots import paths as plots
from herders.experiments.batches.results import Simulated
from herders.experiments.jobs import states
from herders.experiments.reports.page import Block, Chart, Table, Text
from herders.experiments.store import parts
from herders.inputs.words import listed

Json = Mapping[str, Any]
_MOST_DRAWN = 12


def of_run(run: Simulated, predicted: Json | None) -> dict[str, Any]:
    """District → its `long_run`, and the state that is `predicted` for it."""
    means = parts.read_means(run.folder, "districts", ["district"], run.metric_names)
    return {
        name: {
            "long_run": states.as_state(means.loc[name].to_dict()),
            "predicted": predicted and predicted["districts"][name],
        }
        for name in run.settings["districts"]
    }


def neighbours(study: Simulated, rules: str) -> list[Block]:
    """Who grazes beside the region, and under which `rules`."""
    stated = study.folder.asked["scenario"].get("districts", {})
    if not (names := [name for name, own in stated.items() if own.get("neighbour")]):
        return []
    text = (
        f"These figures leave out the neighbouring district{'s' * bool(names[1:])} "
        f"{listed(names)}. Those herds graze the winter range under {rules}."
    )
    return [Text(text, in_terminal=True)]


def run_blocks(run: Simulated, districts: Json) -> list[Block]:
    rows: list[tuple[str, Json]] = []
    for name, own in districts.items():
        part = run.part_of_whole(name)
        for label, state in ((name, own["long_run"]), ("  in theory", own["predicted"])):
            if state:
                rows.append((label, state | {k: state[k] * part for k in ("profit", "transfers")}))
    table = states.state_table("Each district in the long run", rows, units=run.units)
    table = replace(table, note=table.note.replace("whole pasture", "whole district"))
    if len(districts) > _MOST_DRAWN:
        return [table]

    def draw() -> Any:
        means = parts.read_means(run.folder, "years", ["district", "year"], [run.units.herd])
        paths = means[[run.units.herd]].rename(index=run.units.year, level="year")
        return plots.side_by_side(run.units[run.units.herd], {n: paths.loc[n] for n in districts})

    return [table, Chart("districts", "Each district's herd", "Means over the replicates.", draw)]


def agreeing(theory: Json) -> str:
    """How near the region comes to its optimum if each district agrees within itself."""
    apart, best = theory.get("by_district"), theory["cooperative"]
    if not (apart and best and best["profit"] > 0 and len(best["districts"]) > 1):
        return ""
    share = apart["profit"] / best["profit"]
    return f"If each district acted as one owner, they would earn {share:.1%} of that profit."


def theory_blocks(theory: Json) -> list[Block]:
    """Each district in each steady state, and the taxes that would bring it to the optimum."""
    solved = states.solved_states(theory)
    rows = [
        (f"{name}: {plots.STATE_LABELS[kind]}", state["districts"][name])
        for name in next(iter(solved.values()), {}).get("districts", ())
        for kind, state in solved.items()
    ]
    taxes = [
        [name, f"{own['head']:z,.1f}", f"{own['winter']:z,.1f}"]
        for name, own in theory["corrective_taxes"].items()
        if own["head"] is not None
    ]
    header = ["District", "Head tax, NOK per animal a year", "Winter tax, NOK per animal spared"]
    note = "Together they bring strategic herders to the region's optimum."
    tables = [states.state_table("Each district", rows), Table("Taxes", header, taxes, note)]
    return [table for table in tables if table.rows]
