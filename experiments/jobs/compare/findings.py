"""What a comparison found: who gains from each variant, and what they go through on the way."""

from dataclasses import asdict
from functools import cached_property
from typing import Any

import pandas as pd

from herders.analysis.differences import transition
from herders.experiments.jobs.compare import cautions
from herders.experiments.jobs.compare.paired import BASE, Paired, Summary
from herders.experiments.reports.page import Page


class Comparison(Paired):
    """Variants against their base, herder by herder and year by year."""

    KIND = "compare"
    SOLVES_VARIANTS = True  # whether theory is saved for each variant, and in full for the base

    @cached_property
    def warnings(self) -> list[str]:
        return cautions.warnings(self)

    def to_json(self) -> dict[str, Any]:
        told = (
            *("variants", "outcomes", "ranking", "ranked_by", "chance_best", "regret"),
            *("value_of_knowing", "decided_by", "decided_jointly", "by_herd_size", "changes"),
            *("warnings", "resumed", "failures", *(["districts"] if self.districts else [])),
        )
        return {"base": self.means.loc[BASE].to_dict()} | {key: getattr(self, key) for key in told}

    def page(self) -> Page:
        from herders.experiments.jobs.compare.page import comparison_page

        return comparison_page(self)

    @cached_property
    def herder_gains(self) -> pd.DataFrame:
        """Each herder's expected `gain` in the present value of her income, NOK, by variant.

        A variant with other herders than the base has no rows.
        """
        incomes = self._mean_by("incomes", ["variant", "herder", "group"], ["present_income"])
        base = incomes.loc[BASE, "present_income"]
        gains = [
            (own - base).rename("gain").reset_index().assign(variant=name)
            for name in self.names
            if (own := incomes.loc[name, "present_income"]).index.equals(base.index)
        ]
        columns = ["variant", "herder", "group", "gain"]
        return pd.concat(gains or [pd.DataFrame()], ignore_index=True).reindex(columns=columns)

    @cached_property
    def gains_by_size(self) -> dict[str, dict[str, Summary]]:
        """Variant → third of the herders → the gain in present income per herder, NOK."""
        incomes = self.by_size("present_income")
        return {
            name: {s: self.summary(incomes[name][s] - incomes[BASE][s]) for s in incomes[name]}
            for name in self.names
            if name in incomes
        }

    @property
    def by_herd_size(self) -> dict[str, dict[str, float]]:
        """Variant → `small`, `middle` and `large` → the mean of `gains_by_size`."""
        return {
            name: {size: found["difference"] for size, found in own.items()}
            for name, own in self.gains_by_size.items()
        }

    @cached_property
    def outcomes(self) -> dict[str, dict[str, Any]]:
        """Variant → who gains, and the transition in market `profit` and in herders' `income`."""
        base = self.mean_paths.loc[BASE]
        outcomes: dict[str, dict[str, Any]] = {}
        for name in self.names:
            own, herders = self.mean_paths.loc[name], self.herder_gains
            gains = herders.loc[herders["variant"] == name, "gain"]
            outcomes[name] = {
                "rank": self.ranking.index(name) + 1,
                "share_gaining": float((gains > 0.5).mean()) if len(gains) else None,
                "share_losing": float((gains < -0.5).mean()) if len(gains) else None,
            }
            for money in ("profit", "income"):
                discounted = own[money] * own["discount"] - base[money] * base["discount"]
                way = transition(own[money] - base[money], discounted)
                outcomes[name][money] = asdict(way)
        return outcomes
