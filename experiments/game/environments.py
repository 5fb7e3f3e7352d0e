"""The game behind PettingZoo's and Gymnasium's interfaces."""

from collections.abc import Mapping
from numbers import Integral
from typing import Any

import gymnasium
import numpy as np
from gymnasium.spaces import Box
from numpy.typing import ArrayLike
from pettingzoo import ParallelEnv

from herders.abm.arrays.classes import Array
from herders.abm.model import MOST_ANIMALS
from herders.abm.scenario.scenario import Scenario
from herders.analysis.optimal.stand_ins import stand_ins
from herders.experiments.game.core import Game, lone
from herders.experiments.game.replays import Swap, replay
from herders.inputs.errors import InputError

OBSERVED = ("calves", "females", "males", "density", "calf_weight", "lichen", "year")


class ManySeats(ParallelEnv):
    """See `herders.parallel_env`. An observation holds the numbers that `observed` names."""

    metadata = {"name": "herders_v0", "render_modes": []}  # noqa: RUF012
    render_mode = None
    observed = OBSERVED

    def __init__(self, scenario: Scenario, players: int) -> None:
        if not isinstance(players, Integral) or not 1 <= players <= scenario.herder_count:
            most = f"{scenario.herder_count}, the scenario's herders"
            raise InputError(f"players: must be a whole number from 1 to {most} (got {players!r})")
        self.scenario: Scenario = scenario
        self._replicate: int = -1
        self.possible_agents: list[str] = [f"herder_{number}" for number in range(1, players + 1)]
        self.agents: list[str] = []
        seats, shape = self.possible_agents, (len(OBSERVED),)
        self.observation_spaces: dict = {
            s: Box(0.0, MOST_ANIMALS, shape, np.float64) for s in seats
        }
        self.action_spaces: dict = {s: Box(0.0, 1.0, (3,), np.float64) for s in seats}

    def observation_space(self, agent: str) -> Box:
        return self.observation_spaces[agent]

    def action_space(self, agent: str) -> Box:
        return self.action_spaces[agent]

    def reset(self, seed: int | None = None, options: Any = None) -> tuple[dict, dict]:
        if seed is not None:
            self.scenario, self._replicate = self.scenario.changed({"seed": int(seed) % 10**12}), -1
        self._replicate += 1
        self._game = Game(self.scenario, replicate=self._replicate)
        self.agents = list(self.possible_agents)
        return self._observations(), {agent: {} for agent in self.agents}

    def step(self, actions: Mapping[str, ArrayLike]) -> tuple[dict, dict, dict, dict, dict]:
        if not (agents := self.agents):
            raise InputError("no episode is under way; call reset() first")
        if actions.keys() != set(agents):
            raise InputError(f"actions: give one for each of {agents[0]} to {agents[-1]}, no more")
        game = self._game
        game.play({row: _rates(agent, actions[agent]) for row, agent in enumerate(agents)})
        self.agents = [] if game.over else agents
        return (
            self._observations(),
            dict(zip(agents, game.model.accounts.income[:, 0].tolist(), strict=False)),
            dict.fromkeys(agents, False),
            dict.fromkeys(agents, game.over),
            {agent: {} for agent in agents},
        )

    def references(self) -> dict[str, float]:
        """A seat's mean return in the latest episode, if one kind of stand-in had every seat."""
        scenario, rows = self.scenario, range(len(self.possible_agents))
        replicate = max(self._replicate, 0)
        kinds = stand_ins(Game(scenario, replicate=replicate).as_drawn)
        swaps = [Swap(name, rows) for name in kinds]
        played = replay(scenario, [{}] * scenario.years, kinds, swaps, replicate)
        returns = played.model.history.herder_columns()["income"].sum(axis=0)
        return dict(zip(kinds, returns[: len(rows), 1:].mean(axis=0).tolist(), strict=True))

    def _observations(self) -> dict[str, Array]:
        """After the last step it is the next autumn, so that a learner can value what is left."""
        game = self._game
        autumn = game.model.reach_autumn() if game.over else game.autumn
        lichen = 0.0 if autumn.lichen is None else autumn.lichen
        shared = [lone(x) for x in (autumn.density, autumn.weight.calf, lichen, autumn.year)]
        seats = enumerate(self.possible_agents)
        return {agent: np.array([*game.herd(row), *shared]) for row, agent in seats}


def _rates(agent: str, action: ArrayLike) -> list[float]:
    try:
        rates = np.asarray(action, dtype=float)
    except (TypeError, ValueError):
        rates = np.array([])
    if rates.shape != (3,) or not np.all((rates >= 0) & (rates <= 1)):
        raise InputError(f"{agent}: an action is three rates from 0 to 1 (got {action!r:.60})")
    return rates.tolist()


class OneSeat(gymnasium.Env):
    """See `herders.single_env`."""

    observed = OBSERVED

    def __init__(self, seats: ManySeats) -> None:
        self._seats, (self._agent,) = seats, seats.possible_agents
        self.observation_space = seats.observation_space(self._agent)
        self.action_space = seats.action_space(self._agent)
        self.references = seats.references

    def reset(self, *, seed: int | None = None, options: Any = None) -> Any:
        super().reset(seed=seed)
        return tuple(each[self._agent] for each in self._seats.reset(seed))

    def step(self, action: ArrayLike) -> Any:
        return tuple(each[self._agent] for each in self._seats.step({self._agent: action}))
