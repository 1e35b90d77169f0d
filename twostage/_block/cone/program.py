"""The second-stage model of Jankovits (2007), section 3.4.2, whose equations have no numbers.

Two things differ from the printed model. Each relation has a costly slack, so the program always
has an interior, even on a full floor, and an infeasible one says where it hurts. And a box may
come out larger than its department, which `Instance.shaped` then cuts to size.
"""

import math
import time
from typing import Literal, NamedTuple

import cvxpy as cp
import numpy as np
from scipy import sparse

from twostage._block.cone.constraints import area_cones, within_bounds
from twostage._block.cone.direct import solve_directly
from twostage._block.cone.margins import growth_prices, keep_rules
from twostage._block.cone.movement import movement, movement_objective
from twostage._block.model.instance import Instance
from twostage._block.model.plain import is_plain
from twostage._block.relations.boxes import allowance, least_gaps
from twostage._core.arrays import Bools, Floats, Ints
from twostage._runtime.quiet import ignoring

Form = Literal["soc", "sdp"]

SLACK_PRICE = 2000.0
"""The cost of a unit of overlap, far above what any relation is worth to the flows."""

DIRECT = "direct"
"""As a solver: Clarabel, called without CVXPY if the instance is plain."""

_TANGENTS = 5  # the most further solves for boxes that grew
_SETTLED_SHARE = 2e-5  # a change in the merit that is not worth another one
_SCS_OPTIONS = {"eps_abs": 1e-6, "eps_rel": 1e-6, "max_iters": 20_000}
_REMARKS = r"Solution may be inaccurate|.*Defaulting to the \w+ backend"  # of CVXPY


class Solution(NamedTuple):
    """The boxes, cut to their areas, and for each relation its slack and its dual price."""

    boxes: Floats
    relations: Ints
    slack: Floats
    prices: Floats
    merit: float


def solve_program(
    instance: Instance,
    guide: Floats,
    relations: Ints,
    form: Form,
    settled: Bools,
    deadline: float,
    solver: str = "clarabel",
    home: Floats | None = None,
) -> Solution | None:
    """The best boxes under these relations; None if the solver fails or time is up.

    `settled` marks, for each flow and axis, the distances that are taken to keep the sign they
    have in `guide`. They are linear, which makes a dense program several times smaller.
    With `home`, the best boxes are those nearest to it, whatever their travel.
    """
    if solver == DIRECT and form == "soc" and home is None and is_plain(instance):
        return _solved_directly(instance, guide, relations, settled, deadline)
    n, solver = instance.movable, "clarabel" if solver == DIRECT else solver
    centre, size = cp.Variable(2 * n), cp.Variable(2 * n)  # x then y; widths then heights
    slack = cp.Variable(len(relations), nonneg=True)
    least = instance.least_sizes(guide)
    centres, sizes = (cp.reshape(variable, (n, 2), order="F") for variable in (centre, size))
    constraints = within_bounds(instance, centres, sizes, instance.floor)
    constraints.append(size >= least.T.ravel() * (1 - 1e-9))  # these imply the aspect limits
    if form == "soc":
        constraints.append(area_cones(sizes, instance.area))
    else:
        constraints += _area_matrices(size, instance.area, least)
    if home is None:
        objective = _travel(instance, guide, centre, settled)
    else:
        objective = movement_objective(centres, sizes, home)
    if len(relations):
        signed, offset = differences(instance, relations[:, :2], relations[:, 2])
        fixed_sizes = np.vstack([np.zeros((n, 2)), instance.anchored[:, 2:]])
        reach = fixed_sizes[relations[:, :2], relations[:, 2:]].sum(axis=1) / 2
        needed = reach + least_gaps(instance, relations) - offset
        constraints.append(signed @ centre - abs(signed) / 2 @ size + slack >= needed)  # 3.4.3
        objective += SLACK_PRICE * cp.sum(slack)
    apart = constraints[-1]
    rules, yielded = keep_rules(instance, guide, centres, sizes)
    objective += SLACK_PRICE * yielded

    def solution(prices: Floats | None = None) -> tuple[Solution, float] | None:
        """With prices on the sizes. Also what cutting the boxes to size added to the merit."""
        priced = objective if prices is None else objective + prices.T.ravel() @ size
        if not solved(cp.Problem(cp.Minimize(priced), constraints + rules), deadline, solver):
            return None
        grown = np.concatenate([centre.value, size.value]).reshape(4, n).T
        merits = [
            _merit(instance, boxes, home)
            for boxes in (np.vstack([grown, instance.anchored]), instance.shaped(grown))
        ]
        missed, duals = (slack.value, apart.dual_value) if len(relations) else np.zeros((2, 0))
        merit = merits[1] + SLACK_PRICE * missed.sum()
        found = Solution(instance.shaped(grown), relations, missed, duals, merit)
        return found, merits[1] - merits[0]

    if (first := solution()) is None:
        return None
    best, loss = first
    if not instance.conditions.has_rules or loss < _SETTLED_SHARE * best.merit:
        return best
    # A box has grown to keep a rule. Price the tangent of its area, anew at each shape reached.
    shapes, prices, before = instance.shaped(guide)[:n, 2:], growth_prices(instance), math.inf
    for _ in range(_TANGENTS if prices.any() else 0):
        if (answer := solution(prices[:, None] / shapes)) is None:
            break
        found, loss = answer
        best, shapes = min(best, found, key=lambda option: option.merit), found.boxes[:n, 2:]
        if loss > _SETTLED_SHARE * found.merit:
            prices = 8 * prices
        elif found.merit > before * (1 - _SETTLED_SHARE):
            break
        before = found.merit
    return best


def _solved_directly(
    instance: Instance, guide: Floats, relations: Ints, settled: Bools, deadline: float
) -> Solution | None:
    found = solve_directly(instance, guide, relations, settled, SLACK_PRICE, deadline)
    if found is None:
        return None
    boxes, slack, prices = instance.shaped(found[0]), *found[1:]
    merit = instance.cost(boxes) + SLACK_PRICE * slack.sum()
    return Solution(boxes, relations, slack, prices, merit)


def _merit(instance: Instance, boxes: Floats, home: Floats | None) -> float:
    cost = instance.cost(boxes) if home is None else movement(boxes, home)
    if not instance.conditions.has_rules:
        return cost
    return cost + SLACK_PRICE * (instance.rule_excess(boxes) - allowance(instance)).clip(0).sum()


def _area_matrices(size: cp.Variable, area: Floats, least: Floats) -> list[cp.Constraint]:
    """The printed 2 x 2 semidefinite constraints: one for each area, two for its aspect limit."""
    n = len(area)
    areas = np.tile(area, 2)
    beta = 1.001 * areas / least[:, ::-1].T.ravel() ** 2  # the margin keeps an interior
    return [
        _semidefinite(size[:n], np.sqrt(area), size[n:]),
        _semidefinite(beta, size, areas),
    ]


def _semidefinite(*entries: cp.Expression | Floats) -> cp.Constraint:
    a, b, c = entries
    return cp.reshape(cp.vstack([a, b, b, c]).T, (-1, 2, 2), order="C") >> 0


def _travel(
    instance: Instance, guide: Floats, centre: cp.Variable, settled: Bools
) -> cp.Expression:
    flows = len(instance.pairs)
    if not flows:
        return 0 * cp.sum(centre)
    pairs, axes = np.tile(instance.pairs, (2, 1)), np.repeat([0, 1], flows)
    signed, offset = differences(instance, pairs, axes)
    if instance.euclidean:
        steps = cp.reshape(signed @ centre + offset, (2, flows), order="C")
        return instance.weights @ cp.norm(steps, 2, axis=0)
    weights, linear = np.tile(instance.weights, 2), settled.T.ravel()
    signs = np.sign(guide[pairs[:, 1], axes] - guide[pairs[:, 0], axes])
    travel = (weights * signs * linear) @ signed @ centre
    if linear.all():
        return travel
    return travel + weights[~linear] @ cp.abs(signed[~linear] @ centre + offset[~linear])


def differences(instance: Instance, pairs: Ints, axes: Ints) -> tuple[sparse.csr_array, Floats]:
    """(A, b) such that ``A @ centre + b`` is each second node's coordinate less the first's."""
    n = instance.movable
    row, side = np.nonzero(pairs < n)
    entries = (2.0 * side - 1, (row, pairs[row, side] + n * axes[row]))
    fixed = np.vstack([np.zeros((n, 2)), instance.anchored[:, :2]])
    offset = fixed[pairs[:, 1], axes] - fixed[pairs[:, 0], axes]
    return sparse.csr_array(entries, shape=(len(pairs), 2 * n)), offset


def solved(program: cp.Problem, deadline: float, solver: str = "clarabel") -> bool:
    """Solve, and say whether there is an answer. The caller measures how accurate it is."""
    if (seconds := deadline - time.time()) <= 0:
        return False
    options: dict[str, float | str]
    if solver == "scs":
        options = {"time_limit_secs": min(seconds, 1e9), **_SCS_OPTIONS}
    else:
        options = {"time_limit": seconds, "max_threads": 1, "direct_solve_method": "qdldl"}
    with ignoring(_REMARKS):
        try:
            program.solve(solver.upper(), **options)
        except cp.SolverError:
            return False
    return program.status in (cp.OPTIMAL, cp.OPTIMAL_INACCURATE)
