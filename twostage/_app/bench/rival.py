"""SciPy's `quadratic_assignment` on the grids, as a specialist to stand beside."""

import math
import time
from functools import partial
from itertools import count

import numpy as np
from scipy.optimize import quadratic_assignment

from twostage._block.model.instance import Instance
from twostage._block.model.problem import Problem
from twostage._block.search.exchange.start import free_cells, is_assignment, lattices
from twostage._core.arrays import Floats
from twostage._core.problem import AnyProblem
from twostage._runtime.tasks import run_tasks

_TASK_SECONDS = 0.5


def scipy_cost(problem: AnyProblem, seconds: float, seed: int, workers: int | None) -> float | None:
    """The least cost of FAQ (Vogelstein et al. 2015), restarted at random on all workers.

    None unless the problem is one of equal departments that fill a floor with nothing else on it.
    """
    if not isinstance(problem, Problem):
        return None
    instance = Instance.of(problem)
    if len(instance.anchored) or not is_assignment(instance) or not (cells := lattices(instance)):
        return None
    centres = free_cells(instance, cells[0], instance.obstacles)[:, :2]
    distances = instance.lengths(centres[:, None] - centres)
    flows = np.zeros_like(distances)
    flows[*instance.pairs.T] = instance.weights
    deadline = time.time() + seconds
    tasks = (partial(_restarts, flows + flows.T, distances, (seed, k), deadline) for k in count())
    outcomes = run_tasks(tasks, workers=workers, deadline=deadline)
    least = min((cost for _, cost in outcomes if cost is not None), default=math.inf)
    return least / 2 * instance.cost_unit  # SciPy counts each pair both ways


def _restarts(flows: Floats, distances: Floats, seed: tuple[int, int], deadline: float) -> float:
    options = {"P0": "randomized", "rng": np.random.default_rng(seed)}
    least, until = math.inf, min(deadline, time.time() + _TASK_SECONDS)
    while least == math.inf or time.time() < until:
        least = min(least, quadratic_assignment(flows, distances, options=options).fun)
    return float(least)
