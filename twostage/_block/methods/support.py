"""What each method can honour, the refusal of everything else, and what none can use."""

from collections.abc import Iterator

from twostage._block.model.poses import has_pose
from twostage._block.model.primitives import (
    Access,
    Choice,
    Column,
    EdgeBound,
    Gap,
    GivenDoors,
    Group,
    Levels,
    Obstacle,
    Primitive,
    Room,
    TripLimit,
)
from twostage._block.model.problem import Problem
from twostage._block.model.rule_constraints import Stated
from twostage._core.errors import InputError
from twostage._core.text import listed

_EVERY_METHOD = (EdgeBound, Gap, Obstacle, Column, TripLimit)
_HONOURED: dict[str, tuple[type[Primitive], ...]] = {
    "auto": (*_EVERY_METHOD, Choice, Group, Access, Levels, GivenDoors, Room),
    "two-stage": _EVERY_METHOD,
    "milp": (*_EVERY_METHOD, Choice, Group),
}


def require_support(problem: Problem, method: str) -> None:
    """Raise `InputError` if the problem has a primitive that the method does not know."""
    for rule in problem.constraints:
        for primitive in rule.primitives(problem.site):
            if not isinstance(primitive, _HONOURED[method]):
                others = [name for name, known in _HONOURED.items() if isinstance(primitive, known)]
                advice = f"; use --method {others[0]}" if others else ""
                why = f", which the rule needs: {rule.rule}" if isinstance(rule, Stated) else ""
                if isinstance(primitive, GivenDoors | Room):
                    why = f", which {primitive.name!r} has"
                raise InputError(f"the method {method} cannot honour {primitive.what}{why}{advice}")


def without_effect(problem: Problem) -> Iterator[str]:
    """A warning for each part of the problem that cannot do what its author must have meant."""
    if problem.lifts and problem.levels == 1:
        yield "the lifts carry nothing, since the building has one level; set levels"
    if bare := [
        d.name for d in problem.departments if (d.mirror or d.mirrored) and not has_pose(d)
    ]:
        yield f"mirroring changes nothing without doors or service space by sides: {listed(bare)}"
    outdoors = any(zone.type == "outdoors" for zone in problem.blocked)
    for rule in problem.rules:
        if rule.rule == "wall" and rule.length and (rule.side or not outdoors):
            yield (
                f"ignoring the length {rule.length:g} of the rule {rule}: it only counts along "
                "an outdoor zone; to ask for a long wall, give the department a min_side"
            )
