"""What happened, year by year. Recording only reads the model, and keeps nothing it alters."""

from collections import defaultdict
from typing import TYPE_CHECKING, Any

import mesa
import numpy as np

from herders.abm.arrays.classes import CLASSES, FLOWS, HERD, Array, Quantity, ratio
from herders.abm.arrays.compiled.totals import class_totals, tally, total
from herders.abm.herder import Herder
from herders.abm.parameters.measures import long_run_years
from herders.abm.parameters.nature import SPECIES
from herders.abm.scenario.worlds import Worlds, Yardstick
from herders.abm.strategies.autumn import Autumn
from herders.inputs.errors import HerdersError

if TYPE_CHECKING:
    from herders.abm.model import PastureModel


_MONEY = ("revenue", "cost", "transfers", "fines")
_OWN_COLUMNS = {
    *("point", "replicate", "variant", "district", "year", "calendar_year", "area", "area_km2"),
    *("density", "discount", "harvest", "count", "profit", "income", "weight", "herd", "groups"),
    *(*_MONEY, *HERD, *FLOWS),
    *(f"{kind}_{measure}" for kind in CLASSES for measure in ("rate", "weight")),
    *(f"{kind}_{flow}" for kind in HERD for flow in FLOWS),
    *(f"killed_by_{species}" for species in SPECIES),
}


class History:
    """The pasture's totals for every year and world, and each herder's fortunes over the run."""

    def __init__(
        self, worlds: Worlds, per_herder: bool, yardstick: Yardstick, spring: Array
    ) -> None:
        self.worlds, self.per_herder, self.yardstick = worlds, per_herder, yardstick
        self.years = 0
        self._totals: dict[str, Array] = {}  # by (year, ..., world), with room for years to come
        self._herders: dict[str, list[Quantity]] = defaultdict(list)
        years = worlds.points[0].years
        self._long_run_after = years - long_run_years(years)
        self._observed: dict[str, None] = {}
        self.discount: Quantity = 1.0  # the weight of the next year to be recorded
        self.collapsed = np.zeros(len(worlds), dtype=bool)
        self.first_herds = spring[0] + spring[1]  # by (herder, world)
        self._ledger = np.array([np.zeros_like(self.first_herds), self.first_herds])
        self._last_income: Array | None = None
        self.income_swings = np.zeros(len(worlds))  # NOK: all herders' changes from year to year
        self.long_run_animals: Quantity = 0.0  # summed over the long run, by (herder, world)

    @property
    def present_income(self) -> Array:
        """NOK by (herder, world)."""
        return self._ledger[0].copy()

    @property
    def lowest_herds(self) -> Array:
        """The smallest spring herd so far, by (herder, world)."""
        return self._ledger[1].copy()

    @property
    def observed(self) -> list[str]:
        """The columns that parts have declared."""
        return list(self._observed)

    def latest(self, name: str) -> Array:
        return self._totals[name][self.years - 1]

    def series(self, after: int, some: slice) -> dict[str, Array]:
        """What was recorded, by (year, ..., world)."""
        return {name: kept[after : self.years, ..., some] for name, kept in self._totals.items()}

    def record(self, model: "PastureModel", autumn: Autumn) -> None:
        accounts, observed = model.accounts, model.observed()
        year = {
            "area": model.settings.pasture.tens_of_km2,
            "discount": self.discount,
            "density": autumn.density,
            "weight": autumn.weight,
            "herd": class_totals(model.herd),
            "slaughtered": class_totals(model.slaughtered),
            "died": class_totals(model.died),
            "killed": model.killed_by_species,
            "revenue": total(accounts.revenue),
            "cost": total(accounts.cost),
            "transfers": accounts.all_transfers,
            "fines": total(accounts.fines_paid) if model.enforcement else 0.0,
        }
        for name in (name for name in observed if name not in self._observed):
            self._declare(name)
        year |= {name: observed.get(name, np.nan) for name in self._observed}
        if len(model.groups) > 1:
            year["groups"] = [total(model.animals[group.rows]) for group in model.groups]
        for name, value in year.items():
            self._with_room(name, value)[self.years] = value
        if self.per_herder:
            for name, value in _herder_year(model).items():
                self._herders[name].append(value + np.zeros_like(model.animals))

        self.years += 1
        self.collapsed = self.collapsed | (autumn.density < model.settings.pasture.collapse_density)
        income, discount = accounts.income, self.discount + np.zeros(len(self.worlds))
        before = income if self._last_income is None else self._last_income
        tally(income, before, model.spring, discount, self._ledger, self.income_swings)
        self._last_income = income
        self.discount = self.discount * (1 / (1 + self.yardstick.discount_rate))
        if self.years > self._long_run_after:
            self.long_run_animals = self.long_run_animals + model.animals

    def _declare(self, name: str) -> None:
        """Begin a part's column, which has no value in the years before."""
        if name in _OWN_COLUMNS or not str(name).isidentifier():
            raise HerdersError(f"observed() cannot name a column {name!r}; choose another word")
        self._observed[name] = None
        self._totals[name] = np.full(
            (self.years + self.worlds.points[0].years, len(self.worlds)), np.nan
        )

    def _with_room(self, name: str, value: Quantity) -> Array:
        """The series of `name`, made longer if the model is stepped past its last year."""
        if name not in self._totals:
            shape = (self.worlds.points[0].years, *np.shape(value)[:-1], len(self.worlds))
            self._totals[name] = np.zeros(shape)
        elif len(kept := self._totals[name]) == self.years:
            self._totals[name] = np.concatenate([kept, np.zeros_like(kept)])
        return self._totals[name]

    def columns(self, after: int = 0, some: slice = slice(None)) -> dict[str, Array]:
        """Name → values by (year, world), from the year after `after` on, for `some` worlds.

        Animals are per 10 km² of that year's pasture, but `harvest` and `count` are in all. Money
        is the whole pasture's, per 10 km² of the yardstick's area.
        """
        series = self.series(after, some)
        area, herd, killed = series["area"], series["herd"], series["killed"]
        first_area = (self.yardstick.tens_of_km2 + np.zeros(len(self.worlds)))[some]
        columns = {"density": series["density"]}
        columns["profit"] = (series["revenue"] - series["cost"]) / first_area
        columns |= {name: series[name] / first_area for name in _MONEY}
        columns["income"] = columns["profit"] + columns["transfers"]
        series["killed"] = killed[:, 0] + killed[:, 1] + killed[:, 2]
        for i, kind in enumerate(CLASSES):
            columns[HERD[i]] = herd[:, i] / area
            columns[f"{kind}_rate"] = ratio(series["slaughtered"][:, i], herd[:, i])
            columns[f"{kind}_weight"] = series["weight"][:, i]
            columns |= {f"{HERD[i]}_{flow}": series[flow][:, i] / area for flow in FLOWS}
        for i, species in enumerate(SPECIES):
            kills = killed[:, i, 0] + killed[:, i, 1] + killed[:, i, 2]
            columns[f"killed_by_{species}"] = kills / area
        columns |= {name: series[name] for name in (*self.observed, "discount")}
        columns["area_km2"] = 10 * area
        gone = series["slaughtered"] + series["died"] + series["killed"]
        for name, animals in (("harvest", series["slaughtered"]), ("count", herd - gone)):
            columns[name] = np.maximum(animals[:, 0] + animals[:, 1] + animals[:, 2], 0.0)
        if (first_year := self.worlds.points[0].first_year) is not None:
            years = np.arange(first_year + after, first_year + self.years)
            columns["calendar_year"] = np.repeat(years[:, None], area.shape[1], axis=1)
        if "groups" in series:
            for i, name in enumerate(self.worlds.points[0].groups):
                columns[f"density.{name}"] = series["groups"][:, i] / area
        return {name: own if own.base is None else own.copy() for name, own in columns.items()}

    def herder_columns(self) -> dict[str, Array]:
        """Name → animals or NOK by (year, herder, world), if `per_herder` was asked for."""
        return {name: np.array(values) for name, values in self._herders.items()}


def _herder_year(model: "PastureModel") -> dict[str, Quantity]:
    year = dict(zip(HERD, model.herd, strict=True))
    for flow in FLOWS:
        year |= {f"{HERD[i]}_{flow}": animals for i, animals in enumerate(getattr(model, flow))}
    year |= {"next_females": model.spring[0], "next_males": model.spring[1]}
    for name in (
        "revenue",
        "cost",
        "profit",
        "transfers",
        "fines_paid",
        "fines_received",
        "income",
    ):
        year[name] = getattr(model.accounts, name)
    return year | {"keeps": model.enforcement.keeps if model.enforcement else 0.0}


def _replicate(model: "PastureModel") -> int:
    return model.history.worlds.replicates[0]


def _animals(herder: Herder) -> float:
    return herder.model.animals.item(herder.rows, 0)


def _income(herder: Herder) -> float:
    return herder.model.accounts.income.item(herder.rows, 0)


class YearCollector(mesa.DataCollector):
    """Mesa's own collector, with the yearly table's columns for the first world.

    Those are worked out when they are read, since a year at a time takes as long as the year.
    """

    def __init__(self, history: History) -> None:
        self._history = history
        self._unread: list[int] = []  # the years of the rows that still lack those columns
        super().__init__(
            model_reporters={"year": "year", "replicate": _replicate},
            agenttype_reporters={Herder: {"animals": _animals, "income": _income}},
        )

    def collect(self, model: mesa.Model) -> None:
        unread, self._unread = self._unread, []  # Mesa reads `model_vars` to add to it
        super().collect(model)
        self._unread = unread
        if self._history.years:
            unread.append(self._history.years)

    @property
    def model_vars(self) -> dict[str, list[Any]]:
        if years := self._unread:
            self._unread, rows_before = [], len(self._columns["year"]) - len(years)
            for name, values in self._history.columns(years[0] - 1).items():
                column = self._columns.setdefault(name, [np.nan] * rows_before)
                column += [values.item(year - years[0], 0) for year in years]
        return self._columns

    @model_vars.setter
    def model_vars(self, columns: dict[str, list[Any]]) -> None:
        self._columns = columns
