"""The estate's year: births, the hunt, then winter and the change of stage.

With X the 13 stocks before the hunt, H the harvest, S = X − H, and R and F the species' totals:

    roe fawns    = Σ κ·X · exp(−β_r·R − μ·F)        older classes next year = ageing·S
    fallow fawns = Σ κ·X · exp(−β_f·F)              profit = Σ (q·w + m + z)·H − Σ d·S

The mothers are this year's. The totals are last year's, unless `lag` says otherwise.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.special import lambertw

from herders.abm.arrays.classes import Array, Quantity
from herders.analysis.hunting.deer.settings import DeerSettings, FallowClasses, RoeClasses

SPECIES = ("roe", "fallow")
CLASSES = (
    *(("roe", name) for name in RoeClasses.model_fields),
    *(("fallow", name) for name in FallowClasses.model_fields),
)
FAWNS = [CLASSES.index((species, "fawn")) for species in SPECIES]
_TROPHIES = (("roe", "senescent_male"), ("fallow", "adult_male"))
_NEXT_STAGE = {"yearling": "adult", "adult": "senescent"}
_ROE_ADULT_YEARS = 5  # ages 3 to 7


def stage_rates(survival: float, years: int) -> tuple[float, float]:
    """The shares that move on from, and stay in, a stage of `years` with that yearly survival."""
    leaving = survival ** (years - 1) / sum(survival**age for age in range(years))
    return leaving * survival, (1 - leaving) * survival


@dataclass(frozen=True)
class Plan:
    """Stocks before the hunt and harvests, by (year, class), and each year's profit in SEK."""

    stock: Array
    harvest: Array
    profit: Array
    present_value: float

    def table(self) -> pd.DataFrame:
        """One row a year and class."""
        rows = [(year, *name) for year in range(len(self.stock)) for name in CLASSES]
        table = pd.DataFrame(rows, columns=["year", "species", "class"])
        return table.assign(stock=self.stock.ravel(), harvest=self.harvest.ravel())


class Estate:
    """The settings as vectors and matrices over `CLASSES`, for numbers and symbols alike."""

    def __init__(self, settings: DeerSettings) -> None:
        self.settings = settings
        self._tables: dict[str, Any] = settings.table()
        if settings.switched_on("five_year_roe_adults"):
            roe = self._tables["roe"]
            for sex, survival in roe["adult_survival"].items():
                rates = stage_rates(survival, _ROE_ADULT_YEARS)
                roe["advance"][f"adult_{sex}"], roe["stay"][f"adult_{sex}"] = rates

        self.initial = self._by_class("initial")
        self.feeding_cost = self._by_class("feeding_cost")
        self.min_share, self.max_share = self._by_class("min_share"), self._by_class("max_share")
        self.value = settings.meat_price * self._by_class("weight") + settings.recreation_value
        for species, name in _TROPHIES if settings.trophies else ():
            self.value[CLASSES.index((species, name))] += self._tables[species]["trophy_price"]
        self.discount = (1 + settings.discount_rate) ** -np.arange(settings.years + 1.0)

        self.members = np.array([[own == s for own, _ in CLASSES] for s in SPECIES], dtype=float)
        self.fertility = self.members * self._by_class("fertility")
        self.fertility[1] *= 2 if settings.switched_on("double_fallow_births") else 1
        self.crowding = np.array([settings.roe.crowding, settings.fallow.crowding])
        own = self.crowding[:, None] * self.members
        rivals = np.outer([settings.competition, 0.0], self.members[1])
        self.pressure_late = own * (settings.lag == "both") + rivals * (settings.lag != "none")
        self.pressure_now = own * (settings.lag != "both") + rivals * (settings.lag == "none")
        self.ageing = self._ageing()
        self.borrowing = self._borrowing()

    def _by_class(self, key: str) -> Array:
        return np.array([self._tables[s][key].get(name, 0.0) for s, name in CLASSES], dtype=float)

    def _ageing(self) -> Array:
        """Animals next year, by row, for each one spared, by column."""
        ageing = np.diag(self._by_class("stay"))
        for species in SPECIES:
            table = self._tables[species]
            moves = [
                ("fawn", f"yearling_{sex}", g / 2) for sex, g in table["fawn_survival"].items()
            ]
            for name, share in table["advance"].items():
                stage, sex = name.split("_")
                moves.append((name, f"{_NEXT_STAGE[stage]}_{sex}", share))
            for source, target, share in moves:
                ageing[CLASSES.index((species, target)), CLASSES.index((species, source))] = share
        return ageing

    def _borrowing(self) -> Array:
        """How far below zero a class may be shot, by row, for each younger animal spared.

        It is g/p, which leaves the class empty next year. The user's limit on a class rules it out.
        """
        borrowing = np.zeros_like(self.ageing)
        if self.settings.switched_on("shoot_next_years_entrants"):
            for oldest, (species, name) in enumerate(CLASSES):
                stay = self.ageing[oldest, oldest]
                last = name not in self._tables[species]["advance"]
                if last and stay > 0 and self.max_share[oldest] == 1:
                    borrowing[oldest] = self.ageing[oldest] / stay
                    borrowing[oldest, oldest] = 0.0
        return borrowing

    def births(self, stock: Quantity, last_year: Quantity) -> Quantity:
        """Each species' fawns. Without the lag they count in `stock`, so this is an equation."""
        pressure = self.pressure_now @ stock + self.pressure_late @ last_year
        return (self.fertility @ stock) * np.exp(-pressure)

    def _next_year(self, stock: Array, harvest: Array) -> Array:
        following = self.ageing @ (stock - harvest)
        for species in (1, 0):  # fallow first, as their fawns may crowd the roe
            fawn = FAWNS[species]
            uncrowded = self.births(following, stock)[species]
            own_crowding = lambertw(self.pressure_now[species, fawn] * uncrowded).real
            following[fawn] = uncrowded * np.exp(-own_crowding)
        return following

    def limits(self, stock: Array, harvest: Array, year: int) -> tuple[Array, Array]:
        """The least and most of each class that may be shot, given the younger ones' harvest."""
        borrowed = self.borrowing @ (stock - harvest) if year < self.settings.years else 0.0
        return self.min_share * stock, self.max_share * stock + borrowed

    def simulate(self, *, shares: ArrayLike = 0.0, harvest: ArrayLike = 0.0) -> Plan:
        """Shoot `shares` of the stocks plus `harvest`, by (year, class), within the limits."""
        shape = (len(self.discount), len(CLASSES))
        stocks, shot = np.empty(shape), np.empty(shape)
        shares, harvest = np.broadcast_to(shares, shape), np.broadcast_to(harvest, shape)
        stock = self.initial
        for year in range(len(stocks)):
            wanted = shares[year] * stock + harvest[year]
            from_living = np.clip(wanted, self.min_share * stock, self.max_share * stock)
            stocks[year] = stock
            shot[year] = np.clip(wanted, *self.limits(stock, from_living, year))
            stock = np.maximum(self._next_year(stock, shot[year]), 0.0)
        profit = shot @ self.value - (stocks - shot) @ self.feeding_cost
        return Plan(stocks, shot, profit, float(self.discount @ profit))
