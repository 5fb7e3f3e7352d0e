"""Saved steady states, as the reports show them."""

import math
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from herders.abm.arrays.classes import CLASSES
from herders.abm.scenario.loading import ScenarioLike
from herders.analysis.metrics import METRICS
from herders.analysis.plots.paths import STATE_LABELS
from herders.analysis.theory.state import State
from herders.experiments.reports.page import Table
from herders.experiments.reports.units import PER_AREA, Units

StateJson = Mapping[str, Any]


def name_of(scenario: ScenarioLike) -> str:
    """A preset's name or a file's stem. A results folder's scenario goes by the folder's name."""
    path = Path(scenario if isinstance(scenario, str | Path) else "scenario")
    return (path.name == "scenario.toml" and path.parent.name) or path.stem


def as_state(means: Mapping[str, float]) -> dict[str, Any]:
    """Long-run metrics in the form of a steady state."""
    return (
        {
            "density": means["density"],
            "profit": means["profit"],
            "slaughter_rate": {kind: means[f"{kind}_rate"] for kind in CLASSES},
            "transfers": means["transfers"],
            "weight": {kind: means[f"{kind}_weight"] for kind in CLASSES},
        }
        | ({"count": means["count"]} if "count" in means else {})
        | lichen_in(means)
    )


def lichen_in(values: Mapping[str, Any]) -> dict[str, float]:
    """The entry for lichen, where the pasture has any."""
    stock = values.get("lichen")
    return {} if stock is None or math.isnan(stock) else {"lichen": float(stock)}


def as_metrics(state: State) -> dict[str, float]:
    """A steady state in the form of long-run metrics."""
    metrics = {
        "density": state.density,
        "count": state.count or 0.0,
        "profit": state.profit,
        "transfers": state.transfers,
    }
    for kind, rate, weight in zip(CLASSES, state.slaughter_rate, state.weight, strict=True):
        metrics |= {f"{kind}_rate": rate, f"{kind}_weight": weight}
    return metrics | {"income": state.profit + state.transfers} | lichen_in(vars(state))


def solved_states(theory: Mapping[str, Any]) -> dict[str, StateJson]:
    return {name: theory[name] for name in STATE_LABELS if theory.get(name)}


def state_table(
    title: str, rows: list[tuple[str, StateJson]], note: str = "", units: Units = PER_AREA
) -> Table:
    paid = any(state["transfers"] for _, state in rows)
    metrics = [units.herd, "profit", *(["transfers"] if paid else [])]
    optimum, labels = STATE_LABELS["cooperative"], [label for label, _ in rows]
    rows = [(label, {**own, "transfers": None} if label == optimum else own) for label, own in rows]
    lichen = any(lichen_in(state) for _, state in rows)
    cells = [
        [
            label,
            *(units[name].format(state[name]) for name in metrics),
            *(METRICS[f"{kind}_rate"].format(state["slaughter_rate"][kind]) for kind in CLASSES),
            METRICS["calf_weight"].format(state["weight"]["calf"]),
            *([f"{state['lichen']:,.0f}" if lichen_in(state) else ""] if lichen else []),
        ]
        for label, state in rows
    ]
    slaughter = [f"{kind.title()} slaughter" for kind in CLASSES]
    header = ["", *(METRICS[name].label for name in metrics), *slaughter, "Calf weight, kg"]
    header += ["Lichen, kg/ha"] if lichen else []
    if paid and optimum in labels:
        note += " The optimum is worked out without transfers."
    steady = {label: own["profit"] for label, own in rows if label in STATE_LABELS.values()}
    if optimum in steady and round(max(steady.values())) > round(steady[optimum]):
        note += (
            " The optimum is the best over time, with later years discounted, so a state that"
            " keeps more animals or lichen can earn a little more each year."
        )
    if STATE_LABELS["fixed"] in labels:
        note += " 'Fixed rates' is the pasture if all slaughtered at the fixed or usual rates."
    return Table(
        title,
        header,
        cells,
        f"{units.note} Slaughter is a share of the class. {note.strip()}".strip(),
    )


def theory_rows(theory: Mapping[str, Any]) -> list[tuple[str, StateJson]]:
    rows = []
    for name, state in solved_states(theory).items():
        rows.append((STATE_LABELS[name], state))
        rows += [("  or, coexisting", other) for other in state["others"]]
    return rows


def against_optimum(state: StateJson, optimum: StateJson | None, units: Units = PER_AREA) -> str:
    """How a state compares with the cooperative optimum, as a sentence."""
    if not optimum or optimum["profit"] <= 0:
        return ""
    crowding, earned = (
        state[units.herd] / optimum[units.herd] - 1,
        state["profit"] / optimum["profit"],
    )
    best = units.herd_and_profit(optimum)
    if abs(crowding) < 0.05 and earned > 0.95:
        return f"That is about the cooperative optimum of {best}."
    windfall = " So much usually means that herds are being sold down." if earned > 1.02 else ""
    side = "more" if crowding > 0 else "fewer"
    money = f"{earned:.0%} of its profit" if earned > 0 else "no profit"
    return (
        f"The cooperative optimum is {best}, so this is {abs(crowding):.0%} {side} animals "
        f"for {money}.{windfall}"
    )
