"""Skonhoft's (2006) tables of moose harvests, and the cost of a wolf pack."""

from collections.abc import Callable, Iterator
from dataclasses import asdict

import pandas as pd

from herders.analysis.hunting.moose import rules as hunting
from herders.analysis.hunting.moose.rules import cost_of_wolves, steady_state
from herders.analysis.hunting.moose.settings import MooseSettings
from herders.analysis.plots import hunting as plots
from herders.experiments.jobs.studies.study import Cell, StudyResults, compare
from herders.experiments.progress import Progress
from herders.experiments.reports.page import Block, Chart

SOURCE = (
    "Skonhoft (2006, Ecological Economics): what a wolf pack costs the landowners who sell moose "
    "hunting in the Koppang area."
)
_MONEY = "1,000 NOK"
_PACKS = (0.0, 0.05, 0.10)
# Stock, harvest and profit under each pack.
_STEADY_STATES = {
    "threshold": [(1750, 411, 2765), (1750, 324, 2065), (1750, 236, 1365)],
    "proportional": [(1266, 380, 2659), (894, 268, 1877), (521, 156, 1095)],
    "quota": [(3004, 200, 699), (2542, 200, 837), (2017, 200, 995)],
    "most_profit": [(1610, 409, 2786), (1424, 326, 2179), (1238, 252, 1647)],
    "planner": [(1145, 362, 2553), (959, 279, 1947)],
}
_LOW_THRESHOLD_PROFIT = {0.0: 2205, 0.05: 1855}
_SURPLUS = [
    ("most_profit", 0.0, 1176),
    ("proportional", 0.0, 1393),
    ("planner", 0.0, 1408),
    ("planner", 0.05, 988),
]
_BREAK_EVEN = [
    ("most_profit", {"predation": 0.05, "traffic_damage": 0.0}, 607),
    ("most_profit", {"predation": 0.10, "traffic_damage": 0.0}, 1139),
    ("planner", {"predation": 0.05}, 420),
    ("planner", {"predation": 0.10}, 767),
    ("planner", {"predation": 0.05, "traffic_damage": 1500.0}, 327),
]
_PRICES = {
    "Base values": {},
    "Licence 12,000 NOK": {"price": 12_000.0},
    "Traffic damage 1,500 NOK": {"traffic_damage": 1500.0},
}


def study(progress: Progress, workers: int | None = None) -> StudyResults:
    base = MooseSettings()
    rules = pd.DataFrame(
        {"rule": rule, **asdict(steady_state(base, rule))} for rule in hunting.RULES
    )
    curves = [
        hunting.break_even_curve(MooseSettings.model_validate(changes), 0.15).assign(prices=name)
        for name, changes in _PRICES.items()
    ]
    cells = [*_steady_states(), *_welfare(), *_misprints()]
    progress("Moose", 1, 1)
    return StudyResults(cells, {"rules": rules, "break_even": pd.concat(curves)})


def _case(rule: str, **changes: float) -> str:
    words = [rule, *(f"{key} {value:g}" for key, value in changes.items())]
    return ", ".join(words).replace("_", " ")


def _money(case: str, quantity: str, published: float, nok: float) -> Cell:
    return compare(case, quantity, published, nok / 1000, unit=_MONEY, absolute=1)


def _steady_states() -> Iterator[Cell]:
    for rule, rows in _STEADY_STATES.items():
        for pack, (stock, harvest, profit) in zip(_PACKS, rows, strict=False):
            ours = steady_state(MooseSettings(predation=pack), rule)
            case = _case(rule, predation=pack)
            yield compare(case, "stock", stock, ours.stock, unit="moose", absolute=1)
            yield compare(case, "harvest", harvest, ours.harvest, unit="moose a year", absolute=1)
            yield _money(case, "profit", profit, ours.profit)
    for pack, profit in _LOW_THRESHOLD_PROFIT.items():
        ours = steady_state(MooseSettings(predation=pack, threshold=875), "threshold")
        yield _money(_case("threshold 875", predation=pack), "profit", profit, ours.profit)


def _welfare() -> Iterator[Cell]:
    def surplus(rule: str, pack: float) -> float:
        return steady_state(MooseSettings(predation=pack), rule).surplus

    for rule, pack, published in _SURPLUS:
        yield _money(_case(rule, predation=pack), "surplus", published, surplus(rule, pack))
    for rule, changes, published in _BREAK_EVEN:
        _, value = cost_of_wolves(MooseSettings.model_validate(changes), rule)
        yield _money(_case(rule, **changes), "break-even value", published, value)
    lost = surplus("proportional", 0.0) - surplus("planner", 0.05)
    yield _money("proportional without wolves, planner with them", "break-even value", 405, lost)


def _misprints() -> Iterator[Cell]:
    no_wolves = MooseSettings(predation=0)
    cost, _ = cost_of_wolves(MooseSettings(predation=0.05), "most_profit")
    loss = 100 * cost / steady_state(no_wolves, "most_profit").profit
    cell = compare(_case("most_profit", predation=0.05), "loss of profit", 12, loss, unit="%")
    yield cell.excused("A misprint: the paper's own table gives 22%.")
    profit = steady_state(no_wolves, "proportional").profit
    cell = _money(_case("proportional", predation=0), "profit, in the text", 1659, profit)
    yield cell.excused("A misprint: the paper's own table has 2,659.")


def blocks(table: Callable[[str], pd.DataFrame]) -> list[Block]:
    return [
        Chart(
            "moose-growth",
            "Moose: growth, predation and the equilibrium harvest",
            "With a pack that kills 5% of the stock a year. Each rule settles on the black curve.",
            lambda: plots.moose_growth(MooseSettings(), table("rules")),
        ),
        Chart(
            "moose-break-even",
            "Moose: the pack's break-even value",
            "The social planner's loss of surplus. Dearer licences raise it, and worse traffic "
            "damage lowers it.",
            lambda: plots.break_even_values(
                dict(list(table("break_even").groupby("prices", sort=False)))
            ),
        ),
    ]
