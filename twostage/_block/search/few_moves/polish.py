"""The cone program for the departments that have moved, with all others fixed."""

from collections.abc import Collection
from dataclasses import replace

from twostage._block.cone import routed as aisles
from twostage._block.cone.exact import exact_boxes
from twostage._block.cone.legalise import improve_relations
from twostage._block.model.instance import Instance
from twostage._block.model.parts import Department, Point
from twostage._block.model.problem import Problem
from twostage._block.model.rule_constraints import rules_among
from twostage._core.checks import pair_totals
from twostage._core.errors import InputError
from twostage._core.layout import Layout, Placement

_PATIENCE = 1  # failed changes of relations; the annealing has tried most of them
_AISLE_ROUNDS = 3


def polished(problem: Problem, layout: Layout, moved: Collection[str], deadline: float) -> Layout:
    """A layout that may be better, for the checker to judge. Levels and lifts stay as chosen."""
    placed = {p.name: p for p in layout}
    for level in sorted({placed[name].level for name in moved}):
        try:
            instance = Instance.of(_on_level(problem, layout, moved, level))
        except InputError:  # the layout is legal only just
            continue
        if not instance.movable:
            continue
        boxes = instance.boxes(layout)
        if instance.access:
            boxes = aisles.polish(instance, boxes, _AISLE_ROUNDS, deadline)[0]
        elif (better := improve_relations(instance, boxes, _PATIENCE, deadline)) is not None:
            boxes = exact_boxes(instance, better, deadline)
        placed |= {
            p.name: replace(p, level=level) for p in instance.layout(boxes) if p.name in moved
        }
    return Layout(list(placed.values()))


def _on_level(problem: Problem, layout: Layout, moved: Collection[str], level: int) -> Problem:
    """One level as a problem of its own, with the lifts as points."""
    site, here = problem.site.on(level), {p.name: p for p in layout if p.level == level}
    departments = [
        replace(d, level=None) if d.name in moved else _fixed(here[d.name])
        for d in problem.departments
        if d.name in here
    ]
    return Problem(
        site.floor,
        departments,
        problem.site.flows_by_level(layout, pair_totals(problem.flows))[level],
        metric=site.metric,
        blocked=site.zones,
        points=[*site.points, *(Point(lift.name, lift.x, lift.y) for lift in site.lifts)],
        clearances=[c for c in problem.clearances if c.first in here and c.second in here],
        aisle_width=site.aisle_width,
        rules=list(rules_among(problem.constraints, {*here, *(p.name for p in site.points)})),
    )


def _fixed(at: Placement) -> Department:
    return Department(at.name, width=at.width, height=at.height, x=at.x, y=at.y)
