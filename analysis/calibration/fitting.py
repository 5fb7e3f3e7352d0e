"""Joint draws of everything that sets one district apart.

Counts give the herders' habits. Given those, weights and harvests give the pasture. Both are exact
Bayesian sums on a grid, with each district drawn towards the others, and a lone one towards the
stated priors. The losses, the top weights and the weather then follow for each draw.
"""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace

import numpy as np

from herders.abm.arrays.classes import TINY, Array, ByClass
from herders.analysis.calibration import priors
from herders.analysis.calibration.evidence import Evidence
from herders.analysis.calibration.given import Given
from herders.analysis.calibration.habits import Habits, pooled_habits
from herders.analysis.calibration.herd import Candidates, Summer
from herders.analysis.calibration.sampling import Sampler, on_grid
from herders.analysis.calibration.series import Series
from herders.analysis.calibration.shocks import Shocks, share_out

_LOSSES = (0.02, 12.0)  # as a multiple of Finnmark's predation
_LEAST_GROWTH = 0.05  # of the usual herd's females in an ordinary year, if none is slaughtered
_PASSES = 3


@dataclass(frozen=True)
class Method:
    """The choices in a calibration. bench/forecast_methods.py compares them."""

    half_life: float = 10  # years in which the weight of a change in count halves
    weight_drift: float = 0.0  # yearly step in the level of calf weights, over their scatter
    harvest_drift: float = 0.3  # likewise, of the harvest
    herders_share: float = 0.5  # of the variance of counts, which is put down to their aim
    harvest_weight: float = 0.5  # harvests repeat what weights say of a year, so they count less


CHOSEN = Method()


@dataclass(frozen=True)
class DistrictFit:
    """Arrays by (draw, 1), of which the first is central. Animals are per 10 km²."""

    series: Series
    given: Given
    habits: Habits
    pastures: Candidates
    usual: Summer  # at the usual herd
    rates: ByClass  # which hold that herd
    loss: Array  # what crowding does not explain, as a multiple of Finnmark's predation
    predator_share: Array  # of that
    top_calf_weight: Array
    shocks: Shocks
    # Of all the districts that informed it, for each value that is drawn towards a common centre.
    likelihoods: dict[priors.Prior, Array] = field(default_factory=dict)

    @property
    def pooled(self) -> dict[priors.Prior, Array]:
        """Its own draws of those values."""
        return {
            priors.ADJUSTMENT: self.habits.adjustment,
            priors.COUNT_SCALE: self.habits.count_scale,
            priors.STEEPNESS: self.pastures.steepness[:, 0],
        }

    @property
    def harvest_out_of_reach(self) -> bool:
        """Whether, in most draws, even a herd with no other losses yields less than was taken."""
        return bool(np.median(self.loss) <= _LOSSES[0])


def fit_districts(
    districts: dict[str, Series],
    wanted: Iterable[str] | None = None,
    method: Method = CHOSEN,
    given: Given | None = None,
) -> dict[str, DistrictFit]:
    """The fit of each district that is `wanted`. All of `districts` inform it.

    What is `given` holds for the district that is being fitted, and not for those that inform it.
    """
    series, drifts = list(districts.values()), (method.weight_drift, method.harvest_drift)
    pooled, likelihoods = pooled_habits(series, method.half_life)
    habits = dict(zip(districts, pooled, strict=True))
    plain = [Evidence(own, Given(), habits[name], drifts) for name, own in districts.items()]
    margins = np.array([own.likelihood(method.harvest_weight).sum(axis=1) for own in plain])
    steepness = dict(zip(districts, priors.STEEPNESS.given_others(margins), strict=True))
    likelihoods[priors.STEEPNESS] = margins
    fits, given = {}, given or Given()
    for name in districts if wanted is None else wanted:
        record = given.corrected(districts[name])
        own = Evidence(record, given.about(record), habits[name], drifts)
        chances = own.likelihood(method.harvest_weight) * steepness[name][:, None]
        fits[name] = replace(_draw(own, chances, method), likelihoods=likelihoods)
    return fits


def _draw(evidence: Evidence, chances: Array, method: Method) -> DistrictFit:
    sampler, habits, given = Sampler("pasture"), evidence.habits, evidence.given
    steepness, odds = (places[:, None] for places in sampler.places(chances))
    steepness = on_grid(steepness, priors.STEEPNESS.grid)
    odds = on_grid(odds, priors.CONDITION_ODDS.grid)
    males = assumed_males = sampler.uniform(*priors.MALE_SHARE)[:, None]
    usual_count = habits.usual_count[:, None] * evidence.per_area

    pastures = Candidates.at(given, evidence.mean_count, odds, steepness, males)
    gaps = evidence.harvest_gaps(pastures.summer(evidence.harvested_herd), 1.0, evidence.log_aims)
    harvest_sd, harvest_error = evidence.harvest_level.draw(gaps[0], sampler)
    weight_sd, weight_error = evidence.weight_level.draw(evidence.weight_gaps(pastures)[0], sampler)
    scatter = weight_sd[:, None], harvest_sd[:, None]
    if not evidence.series.hunted:
        harvest_error = np.zeros_like(harvest_error)

    # The losses, the sex ratio and the weather each depend a little on the other two.
    loss = _loss(evidence, pastures, harvest_error)
    quantiles = sampler.uniform()[:, None]
    for _ in range(_PASSES):
        steady = evidence.male_share(pastures.summer(usual_count), loss, assumed_males)
        males = (males + 3 * steady) / 4  # damped, as more males mean smaller losses
        pastures = Candidates.at(given, evidence.mean_count, odds, steepness, males)
        predator_share = evidence.predator_share(pastures.summer(usual_count), loss, quantiles)
        shocks = share_out(evidence, pastures, loss, predator_share, scatter, method.herders_share)
        loss = _loss(evidence, pastures, harvest_error + shocks.shortfall[:, 0])

    usual = pastures.summer(usual_count)
    condition = usual.vital.condition
    top = evidence.weight_gaps(pastures) @ evidence.weight_level.weights + weight_error
    top = np.exp(top[:, None] + shocks.condition**2 * condition * (1 - condition) / 2)
    rates = usual.steady_rates(evidence.calf_share, loss)
    return DistrictFit(
        evidence.series, given, habits, pastures, usual, rates, loss, predator_share, top, shocks
    )


def _loss(evidence: Evidence, pastures: Candidates, target: Array) -> Array:
    """The losses at which harvests leave the herd `target` above its aim, in logs.

    A herd that is slaughtered and has lasted can grow, so they leave it at least that.
    """
    years = pastures.summer(evidence.harvested_herd)
    usual = pastures.summer(evidence.habits.usual_count[:, None] * evidence.per_area)

    def beyond_aim(loss: Array) -> Array:
        gaps = evidence.harvest_gaps(years, loss, evidence.log_aims)
        return (gaps @ evidence.harvest_level.weights - target)[:, None]

    def beyond_least(loss: Array) -> Array:
        females = usual.next_spring(0.0, 0.0, loss)[0]
        return np.log(females / usual.herd.female) - _LEAST_GROWTH * evidence.series.hunted

    return np.minimum(_root(beyond_aim), _root(beyond_least))


def _root(excess: Callable[[Array], Array]) -> Array:
    """The losses at which `excess` is 0, by Newton's method. It is nearly linear in them."""
    loss, nudge = np.ones((1, 1)), 1e-3
    for _ in range(4):
        now = excess(loss)
        fall = np.maximum(now - excess(loss + nudge), TINY)  # none, if all losses are given
        loss = np.clip(loss + now * nudge / fall, *_LOSSES)
    return loss
