"""The reader's units, and numbers as they are written in sentences and tables.

A theoretical pasture is told per 10 km² and by the year of the run. A real place, which has
calendar years, is told in animals and NOK in all.
"""

import math
from collections.abc import Container, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from herders.abm.parameters.measures import FIRST_CALENDAR_YEAR
from herders.analysis.metrics import METRICS, MONEY, WEALTH, Metric

_MILLIONS_FROM = 995_000
_IN_ALL = {MONEY: "NOK a year", WEALTH: "NOK"}


@dataclass(frozen=True)
class Units:
    """Indexed by a metric's name, it gives that metric in the reader's unit."""

    first_year: int | None = None
    tens_of_km2: float | None = None  # of a real place

    @classmethod
    def of(cls, settings: Mapping[str, Any], metrics: Container[str] = ("count",)) -> "Units":
        """For a scenario's values. Results whose `metrics` have no count stay per 10 km²."""
        first = settings.get("first_year")
        drawn_area = any(key.endswith("pasture.area_km2") for key in settings.get("uncertain", ()))
        real = (first or 0) >= FIRST_CALENDAR_YEAR and "count" in metrics and not drawn_area
        return cls(first, settings["pasture"]["area_km2"] / 10 if real else None)

    def __getitem__(self, name: str) -> Metric:
        metric = METRICS[name]
        if self.tens_of_km2 is None or metric.unit not in _IN_ALL:
            return metric
        return replace(metric, unit=_IN_ALL[metric.unit], scale=self.tens_of_km2, digits=3)

    @property
    def herd(self) -> str:
        """The metric that tells how many animals there are."""
        return "count" if self.tens_of_km2 else "density"

    @property
    def per_area(self) -> str:
        return "" if self.tens_of_km2 else " per 10 km²"

    @property
    def note(self) -> str:
        if self.tens_of_km2:
            return (
                "Reindeer are the spring count, and money is in NOK a year, for the whole pasture."
            )
        return "Density is in animals, and money in NOK a year, per 10 km²."

    def money(self, value: float, *, signed: bool = False) -> str:
        """An amount that was saved per 10 km²."""
        if self.tens_of_km2:
            return nok(value * self.tens_of_km2, 3, signed=signed)
        return f"{METRICS['profit'].format(value, signed=signed)} NOK"

    def animals(self, state: Mapping[str, Any]) -> str:
        if self.tens_of_km2:
            return f"{rounded(state['count'], 3)} reindeer in spring"
        return f"{state['density']:.1f} animals"

    def herd_and_profit(self, state: Mapping[str, Any]) -> str:
        return f"{self.animals(state)} and {self.money(state['profit'])}"

    def year(self, year: int) -> int:
        """A year of the run, or a year key, as the reader counts it."""
        first = self.first_year
        return year + first - 1 if first and year < first else year

    def when(self, year: int) -> str:
        return period([self.year(year)])


PER_AREA = Units()


def rounded(value: float, digits: int = 2, *, signed: bool = False, places: int = 9) -> str:
    """As many digits as the model can stand for, and no more decimals than `places`."""
    if abs(value) < 10 ** (digits - 1 - places):  # never both, or 9.548 would become 9.6
        value = round(value, places)
    short = float(f"{value:.{digits}g}") if abs(value) > 1e-4 else 0.0
    sign = "−" if short < 0 else "+" if signed and short else ""
    return sign + (f"{abs(short):,.0f}" if abs(short) >= 100 else f"{abs(short):g}")


def nok(value: float, digits: int = 2, *, signed: bool = False) -> str:
    if abs(value) >= _MILLIONS_FROM:
        return f"{rounded(value / 1e6, digits, signed=signed)} million NOK"
    return f"{rounded(value, digits, signed=signed, places=0)} NOK"


def between(low: float, high: float, *, signed: bool = False) -> str:
    scale, unit = (1e-6, "million NOK") if max(-low, high) >= _MILLIONS_FROM else (1, "NOK")
    ends = (
        rounded(end * scale, signed=signed, places=0 if scale == 1 else 6) for end in (low, high)
    )
    return f"between {' and '.join(ends)} {unit}"


def period(years: Sequence[int]) -> str:
    ends = [*map(str, dict.fromkeys([years[0], years[-1]]))]
    calendar = years[0] >= FIRST_CALENDAR_YEAR
    return ("" if calendar else "years " if ends[1:] else "year ") + " to ".join(ends)


def figure(value: float | None) -> str:
    """Three significant digits, and never fewer than the whole number."""
    if value is None or not math.isfinite(value):
        return ""
    text = f"{value:,.0f}" if abs(value) >= 99.95 else f"{value:#.3g}" if value else "0"
    return text.replace("-", "−")


def with_interval(estimate: Mapping[str, float] | None) -> str:
    if estimate is None:
        return ""
    return f"{figure(estimate['mean'])} ({figure(estimate['low'])} to {figure(estimate['high'])})"
