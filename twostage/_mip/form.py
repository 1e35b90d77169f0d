"""A compiled model, and what passes between the wrapper and a solver's thread."""

import dataclasses
import math
import time
from collections import deque
from dataclasses import dataclass, field
from threading import Event
from typing import Self

import numpy as np
from scipy.sparse import csr_array

from twostage._core.arrays import Bools, Floats


@dataclass(frozen=True, eq=False)
class StandardForm:
    """Minimise ``cost @ x`` over ``low <= x <= high``, with ``rhs - matrix @ x`` in cones.

    The first `equalities` rows are zero, the rows up to `linear` are nonnegative, and the rest
    are second-order cones of the sizes in `cones`.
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

    def pinned(self, values: Floats) -> Self:
        """The same with each variable held at its value, unless that is NaN."""
        values = np.where(self.integer, np.round(values), values)
        return dataclasses.replace(
            self,
            low=np.fmax(self.low, values),
            high=np.fmin(self.high, values),
            integer=self.integer & np.isnan(values),
        )


@dataclass(eq=False)
class SolverCall:
    """One call of a solver: its limits, and what it has found, readable while it works."""

    form: StandardForm
    deadline: float
    gap: float
    seed: int = 0
    nodes: int | None = None
    heuristics: bool = True
    start: Floats | None = None
    cancelled: bool = False
    news: Event = field(default_factory=Event)
    newest: deque[Floats] = field(default_factory=lambda: deque(maxlen=1))
    bound: float = -math.inf
    infeasible: bool = False
    finished: bool = False

    def seconds(self) -> float:
        """The time left, in the range that the solvers accept."""
        return min(max(self.deadline - time.time(), 1e-3), 1e9)

    def found(self, values: Floats) -> None:
        self.newest.append(np.array(values, dtype=float))
        self.news.set()
