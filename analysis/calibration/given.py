"""What is known of a district besides its table. The fit is made given it."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cache, cached_property
from typing import Any

import numpy as np

from herders.abm.arrays.classes import CLASSES, ByClass, Quantity
from herders.abm.nature.predation import usual_predation
from herders.abm.parameters.measures import FIRST_CALENDAR_YEAR
from herders.abm.parameters.nature import SPECIES
from herders.abm.parameters.per_class import Shares
from herders.abm.policies.base import Policy
from herders.abm.scenario.loading import load_scenario
from herders.abm.scenario.scenario import Scenario
from herders.abm.scenario.stacking import value_at
from herders.abm.scenario.uncertainty import Range
from herders.analysis.calibration import priors
from herders.analysis.calibration.sampling import Sampler, rounded
from herders.analysis.calibration.series import Series

FEWEST_GROUPS = 0.01
RATES = [f"predators.rate.{kind}" for kind in CLASSES]
SURVIVALS = [f"biology.max_survival.{kind}" for kind in CLASSES]
_SMALL_RATE = 2**-30  # which no number of predators takes past a whole herd


@cache
def usual_values() -> Scenario:
    """The values that stand wherever a district has none of its own."""
    assumed = {
        "sampler": "inversion",
        "weather.persistence": priors.PERSISTENCE,
        "lichen.effect": float(np.mean(priors.RANGES["lichen.effect"])),
        "herders.all": {"strategy": "customary", "rates": 0.0, "herd_spread": priors.HERD_SPREAD},
        "uncertain": {key: {"low": a, "high": b} for key, (a, b) in priors.RANGES.items()},
    }
    return load_scenario("finnmark", assumed)


@dataclass(frozen=True)
class Given:
    """`known` is a scenario with the prices, the rules and the `facts`, which are its keys."""

    known: Scenario = field(default_factory=usual_values)
    facts: Mapping[str, Any] = field(default_factory=dict)

    def value(self, key: str, otherwise: Any) -> Any:
        """The fact, in the shape of what would stand without it."""
        return self.facts[key] + 0 * otherwise if key in self.facts else otherwise

    @property
    def knows_kills(self) -> bool:
        return any(key in self.facts for key in RATES)

    def about(self, series: Series) -> "Given":
        """For one district: with its predators, and used to the rules that it lived under."""
        return Given(_accustomed(self.known, series).changed(self._predators(series)), self.facts)

    def corrected(self, series: Series) -> Series:
        """With any area that is given in place of the table's."""
        return replace(series, stated_area=self.facts.get("pasture.area_km2", series.stated_area))

    def _predators(self, series: Series) -> dict[str, Any]:
        """The stated groups, or the mean indices, or else as many for the area as is usual.

        The fitted losses are those to today's predators, so the reference levels follow.
        """
        usual, changes = usual_values(), {}
        pressure = 1.0 if self.knows_kills else self.known.predators.pressure
        for species in SPECIES:
            groups = series.family_groups.get(species, 0.0)
            if groups < FEWEST_GROUPS:
                density = getattr(usual.predators, species).family_groups / usual.pasture.area_km2
                groups = max(density * series.area_km2, FEWEST_GROUPS)
            own, reference = (f"predators.{species}.{k}_groups" for k in ("family", "reference"))
            changes[own] = level = self.value(own, rounded(groups))
            changes[reference] = self.value(reference, level * pressure or rounded(groups))
        return changes

    @cached_property
    def felt(self) -> Scenario:
        """`known` as the herd met it: with any lost land or feed worked into the tables."""
        return self.known.in_year(1).on_its_land()

    def land_factor(self, key: str) -> float:
        """What lost land and feed multiply a key by."""
        return float(value_at(self.felt, key) / value_at(self.known, key))

    @cached_property
    def kills_per_rate(self) -> ByClass:
        """What predators' numbers, and any rule on them, multiply `predators.rate` by."""
        probe = self.known.predators.model_copy(update={"rate": Shares.model_validate(_SMALL_RATE)})
        kills = usual_predation(probe, self.felt.policy)
        return ByClass(*(round(float(share) / _SMALL_RATE, 9) for share in kills))

    @cached_property
    def causes(self) -> list[tuple[float, float | None, float | None]]:
        """By class: Finnmark's predation, and the shares known to die and to be killed, if any."""
        causes = []
        for usual, survival, rate, factor in zip(
            usual_values().predators.rate.by_class(),
            SURVIVALS,
            RATES,
            self.kills_per_rate,
            strict=True,
        ):
            died = 1 - self.facts[survival] if survival in self.facts else None
            known = rate in self.facts or not factor
            causes.append((usual, died, min(self.value(rate, 0) * factor, 1) if known else None))
        return causes

    def losses(self, loss: Quantity, predator_share: Quantity) -> tuple[ByClass, ByClass]:
        """The shares that die of other causes than crowding, and that predators kill.

        `loss` is a multiple of Finnmark's predation. Where one cause is known, the other makes up
        the rest, so there is no `predator_share` to assume.
        """
        deaths, kills = [], []
        for usual, died, killed in self.causes:
            share = predator_share if died is killed is None else np.mean(priors.PREDATOR_SHARE)
            deaths.append(1 - (1 - usual) ** (loss * (1 - share)) if died is None else died)
            kills.append(1 - (1 - usual) ** (loss * share) if killed is None else killed)
        return ByClass(*deaths), ByClass(*kills)

    def all_losses(self, loss: Quantity) -> ByClass:
        """Both of the `losses` together."""
        causes = zip(*self.losses(loss, 1.0), strict=True)
        return ByClass(*(died + killed - died * killed for died, killed in causes))


def has_begun(policy: Policy, series: Series) -> bool:
    """Whether it holds from the start of any run, or began in a calendar year of the data."""
    return policy.from_year <= 1 or FIRST_CALENDAR_YEAR <= policy.from_year <= series.last_year


def in_full_force(policy: Policy) -> Policy:
    """From the start of a run, and with no years of phasing in."""
    phased = {"phase_years": 1} if hasattr(policy, "phase_years") else {}
    return policy.model_copy(update={"from_year": 0} | phased)


def _accustomed(known: Scenario, series: Series) -> Scenario:
    """With the policies that have begun in full force, and herders who are used to just those."""
    lived = {n: in_full_force(own) for n, own in known.policy.items() if has_begun(own, series)}
    doubt: dict[str, list[float]] = {}
    for key, values in known.uncertain.items():
        if key.startswith(tuple(f"policy.{name}." for name in lived)):
            # As joint draws, a rule and the herders' memory of it are the same in each replicate.
            if isinstance(values, Range):
                values = Sampler(key).uniform(values.low, values.high)[1:].tolist()
            doubt |= {key: values, f"accustomed.{key}": values}
    accustomed = known.accustomed.model_copy(update={"policy": lived})
    update = {"policy": known.policy | lived, "uncertain": known.uncertain | doubt}
    return known.model_copy(update=update | {"accustomed": accustomed})
