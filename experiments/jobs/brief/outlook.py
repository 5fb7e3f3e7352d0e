"""A comparison in the district's own terms: reindeer, kilos, calendar years and NOK in all."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from string import ascii_uppercase
from typing import Any

import numpy as np
import pandas as pd

from herders.abm.arrays.classes import CLASSES, HERD
from herders.analysis.differences import ROUNDING, joint_draws, stands_out
from herders.experiments.jobs.brief.district import read_account
from herders.experiments.jobs.compare.findings import Comparison
from herders.experiments.jobs.compare.paired import BASE, Summary

SPAN = 5  # years that stand for the start, and for the end
TAIL = 0.2  # the share of futures that stands for a value's low end, and for its high end
_WEIGHTS = [f"{kind}_weight" for kind in CLASSES]


def _meat(paths: Mapping[str, pd.DataFrame], animals: Sequence[str]) -> pd.DataFrame:
    """The kilos that three columns of calves, females and males come to."""
    calves, females, males = (paths[n] * paths[kg] for n, kg in zip(animals, _WEIGHTS, strict=True))
    return calves + females + males


@dataclass(frozen=True)
class Reversal:
    """Where `key` is at one `end`, 'low' or 'high', `rival` does better than the winner.

    If the key is `joint`, the values that are drawn with it may be the cause.
    """

    key: str
    end: str
    rival: str
    lead: float
    joint: bool


class Outlook(Comparison):
    """A future is one replicate: one set of the uncertain values, and one run of luck."""

    @cached_property
    def district(self) -> dict[str, Any]:
        """What the calibration knew, assumed and scored."""
        return read_account(self.folder)

    @cached_property
    def past(self) -> pd.DataFrame:
        return pd.DataFrame(self.district["past"]).set_index("year").astype(float)

    @property
    def horizon(self) -> range:
        """The calendar years that are simulated."""
        first = int(self.past["count"].dropna().index[-1]) + 1
        return range(first, first + self.settings["years"])

    @cached_property
    def letters(self) -> dict[str, str]:
        """Each option's letter, with A for the best."""
        letters = [*ascii_uppercase, *(f"A{letter}" for letter in ascii_uppercase)]
        return dict(zip(self.ranking, letters, strict=False))

    @cached_property
    def labels(self) -> dict[str, str]:
        """Each option in plain words."""
        return {
            name: f"{name:.60}: {own}" if name in self.district["titled"] else own
            for name, own in self.descriptions.items()
            if name in self.names
        }

    @property
    def tens_of_km2(self) -> float:
        return float(self.settings["pasture"]["area_km2"] / 10)

    @cached_property
    def values(self) -> pd.DataFrame:
        """`scores` in NOK for the whole district."""
        return self.scores * self.tens_of_km2

    def value(self, name: str) -> Summary:
        return self.summary(self.values[name] - self.values[BASE])

    def ahead(self, name: str, of: str = BASE) -> float:
        """The share of the futures in which one option does better than another."""
        return float((self.scores[name] - self.scores[of] > ROUNDING).mean())

    @property
    def worth_more_slaughtered(self) -> float:
        """The share of the futures in which the first herd would fetch more than it earns."""
        if self.ranked_by != "total_value":
            return 0.0
        meat = _meat(self.paths(0, [*HERD, *_WEIGHTS]), HERD).iloc[0]
        runs = self.runs_of[BASE].iloc[: len(meat)]
        price = runs.get("economy.meat_price", self.settings["economy"]["meat_price"])
        return float((meat.to_numpy() * price > runs["total_value"]).mean())

    @cached_property
    def futures(self) -> dict[str, dict[str, pd.DataFrame]]:
        """Option → quantity → values for the whole district, by calendar year and future."""
        slaughtered = [f"{kind}_slaughtered" for kind in HERD]
        futures, area = {}, {"area_km2"}.intersection(self.yearly_columns)  # format 2 lacks it
        for name in (BASE, *self.names):
            own = self.paths(self.point(name), ["count", "income", *area, *_WEIGHTS, *slaughtered])
            weights = own["calf_weight"].where(own["count"] > 0)
            quantities = {"count": own["count"], "calf_weight": weights}
            quantities["meat"] = _meat(own, slaughtered) * (
                own["area_km2"] / 10 if area else self.tens_of_km2
            )
            quantities["income"] = own["income"] * self.tens_of_km2
            replicates = own["replicate"].iloc[0]
            futures[name] = {
                quantity: path.set_axis(self.horizon).set_axis(replicates, axis=1)
                for quantity, path in quantities.items()
            }
        return futures

    def change(self, name: str, quantity: str, years: slice = slice(-SPAN, None)) -> Summary:
        """The yearly mean over some of the years, by default the last, less that of today's."""
        paired = self.futures[name][quantity] - self.futures[BASE][quantity]
        return self.summary(paired.iloc[years].mean())

    def a_year(self, present: Summary, scale: float = 1.0) -> Summary:
        """A discounted sum over the run, as the level yearly amount that is worth the same."""
        return {key: value * scale / self._discounted_years for key, value in present.items()}

    @cached_property
    def _discounted_years(self) -> float:
        return float(self.paths(0, ["discount"])["discount"].mean(axis=1).sum())

    def whole_district(self, name: str, metric: str) -> Summary:
        return self.a_year(self.variants[name][metric], self.tens_of_km2)

    @property
    def winner(self) -> str:
        """The option, or the base, with the highest mean."""
        return str(self.values.drop(columns=self.emptying).mean().round(2).idxmax())

    @cached_property
    def _ends(self) -> dict[tuple[str, str], np.ndarray]:
        """An uncertain key and 'low' or 'high' → in which of the futures it is so."""
        drawn = self.drawn()
        values = drawn.to_numpy()
        low, high = np.quantile(values, [TAIL, 1 - TAIL], axis=0)
        ends = {"low": values <= low, "high": values >= high}
        return {(key, end): ends[end][:, at] for at, key in enumerate(drawn) for end in ends}

    @property
    def at_ends(self) -> dict[tuple[str, str], pd.DataFrame]:
        """An uncertain key and 'low' or 'high' → the `values` of the futures in which it is so."""
        return {end: self.values[futures] for end, futures in self._ends.items()}

    def reversals(self) -> Iterator[Reversal]:
        """The ends of the uncertain values at which the winner is beaten by more than noise.

        For a joint key, futures that share a draw count as one.
        """
        tests, joint = len(self._ends) * len(self.names) // 2, self.joint()
        draws = joint_draws(self.drawn(), joint).to_numpy() if joint else np.empty(0, int)
        leads = self.values.drop(columns=self.emptying).sub(self.values[self.winner], axis=0)
        for rival, everywhere in zip(leads, leads.to_numpy().T, strict=True):
            for (key, end), futures in self._ends.items():
                cases = everywhere[futures]
                if (lead := cases.mean()) > 0 and key in joint:
                    _, draw, times = np.unique(
                        draws[futures], return_inverse=True, return_counts=True
                    )
                    cases = np.bincount(draw, cases) / times
                if min(lead, cases.mean()) > 0 and stands_out(cases, tests):
                    yield Reversal(key, end, rival, float(lead), key in joint)
