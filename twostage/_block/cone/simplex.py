"""A linear program in which one trial after another is solved, each from the last one's basis."""

import math
from collections.abc import Mapping
from typing import Any

import highspy
import numpy as np

from twostage._block.cone.builder import Affine, ConeProgram
from twostage._core.arrays import Ints

Ranges = Mapping[int, tuple[float, float]]
"""By watched row, the least and the greatest value that it may have."""

HARD = 1e4
"""A constraint that may yield at this price does not yield at all here."""


class TrialProgram(ConeProgram):
    """Built as a `ConeProgram` without cones, and solved by the simplex method of HiGHS."""

    takes_cones = False

    def __init__(self) -> None:
        super().__init__()
        self._objective = math.inf
        self._watched: list[Ints] = []
        self._ranges: dict[int, tuple[float, float]] = {}

    def prefer(self, margins: Affine, price: Any) -> None:
        if np.all(price >= HARD):
            self.keep(margins)
        else:
            super().prefer(margins, price)

    def watch(self, values: Affine) -> Ints:
        """The numbers of rows that are free until a trial limits them."""
        rows = self.keep(values)
        self._watched.append(np.arange(rows.start, rows.stop))
        return self._watched[-1].reshape(values.constant.shape)

    def start(self, tolerance: float) -> bool:
        """Solve as built; if that fails, with each constraint eased by the tolerance."""
        prices, matrix, self._constants = self._arrays()
        self._highs = highs = highspy.Highs()
        highs.setOptionValue("output_flag", False)
        highs.setOptionValue("solver", "simplex")
        highs.setOptionValue("simplex_dual_edge_weight_strategy", 1)  # Devex needs no set-up
        low, free = -self._constants, np.full(len(prices), np.inf)
        low[np.concatenate(self._watched)] = -np.inf
        for eased in (low, low - tolerance):
            highs.clearModel()
            highs.addCols(len(prices), prices, -free, free, 0, [], [], [])  # type: ignore[arg-type]
            rows, high = (-matrix).tocsr(), np.full(len(low), np.inf)
            highs.addRows(len(low), eased, high, rows.nnz, rows.indptr, rows.indices, rows.data)
            if self._run():
                return True
        return False

    def attempt(self, ranges: Ranges, most: float = math.inf) -> bool:
        """Solve within these ranges too, unless the objective rises by more than `most`.

        If that fails they are dropped. Otherwise `undo` drops them.
        """
        self._highs.setOptionValue("objective_bound", self._objective + most)
        self._before = {row: self._ranges.get(row, (-np.inf, np.inf)) for row in ranges}
        self._earlier = self._values, self._objective, self._highs.getBasis()
        self.limit(ranges)
        if not (solved := self._run()):
            self.undo()
        return solved

    def undo(self) -> None:
        self.limit(self._before)
        self._values, self._objective, basis = self._earlier
        self._highs.setBasis(basis)

    def limit(self, ranges: Ranges) -> None:
        self._ranges |= ranges
        for row, (low, high) in ranges.items():
            constant = self._constants[row]
            self._highs.changeRowBounds(row, low - constant, high - constant)

    def _run(self) -> bool:
        self._highs.run()
        if solved := self._highs.getModelStatus() == highspy.HighsModelStatus.kOptimal:
            self._values = np.array(self._highs.getSolution().col_value)
            self._objective = self._highs.getObjectiveValue()
        return solved
