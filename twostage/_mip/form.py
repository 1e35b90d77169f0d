"""A compiled model, and what passes between the wrapper and a solver."""

import dataclasses
import math
import time
from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np
from scipy.sparse import csr_array

from twostage._core.arrays import Bools, Floats

EXACT = 1e-9
"""The most by which a solution with its integers held may miss a constraint."""


@dataclass(frozen=True, eq=False)
class StandardForm:
    """Minimise ``cost @ x`` over ``low <= x <= high``, with ``rhs - matrix @ x`` in cones.

    The first `equalities` rows are zero, the rows up to `linear` are nonnegative, and the rest
    are second-order cones of the sizes in `cones`. A solution may miss a row by `tolerance`.
    """

    cost: Floats
    matrix: csr_array
    rhs: Floats
    equalities: int
    linear: int
    cones: tuple[int, ...]
    low: Floats
    high: Floats
    integer: Bools
    tolerance: float = 1e-6

    def violation(self, values: Floats) -> float:
        """The most by which these values miss a linear constraint or a bound."""
        excess = (self.matrix @ values - self.rhs)[: self.linear]
        misses = excess, -excess[: self.equalities], self.low - values, values - self.high
        return float(np.concatenate(misses).max())

    def pinned(self, values: Floats) -> Self:
        """The same with each variable held at its value, unless that is NaN."""
        values = np.where(self.integer, np.round(values), values)
        return dataclasses.replace(
            self,
            low=np.fmax(self.low, values),
            high=np.fmin(self.high, values),
            integer=self.integer & np.isnan(values),
        )


@dataclass(frozen=True, eq=False)
class SolverCall:
    """One call of a solver: the model, its limits and its start."""

    form: StandardForm
    deadline: float
    gap: float
    seed: int = 0
    nodes: int | None = None
    heuristics: bool = True
    start: Floats | None = None

    def seconds(self) -> float:
        """The time left, in the range that the solvers accept."""
        return min(max(self.deadline - time.time(), 1e-3), 1e9)


class Report(NamedTuple):
    """A solver's news: a better solution or bound as it works, and at the `last` how it ended."""

    values: Floats | None = None
    bound: float = -math.inf
    last: bool = False
    finished: bool = False
    infeasible: bool = False
    error: str = ""
