"""`moose`: five harvest rules under a wolf pack, and what the pack costs."""

from collections.abc import Mapping
from dataclasses import asdict
from functools import cached_property
from pathlib import Path
from typing import Any

import pandas as pd

from herders.analysis.hunting.moose import rules as hunting
from herders.analysis.hunting.moose.growth import maximum_sustainable_yield
from herders.analysis.hunting.moose.settings import HEADING, MooseSettings
from herders.analysis.plots import hunting as plots
from herders.analysis.plots.hunting import RULE_NAMES
from herders.experiments.reports.page import Block, Chart, Findings, Page, Table, Text
from herders.experiments.reports.publish import publish
from herders.experiments.store.folder import Destination, claim
from herders.experiments.store.settings import SETTINGS_FILE, given_settings, saved_settings
from herders.inputs.settings.toml import to_toml


class Moose(Findings):
    """The moose model's results, in moose and NOK."""

    @cached_property
    def settings(self) -> MooseSettings:
        return saved_settings(MooseSettings, self.folder)

    @cached_property
    def rules(self) -> pd.DataFrame:
        """One row a rule, indexed by its name: its steady state, and what wolves cost under it."""
        return self.folder.read_table("rules").set_index("rule")

    @cached_property
    def years(self) -> pd.DataFrame:
        """One row a rule and year."""
        return self.folder.read_table("years")

    @property
    def break_even_value(self) -> float:
        """The yearly surplus that the pack costs a society that hunts as well as it can."""
        return float(self.rules.loc["planner", "break_even_value"])

    def to_json(self) -> dict[str, Any]:
        plain = self.rules.astype(object).where(self.rules.notna(), None)
        return {"rules": plain.to_dict("index"), "break_even_value": self.break_even_value}

    def page(self) -> Page:
        settings, rules, folder = self.settings, self.rules, self.folder
        cost = rules.loc["most_profit", "wolf_cost"]
        finding = (
            f"The wolves cost landowners who hunt for the most profit {cost:,.0f} NOK a year. With "
            f"traffic damage counted, the pack pays its way if it is worth "
            f"{self.break_even_value:,.0f} NOK a year to society."
        )
        if not settings.predation:
            finding = "There are no wolves, so they cost nothing. Set predation to add a pack."
        troubles = [_warning(settings, rule, state) for rule, state in rules.iterrows()]
        blocks: list[Block] = [
            _table(rules),
            *(Text(text, warning=True) for text in troubles if text),
            Chart(
                "moose-growth",
                "What the stock can yield",
                "The equilibrium harvest is growth less kills. Each rule settles on that curve.",
                lambda: plots.moose_growth(settings, rules.reset_index()),
            ),
            Chart(
                "moose-paths",
                "The way there",
                f"From {settings.start:,.0f} moose. The best plans go to their stock at once, or "
                "stop the hunt until it has grown.",
                lambda: plots.moose_paths(folder.read_table("years")),
            ),
            Chart(
                "moose-break-even",
                "What a pack must be worth",
                "The social planner's loss of surplus, for smaller and larger packs. It is flat "
                "where the planner keeps no moose.",
                lambda: plots.break_even_values(
                    {"Social planner": folder.read_table("break_even")}, settings.predation
                ),
            ),
        ]
        return Page("Moose and wolves", finding, blocks)


def moose(
    file: str | Path | MooseSettings | None = None,
    changes: Mapping[str, Any] | None = None,
    *,
    out: Destination = None,
    csv: bool = False,
) -> Moose:
    """Each rule's steady state and path. `file` and `changes` replace the paper's values."""
    settings = given_settings(MooseSettings, file, changes)
    paths = {rule: hunting.path(settings, rule) for rule in hunting.RULES}
    outcomes = pd.DataFrame(_outcome(settings, rule, path) for rule, path in paths.items())
    years = pd.concat(paths, names=["rule"]).reset_index(level="rule")
    curve = hunting.break_even_curve(settings, 3 * settings.predation or settings.growth_rate / 3)
    with claim(out, "moose", settings.table()) as folder:
        folder.write_text(SETTINGS_FILE, to_toml(settings, HEADING))
        folder.write_table(
            "rules", outcomes.astype({"collapse_year": "Int64", "tipping_stock": float})
        )
        folder.write_table("years", years)
        folder.write_table("break_even", curve)
        return publish(Moose(folder), csv=csv)


def _outcome(settings: MooseSettings, rule: str, path: pd.DataFrame) -> dict[str, Any]:
    gone = path["year"][path["stock"] < 1]
    cost, break_even = hunting.cost_of_wolves(settings, rule)
    return {
        "rule": rule,
        **asdict(hunting.steady_state(settings, rule)),
        "wolf_cost": cost,
        "break_even_value": break_even,
        "present_value": hunting.present_value(settings, path["profit"]),
        "collapse_year": int(gone.iloc[0]) if len(gone) else None,
    }


def _table(rules: pd.DataFrame) -> Table:
    money = ("profit", "surplus", "wolf_cost", "break_even_value")
    rows = [
        [
            RULE_NAMES[rule],
            "collapse" if row["collapse"] else f"{row['stock']:,.0f}",
            *(f"{row[name]:,.0f}" for name in ("harvest", "kills")),
            *(f"{round(row[name] / 1000):,}" for name in money),
        ]
        for rule, row in rules.iterrows()
    ]
    header = ["Rule", "Stock", "Shot", "Killed", "Profit", "Surplus", "Wolf cost", "Break-even"]
    note = (
        "Moose, and 1,000 NOK a year. Surplus is profit less traffic damage. The last two "
        "columns are the profit and the surplus that the same rule would gain without wolves."
    )
    return Table("Steady states", header, rows, note)


def _warning(settings: MooseSettings, rule: str, state: pd.Series) -> str | None:
    name, gone = RULE_NAMES[rule], state["collapse_year"]
    when = "" if pd.isna(gone) else f" From {settings.start:,.0f} moose it is gone in year {gone}."
    if not state["collapse"]:
        if settings.start < state["tipping_stock"] or when:
            tipping = f"it needs over {state['tipping_stock']:,.0f} moose"
            why = tipping if settings.start <= state["tipping_stock"] else "it starts too far off"
            return f"{name}: the stock collapses before it reaches the steady state: {why}.{when}"
        if rule == "threshold" and state["stock"] < settings.threshold:
            return f"{name}: the stock never reaches {settings.threshold:,.0f}, so none is shot."
        return None
    most = maximum_sustainable_yield(settings)
    cause = {
        "quota": f"{settings.quota:,.0f} a year is more than the {most:,.1f} that it can yield",
        "proportional": "it never grows as fast as it is shot",
        "threshold": "it is held too low to outgrow the wolves",
    }.get(rule, "a live moose does not pay its interest and damage, so all are shot")
    cause = cause if most else "the wolves alone kill more than it grows"
    return f"{name}: the stock collapses, as {cause}.{when}"
