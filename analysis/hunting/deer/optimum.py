"""The harvest plan worth most. The problem has many near-equal local optima, so try several starts.

IPOPT sees stocks and harvests as variables. What it finds is then replayed through the estate's
own simulation, and that replay is the plan that is reported.
"""

from collections.abc import Sequence
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from herders.abm.arrays.classes import Array, Quantity, ratio
from herders.analysis.hunting.deer.estate import CLASSES, FAWNS, Estate, Plan
from herders.analysis.hunting.deer.settings import DeerSettings
from herders.analysis.optimal.ipopt import Programme, SolverFailed, casadi, symbols

REPLAY_TOLERANCE = 1e-6
# Optima differ in the period and phase of their pulses. Random guesses end in a jumble of periods.
_PULSES = [(period, phase) for period in (3, 4) for phase in range(period)]
# With IPOPT's usual barrier the starts are drawn to one optimum, and take three times as long.
_NEAR_THE_GUESS = {
    "mu_init": 1e-5,
    "bound_push": 1e-4,
    "bound_frac": 1e-4,
    "bound_relax_factor": 1e-10,
}


def _where(chosen: NDArray[np.bool_], matrix: Quantity) -> Quantity:
    return matrix[np.flatnonzero(chosen.ravel("F")).tolist()]


class _Problem:
    """The programme in units that make stocks and values about one."""

    def __init__(self, settings: DeerSettings) -> None:
        self.estate = estate = Estate(settings)
        self.animals: Array = (0.4 / estate.crowding @ estate.members)[:, None]
        self.money = float(np.mean(self.animals) * max(np.mean(estate.value), 1.0))
        library, shape = casadi(), (len(CLASSES), settings.years + 1)
        stock, harvest = library.SX.sym("stock", *shape), library.SX.sym("harvest", *shape)

        def each(factors: Array) -> Quantity:
            return library.sparsify(library.diag(factors.ravel()))

        counted, shot = each(self.animals) @ stock, each(self.animals) @ harvest
        spared = counted - shot
        following = estate.ageing @ spared[:, :-1]
        with symbols():
            following[FAWNS, :] = estate.births(counted[:, 1:], counted[:, :-1])
        arriving = each(1 / self.animals) @ library.horzcat(estate.initial, following)
        profit = estate.value[None] @ shot - estate.feeding_cost[None] @ spared

        # Animals that no plan can have are fixed at zero. Left to a constraint, they would be
        # born of its rounding error, and then breed.
        possible = estate.simulate().stock.T > 0
        # A class that may borrow is limited only by next year's stock, which cannot be negative.
        borrows = np.zeros(shape, dtype=bool)
        borrows[:, :-1] = estate.borrowing.any(axis=1, keepdims=True) & possible[:, 1:]
        hunted = (possible | borrows) & (estate.max_share > 0)[:, None]
        lowest = np.where(possible & ~np.roll(borrows, 1, axis=1), -np.inf, 0.0)
        over, under = (harvest - each(s) @ stock for s in (estate.max_share, estate.min_share))
        self.programme = Programme(
            profit @ estate.discount / self.money,
            [
                (stock, lowest, np.where(possible, np.inf, 0.0)),
                (harvest, 0.0, np.where(hunted, np.inf, 0.0)),
            ],
            [
                (_where(possible, stock - arriving), 0.0, 0.0),
                (_where(hunted & ~borrows, over), -np.inf, 0.0),
                (_where(possible & (estate.min_share > 0)[:, None], under), 0.0, np.inf),
            ],
            **_NEAR_THE_GUESS,
        )


_problem = lru_cache(maxsize=1)(_Problem)


def _first_guess(estate: Estate, start: int) -> Plan:
    """A steady hunt, then hunts that pulse in each phase of short cycles, then random ones."""
    if start == 0:
        return estate.simulate(shares=0.1)
    if start <= len(_PULSES):
        period, phase = _PULSES[start - 1]
        pulses = np.arange(len(estate.discount))[:, None] % period == phase
        return estate.simulate(shares=np.where(pulses, 0.4, 0.05))
    random = np.random.default_rng([estate.settings.seed, start])
    return estate.simulate(shares=random.uniform(0, 0.4, (len(estate.discount), len(CLASSES))))


def local_optimum(settings: DeerSettings, start: int) -> Plan | SolverFailed:
    """The best plan near one starting guess, which depends on the seed and `start` alone.

    A failure is returned, so that the other starts can go on.
    """
    problem = _problem(settings)
    guess = _first_guess(problem.estate, start)
    scaled = [part.T / problem.animals for part in (guess.stock, guess.harvest)]
    try:
        found = problem.programme.solve(scaled)
    except SolverFailed as failure:
        return failure
    stock, harvest = (np.maximum(part * problem.animals, 0.0).T for part in found.variables)
    # Replayed as shares, a rounding error fades. As numbers, it would grow from year to year.
    living = np.minimum(harvest, stock)
    plan = problem.estate.simulate(shares=ratio(living, stock), harvest=harvest - living)
    promised = found.value * problem.money
    if abs(plan.present_value - promised) > REPLAY_TOLERANCE * max(abs(promised), problem.money):
        return SolverFailed("the solver found no best plan: its harvests do not earn what it says")
    return plan


def best_of(attempts: Sequence[Plan | SolverFailed]) -> Plan:
    """The plan worth most. If every start failed, that is raised."""
    plans = [plan for plan in attempts if isinstance(plan, Plan)]
    if not plans:
        raise SolverFailed(f"{attempts[0]}; try more starts, fewer years or less extreme values")
    return max(plans, key=lambda plan: plan.present_value)
