"""What moves between a baseline and a layout, and the limit on that."""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

from twostage._block.model.poses import has_pose
from twostage._block.model.problem import Problem
from twostage._core.evaluation import Violation
from twostage._core.layout import Layout, Placement
from twostage._core.text import figure

ROUNDING = 1e-9
"""The share by which a sum of move costs may exceed the budget, as 0.1 + 0.2 exceeds 0.3."""


@dataclass(frozen=True)
class Move:
    """A department whose place, shape, turn or level has changed. `cost` is its ``move_cost``."""

    before: Placement
    after: Placement
    cost: float | None

    @property
    def name(self) -> str:
        return self.after.name


def moves_between(problem: Problem, baseline: Layout, layout: Layout) -> list[Move]:
    """The moves, in the problem's order. A department that the baseline lacks makes none."""
    before, after = ({p.name: p for p in placements} for placements in (baseline, layout))
    return [
        Move(before[d.name], after[d.name], d.move_cost)
        for d in problem.departments
        if d.name in before
        and _differ(before[d.name], after[d.name], problem.floor.slack, has_pose(d))
    ]


def staying(problem: Problem, layout: Layout, baseline: Layout | None = None) -> set[str]:
    """The fixed departments, and those that stand as the baseline has them."""
    fixed = {d.name for d in problem.departments if d.position}
    if not baseline:
        return fixed
    both = {p.name for p in baseline} & {p.name for p in layout}
    return fixed | (both - {move.name for move in moves_between(problem, baseline, layout)})


def _differ(a: Placement, b: Placement, slack: float, by_pose: bool = True) -> bool:
    turned = by_pose and (a.turn, a.mirrored) != (b.turn, b.mirrored)
    steps = a.x - b.x, a.y - b.y, a.width - b.width, a.height - b.height
    return turned or a.level != b.level or max(map(abs, steps)) > slack


def with_unmoved(layout: Layout, given: Iterable[Placement], slack: float) -> Layout:
    """The layout, with the given numbers for each department that is within `slack` of them."""
    now = {p.name: p for p in layout}
    same = {p.name: p for p in given if p.name in now and not _differ(p, now[p.name], slack)}
    return Layout([same.get(p.name, p) for p in layout])


def limit_binds(problem: Problem, most: int | None, budget: float | None) -> bool:
    """Whether the limit on moves forbids moving every department that is not fixed."""
    costs = [d.move_cost for d in problem.departments if not d.position]
    spent = math.fsum(math.inf if cost is None else cost for cost in costs)
    return (most is not None and most < len(costs)) or (budget is not None and spent > budget)


def total_cost(moves: Sequence[Move]) -> float | None:
    """What the moves cost together; None if one of them has no cost."""
    costs = [move.cost for move in moves if move.cost is not None]
    return math.fsum(costs) if len(costs) == len(moves) else None


def extra_outlay(problem: Problem, today: Layout, baseline: Layout, layout: Layout) -> float | None:
    """What a layout's moves cost beyond the baseline's, which has some if it is a least change."""
    needed, own = (total_cost(moves_between(problem, today, x)) for x in (baseline, layout))
    return None if needed is None or own is None else max(own - needed, 0.0)


def limit_violations(
    moves: Sequence[Move], most: int | None, budget: float | None
) -> Iterator[Violation]:
    names = [move.name for move in moves]
    if most is not None and len(moves) > most:
        text = f"it moves {len(moves)} of the departments, and max_moves is {most}"
        yield Violation(text, "moves", *names)
    if budget is None:
        return
    if (cost := total_cost(moves)) is None:
        for name in (move.name for move in moves if move.cost is None):
            yield Violation(f"{name!r} moves, but has no move cost", "moves", name)
    elif cost > budget * (1 + ROUNDING):
        text = f"its moves cost {figure(cost)}, and the budget is {figure(budget)}"
        yield Violation(text, "moves", *names)
