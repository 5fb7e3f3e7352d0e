"""The `monitoring` experiment: what a rule loses to poor counts and weights, and to late ones."""

from functools import cached_property
from itertools import product
from typing import Any

from matplotlib.figure import Figure

from herders.abm.policies.predators import ILLEGAL_KILLING
from herders.abm.scenario.loading import Changes, load_scenario
from herders.abm.scenario.region import one_pasture
from herders.analysis.differences import direction
from herders.analysis.metrics import DIED_OUT, Metric
from herders.analysis.plots.paths import side_by_side
from herders.experiments.batches.cautions import load_for_study
from herders.experiments.batches.pool import Pool
from herders.experiments.batches.results import PREMISE
from herders.experiments.jobs.compare.findings import Comparison
from herders.experiments.jobs.compare.paired import BASE, Summary
from herders.experiments.jobs.compare.variants import laid_over
from herders.experiments.jobs.compare.work import run_variants
from herders.experiments.jobs.scenarios import study_preset
from herders.experiments.progress import Progress
from herders.experiments.reports.page import UNCLEAR, Block, Chart, Page, Table
from herders.experiments.store.folder import Destination

UNHUNTED = "Lynx that are not hunted"


def _crossed(rule: str, error: str) -> str:
    return f"{rule}: {error[0].lower()}{error[1:]}"


class MonitoringStudy(Comparison):
    """A comparison whose variants are each rule under each error, and hunts on older counts."""

    KIND = "monitoring"
    SOLVES_VARIANTS = False

    def _lost(self, name: str, exact: str, without: str) -> Summary:
        """The share of the mean gain that `exact` has over `without`, which `name` loses."""
        return self.summary(
            self.gain(exact, self.ranked_by, name)
            / self.gain(exact, self.ranked_by, without).mean()
        )

    @cached_property
    def gain_lost(self) -> dict[str, dict[str, Summary]]:
        """Rule → error → the share of the rule's gain with no errors that is lost."""
        rules, (none, *errors) = (self.folder.asked[key] for key in ("rules", "errors"))
        return {
            rule: {e: self._lost(_crossed(rule, e), _crossed(rule, none), BASE) for e in errors}
            for rule in rules
        }

    @cached_property
    def lynx(self) -> dict[str, dict[str, Any]]:
        """Hunt → the share of the first one's gain that is lost, and what the lynx go through."""
        hunts, found = self.folder.asked["hunts"], {}
        for hunt in hunts:
            groups = self.paths(self.point(hunt), ["lynx"])["lynx"]
            found[hunt] = {
                "gain": self.summary(self.gain(hunt, self.ranked_by, UNHUNTED)),
                "gain_lost": self._lost(hunt, hunts[0], UNHUNTED),
                "below_goal": float(self.means.loc[hunt, "below_goal"]),
                "swing": float(groups.std().mean()),
                "lowest": float(groups.min().mean()),
                "died_out": float(self.means.loc[hunt, DIED_OUT]),
            }
        return found

    def to_json(self) -> dict[str, Any]:
        return super().to_json() | {"gain_lost": self.gain_lost, "lynx": self.lynx}

    def page(self) -> Page:
        rules, errors, goal = (
            self.gain_lost,
            self.folder.asked["errors"],
            self.units[self.ranked_by],
        )
        gains = [self.variants[_crossed(rule, errors[0])][self.ranked_by] for rule in rules]
        paying = [rule for rule, gain in zip(rules, gains, strict=True) if direction(gain) > 0]
        rows = [
            [
                f"Gain with no errors, {goal.unit}",
                *(goal.format(own["difference"]) for own in gains),
            ]
        ]
        rows += [
            [e, *(_share(rules[r][e]) if r in paying else "–" for r in rules)] for e in errors[1:]
        ]
        hunts = [
            [
                hunt,
                goal.format(own["gain"]["difference"]) if direction(own["gain"]) else UNCLEAR,
                _share(own["gain_lost"]) if direction(own["gain"]) else "–",
                f"{own['below_goal']:.0%}",
                *(f"{own[key]:.1f}" for key in ("swing", "lowest")),
                f"{own['died_out']:.0%}",
            ]
            for hunt, own in self.lynx.items()
        ]
        header = [
            "Quota set on",
            f"Gain over no hunt, {goal.unit}",
            "Share lost",
            "Years under the goal",
        ]
        header += ["Standard deviation, families", "Lowest, families", "Die out, of runs"]
        note = (
            f"Gains are in {goal.label.lower()}. A negative share is a larger gain, and "
            f"'{UNCLEAR}' is within noise. An error of 10% is the usual size of a miss either way."
        )
        unvalued = (
            "The gain counts reindeer alone, and puts no value on the lynx. " + ILLEGAL_KILLING
        )
        blocks: list[Block] = [
            *self.failure_blocks(),
            Table("The share of each rule's gain that is lost", ["", *rules], rows, note),
            Table("A hunt that is set on an old count", header, hunts, unvalued),
            Chart(
                "lynx", "The lynx in one replicate", "Each meets the same luck.", self._lynx_paths
            ),
            PREMISE,
        ]
        return Page("What poor monitoring costs a rule", self._finding(paying), blocks)

    def _finding(self, paying: list[str]) -> str:
        sentences = []
        for rule in paying:
            error, lost = max(self.gain_lost[rule].items(), key=lambda item: item[1]["difference"])
            sentences.append(
                f"The {rule.lower()} loses most, {_share(lost)} of its gain, when {error.lower()}."
                if direction(lost) > 0
                else f"The {rule.lower()} loses nothing clear to any of these errors."
            )
        (_, fresh), *_, (late, old) = self.lynx.items()
        sentences.append(
            f"With a quota set on {late.lower()}, the lynx fall at their lowest to "
            f"{old['lowest']:.1f} families on average, against {fresh['lowest']:.1f} with a fresh "
            "count."
        )
        if old["died_out"] > 0:
            sentences.append(
                f"They die out in {old['died_out']:.0%} of the runs, against "
                f"{fresh['died_out']:.0%}."
            )
        return " ".join(sentences)

    def _lynx_paths(self) -> Figure:
        first = {
            hunt: self.paths(self.point(hunt), ["lynx"])["lynx"].iloc[:, :1] for hunt in self.lynx
        }
        return side_by_side(Metric("Lynx", "family groups", 1, ""), first)


def _share(lost: Summary) -> str:
    exactly_none = lost["low"] == lost["high"] == 0
    return f"{lost['difference']:z.1%}" if direction(lost) or exactly_none else UNCLEAR


def monitoring(
    changes: Changes, out: Destination, csv: bool, pool: Pool, progress: Progress
) -> MonitoringStudy:
    """Try each rule on the `commons` under each error, and hunt lynx on ever older counts."""
    study = study_preset("monitoring")
    base = load_for_study(load_scenario("commons", study["set"]), changes)
    one_pasture(base, "this experiment")
    variants = {
        _crossed(rule, error): study["rules"][rule] | study["errors"][error]
        for rule, error in product(study["rules"], study["errors"])
    }
    hunts = {UNHUNTED: {}} | study["hunts"]
    variants |= {name: study["unhunted"] | hunt for name, hunt in hunts.items()}
    asked = {key: [*study[key]] for key in ("rules", "errors", "hunts")} | {
        "rank_by": "total_value"
    }
    laid = laid_over(base, variants)
    return run_variants(
        MonitoringStudy, base, "commons", laid, out, csv, pool, progress, asked=asked
    )
