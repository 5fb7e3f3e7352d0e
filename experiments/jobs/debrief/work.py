"""Saving a room's game: every choice, the accounts, and what stand-ins would have done."""

import hashlib
from collections import defaultdict
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
import pandas as pd

from herders.abm.arrays.classes import CLASSES, HERD
from herders.abm.model import PastureModel
from herders.abm.strategies import Strategy
from herders.analysis.optimal.stand_ins import COOPERATIVE, stand_ins
from herders.experiments.game.replays import Swap, references, replay
from herders.experiments.game.room import Choice, Room
from herders.experiments.jobs.debrief.findings import PLAYED, Debrief
from herders.experiments.reports.publish import publish
from herders.experiments.store.folder import Destination, claim_whole
from herders.inputs.settings.toml import to_toml


def debrief(room: Room, out: Destination = None) -> Debrief:
    """Pastures and herders are numbered from 1. Pasture 0 holds the stand-ins' paths."""
    scenario, drawn = room.scenario, room.game(0).as_drawn
    kinds = stand_ins(drawn)
    played = [number for number, pasture in enumerate(room.pastures) if pasture.turns]
    record = [[p.model_dump() for p in room.pastures], [s.name for s in room.seats.values()]]
    asked = {"title": room.setup.title, "scenario": scenario.table()}
    asked["choices"] = hashlib.sha256(repr(record).encode()).hexdigest()
    with claim_whole(out, "classroom", asked) as folder:
        years = max(len(pasture.turns) for pasture in room.pastures)
        instead = references(scenario, years, kinds)
        paths = [_path(instead.model, world, name, 0) for world, name in enumerate(kinds, 1)]
        made = dict(zip(kinds, instead.market_score.mean(axis=0)[1:].tolist(), strict=True))
        scores, pastures = [], []
        for number in played:
            own, mean = _scores(room, number, kinds)
            scores += own
            paths.append(_path(room.game(number).model, 0, PLAYED, number + 1))
            pasture = room.pastures[number]
            rules = [
                {"year": d.year, "title": d.title} for d in pasture.changes() if d.year <= years
            ]
            decided = [d.model_dump(include={"year", "title", "votes"}) for d in pasture.decisions]
            pastures.append(
                {"pasture": number + 1, "made": mean, "rules": rules, "decisions": decided}
            )
            folder.write_text(f"pastures/{number + 1}.toml", room.game(number).scenario_file())
        folder.write_text("scenario.toml", to_toml(scenario, "What all pastures shared."))
        folder.write_table("years", pd.concat(paths))
        folder.write_table("scores", pd.DataFrame(scores))
        folder.write_table("herders", pd.concat(_accounts(room, number) for number in played))
        game = {"years": years, "discount_rate": drawn.economy.discount_rate, "made": made}
        icing = np.flatnonzero(instead.model.history.columns()["icing"][:, 0] >= 1) + 1
        folder.write_json("game.json", game | {"icing": icing.tolist(), "pastures": pastures})
        return publish(Debrief(folder), csv=True)


def _path(model: PastureModel, world: int, name: str, pasture: int) -> pd.DataFrame:
    columns, own = model.history.columns(), model.history.herder_columns()
    series = {name: values for name, values in columns.items() if name in ("calf_weight", "lichen")}
    series["animals"] = np.sum([own[herd] for herd in HERD], axis=(0, 2))
    series["income"] = own["income"].mean(axis=1)
    labels = {"pasture": pasture, "path": name, "year": np.arange(1, model.history.years + 1)}
    return pd.DataFrame(labels | {name: values[:, world] for name, values in series.items()})


def _scores(room: Room, number: int, kinds: Mapping[str, Strategy]) -> tuple[list[dict], float]:
    """A row for each player, and the mean market score of the pasture's herders."""
    game, turns = room.game(number), room.pastures[number].turns
    held: dict[int, dict[int, Choice]] = defaultdict(dict)  # by seat and year
    for year, turn in enumerate(turns, 1):
        for choice in turn.values():
            held[choice.seat][year] = choice
    seats = [seat for seat in room.seated(number) if held[seat.number]]
    swaps = [Swap(name, [seat.row], min(held[seat.number])) for seat in seats for name in kinds]
    found, rows = replay(game.scenario, game.turns, kinds, swaps), []
    for seat in seats:
        world = {s.stand_in: w for w, s in enumerate(swaps, 1) if s.rows == [seat.row]}
        row: dict[str, Any] = {"pasture": number + 1, "herder": seat.row + 1, "name": seat.name}
        row |= {"from_year": min(held[seat.number]), "to_year": len(turns)}
        row["absent"] = sum(choice.absent for choice in held[seat.number].values())
        row["score"] = found.score[seat.row, 0]
        row |= {name: found.score[seat.row, world[name]] for name in kinds}
        if COOPERATIVE in kinds and game.scenario.herder_count > 1:
            others = np.delete(found.market_score, seat.row, axis=0).sum(axis=0)
            row["cost_to_others"] = others[world[COOPERATIVE]] - others[0]
        rows.append(row)
    return rows, float(found.market_score[:, 0].mean())


def _accounts(room: Room, number: int) -> pd.DataFrame:
    def choices() -> Iterator[dict[str, Any]]:
        for year, turn in enumerate(room.pastures[number].turns, 1):
            for row in range(game.scenario.herder_count):
                who = {"name": "", "played_by": "computer"}
                rates = [np.nan] * 3
                if choice := turn.get(row):
                    seat, rates = room.seats.get(choice.seat), choice.rates
                    who["name"] = seat.name if seat else ""
                    who["played_by"] = "absent" if choice.absent else "player"
                chosen = {f"{kind}_choice": x for kind, x in zip(CLASSES, rates, strict=True)}
                yield {"pasture": number + 1, "year": year, "herder": row + 1} | who | chosen

    game = room.game(number)
    table = pd.DataFrame(choices()).assign(**{name: x.ravel() for name, x in game.ledger.items()})
    no_herd = table[list(HERD)].sum(axis=1) == 0
    table.loc[no_herd, [f"{kind}_choice" for kind in CLASSES]] = np.nan
    return table
