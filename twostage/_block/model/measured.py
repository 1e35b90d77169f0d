"""A problem that takes the sizes of a measured baseline as they are."""

from collections.abc import Collection, Iterator
from dataclasses import replace

from twostage._block.model.checker import check, has_area
from twostage._block.model.parts import Department
from twostage._block.model.poses import pose_of, scaled_doors, turned_size
from twostage._block.model.problem import Problem
from twostage._block.model.renewal import added, roughly_whole
from twostage._core.errors import InputError
from twostage._core.evaluation import Evaluation, Violation
from twostage._core.layout import Layout, Placement


def mismeasured(verdict: Evaluation) -> list[str]:
    """The departments whose area, shape or fixed position is not the problem's."""
    return at_fault(verdict, ("shape", "position"))


def at_fault(verdict: Evaluation, rules: Collection[str]) -> list[str]:
    """The departments that break one of these rules, each once."""
    return list(dict.fromkeys(name for v in broken(verdict, rules) for name in v.names))


def broken(verdict: Evaluation, rules: Collection[str]) -> list[Violation]:
    return [v for v in verdict.violations if isinstance(v, Violation) and v.rule in rules]


def as_measured(problem: Problem, baseline: Layout) -> tuple[Problem, list[str]]:
    """The problem with the baseline's sizes, and a line for each department that this changes."""
    wrong = set(mismeasured(check(problem, roughly_whole(problem, baseline))))
    wrong -= set(added(problem, baseline))
    departments = [
        _fitted(d, baseline[d.name], problem.growth or 0) if d.name in wrong else d
        for d in problem.departments
    ]
    lines = [
        f"{old.name!r}: {', '.join(_changes(old, new))}"
        for old, new in zip(problem.departments, departments, strict=True)
        if old != new
    ]
    if not lines:
        return problem, []
    notes = [*filter(None, [problem.notes]), "Taken from the baseline as measured:", *lines]
    try:
        return problem.replace(departments=departments, notes="\n".join(notes)), lines
    except InputError as error:
        raise InputError(f"with the baseline's sizes as measured, {error}") from None


def _fitted(department: Department, at: Placement, growth: float) -> Department:
    """With the measured area or size, and its limits eased just enough to allow that shape."""
    d, (short, long) = department, sorted((at.width, at.height))
    area = d.area and (d.area if has_area(at, d.area, growth) else short * long)
    aspect, side = d.max_aspect and max(d.max_aspect, long / short), d.min_side
    turn = d.turn if d.position else pose_of(d, at).turn
    width, height = turned_size((at.width, at.height), turn) if d.size else (None, None)
    doors = scaled_doors(d, width, height) if width and height else []
    x, y = (at.x, at.y) if d.position else (None, None)
    side = side and min(side, short)
    return replace(
        d,
        area=area,
        max_aspect=aspect,
        min_side=side,
        width=width,
        height=height,
        x=x,
        y=y,
        doors=doors,
    )


def _changes(old: Department, new: Department) -> Iterator[str]:
    for key in ("area", "max_aspect", "min_side", "width", "height", "x", "y"):
        if (before := getattr(old, key)) != (after := getattr(new, key)):
            yield f"{key.replace('_', ' ')} {before:.7g} becomes {after:.7g}"
