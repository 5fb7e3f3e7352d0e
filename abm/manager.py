"""The manager, who surveys the pasture once a year and has each policy review what she found."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import mesa
import numpy as np

from herders.abm.arrays.classes import Array, Quantity, around_one
from herders.abm.arrays.compiled.totals import class_totals, total
from herders.abm.policies.base import Policy
from herders.abm.policies.situation import Survey
from herders.abm.predator import Predator
from herders.inputs.errors import blaming

if TYPE_CHECKING:
    from herders.abm.model import PastureModel

_AT_GOAL = 1 - 1e-6


class Manager(mesa.Agent):
    """She keeps what the policies remember, so that it belongs to the run.

    Her count is the true one × (1 + bias) × a lognormal with mean 1. Without chance, and before
    the first year, there is only the bias. She surveys only if some policy needs it.
    """

    model: "PastureModel"

    def __init__(self, model: "PastureModel") -> None:
        super().__init__(model)
        self.memories: dict[str, dict[str, Any]] = {}
        self.accustomed_memories: dict[str, dict[str, Any]] = {}  # as they began, never reviewed
        self.counted_per_true: Quantity = 1.0
        self.latest: Survey | None = None
        self._first_look = True
        self._policies: Mapping[str, Policy] = {}
        self._counts: dict[str, list[Array]] = defaultdict(list)  # of each species, oldest first

    def adapt(self) -> None:
        """Begin the policies that have come into force, and forget those that have ended."""
        if self.latest is None and self.model.calendar.needs_surveys:
            self.survey(None)
        before, self._policies = self._policies, self.model.settings.policy
        self.memories = {
            name: self.memories[name]
            if name in before and before[name].first_year_in_force == policy.first_year_in_force
            else self._begun(name, policy)
            for name, policy in self._policies.items()
        }
        for name, policy in self.model.accustomed.policy.items():
            if name not in self.accustomed_memories:
                self.accustomed_memories[name] = self._begun(name, policy)

    def survey(self, calf_weight: Quantity | None) -> None:
        """With no `calf_weight`, it is her first look, before any summer."""
        self._first_look = calf_weight is None
        model, errors = self.model, self.model.settings.monitoring
        herds, by_world = model.spring[0] + model.spring[1], np.zeros(model.worlds)
        self.counted_per_true = self._misjudged("count", errors.count_bias, errors.count_error)
        groups = {}
        for predator in model.predators:
            true = predator.level if self._first_look else predator.family_groups
            true = (true if predator.stock is None else predator.stock) + by_world
            seen = self._misjudged(predator.species, errors.predator_bias, errors.predator_error)
            groups[predator.species] = true * seen
            # The starting groups stand in until there is a count old enough.
            self._counts[predator.species].append(true if self._first_look else true * seen)
        harvest = weight = by_world + np.nan
        if calf_weight is not None:
            harvest = total(class_totals(model.slaughtered))
            weight = calf_weight + errors.weight_error * self._error("weight", errors.weight_error)
        self.latest = Survey(
            0 if self._first_look else model.year,
            count=total(herds) * self.counted_per_true,
            harvest=harvest,
            calf_weight=weight + by_world,
            family_groups=groups,
            herds=herds,
            draws=model.draws,
        )

    def review(self) -> None:
        for name, policy in self._policies.items():
            if type(policy).review is not Policy.review:
                with blaming(f"policy '{name}'", self.model.year):
                    type(policy).review(policy, self._shown_to(name, self.memories[name]))

    def quota(self, predator: Predator) -> Quantity:
        """The family groups that the policies in force have shot this year."""
        given = predator.species, self._counts[predator.species], predator.habits.population.growth
        return sum(type(policy).hunt(policy, *given) for policy in self._policies.values())

    def observed(self) -> dict[str, Quantity]:
        columns: dict[str, Quantity] = {}
        for name, policy in self._policies.items():
            with blaming(f"policy '{name}'", self.model.year):
                columns |= type(policy).observed(policy, self.memories[name])
            for species, goal in type(policy).goals(policy).items():
                (groups,) = (p.family_groups for p in self.model.predators if p.species == species)
                columns["below_goal"] = 1.0 * (groups < goal * _AT_GOAL)
        return columns

    def _begun(self, name: str, policy: Policy) -> dict[str, Any]:
        if self.latest is None:
            return {}
        survey = self._shown_to(name, {})
        with blaming(f"policy '{name}'", self.model.year):
            type(policy).begin(policy, survey)
        return survey.memory

    def _shown_to(self, name: str, memory: dict[str, Any]) -> Survey:
        assert self.latest is not None
        return replace(self.latest, policy=name, memory=memory)

    def _error(self, what: str, size: Quantity) -> Quantity:
        draws = self.model.draws
        drawn = draws.stochastic and not self._first_look and np.count_nonzero(size)
        return draws.normal(f"survey: {what}")[0] if drawn else 0.0

    def _misjudged(self, what: str, bias: Quantity, error: Quantity) -> Quantity:
        """What is counted for each one that is there."""
        luck = self._error(what, error)
        return (1 + bias) * (around_one(luck, error) if np.ndim(luck) else 1.0)
