"""A nonlinear programme that gives its optimum or raises. It never returns a last iterate."""

import warnings
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from types import ModuleType
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from herders.abm.arrays.classes import Array, Quantity
from herders.inputs.errors import HerdersError, require

MAX_ITERATIONS = 1500
_REASONS = {
    "Infeasible_Problem_Detected": "no plan meets every limit",
    "Maximum_Iterations_Exceeded": "it did not converge",
    "Diverging_Iterates": "the value grows without limit",
    "Invalid_Number_Detected": "the values are too extreme to compute with",
}


class SolverFailed(HerdersError):
    """IPOPT stopped short of an optimum."""


def casadi() -> ModuleType:
    return require("casadi", "optimal")


@contextmanager
def symbols() -> Iterator[ModuleType]:
    """CasADi, without its notice that NumPy's functions are being applied to its symbols."""
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", r"\s*casadi: a numpy function", FutureWarning)
        yield casadi()


@dataclass(frozen=True)
class Solution:
    """`variables` and `shadow_prices` hold one array for each block, in the shape that it had.

    A shadow price is what the objective gains when its constraint's bound is raised by one.
    """

    value: float
    variables: list[Array]
    shadow_prices: list[Array]


# A matrix of symbols or expressions, with its lower and upper bounds.
Bounded = tuple[Quantity, ArrayLike, ArrayLike]


class Programme:
    """Maximises `objective`. It is compiled once, and can then be solved from many guesses."""

    def __init__(
        self,
        objective: Quantity,
        variables: list[Bounded],
        constraints: list[Bounded],
        **ipopt_options: Any,
    ) -> None:
        library = casadi()
        unknowns, lowest, highest = zip(*variables, strict=True)
        limited, least, most = zip(*constraints, strict=True)
        self._variables = [block.shape for block in unknowns]
        self._constraints = [block.shape for block in limited]
        self._bounds = {
            "lbx": _flat(lowest, self._variables),
            "ubx": _flat(highest, self._variables),
            "lbg": _flat(least, self._constraints),
            "ubg": _flat(most, self._constraints),
        }
        problem = {"f": -objective, "x": library.veccat(*unknowns), "g": library.veccat(*limited)}
        quiet = {"print_time": False, "show_eval_warnings": False, "calc_lam_p": False}
        options = {"print_level": 0, "sb": "yes", "max_iter": MAX_ITERATIONS, "acceptable_iter": 0}
        self._solver = library.nlpsol(
            "plan", "ipopt", problem, quiet | {"ipopt": options | ipopt_options}
        )

    def solve(self, guess: Sequence[ArrayLike]) -> Solution:
        found = self._solver(x0=_flat(guess, self._variables), **self._bounds)
        status = self._solver.stats()["return_status"]
        if status in ("NonIpopt_Exception_Thrown", "User_Requested_Stop"):
            raise KeyboardInterrupt  # CasADi catches Ctrl-C, and reports it as one of these
        if status != "Solve_Succeeded":
            reason = _REASONS.get(status, "it could make no more progress")
            raise SolverFailed(f"the solver found no best plan: {reason} (IPOPT: {status})")
        variables = _blocks(found["x"], self._variables)
        return Solution(-float(found["f"]), variables, _blocks(found["lam_g"], self._constraints))

    def best_from(self, guesses: Iterable[Sequence[ArrayLike]]) -> Solution:
        """The best of the optima that the guesses lead to. It fails only if they all do."""
        solutions, failures = [], []
        for guess in guesses:
            try:
                solutions.append(self.solve(guess))
            except SolverFailed as failure:
                failures.append(failure)
        if not solutions:
            raise failures[0]
        return max(solutions, key=lambda solution: solution.value)


def _flat(blocks: Sequence[Any], shapes: list[tuple[int, int]]) -> Array:
    """CasADi lays a matrix out by columns."""
    pairs = zip(blocks, shapes, strict=True)
    return np.concatenate([np.broadcast_to(block, shape).ravel("F") for block, shape in pairs])


def _blocks(vector: Any, shapes: list[tuple[int, int]]) -> list[Array]:
    ends = np.cumsum([rows * columns for rows, columns in shapes])
    parts = np.split(vector.full().ravel(), ends[:-1])
    return [part.reshape(shape, order="F") for part, shape in zip(parts, shapes, strict=True)]
