"""From rough boxes to legal ones: adding relations, repairing them, and improving them."""

import math
from typing import NamedTuple

import numpy as np

from twostage._block.cone.exact import exact_boxes, largest_error
from twostage._block.cone.program import DIRECT, Form, Solution, solve_program
from twostage._block.model.instance import Instance
from twostage._block.relations.boxes import (
    NO_RELATIONS,
    allowance,
    along,
    close_pairs,
    gaps,
    is_legal,
    keys,
    relate,
    unrelated,
)
from twostage._core.arrays import Floats, Ints

REACH = 0.75
"""Pairs with a smaller gap get a relation from the start; the others only if they collide."""
_REPAIRS = 3  # failed changes of relations before a repair is given up
_SETTLED = 1.0  # centres further apart than this seldom pass each other
_SCS_ERROR = 1e-3  # what SCS may leave of an overlap that the relations rule out


class Options(NamedTuple):
    """How each cone program is solved."""

    deadline: float
    form: Form = "soc"
    solver: str = DIRECT
    home: Floats | None = None


def legalise(
    instance: Instance,
    guide: Floats,
    relations: Ints | None = None,
    *,
    form: Form = "soc",
    solver: str = DIRECT,
    repair: bool = False,
    deadline: float = math.inf,
) -> Floats | None:
    """The cheapest legal boxes that keep the relations, or None.

    `guide` supplies further relations until nothing overlaps, and the way each turnable
    department lies. With `repair`, relations that cannot all hold are changed a few times.
    """
    if not instance.movable:
        return instance.anchored
    options = Options(deadline, form, solver)
    solution = complete(instance, guide, relations, options)
    if solution and repair:
        solution = repair_relations(instance, solution, options)
    return solution.boxes if solution and is_legal(instance, solution.boxes) else None


def repair_relations(
    instance: Instance,
    solution: Solution,
    options: Options,
    patience: int = _REPAIRS,
    given: Ints = NO_RELATIONS,
) -> Solution:
    """Change relations, but not the `given` ones, until the boxes are legal or patience ends."""
    return _descend(instance, solution, patience, options, given, until_legal=True)


def improve_relations(
    instance: Instance, boxes: Floats, patience: int, deadline: float = math.inf
) -> Floats | None:
    """Legal boxes from a local search over relations, which ends after `patience` failures."""
    options = Options(deadline)
    solution = complete(instance, boxes, None, options)
    solution = solution and _descend(instance, solution, patience, options)
    return solution.boxes if solution and is_legal(instance, solution.boxes) else None


def nearest_boxes(
    instance: Instance, rough: Floats, home: Floats, patience: int, deadline: float
) -> Floats | None:
    """Boxes near `home`, from the relations of `rough` and a search over them. They may overlap."""
    options = Options(deadline, home=home)
    solution = complete(instance, rough, None, options)
    return _descend(instance, solution, patience, options).boxes if solution else None


def complete(
    instance: Instance, guide: Floats, relations: Ints | None, options: Options
) -> Solution | None:
    """Solve, and relate the pairs that collide, until none does or the relations are broken."""
    deadline, form, solver, home = options
    slack = allowance(instance)
    if relations is None:
        relations = relate(instance, guide, close_pairs(instance, guide, REACH))
    steps = instance.steps(guide, instance.pairs)
    dense = len(steps) > 5 * instance.movable and not instance.euclidean and home is None
    settled = dense & (np.abs(steps) > _SETTLED)
    while solution := solve_program(
        instance, guide, relations, form, settled, deadline, solver, home
    ):
        boxes = solution.boxes
        crossed = settled & (steps * instance.steps(boxes, instance.pairs) < 0)
        colliding = unrelated(instance, close_pairs(instance, boxes, -slack), relations)
        if is_broken(instance, solution, solver, 100) or not (len(colliding) or crossed.any()):
            break
        settled &= ~crossed
        relations = np.vstack([relations, relate(instance, guide, colliding)])
    if solution and solver == "scs" and largest_error(instance, solution.boxes) < _SCS_ERROR:
        return solution._replace(boxes=exact_boxes(instance, solution.boxes, deadline))
    return solution


def solve_once(
    instance: Instance, guide: Floats, relations: Ints, options: Options
) -> Solution | None:
    """The best boxes under just these relations, which are broken if they must be."""
    deadline, form, solver, home = options
    settled = np.zeros_like(instance.pairs, dtype=bool)
    return solve_program(instance, guide, relations, form, settled, deadline, solver, home)


def is_broken(instance: Instance, solution: Solution, solver: str, allowances: float = 1) -> bool:
    """Whether the relations are missed by more than so many allowances and the solver's error."""
    error = _SCS_ERROR if solver == "scs" else 0
    return bool(solution.slack.sum() > allowances * allowance(instance) + error)


def _descend(
    instance: Instance,
    best: Solution,
    patience: int,
    options: Options,
    given: Ints = NO_RELATIONS,
    until_legal: bool = False,
) -> Solution:
    """Move the relations that cost most to the other axis, and keep each change that pays."""
    tried = set(keys(instance, given).tolist())
    for _ in range(5 * patience):
        if until_legal and is_legal(instance, best.boxes):
            break
        turned = _worth_turning(instance, best, tried)
        if not len(turned) or patience <= 0:
            break
        rows = best.relations[turned]
        tried.update(keys(instance, rows).tolist())
        rows = np.vstack([given, along(best.boxes, rows, 1 - rows[:, 2])])
        others = unrelated(instance, close_pairs(instance, best.boxes, REACH), rows)
        kept = np.vstack([rows, _kept(instance, best, others)])
        trial = complete(instance, best.boxes, kept, options)
        if trial and trial.merit < best.merit * (1 - 1e-6):
            best = trial
        else:
            patience -= 1
    return best


def _kept(instance: Instance, solution: Solution, pairs: Ints) -> Ints:
    """Relations for these pairs: the solution's own where they bind, else by the larger gap."""
    binding = solution.relations[solution.prices > 1e-6]
    binding = binding[np.isin(keys(instance, binding), keys(instance, pairs))]
    return np.vstack(
        [binding, relate(instance, solution.boxes, unrelated(instance, pairs, binding))]
    )


def _worth_turning(instance: Instance, solution: Solution, tried: set[int]) -> Ints:
    """All binding relations that can turn for free, or else the most promising one."""
    rows = solution.relations
    across = gaps(instance, solution.boxes, rows)[np.arange(len(rows)), 1 - rows[:, 2]]
    open_ = (solution.prices > 1e-4) & ~np.isin(keys(instance, rows), list(tried))
    free = open_ & (across > -solution.slack - allowance(instance))
    if free.any() or not open_.any():
        return np.flatnonzero(free)
    promise = np.sqrt(np.abs(solution.prices)) / (0.02 + np.abs(across))
    return np.array([np.argmax(np.where(open_, promise, -1))])
