"""A user's processes, and plug-ins that keep state where they should not."""

import functools

import numpy as np
import pandas as pd
import pytest
from pydantic import PrivateAttr

import herders
from herders import ByClass, Policy, Process, Strategy, Terms

pytestmark = pytest.mark.usefixtures("plugins")  # which forgets the new names afterwards
SMALL = {"years": 8, "replicates": 2, "herders.all.count": 3}


@pytest.fixture
def drought():
    class Drought(Process, name="drought"):
        factor: float = 0.8

        def summer(self, capacity):
            self.memory["dry"] = self.memory.get("dry", 0) + 1
            return capacity * self.factor

        def observed(self):
            return {"dry_years": self.memory["dry"], "rain": self.uniform("rain")}

    return Drought


def test_a_process_works_by_every_route(drought):
    dry = herders.run("commons", SMALL | {"nature.drought.factor": 0.5})
    start = {"pasture.initial_spring": {}}
    one, other = (
        herders.run("commons", SMALL | start | own).runs.total_value
        for own in ({"nature.drought.factor": 0.5}, {"pasture.capacity": 50})
    )
    assert list(one) == list(other)
    assert list(dry.years.dry_years) == [*range(1, 9)] * 2 and dry.years.rain.nunique() == 16
    assert "'drought' states no steady form" in dry.to_json()["no_prediction"]
    assert not any(dry.theory[name] for name in ("nash", "cooperative", "corrective_tax"))

    swept = herders.sweep("commons", {"nature.drought.factor": [0.5, 1.0]}, SMALL)
    assert list(swept.density[:2]) == list(dry.runs.density)
    late = {"events": [{"year": 5, "set": {"nature.drought": {}}}]}
    found = herders.compare("commons", {"dry": "nature.drought.factor=0.5", "late": late}, SMALL)
    assert list(found.runs_of["dry"].density) == list(dry.runs.density)
    years = pd.read_parquet(found.folder.path / "years.parquet").query("replicate == 0")
    assert list(years.dry_years.fillna(0)) == [0] * 8 + [*range(1, 9)] + [0] * 4 + [1, 2, 3, 4]
    assert not herders.load_scenario(dry.folder.path, {"nature.drought": False}).nature


def test_theory_is_right_where_a_process_states_its_steady_form(drought, simulate):
    class Steady(drought, name="steady_drought"):
        def steady(self):
            return {"pasture.capacity": {"times": self.factor}}

    changes = {"nature.steady_drought": {}, "stochastic": False, "years": 200}
    scenario = herders.load_scenario("commons", changes)
    predicted = herders.solve(scenario).predicted.density
    assert simulate(scenario)["density"][-1, 0] == pytest.approx(predicted, rel=1e-4)
    with pytest.raises(herders.InputError, match="a process of your own"):
        herders.optimize(scenario)


def test_a_process_that_gives_nonsense_is_named(simulate):
    class Insects(Process, name="insects"):
        spared: float = 0.0

        def winter(self, survival, rule, density):
            return ByClass(self.spared, *survival[1:])

    years = simulate("finnmark", {"years": 2, "nature.insects": {}})
    np.testing.assert_allclose(years["calves_died"], years["calves"] - years["calves_slaughtered"])
    with pytest.raises(herders.HerdersError, match="'insects' failed in year 1: winter"):
        simulate("finnmark", {"nature.insects.spared": 2})


def test_a_users_class_may_take_a_name_that_is_newer_than_it():
    class Feeding(Policy, name="feeding"):
        times: float = 1.0

    assert (
        herders.load_scenario("commons", {"policy.feeding.times": 3}).policy["feeding"].times == 3
    )
    with pytest.raises(herders.InputError, match="built in"):

        class Mine(Policy, name="herd_cap"):
            pass


def on_the_instance():
    class Counting(Policy, name="counting"):
        _calls: int = PrivateAttr(0)

        def terms(self, situation):
            self._calls = 1 + self._calls * (situation.year > 1)
            return Terms(per_animal=-5.0 * self._calls)

    return {"policy.counting": {}}


def on_the_class():
    class Counting(Strategy, name="counting"):
        def choose(self, herder, autumn):
            Counting.calls = getattr(Counting, "calls", 0) + 1
            return ByClass(min(Counting.calls / 100, 1), 0.05, 0.5)

    return {"herders.all.strategy": "counting"}


def in_a_field():
    class Counting(Process, name="counting"):
        seen: list[float] = []  # noqa: RUF012

        def summer(self, capacity):
            self.seen.append(1.0)
            return capacity / len(self.seen)

    return {"nature.counting": {}}


@pytest.mark.parametrize("define", [on_the_instance, on_the_class, in_a_field])
@pytest.mark.parametrize("way", ["run", "equilibrium", "build_model"])
def test_state_that_changes_results_is_refused(define, way):
    with pytest.raises(herders.InputError, match=r"'counting' keeps state of its own.*\.memory"):
        getattr(herders, way)("commons", SMALL | define())


def test_caches_are_let_be():
    class Cached(Policy, name="cached"):
        _taxes: dict = PrivateAttr(default_factory=dict)

        @functools.cached_property
        def step(self):
            return 10.0

        def terms(self, situation):
            return Terms(per_animal=self._taxes.setdefault(situation.year, -self.step))

    cached = herders.run("commons", SMALL | {"policy.cached": {}})
    plain = herders.run("commons", SMALL | {"policy.head_tax.per_animal": 10})
    assert cached.metrics == plain.metrics and cached.predicted == plain.predicted
