"""Cone programs written straight in Clarabel's form.

CVXPY takes longer to compile a program of this size than Clarabel takes to solve it, and `auto`
solves hundreds. So only the published methods use CVXPY, and all other programs are built here.
"""

import time
from collections.abc import Sequence
from typing import Any

import clarabel
import numpy as np
from scipy import sparse

from twostage._core.arrays import Floats, Ints

_ANSWERED = (clarabel.SolverStatus.Solved, clarabel.SolverStatus.AlmostSolved)


class Affine:
    """An array of affine expressions, which is indexed, added and scaled as NumPy's are.

    `variables` and `factors` have one more axis than `constant`, for the terms of each expression.
    """

    __array_ufunc__ = None  # NumPy's operators then leave the work to those below

    def __init__(self, variables: Ints, factors: Floats, constant: Floats) -> None:
        self.variables, self.factors, self.constant = variables, factors, constant

    def __getitem__(self, key: Any) -> "Affine":
        return Affine(self.variables[key], self.factors[key], self.constant[key])

    def __add__(self, other: Any) -> "Affine":
        if not isinstance(other, Affine):
            return Affine(self.variables, self.factors, self.constant + other)
        variables = np.concatenate([self.variables, other.variables], axis=-1)
        factors = np.concatenate([self.factors, other.factors], axis=-1)
        return Affine(variables, factors, self.constant + other.constant)

    def __mul__(self, scale: Any) -> "Affine":
        factors = self.factors * np.asarray(scale)[..., None]
        return Affine(self.variables, factors, self.constant * scale)

    __radd__, __rmul__ = __add__, __mul__

    def __neg__(self) -> "Affine":
        return self * -1

    def __sub__(self, other: Any) -> "Affine":
        return self + -other

    def __rsub__(self, other: Any) -> "Affine":
        return -self + other

    def __truediv__(self, divisor: Any) -> "Affine":
        return self * (1 / divisor)

    def ravel(self) -> "Affine":
        shape = self.constant.size, self.factors.shape[-1]
        return Affine(
            self.variables.reshape(shape), self.factors.reshape(shape), self.constant.ravel()
        )

    def sum(self, axis: int = -1) -> "Affine":
        """Over the last axis, which is the only one that `axis` may name."""
        assert axis in (-1, self.constant.ndim - 1)
        shape = *self.constant.shape[:-1], self.constant.shape[-1] * self.factors.shape[-1]
        return Affine(
            self.variables.reshape(shape), self.factors.reshape(shape), self.constant.sum(axis=-1)
        )


def joined(parts: Sequence[Affine | Floats], axis: int = 0) -> Affine:
    """As `np.concatenate`, for expressions and numbers."""
    terms = max(part.factors.shape[-1] for part in parts if isinstance(part, Affine))
    constants = [part.constant if isinstance(part, Affine) else part for part in parts]
    variables = [np.zeros((*constant.shape, terms), dtype=np.int64) for constant in constants]
    factors = [np.zeros(own.shape) for own in variables]
    for k, part in enumerate(parts):
        if isinstance(part, Affine):
            own = part.factors.shape[-1]
            variables[k][..., :own], factors[k][..., :own] = part.variables, part.factors
    return Affine(
        np.concatenate(variables, axis),
        np.concatenate(factors, axis),
        np.concatenate(constants, axis),
    )


class ConeProgram:
    """Variables, constraints and an objective, which are added one array at a time."""

    takes_cones = True

    def __init__(self) -> None:
        self._count = 0
        self._linear: list[Affine] = []
        self._cones: list[Affine] = []
        self._costs: list[Affine] = []
        self._squared: list[Ints] = []

    def variables(self, *shape: int) -> Affine:
        numbers = self._count + np.arange(np.prod(shape, dtype=int)).reshape(*shape, 1)
        self._count += numbers.size
        return Affine(numbers, np.ones(numbers.shape), np.zeros(shape))

    def keep(self, margins: Affine) -> slice:
        """None of these may be negative. Returns their place among the `prices`."""
        first = sum(rows.constant.size for rows in self._linear)
        self._linear.append(margins.ravel())
        return slice(first, first + margins.constant.size)

    def keep_lengths(self, vectors: Affine, most: Affine) -> None:
        """Each row of two has at most this Euclidean length."""
        self._cones.append(joined([most[:, None], vectors], axis=1).ravel())

    def keep_areas(self, sizes: Affine, area: Floats) -> None:
        """w h >= a, as (w - h)² + 4 a <= (w + h)²."""
        sides = joined([sizes[:, :1] - sizes[:, 1:], 2 * np.sqrt(area)[:, None]], axis=1)
        self.keep_lengths(sides, sizes.sum())

    def slack(self, price: Any, *shape: int) -> Affine:
        """Variables that are not negative, and cost so much a unit."""
        self.keep(slack := self.variables(*shape))
        self.minimise(price * slack)
        return slack

    def prefer(self, margins: Affine, price: Any) -> None:
        """Each of these that is negative costs so much a unit."""
        self.keep(margins + self.slack(price, *margins.constant.shape))

    def magnitudes(self, values: Affine) -> Affine:
        """Variables that are at least the absolute values."""
        bounds = self.variables(*values.constant.shape)
        self.keep(bounds - values)
        self.keep(bounds + values)
        return bounds

    def minimise(self, costs: Affine) -> None:
        """Add their sum to the objective."""
        self._costs.append(costs.ravel())

    def minimise_squares(self, variables: Affine) -> None:
        self._squared.append(variables.variables.ravel())

    def solve(self, deadline: float, extra_costs: Affine | None = None) -> bool:
        """Say whether there is an answer. The caller measures how accurate it is."""
        if (seconds := deadline - time.time()) <= 0:
            return False
        count, (prices, matrix, constants) = self._count, self._arrays(extra_costs)
        squared = np.concatenate([np.zeros(0, dtype=np.int64), *self._squared])
        squares = sparse.csc_matrix(([2.0] * len(squared), (squared, squared)), (count, count))
        in_cones = sum(own.constant.size for own in self._cones)
        cones = [clarabel.NonnegativeConeT(len(constants) - in_cones)]
        cones += [clarabel.SecondOrderConeT(3)] * (in_cones // 3)
        settings = clarabel.DefaultSettings()
        settings.verbose, settings.time_limit = False, seconds
        settings.max_threads, settings.direct_solve_method = 1, "qdldl"
        found = clarabel.DefaultSolver(squares, prices, matrix, constants, cones, settings).solve()
        self._values, self.prices = np.array(found.x), np.array(found.z)
        return found.status in _ANSWERED

    def _arrays(self, extra_costs: Affine | None = None) -> tuple[Any, Any, Floats]:
        """c, A and b, where c x is the linear objective and b - A x is in the cones."""
        count, rows = self._count, [*self._linear, *self._cones]
        costs = self._costs if extra_costs is None else [*self._costs, extra_costs]
        prices = sum(np.bincount(c.variables.ravel(), c.factors.ravel(), count) for c in costs)
        terms = np.concatenate([np.full(own.constant.size, own.factors.shape[1]) for own in rows])
        variables = np.concatenate([own.variables.ravel() for own in rows])
        factors = np.concatenate([own.factors.ravel() for own in rows])
        entries = -factors, (np.arange(len(terms)).repeat(terms), variables)
        matrix = sparse.csc_matrix(entries, shape=(len(terms), count))
        matrix.eliminate_zeros()
        return prices, matrix, np.concatenate([own.constant for own in rows], dtype=float)

    def value(self, expressions: Affine) -> Floats:
        terms = expressions.factors * self._values[expressions.variables]
        return terms.sum(axis=-1) + expressions.constant
