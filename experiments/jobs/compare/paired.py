"""The runs of some variants, each set against the base's."""

import math
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from herders.abm.scenario.scenario import Scenario
from herders.analysis.differences import (
    TOGETHER,
    by_size,
    chance_best,
    regret,
    summary,
    variance_shares,
)
from herders.experiments.batches.regions import as_a_whole
from herders.experiments.batches.results import Simulated
from herders.experiments.jobs.compare.changes import About, changes_between
from herders.experiments.store import parts
from herders.inputs.errors import HerdersError, InputError
from herders.inputs.settings.schema import check

BASE = "(base)"
ABOUT_FILE = "about.json"
_LEAST_SHARE = 0.05  # of the variance, for a key to be named
_AS_ONE = 0.9  # the rank correlation of two keys
_NEARLY_NONE = 0.05  # of the base's last herd

Summary = dict[str, float]  # `difference`, `low`, `high`, `p10` and `p90`


class Paired(Simulated):
    """Each difference is the variant less the base, in worlds that share their luck and doubts."""

    @cached_property
    def names(self) -> list[str]:
        """The variants that have results, in the order given."""
        return [name for name in self.folder.asked["order"] if name in self.runs_of]

    def point(self, name: str) -> int:
        return [BASE, *self.folder.asked["order"]].index(name)

    def settings_of(self, name: str) -> dict[str, Any]:
        return self.settings if name == BASE else as_a_whole(self.folder.asked["variants"][name])

    @cached_property
    def theory(self) -> dict[str, Any]:
        """What `equilibrium` gives for the base and for each variant."""
        return dict(self.folder.read_json("theory.json"))

    @cached_property
    def changes(self) -> dict[str, dict[str, Any]]:
        """Variant → dotted key → value, where it differs from the base. None is a key removed."""
        base, variants = self.folder.asked["scenario"], self.folder.asked["variants"]
        return {name: changes_between(base, own) for name, own in variants.items()}

    @cached_property
    def about(self) -> dict[str, About]:
        """What each variant is. It is worked out for a folder that is too old to say."""
        if self.folder.has(ABOUT_FILE):
            return {name: About(**own) for name, own in self.folder.read_json(ABOUT_FILE).items()}
        try:
            base = check(Scenario, self.settings)
            return {
                n: About.of(n, base, check(Scenario, self.settings_of(n))) for n in self.changes
            }
        except InputError:  # it needs a plug-in that is not loaded
            return {name: About(name) for name in self.changes}

    @property
    def leaves_out(self) -> list[str]:
        """The sentences that must go with any figure for these variants."""
        return [*dict.fromkeys(text for own in self.about.values() for text in own.leaves_out)]

    @cached_property
    def descriptions(self) -> dict[str, str]:
        """Variant → what it changes, in plain words."""
        return {name: own.description for name, own in self.about.items()}

    @cached_property
    def titles(self) -> dict[str, str]:
        """What a page calls each variant: its name, unless that is keys and words will do."""
        words = [*self.descriptions.values()]
        return {BASE: "base"} | {
            name: own if "=" in name and words.count(own) == 1 else name
            for name, own in self.descriptions.items()
        }

    @cached_property
    def runs_of(self) -> dict[str, pd.DataFrame]:
        """The base and each variant → its rows of `runs`, by replicate."""
        tables = {str(n): own for n, own in self.runs.set_index("replicate").groupby("variant")}
        if BASE not in tables:
            raise HerdersError(f"the base has no results. {self.failure()}")
        return tables

    @cached_property
    def means(self) -> pd.DataFrame:
        """Each metric's mean, for the base and each variant."""
        tables = {name: self.runs_of[name][self.metric_names] for name in (BASE, *self.names)}
        return pd.DataFrame({name: own.mean() for name, own in tables.items()}).T

    def summary(self, paired: ArrayLike) -> Summary:
        exact = not self.settings["stochastic"] and not self.uncertain
        known = np.asarray(paired, dtype=float)
        return summary(known[~np.isnan(known)], exact=exact)

    def gain(self, name: str, metric: str, over: str = BASE) -> pd.Series:
        """By replicate, for those that both have."""
        return (self.runs_of[name][metric] - self.runs_of[over][metric]).dropna()

    @cached_property
    def variants(self) -> dict[str, dict[str, Summary]]:
        """Variant → metric → the mean `difference` within `low` and `high`, and `p10` and `p90`.

        `gap_closed` is the gain in market profit, as a share of what the cooperative optimum
        would gain. It is NaN if the base is already within 1% of that.
        """
        optimum = (self.folder.read_json("theory.json")[BASE]["cooperative"] or {}).get(
            "profit", np.nan
        )
        gap = optimum - self.means.loc[BASE, "profit"]
        gap = gap if gap > 0.01 * abs(optimum) else np.nan
        base, found = self.runs_of[BASE][self.metric_names], {}
        for name in self.names:
            gains = self.runs_of[name][self.metric_names] - base
            gains["gap_closed"] = gains["profit"] / gap
            found[name] = dict(zip(gains, map(self.summary, gains.to_numpy().T), strict=True))
        return found

    @cached_property
    def district_runs(self) -> pd.DataFrame:
        """A region's metrics, indexed by district, variant and replicate."""
        runs = parts.read_whole(self.folder, "districts")
        return runs.set_index(["district", "variant", "replicate"]).sort_index()

    @cached_property
    def districts(self) -> dict[str, dict[str, Any]]:
        """In a region: district → its own `variants`, per 10 km² of its `area_km2`."""
        found = {}
        for district, values in self.settings.get("districts", {}).items():
            runs = self.district_runs.loc[district, self.metric_names]
            gains = {name: runs.loc[name] - runs.loc[BASE] for name in self.names}
            found[district] = {
                "area_km2": values["pasture"]["area_km2"],
                "base": runs.loc[BASE].mean().to_dict(),
                "variants": {n: {m: self.summary(own[m]) for m in own} for n, own in gains.items()},
            }
        return found

    @property
    def differences(self) -> pd.DataFrame:
        """`variants` as a table, with one row for each variant and metric."""
        rows = self.variants.items()
        return pd.DataFrame(
            {"variant": name, "metric": metric, **interval}
            for name, metrics in rows
            for metric, interval in metrics.items()
        )

    @cached_property
    def ranked_by(self) -> str:
        """The metric of `ranking`, `chance_best`, `regret` and `decided_by`."""
        usual = "total_value" if self.settings.get("uncertain") else "present_value"
        metric = str(self.folder.asked.get("rank_by", usual))
        known = metric in self.means and not self.lacking(metric)
        return metric if known else "profit"

    def lacking(self, metric: str) -> list[str]:
        """The base and the variants in some run of which a metric is unknown."""
        return [name for name in (BASE, *self.names) if self.runs_of[name][metric].isna().any()]

    @cached_property
    def emptying(self) -> list[str]:
        """The variants that end herding, which a ranking by `total_value` puts last.

        A herd that earns less than it would fetch as meat makes that pay, but it is no policy.
        """
        if self.folder.asked.get("rank_by", self.ranked_by) != "total_value":
            return []
        last = parts.read_means(self.folder, self.yearly_table, ["variant", "year"], ["count"])
        left = last["count"].groupby("variant").last()

        def ends(name: str) -> bool:
            """A cap that begins in the last year, or after it, does not show in the counts."""
            most = self.about[name].most_animals
            return bool(
                min(left[name], math.inf if most is None else most) < _NEARLY_NONE * left[BASE]
            )

        return [*filter(ends, self.names)]

    @cached_property
    def ranking(self) -> list[str]:
        """The variants by their mean gain in `ranked_by`, best first."""
        gains = {name: own[self.ranked_by]["difference"] for name, own in self.variants.items()}
        return sorted(self.names, key=lambda name: (name in self.emptying, -gains[name]))

    @cached_property
    def scores(self) -> pd.DataFrame:
        """`ranked_by`, with a row for each replicate and a column for the base and each variant."""
        columns = {name: self.runs_of[name][self.ranked_by] for name in (BASE, *self.names)}
        return pd.DataFrame(columns).dropna()

    @property
    def chance_best(self) -> dict[str, float]:
        """The share of the replicates in which each variant, or the base, does best."""
        return chance_best(self.scores)

    @property
    def regret(self) -> dict[str, float]:
        """The mean shortfall of each variant, and of the base, from each replicate's best."""
        return regret(self.scores)

    @property
    def value_of_knowing(self) -> float:
        """What foresight would gain over the best single choice. It is the least regret."""
        return min(self.regret.values())

    def drawn(self, name: str = BASE) -> pd.DataFrame:
        """By replicate, the values of the keys that are uncertain in the base or the variant."""
        own, base = (self.runs_of[n].reindex(self.scores.index) for n in (name, BASE))
        drawn = own.filter(self.settings_of(name).get("uncertain", ())).assign(
            **base.filter(self.uncertain)
        )
        return drawn.loc[:, drawn.max() > drawn.min()]

    def joint(self, name: str = BASE) -> list[str]:
        """The keys of `drawn` that are lists, and so are drawn together, if there are several."""
        doubts = self.settings_of(name).get("uncertain", {}) | self.settings.get("uncertain", {})
        keys = [key for key in self.drawn(name) if isinstance(doubts[key], list)]
        return keys if len(keys) > 1 else []

    def deciders(self, name: str) -> dict[str, float]:
        gain = self.scores[name] - self.scores[BASE]
        return variance_shares(gain, self.drawn(name), self.joint(name))

    def distinct_deciders(self, name: str) -> dict[str, float]:
        """The `deciders` worth naming: `TOGETHER`, and keys whose share is their own effect.

        Of a price and its accustomed twin, which move as one, only the first is kept.
        """
        joint, found = self.joint(name), self.deciders(name).items()
        shares = {key: share for key, share in found if share >= _LEAST_SHARE and key not in joint}
        own = [key for key in shares if key != TOGETHER]
        alike = self.drawn(name)[own].corr("spearman").abs() > _AS_ONE
        return {k: share for k, share in shares.items() if k == TOGETHER or alike[k].idxmax() == k}

    @cached_property
    def decided_by(self) -> dict[str, dict[str, float]]:
        """Variant → uncertain key → the share of its gain's variance that goes with the key."""
        found = {name: self.deciders(name).items() for name in self.names}
        return {name: {k: v for k, v in own if k != TOGETHER} for name, own in found.items()}

    @cached_property
    def decided_jointly(self) -> dict[str, float]:
        """Variant → that share for all the keys that are drawn together, if any are."""
        return {name: self.deciders(name)[TOGETHER] for name in self.names if self.joint(name)}

    def by_size(self, column: str) -> dict[str, pd.DataFrame]:
        """The base and each variant → a column of `incomes`, by replicate and size of herd."""
        return {name: own[column] for name, own in self._thirds.items()}

    @cached_property
    def _thirds(self) -> dict[str, pd.DataFrame]:
        pieces: dict[str, list[pd.DataFrame]] = {}
        for part in parts.read_parts(self.folder, "incomes"):
            if "herd" in part:  # which format 1 lacks
                own = pieces.setdefault(part["variant"].iloc[0], [])
                own.append(by_size(part, ["herd", "present_income"]))
        return {name: pd.concat(own) for name, own in pieces.items()}

    def herder_count(self, name: str) -> int:
        return sum(group["count"] for group in self.settings_of(name)["herders"].values())

    def _mean_by(self, table: str, keys: list[str], columns: list[str]) -> pd.DataFrame:
        return parts.read_means(self.folder, table, keys, columns)[columns]

    @cached_property
    def mean_paths(self) -> pd.DataFrame:
        """Yearly means over the replicates, indexed by variant and year."""
        columns = [
            "density",
            "count",
            "profit",
            "income",
            "transfers",
            "calf_weight",
            "keepers",
            "discount",
        ]
        saved = [name for name in columns if name in self.yearly_columns]  # format 1 has no count
        return self._mean_by(self.yearly_table, ["variant", "year"], saved)
