"""The second-stage model of Jankovits (2007), section 3.4.2, in CVXPY.

Its equations have no numbers. `program.py` says how this differs from the printed model.
"""

import signal
import time
from typing import Any

import cvxpy as cp
import numpy as np

from twostage._block.cone.constraints import area_cones, margin_expressions, within_bounds
from twostage._block.cone.direct import SLACK_PRICE, Solve
from twostage._block.cone.margins import relation_margins, rule_margins
from twostage._block.model.instance import Instance
from twostage._core.arrays import Bools, Floats, Ints
from twostage._runtime.quiet import ignoring

_SCS_OPTIONS = {"eps_abs": 1e-6, "eps_rel": 1e-6, "max_iters": 20_000}
_REMARKS = r"Solution may be inaccurate|.*Defaulting to the \w+ backend"  # of CVXPY


def published_program(
    instance: Instance, guide: Floats, relations: Ints, settled: Bools, form: str, solver: str
) -> Solve:
    n, least = instance.movable, instance.least_sizes(guide)
    centre, size = cp.Variable(2 * n), cp.Variable(2 * n)  # x then y; widths then heights
    slack = cp.Variable(len(relations), nonneg=True)
    centres, sizes = (cp.reshape(variable, (n, 2), order="F") for variable in (centre, size))
    every = cp.vstack([centres, instance.anchored[:, :2]]) if len(instance.anchored) else centres
    constraints = within_bounds(instance, centres, sizes, instance.floor)
    constraints.append(size >= least.T.ravel() * (1 - 1e-9))  # these imply the aspect limits
    if form == "soc":
        constraints.append(area_cones(sizes, instance.area))
    else:
        constraints += _area_matrices(size, instance.area, least)
    objective = _travel(instance, guide, every, settled)
    if len(relations):
        gaps = margin_expressions(instance, relation_margins(instance, relations), centres, sizes)
        constraints.append(apart := gaps + slack >= 0)  # 3.4.3
        objective += SLACK_PRICE * cp.sum(slack)
    if len((margins := rule_margins(instance, guide)).offset):
        missed, conditions = cp.Variable(len(margins.offset), nonneg=True), instance.conditions
        constraints.append(margin_expressions(instance, margins, centres, sizes) + missed >= 0)
        objective += SLACK_PRICE * cp.sum(missed)
        if instance.euclidean and (limits := len(conditions.trip_pairs)):
            i, j = conditions.trip_pairs.T
            most = conditions.most_trips + missed[-limits:]
            constraints.append(cp.norm(every[i] - every[j], 2, axis=1) <= most)

    def solve(prices: Floats | None, deadline: float) -> tuple[Floats, Floats, Floats] | None:
        priced = objective if prices is None else objective + prices.T.ravel() @ size
        if not _solved(cp.Problem(cp.Minimize(priced), constraints), deadline, solver):
            return None
        boxes = np.concatenate([centre.value, size.value]).reshape(4, n).T
        if not len(relations):
            return boxes, np.zeros(0), np.zeros(0)
        return boxes, np.asarray(slack.value), apart.dual_value

    return solve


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


def _travel(instance: Instance, guide: Floats, centres: Any, settled: Bools) -> cp.Expression:
    if not len(instance.pairs):
        return 0 * cp.sum(centres)
    i, j = instance.pairs.T
    if instance.euclidean:
        return instance.weights @ cp.norm(centres[j] - centres[i], 2, axis=1)
    steps = cp.vec(centres[j] - centres[i], order="F")
    weights, linear = np.tile(instance.weights, 2), settled.T.ravel()
    signs = np.sign(guide[j, :2] - guide[i, :2]).T.ravel()
    travel = (weights * signs * linear) @ steps
    return travel if linear.all() else travel + weights[~linear] @ cp.abs(steps[~linear])


def _solved(program: cp.Problem, deadline: float, solver: str) -> bool:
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
            data, chain, inverse = program.get_problem_data(solver.upper(), solver_opts=options)
            answer = chain.solve_via_data(program, data, solver_opts=options)
            if solver == "scs" and answer["info"]["status"] == "interrupted":
                signal.raise_signal(signal.SIGINT)  # SCS has caught Ctrl-C, and keeps it to itself
            program.unpack_results(answer, chain, inverse)
        except cp.SolverError:
            return False
    return program.status in (cp.OPTIMAL, cp.OPTIMAL_INACCURATE)
