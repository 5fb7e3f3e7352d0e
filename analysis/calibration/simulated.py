"""Made-up districts whose truth is known, to check a calibration against."""

import numpy as np
import pandas as pd

from herders.abm.arrays.classes import CLASSES
from herders.abm.model import PastureModel
from herders.abm.scenario.loading import load_scenario
from herders.abm.scenario.scenario import Scenario
from herders.abm.scenario.worlds import Worlds
from herders.analysis.calibration import priors
from herders.analysis.calibration.districts import losses_by_cause, resting_lichen
from herders.analysis.calibration.given import Given
from herders.analysis.calibration.herd import Candidates

FIRST_COUNT = 2000  # the year


def simulated_district(seed: int, years: int = 25) -> tuple[pd.DataFrame, Scenario]:
    """A field table of that many years, and the true scenario that carries on from its last count.

    What a calibration assumes is drawn from the assumed ranges. What it fits is drawn from wide
    ranges of their own, which are not its priors.
    """
    truth = _made_up(seed)
    model = PastureModel(Worlds([truth]))
    first = model.spring.sum(axis=(1, 2))
    for _ in range(years):
        model.step()
    last, tens = model.spring.sum(axis=(1, 2)), truth.pasture.tens_of_km2
    model.step()  # which shows the lichen of the summer after the last count
    columns = {name: values[:, 0] for name, values in model.history.columns().items()}
    table = pd.DataFrame(
        {
            "count": columns["count"],
            "harvest": columns["harvest"],
            "calf_harvest": columns["calves_slaughtered"] * tens,
            "calf_weight": columns["calf_weight"],
        },
        index=pd.Index(FIRST_COUNT + 1 + np.arange(years + 1), name="year"),
    ).iloc[:-1]
    table.loc[FIRST_COUNT, "count"] = first.sum()
    table = table.sort_index().round(1).reset_index().assign(area_km2=truth.pasture.area_km2)
    onward = {
        "seed": seed + 1,
        "first_year": FIRST_COUNT + years + 1,
        "pasture.initial_spring": {"female": last[0] / tens, "male": last[1] / tens},
        "lichen.initial": columns["lichen"][-1],
        "herders.all.usual_herd": first[0] / last[0],
    }
    return table, truth.changed(onward)


def _made_up(seed: int) -> Scenario:
    rng, base = np.random.default_rng(seed), load_scenario("finnmark")

    def between(low: float, high: float) -> float:
        return float(np.exp(rng.uniform(np.log(low), np.log(high))))

    animals, count, steepness = between(1500, 10_000), between(8, 80), between(0.5, 4)
    males, loss = rng.uniform(*priors.MALE_SHARE), between(0.5, 2)
    pasture = Candidates.at(Given(), count, *np.array([[between(2.5, 7)], [steepness], [males]]))
    usual = pasture.summer(np.array([count]))
    rates = usual.steady_rates(rng.uniform(0.4, 0.7), loss)
    size = between(1, 1.3)
    by_class = losses_by_cause(usual.given, loss, rng.uniform(*priors.PREDATOR_SHARE))
    by_class["herders.all.rates"] = rates
    values = {
        "seed": seed,
        "sampler": "inversion",
        "pasture.area_km2": round(10 * animals / count),
        "pasture.capacity": pasture.capacity.item(),
        "pasture.steepness": steepness,
        "pasture.initial_spring": {"female": count * (1 - males), "male": count * males},
        "pasture.collapse_density": count / 5,
        "biology.max_weight": {k: size * kg for k, kg in base.biology.max_weight.table().items()},
        "lichen.halving_density": resting_lichen(usual, rates)["lichen.halving_density"].item(),
        "weather.variation": between(0.2, 0.6),
        "weather.persistence": rng.uniform(0.2, 0.5),
        "weather.calving_variation": between(0.2, 0.8),
        "weather.winter_variation": between(0.3, 0.8),
        "herders.all.strategy": "customary",
        "herders.all.count": max(round(animals / priors.ANIMALS_PER_HERDER), priors.HERDERS[0]),
        "herders.all.herd_spread": priors.HERD_SPREAD,
        "herders.all.males_per_female": males / (1 - males),
        "herders.all.adjustment": between(0.03, 0.2),
        "herders.all.variation": between(0.03, 0.1),
    }
    for key, shares in by_class.items():
        values[key] = dict(zip(CLASSES, np.ravel(shares).tolist(), strict=True))
    return base.changed(values | {key: rng.uniform(*ends) for key, ends in priors.RANGES.items()})
