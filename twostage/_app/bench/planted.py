"""Seeded problems whose levels, aisles and rules are read off a layout, so that one is legal."""

import math
from collections.abc import Iterator
from itertools import combinations, cycle, islice

import numpy as np

from twostage._block.model.parts import Department, Lift
from twostage._block.model.problem import Problem
from twostage._block.model.rule import RULE_KEYS, SIDES, Rule, RuleRegion
from twostage._block.model.rule_constraints import shared_wall, stated
from twostage._core.layout import Layout, Placement
from twostage._core.problem import Flow
from twostage._core.rectangles import Floor, Rect

_SIDE = 10.0  # of a typical department
_LIFT_DISTANCE = 15.0
_TRIES = 1000  # draws of a rule, until one holds


def planted_building(
    n: int,
    rules: int = 0,
    levels: int = 1,
    aisle_width: float | None = None,
    spare: float = 0.1,
    seed: int = 0,
    metric: str = "rectilinear",
) -> tuple[Problem, Layout]:
    """A problem with about three flows a department, and the layout that it was read from.

    The flows are random, so the rules work against them. A strip on the right, of the share
    `spare` of the floor, is empty in that layout. The rules are of the six sorts in turn.
    """
    rng, counts = np.random.default_rng(seed), [len(p) for p in np.array_split(range(n), levels)]
    bays, aisle = max(round(math.sqrt(counts[0] / 6)), 1), aisle_width or 0.0
    height = bays * (2 * _SIDE + aisle) if aisle else _SIDE * math.sqrt(counts[0] / 1.5)
    used = Rect(aisle, 0, counts[0] * _SIDE**2 / (height - bays * aisle), height)
    cells = [
        (*cell, level)
        for level, count in enumerate(counts)
        for cell in (_rows(used, count, bays, aisle, rng) if aisle else _slices(used, count, rng))
    ]
    layout = Layout([Placement(f"D{k + 1}", *cells[i]) for k, i in enumerate(rng.permutation(n))])
    names = [placement.name for placement in layout]
    ends = [(i, j) for i, j in np.sort(rng.integers(n, size=(3 * n, 2))).tolist() if i != j]
    lifts = [Lift("Lift A", 0, height / 2, _LIFT_DISTANCE)]
    lifts += [Lift("Lift B", used.width / 2, _SIDE + aisle / 2, _LIFT_DISTANCE)]
    problem = Problem(
        Floor((aisle + used.width) / (1 - spare), height),
        [Department(p.name, p.width * p.height, max_aspect=4) for p in layout],
        [Flow(names[i], names[j], int(rng.integers(1, 21))) for i, j in sorted(ends)],
        metric=metric,
        aisle_width=aisle_width,
        levels=levels,
        lifts=lifts if levels > 1 else (),
        name=f"building{n}",
        source=f"generated with seed {seed}",
    )
    return problem.replace(rules=kept_rules(problem, layout, rules, rng)), layout


def kept_rules(
    problem: Problem, layout: Layout, count: int, rng: np.random.Generator
) -> list[Rule]:
    """Random rules that the layout keeps, of the six sorts in turn."""
    sorts = islice(cycle(rng.permutation(list(RULE_KEYS)).tolist()), count)
    return [_rule(sort, problem, layout, rng) for sort in sorts]


def _slices(whole: Rect, count: int, rng: np.random.Generator) -> list[Rect]:
    """A large cell is cut across its longer side, until there are enough."""
    cells = [whole]
    while len(cells) < count:
        cells.sort(key=lambda cell: cell.width * cell.height * rng.uniform(0.5, 1))
        (x, y, w, h), part = cells.pop(), rng.uniform(0.35, 0.65)
        if w > h:
            cells += [Rect(x, y, w * part, h), Rect(x + w * part, y, w - w * part, h)]
        else:
            cells += [Rect(x, y, w, h * part), Rect(x, y + h * part, w, h - h * part)]
    return cells


def _rows(
    whole: Rect, count: int, bays: int, aisle: float, rng: np.random.Generator
) -> Iterator[Rect]:
    """Two rows along the aisle of each bay. The aisles meet to the left of them."""
    for row, members in enumerate(np.array_split(range(count), 2 * bays)):
        y = row * _SIDE + (row + 1) // 2 * aisle
        widths = rng.uniform(0.6, 1.4, len(members))
        widths *= whole.width / widths.sum()
        for x, width in zip(whole.x + widths.cumsum() - widths, widths, strict=True):
            yield Rect(float(x), y, float(width), _SIDE)


def _rule(sort: str, problem: Problem, layout: Layout, rng: np.random.Generator) -> Rule:
    """A random rule of this sort that the layout keeps."""
    floor, placed = problem.floor, {placement.name: placement for placement in layout}
    departments = {department.name: department for department in problem.departments}
    touching = [
        (a.name, b.name, length)
        for a, b in combinations(layout, 2)
        if a.level == b.level and (length := shared_wall(a, b, floor.slack)) > 1
    ]
    for _ in range(_TRIES):
        a, b = rng.choice(list(placed), 2, replace=False).tolist()
        corner, size = rng.integers(2, size=2) / 3, np.array([floor.width, floor.height])
        region = RuleRegion(*(corner * size).tolist(), *(size * 2 / 3).tolist())
        if sort in ("adjoin", "together"):
            if not touching:
                break
            a, b, length = touching[rng.integers(len(touching))]
        if sort == "wall":
            rule = Rule(sort, [a], side=(*SIDES, None, None, None, None)[rng.integers(8)])
        elif sort == "adjoin":
            rule = Rule(sort, [a, b], length=length * rng.uniform(0.3, 0.9))
        elif sort == "near":
            (trip,) = problem.site.trips(layout, [Flow(a, b, 1)])
            rule = Rule(sort, [a, b], distance=1.1 * trip.length)
        elif sort == "together":
            thirds = [q if p == b else p for p, q, _ in touching if b in (p, q) and a not in (p, q)]
            rule = Rule(sort, [a, b, *thirds[: rng.integers(2)]])
        else:
            rule = Rule(sort, [a], region=region)
        if not any(stated(rule, departments).violations(problem.site, placed)):
            return rule
    return Rule("inside", [a], region=RuleRegion(0, 0, floor.width, floor.height))
