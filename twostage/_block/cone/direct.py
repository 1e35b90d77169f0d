"""The cone program of a plain instance, written straight in Clarabel's form.

It is the program of `program.py`, which a test holds it against. CVXPY takes longer to compile one
of that size than Clarabel takes to solve it, and `auto` solves hundreds.
"""

import time
from typing import Any

import clarabel
import numpy as np
from scipy import sparse

from twostage._block.model.instance import Instance
from twostage._block.relations.boxes import least_gaps
from twostage._core.arrays import Bools, Floats, Ints

_ANSWERED = (clarabel.SolverStatus.Solved, clarabel.SolverStatus.AlmostSolved)
_APART = np.array([-1.0, 1.0])  # the second node's coordinate less the first's


class _Rows:
    """Affine expressions in the variables, each of which must lie in its cone.

    The variables begin with each movable department's x, then y, width and height. A column of -1
    stands for a term that is constant, because its node is anchored.
    """

    def __init__(self) -> None:
        self.count = 0
        self._entries: list[tuple[Ints, Ints, Floats]] = []
        self._constants: list[Floats] = []

    def add(self, columns: Ints, factors: Any, constants: Any) -> slice:
        """One expression for each row of `columns`, or of its leading axes; and where they are."""
        terms = columns.shape[-1]
        factors = np.broadcast_to(factors, columns.shape).reshape(-1, terms)
        self._constants.append(np.broadcast_to(constants, columns.shape[:-1]).ravel())
        columns = columns.reshape(-1, terms)
        row, term = np.nonzero((columns >= 0) & (factors != 0))
        self._entries.append((self.count + row, columns[row, term], factors[row, term]))
        self.count += len(columns)
        return slice(self.count - len(columns), self.count)

    def solve(self, prices: Floats, cones: list[Any], seconds: float) -> Any:
        """Clarabel's solution, whose form is b - A x in the cones."""
        row, column, factor = map(np.concatenate, zip(*self._entries, strict=True))
        matrix = sparse.csc_matrix((-factor, (row, column)), shape=(self.count, len(prices)))
        settings = clarabel.DefaultSettings()
        settings.verbose, settings.time_limit = False, seconds
        settings.max_threads, settings.direct_solve_method = 1, "qdldl"
        linear = sparse.csc_matrix((len(prices), len(prices)))
        constants = np.concatenate(self._constants, dtype=float)
        return clarabel.DefaultSolver(linear, prices, matrix, constants, cones, settings).solve()


def solve_directly(
    instance: Instance,
    guide: Floats,
    relations: Ints,
    settled: Bools,
    slack_price: float,
    deadline: float,
) -> tuple[Floats, Floats, Floats] | None:
    """The movable boxes, not yet cut to size, and each relation's slack and dual price."""
    if (seconds := deadline - time.time()) <= 0:
        return None
    n, rows = instance.movable, _Rows()
    variable = np.full((instance.size, 4), -1)
    variable[:n] = np.arange(4 * n).reshape(4, n).T
    constant = np.vstack([np.zeros((n, 4)), instance.anchored])
    spans = np.stack([variable[:n, :2], variable[:n, 2:]], axis=-1)  # by node and axis
    rows.add(spans, [1, -0.5], 0)
    rows.add(spans, [-1, -0.5], instance.floor)
    rows.add(spans[..., 1:], 1, -instance.least_sizes(guide) * (1 - 1e-9))

    ends, axes = relations[:, :2], relations[:, 2:]
    slack = 4 * n + np.arange(len(relations))[:, None]
    room = constant[ends, axes] @ _APART - constant[ends, axes + 2].sum(axis=1) / 2
    columns = np.hstack([variable[ends, axes], variable[ends, axes + 2], slack])
    apart = rows.add(columns, [-1, 1, -0.5, -0.5, 1], room - least_gaps(instance, relations))
    rows.add(slack, 1, 0)
    prices = np.r_[np.zeros(4 * n), np.full(len(relations), slack_price)]

    steps = variable[instance.pairs, :2].transpose(0, 2, 1)  # by flow, axis and end
    offsets = constant[instance.pairs, :2].transpose(0, 2, 1) @ _APART
    if instance.euclidean:
        linear, cones = rows.count, n + len(steps)
        length = np.full((len(steps), 1, 2), -1)
        length[:, 0, 1] = len(prices) + np.arange(len(steps))
        rows.add(np.hstack([length, steps]), _APART, np.pad(offsets, ((0, 0), (1, 0))))
        prices = np.r_[prices, instance.weights]
    else:
        weights = instance.weights[:, None].repeat(2, axis=1)
        pulls = weights * np.sign(guide[instance.pairs, :2].transpose(0, 2, 1) @ _APART)
        moving = settled[..., None] & (steps >= 0)
        np.add.at(prices, steps[moving], (pulls[..., None] * _APART)[moving])
        length = len(prices) + np.arange(np.count_nonzero(~settled))[:, None]
        for sign in (-1, 1):
            columns = np.hstack([steps[~settled], length])
            rows.add(columns, [-sign, sign, 1], sign * offsets[~settled])
        linear, cones, prices = rows.count, n, np.r_[prices, weights[~settled]]

    sides = variable[:n, None, 2:].repeat(3, axis=1)  # w h >= a as (w + h, w - h, 2 √a)
    rows.add(sides, [[1, 1], [1, -1], [0, 0]], np.outer(np.sqrt(instance.area), [0, 0, 2]))
    all_cones = [clarabel.NonnegativeConeT(linear), *[clarabel.SecondOrderConeT(3)] * cones]
    found = rows.solve(prices, all_cones, seconds)
    if found.status not in _ANSWERED:
        return None
    values = np.array(found.x)
    return values[variable[:n]], np.maximum(values[slack[:, 0]], 0), np.array(found.z)[apart]
