"""The settings that a search tried, and how the winner did on fresh replicates."""

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from herders.abm.arrays.classes import Quantity
from herders.analysis.differences import mean_interval
from herders.analysis.metrics import METRICS, check_metric
from herders.experiments.batches.results import Simulated, point_means
from herders.experiments.store import parts
from herders.inputs.errors import InputError
from herders.inputs.settings.keys import parse_value, split_assignment

FRESH = "fresh"  # the prefix of the parts in which the winner meets new replicates


@dataclass(frozen=True)
class Bound:
    """A limit on the mean of a metric."""

    metric: str
    relation: str
    limit: float

    @classmethod
    def parse(cls, text: str) -> "Bound":
        match = re.fullmatch(r"\s*(\w+)\s*([<>])=?(.+)", text)
        limit = parse_value(match[3]) if match else None
        if not match or not isinstance(limit, int | float) or not math.isfinite(limit):
            raise InputError(f"--subject-to {text}: write it like 'public_cost<=1000', in quotes")
        return cls(check_metric(match[1]), f"{match[2]}=", float(limit))

    def __str__(self) -> str:
        return f"{self.metric}{self.relation}{self.limit:.15g}"

    def excess(self, value: Quantity) -> Quantity:
        """Positive where the bound is broken by more than rounding."""
        return (value - self.limit) * (1 if self.relation == "<=" else -1) - 1e-6


def parse_match(text: str) -> tuple[str, float]:
    """The metric and the mean that it should have, from METRIC=VALUE."""
    metric, value = split_assignment(text, "--match")
    target = parse_value(value)
    if type(target) not in (int, float) or not math.isfinite(target):
        raise InputError(f"--match {text}: write it like public_cost=1000")
    return check_metric(metric), float(target)


class Searched(Simulated):
    """`value` comes from fresh replicates, so that choosing the luckiest cannot inflate it."""

    @property
    def best(self) -> dict[str, float]:
        return dict(self.folder.read_json("best.json"))

    @property
    def goal(self) -> str:
        return str(self.folder.asked["goal"])

    @property
    def target(self) -> float | None:
        """The mean that the goal was to match, if it was not to be highest or lowest."""
        return self.folder.asked.get("target")

    @property
    def value(self) -> float:
        return self.score(self.goal)[0]

    @cached_property
    def tried(self) -> pd.DataFrame:
        """One row for each setting that the search tried, with each metric's mean."""
        return point_means(self.folder, [*self.best, *self.metric_names], "search")

    @cached_property
    def fresh(self) -> pd.DataFrame:
        return parts.read_whole(self.folder, "runs", self.metric_names, FRESH)

    def score(self, metric: str) -> tuple[float, float, float]:
        exact = not self.settings["stochastic"] and not self.uncertain
        return mean_interval(self.fresh[metric], exact=exact)

    def spread(self, metric: str) -> list[float]:
        """The values between which 80% of the fresh replicates lie."""
        return list(self.fresh[metric].quantile([0.1, 0.9]))

    @property
    def bound(self) -> Bound | None:
        text = self.folder.asked["subject_to"]
        return Bound.parse(text) if text else None

    @property
    def in_search(self) -> pd.Series:
        distance = (self.tried[list(self.best)] - pd.Series(self.best)).abs().sum(axis=1)
        return self.tried.loc[distance.idxmin()]

    @property
    def bound_holds(self) -> bool | None:
        bound = self.bound
        return bool(bound.excess(self.score(bound.metric)[0]) <= 0) if bound else None

    @cached_property
    def warnings(self) -> list[str]:
        asked, goal = self.folder.asked, METRICS[self.goal]
        found = self.idle_keys(list(self.best), "search")
        if asked["maximize"] and goal.rewards_emptying:
            discounted = self.settings["economy"]["discount_rate"] > 0
            found.append(
                f"{goal.label} counts nothing that is left when the run ends, and so rewards "
                "emptying the pasture." + " --maximize total_value counts it." * discounted
            )
        if self.target is not None:
            return [*found, *self._doubts_of_match(self.target)]
        for key, value in self.best.items():
            low, high = map(float, asked["vary"][key].split(":"))
            if min(value - low, high - value) < 0.01 * (high - low):
                found.append(
                    f"The best {key} is at the edge of its range: a wider one may do better."
                )
        if self.bound_holds is False:
            found.append(f"On fresh replicates, {self.bound} is missed: see the table.")
        return found

    def _doubts_of_match(self, target: float) -> Iterator[str]:
        (key,), label = self.best, METRICS[self.goal].label
        misses = self.tried.sort_values(key)[self.goal].dropna() - target
        if abs(self.in_search[self.goal] - target) > 0.01 * np.ptp(misses):
            yield f"{label} jumps past the target, so this is only the nearest value."
        crossings = self.tried.sort_values(key).dropna(subset=self.goal)[key][
            np.sign(misses).diff() != 0
        ][1:]
        if len(crossings) and np.ptp(crossings) > 0.1 * np.ptp(self.tried[key]):
            yield f"Other values of {key} match too. This is the lowest."
