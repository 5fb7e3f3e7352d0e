"""The game for learning agents. These names load without the extra that they need."""

from typing import TYPE_CHECKING

from herders.abm.scenario.loading import Changes, ScenarioLike, load_scenario
from herders.abm.scenario.region import one_pasture
from herders.inputs.errors import require

if TYPE_CHECKING:
    from herders.experiments.game.environments import ManySeats, OneSeat


def parallel_env(
    scenario: ScenarioLike = "commons", changes: Changes = None, players: int | None = None
) -> "ManySeats":
    """A PettingZoo `ParallelEnv` whose agents are the first `players` herders, or else all.

    An action is the calf, female and male slaughter rates, and the reward is the year's income in
    NOK. `reset(seed=S)` is replicate 0 of seed S, and each `reset()` after it is the next one.
    """
    loaded = one_pasture(load_scenario(scenario, changes), "a learning environment")
    require("pettingzoo", "learn")
    from herders.experiments.game.environments import ManySeats

    return ManySeats(loaded, loaded.herder_count if players is None else players)


def single_env(scenario: ScenarioLike = "commons", changes: Changes = None) -> "OneSeat":
    """A Gymnasium environment: `parallel_env` with the first herder as its only agent."""
    seats = parallel_env(scenario, changes, players=1)
    from herders.experiments.game.environments import OneSeat

    return OneSeat(seats)
