"""What a game showed, read from its results folder."""

from collections.abc import Iterator
from functools import cached_property, partial
from itertools import pairwise
from typing import Any

import numpy as np
import pandas as pd

from herders.analysis.optimal.stand_ins import BEST_PATH, COOPERATIVE, SELFISH
from herders.experiments.game.room import Decision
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
    SELFISH: "A strategic herder is a computer player who looks after herself: she grows her herd "
    "for as long as one more female pays her.",
    COOPERATIVE: "A cooperative herder is one who keeps an equal share of the herd that is best "
    "for the whole pasture, whatever the others do.",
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
        """A pasture's number, or a stand-in's name → its rows of `years`.

        The last of the planned years has no income here, since players may sell up in it.
        """
        years, last = self.years, self.folder.asked["scenario"]["years"]
        years = years.assign(income=years["income"].where(years["year"] < last))
        groups = years.groupby(["pasture", "path"], sort=False)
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
            return self._beside_the_best_path()
        length = self.game["years"]
        whole_games = [p for p in self.game["pastures"] if len(self.paths[p["pasture"]]) == length]
        mean = sum(pasture["made"] for pasture in whole_games) / len(whole_games)
        instead = listed(f"{STAND_INS[name].lower()} herders {whole(made[name])}" for name in made)
        return (
            f"In {_years(length)} the average herder made {whole(mean)} "
            "NOK from her reindeer, discounted and with the herd that is left. With the same luck, "
            f"{instead.replace('herders', 'herders would have made', 1)}."
        )

    def _beside_the_best_path(self) -> str:
        """Scores over different numbers of years cannot be averaged."""
        length = self.scores["to_year"].max()
        scores = self.scores[self.scores["to_year"] == length]
        text = (
            f"In {_years(length)} the average player scored {whole(scores['score'].mean())} NOK, "
            f"and the best path scores {whole(scores[BEST_PATH].mean())}."
        )
        if "lichen" in self.years:
            ends = (self.last("lichen", pasture) for pasture in scores["pasture"])
            less = sum(round(end[PLAYED]) < round(end[BEST_PATH]) for end in ends)
            plain = {0: "No player", len(scores): "Every player"}
            who = plain.get(less, f"{less} of the {len(scores)} players")
            text += f" {who} left less lichen than the best path does."
        if behind := len(self.scores) - len(scores):
            text += f" That does not count {behind} who played fewer years."
        return text

    def last(self, measure: str, pasture: int) -> dict[str, float]:
        """A measure in a pasture's last year, as played and on each stand-in's path."""
        year = len(self.paths[pasture]) - 1
        paths = {PLAYED: self.paths[pasture]} | {name: self.paths[name] for name in self.stand_ins}
        return {name: float(rows[measure].iloc[year]) for name, rows in paths.items()}

    def income_note(self, years: int) -> str:
        """For a chart or a table of this many years."""
        note = f"Income leaves out year {years}, as players may sell up in the last autumn."
        return note if years == self.folder.asked["scenario"]["years"] else ""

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
        if "from_year" in scores and np.any(scores["from_year"] > 1):
            notes.append(
                "A latecomer's score, and those beside it, include what her herd earned before "
                "she took it over."
            )
        if COOPERATIVE in scores and np.any(scores[COOPERATIVE] > scores[SELFISH]):
            notes.append(
                "Here a cooperative herder can outscore a strategic one, because she moves to her "
                "share at once, while the strategic herder changes her herd step by step. "
                "Being quick pays when a herd is far too small or far too large."
            )
        if BEST_PATH in scores and np.any(scores["score"] > scores[BEST_PATH]):
            notes.append("The best path is a plan for the long run, so it can be outscored here.")
        if "lichen" in self.years:
            notes.append("No score counts the lichen that is left for those who come after.")
        if self.folder.asked["scenario"]["stochastic"]:
            notes.append("This is one game. Other luck gives other numbers.")
        return notes

    def score_table(self) -> Table:
        scores, columns = self.scores, {"score": "Score"} | self.stand_ins
        note = (
            f"Scores are in NOK. Under {listed(f'“{x}”' for x in self.stand_ins.values())} is what "
            "the computer scores when the game is replayed with it in that one player's seat."
        )
        if "cost_to_others" in scores:
            columns["cost_to_others"] = "Cost to the others"
            note += (
                " The other players keep the rates that they chose. Had the player herded "
                "cooperatively, the others on her pasture would together have earned more: that "
                "sum is her cost to the others. Below zero, she left them better off. It counts "
                "only meat and the cost of keeping reindeer."
            )
        if len(scores) and scores["absent"].any():
            columns["absent"] = "Times absent"
        rows = [
            [
                row["name"],
                *(whole(row[column]) for column in columns),
                f"{row['from_year']}–{row['to_year']}",
                str(row["pasture"]),
            ]
            for row in scores.to_dict("records")
        ]
        return Table("Scores", ["Player", *columns.values(), "Years played", "Pasture"], rows, note)

    def decisions(self, pasture: dict[str, Any]) -> str:
        words = [Decision(**each).in_words() for each in pasture["decisions"]]
        late = [each["year"] for each in pasture["decisions"] if each["year"] > self.game["years"]]
        if late:
            words.append(f"Nothing decided from year {late[0] - 1} on took effect before the end.")
        return " ".join(words)

    def rule_table(self, pasture: dict[str, Any]) -> Table:
        """The years under each rule, beside the first stand-in's under none of the class's."""
        path, (name, title) = self.paths[pasture["pasture"]], next(iter(self.stand_ins.items()))
        rules: list[Any] = [{"year": 1, "title": "As it began"}, *pasture["rules"]]
        rows: list[list[Any]] = []
        for rule, after in pairwise([*rules, {"year": len(path) + 1}]):
            years = slice(rule["year"] - 1, after["year"] - 1)
            own, instead = path.iloc[years], self.paths[name]["income"].iloc[years]
            rows.append(
                [
                    rule["title"],
                    f"{rule['year']}–{after['year'] - 1}",
                    f"{whole(own['animals'].iloc[0])} → {whole(own['animals'].iloc[-1])}",
                    f"{own['calf_weight'].iloc[0]:.1f} → {own['calf_weight'].iloc[-1]:.1f}",
                    *(whole(x.mean()) if x.count() else "–" for x in (own["income"], instead)),
                ]
            )
        header = ["Rule", "Years", "Reindeer", "Calf, kg", "Income", f"{title} herders' income"]
        note = (
            "Income is a herder's yearly mean in NOK. It includes the sale of any animals that "
            f"were cut. {self.income_note(len(path))} The last column has the same luck and none "
            "of the class's rules. Talk and practice change play too, so not every change is the "
            "rule's doing."
        )
        return Table(f"What each rule changed on pasture {pasture['pasture']}", header, rows, note)

    def page(self) -> Page:
        return Page(f"Debrief: {self.folder.asked['title']}", self.finding, list(self._blocks()))

    def _blocks(self) -> Iterator[Block]:
        from herders.analysis.plots.debrief import played_paths

        named = {STAND_INS.get(str(key), key): rows for key, rows in self.paths.items()}
        caption = f"{self.who} Broken lines have them in every seat, and none of the class's rules."
        draw = partial(played_paths, named, self.measures, self.game["icing"])
        caption += f" {self.income_note(self.game['years'])}"
        yield Chart("paths", "The pastures", caption, draw)
        for pasture in self.game["pastures"]:
            if pasture["rules"]:
                yield self.rule_table(pasture)
            if pasture["decisions"]:
                yield Text(f"Pasture {pasture['pasture']}. {self.decisions(pasture)}")
        yield self.score_table()
        yield from map(Text, self.notes(self.scores))


def _years(count: int) -> str:
    return f"{count} year{'s' if count > 1 else ''}"
