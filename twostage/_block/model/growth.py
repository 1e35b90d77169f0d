"""Departments that may be larger than their areas: the problem's `growth`."""

from contextlib import suppress
from dataclasses import replace

from twostage._block.model.checker import has_area
from twostage._block.model.problem import Problem
from twostage._core.errors import InputError
from twostage._core.layout import Layout
from twostage._core.problem import AnyProblem
from twostage._core.rectangles import TOLERANCE

SNAP_GROWTH = 0.1
"""What snapping allows if the problem says nothing."""


def with_growth(problem: AnyProblem, growth: float | None) -> AnyProblem:
    """With this growth, unless the problem states its own."""
    if growth and isinstance(problem, Problem) and problem.growth is None:
        return problem.replace(growth=growth)
    return problem


def as_grown(problem: Problem, layout: Layout) -> Problem:
    """For the solvers, which know only exact areas: with those that the layout has grown to."""
    placed, departments = {p.name: p for p in layout}, list(problem.departments)
    for k, d in enumerate(departments if problem.growth else ()):
        if d.area and not d.size and (at := placed.get(d.name)):
            grown = at.width * at.height > d.area * (1 + TOLERANCE)
            if grown and has_area(at, d.area, problem.growth or 0):
                departments[k] = replace(d, area=at.width * at.height)
    with suppress(InputError):  # new departments may need the floor that the others have taken
        if departments != list(problem.departments):
            return problem.replace(departments=departments)
    return problem


def growth_may_pay(problem: Problem) -> bool:
    """Whether a larger department could keep a rule where one of its listed area cannot.

    Otherwise any layout stays legal if its departments shrink about their centres, so that what is
    proven for the listed areas holds with growth too.
    """
    by_area = {d.name for d in problem.departments if not d.size}
    touching = (rule for rule in problem.rules if rule.rule in ("wall", "adjoin"))
    return bool(problem.growth) and any(by_area & set(rule.departments) for rule in touching)
