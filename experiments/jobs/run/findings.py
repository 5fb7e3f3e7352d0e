"""What a run's folder tells."""

from functools import cached_property
from typing import Any

from herders.experiments.batches.results import Simulated, point_means
from herders.experiments.jobs import by_district, states
from herders.experiments.jobs.run.page import page
from herders.experiments.reports.page import Page
from herders.experiments.store import parts


class Run(Simulated):
    """The long run is the mean over the replicates and the last quarter of the years."""

    @cached_property
    def _means(self) -> dict[str, float]:
        shares = [f"herd_share.{name}" for name in self.settings["herders"]]
        return dict(point_means(self.folder, [*self.metric_names, *shares]).iloc[0].to_dict())

    @cached_property
    def theory(self) -> dict[str, Any]:
        """What `equilibrium` gives for the same scenario."""
        return dict(self.folder.read_json("theory.json"))

    @property
    def long_run(self) -> dict[str, Any]:
        return states.as_state(self._means)

    @property
    def predicted(self) -> dict[str, Any] | None:
        return self.theory["predicted"]

    @property
    def metrics(self) -> dict[str, float]:
        """Each metric's mean over the replicates that have a value of it."""
        return {name: self._means[name] for name in self.metric_names}

    @property
    def groups(self) -> dict[str, dict[str, Any]]:
        return {
            name: {
                "herd_share": self._means[f"herd_share.{name}"],
                "count": group["count"],
                "strategy": group["strategy"],
            }
            for name, group in self.settings["herders"].items()
        }

    @cached_property
    def drawn(self) -> dict[str, dict[str, float]]:
        """Each uncertain key → the `low`, `mean` and `high` of the values that were drawn."""
        values = parts.read_whole(self.folder, "runs", self.uncertain) if self.uncertain else {}
        return {
            key: {"low": float(own.min()), "mean": float(own.mean()), "high": float(own.max())}
            for key, own in values.items()
        }

    @cached_property
    def districts(self) -> dict[str, Any]:
        """In a region: district → its `long_run` and `predicted`."""
        return by_district.of_run(self, self.predicted) if "districts" in self.settings else {}

    def to_json(self) -> dict[str, Any]:
        return {
            "long_run": self.long_run,
            "predicted": self.predicted,
            "no_prediction": self.theory["no_answer"].get("predicted"),
            "groups": self.groups,
            "metrics": self.metrics,
            "drawn": self.drawn,
            "runs": int(self._means["runs"]),
            "resumed": self.resumed,
            "failures": self.failures,
        } | ({"districts": self.districts} if self.districts else {})

    def page(self) -> Page:
        return page(self, self.to_json(), self.theory)
