"""What a game showed, read from its results folder."""

from collections.abc import Iterator
from functools import cached_property, partial
from itertools import pairwise
from typing import Any

import numpy as np
import pandas as pd

from herders.analysis.optimal.stand_ins import BEST_PATH, COOPERATIVE, SELFISH
from herders.experiments.reports.page import Block, Chart, Findings, Page, Table, Text
from herders.inputs.words import listed, whole

PLAYED = "played"
STAND_INS = {SELFISH: "Strategic", COOPERATIVE: "Cooperative", BEST_PATH: "Best path"}
MEASURES = {
    "animals": "Reindeer on the pasture",
    "calf_weight": "A calf's carcass, kg",
    "income": "A herder's income, NOK",
    "lichen": "Lichen, kg/ha",
}
_WHO = {
    SELFISH: "A strategic herder grows her herd while one more female pays her.",
    COOPERATIVE: "A cooperative herder keeps an equal share of the herd that is best for the whole "
    "pasture, whatever the others do.",
    BEST_PATH: "The best path is the plan that earns a single owner most in the long run, "
    "if every year brings the usual luck.",
}


class Debrief(Findings):
    """Money is in NOK, and scores are discounted to the first year."""

    @cached_property
    def years(self) -> pd.DataFrame:
        """Each pasture's path, and as pasture 0 the paths with stand-ins in every seat."""
        return self.folder.read_table("years")

    @cached_property
    def scores(self) -> pd.DataFrame:
        """A row a player, with what each stand-in would have scored in her place."""
        scores = self.folder.read_table("scores")
        return scores.sort_values("score", ascending=False) if len(scores) else scores

    @cached_property
    def herders(self) -> pd.DataFrame:
        """Every choice and every herder's accounts, by pasture and year."""
        return self.folder.read_table("herders")

    @cached_property
    def game(self) -> dict[str, Any]:
        return dict(self.folder.read_json("game.json"))

    @cached_property
    def paths(self) -> dict[int | str, pd.DataFrame]:
        """A pasture's number, or a stand-in's name → its rows of `years`."""
        groups = self.years.groupby(["pasture", "path"], sort=False)
        return {int(pasture) or path: rows for (pasture, path), rows in groups}

    @property
    def stand_ins(self) -> dict[str, str]:
        return {name: STAND_INS[name] for name in self.game["made"]}

    @property
    def measures(self) -> dict[str, str]:
        return {name: title for name, title in MEASURES.items() if name in self.years}

    def to_json(self) -> dict[str, Any]:
        return self.game | {"players": self.scores.to_dict("records")}

    @cached_property
    def finding(self) -> str:
        made, scores = self.game["made"], self.scores
        if BEST_PATH in made and len(scores):
            text = (
                f"On average a player scored {whole(scores['score'].mean())} NOK. In the same "
                f"years the best path scores {whole(scores[BEST_PATH].mean())}."
            )
            if "lichen" in self.years:
                ends = (self.last("lichen", pasture) for pasture in scores["pasture"])
                less = sum(round(end[PLAYED]) < round(end[BEST_PATH]) for end in ends)
                text += f" The lichen ended lower than on that path for {less} of {len(scores)}."
            return text
        length = self.game["years"]
        whole_games = [p for p in self.game["pastures"] if len(self.paths[p["pasture"]]) == length]
        mean = sum(pasture["made"] for pasture in whole_games) / len(whole_games)
        instead = listed(f"{STAND_INS[name].lower()} herders {whole(made[name])}" for name in made)
        return (
            f"In {length} year{'s' if length > 1 else ''} the average herder made {whole(mean)} "
            "NOK from her reindeer, discounted and with the herd that is left. With the same luck, "
            f"{instead.replace('herders', 'herders would have made', 1)}."
        )

    def last(self, measure: str, pasture: int) -> dict[str, float]:
        """A measure in a pasture's last year, as played and on each stand-in's path."""
        year = len(self.paths[pasture]) - 1
        paths = {PLAYED: self.paths[pasture]} | {name: self.paths[name] for name in self.stand_ins}
        return {name: float(rows[measure].iloc[year]) for name, rows in paths.items()}

    @property
    def who(self) -> str:
        return " ".join(_WHO[name] for name in self.stand_ins)

    def notes(self, scores: Any) -> list[str]:
        """How to read these rows of `scores`, or one of them."""
        rate = self.game["discount_rate"]
        notes = [
            f"A score adds up income, discounted by {100 * rate:.3g}% a year. The last autumn "
            "counts as though every animal were sold, so selling up then gains nothing.",
        ]
        if COOPERATIVE in scores and np.any(scores[COOPERATIVE] > scores[SELFISH]):
            notes.append(
                "Here a cooperative herder can outscore a strategic one. The strategic herder "
                "follows a rule of thumb, and changes her herd only by degrees. The cooperative "
                "herder goes straight to her share, which pays better where a herd should grow "
                "fast, be cut under a rule, or be sold because keeping it does not pay."
            )
        if "lichen" in self.years:
            notes.append("No score counts the lichen that is left for those who come after.")
        if self.folder.asked["scenario"]["stochastic"]:
            notes.append("This is one game. Other luck gives other numbers.")
        return notes

    def score_table(self) -> Table:
        scores, columns = self.scores, {"score": "Score"} | self.stand_ins
        note = "Beside each score, in NOK, is what a stand-in would have scored in the same seat."
        if "cost_to_others" in scores:
            columns["cost_to_others"] = "Cost to the others"
            note += (
                " Her cost to the others is how much more their herds would have earned beside a "
                "cooperative herder, with fines, taxes and aid left out. Below zero, she helped "
                "them. The other players keep the rates that they chose."
            )
        rows = [
            [row["name"], str(row["pasture"]), *(whole(row[c]) for c in columns), self._played(row)]
            for row in scores.to_dict("records")
        ]
        return Table("Scores", ["Player", "Pasture", *columns.values(), "Played"], rows, note)

    @staticmethod
    def _played(row: dict[Any, Any]) -> str:
        absent = f", absent in {row['absent']}" if row["absent"] else ""
        return f"years {row['from_year']}–{row['to_year']}{absent}"

    def rule_table(self, pasture: dict[str, Any]) -> Table:
        """The years under each rule, beside the first stand-in's under none of the class's."""
        path, (name, title) = self.paths[pasture["pasture"]], next(iter(self.stand_ins.items()))
        rules: list[Any] = [{"year": 1, "title": "As it began"}, *pasture["rules"]]
        rows: list[list[Any]] = []
        for rule, after in pairwise([*rules, {"year": len(path) + 1}]):
            years = slice(rule["year"] - 1, after["year"] - 1)
            own, instead = path.iloc[years], self.paths[name].iloc[years]
            rows.append(
                [
                    rule["title"],
                    f"{rule['year']}–{after['year'] - 1}",
                    f"{whole(own['animals'].iloc[0])} → {whole(own['animals'].iloc[-1])}",
                    f"{own['calf_weight'].iloc[0]:.1f} → {own['calf_weight'].iloc[-1]:.1f}",
                    whole(own["income"].mean()),
                    whole(instead["income"].mean()),
                ]
            )
        header = ["Rule", "Years", "Reindeer", "Calf, kg", "Income", f"{title} herders' income"]
        note = (
            "Income is a herder's yearly mean in NOK, and includes the sale of any animals that "
            "were cut. The last column has the same luck and none of the class's rules. Talk and "
            "practice change play too, so not every change is the rule's doing."
        )
        return Table(f"What each rule changed on pasture {pasture['pasture']}", header, rows, note)

    def page(self) -> Page:
        return Page(f"Debrief: {self.folder.asked['title']}", self.finding, list(self._blocks()))

    def _blocks(self) -> Iterator[Block]:
        from herders.analysis.plots.debrief import played_paths

        named = {STAND_INS.get(str(key), key): rows for key, rows in self.paths.items()}
        caption = f"{self.who} Broken lines have them in every seat, and none of the class's rules."
        yield Chart("paths", "The pastures", caption, partial(played_paths, named, self.measures))
        yield from (self.rule_table(each) for each in self.game["pastures"] if each["rules"])
        yield self.score_table()
        yield from map(Text, self.notes(self.scores))
