"""A quick first gain on a layout that was arranged by hand, before any search has ended."""

from twostage._block.cone.legalise import legalise
from twostage._block.cone.routed import polish
from twostage._block.model.checker import check
from twostage._block.model.instance import Instance
from twostage._block.model.problem import Problem
from twostage._block.search.parameters import LARGE
from twostage._core.layout import Layout

_LEAST_GAIN = 1e-4  # of the cost; less is the conic solver's error


def touched_up(problem: Problem, layout: Layout, deadline: float) -> Layout | None:
    """A cheaper legal layout in the same arrangement, from one cone program; or None.

    It is not tried on several levels or on a large problem, where it would delay the search.
    """
    if problem.levels > 1 or len(problem.departments) >= LARGE:
        return None
    instance = Instance.of(problem).posed_as(layout)
    if not instance.movable or not (before := check(problem, layout)).legal:
        return None
    given = instance.boxes(layout)
    boxes = (
        polish(instance, given, 1, deadline)[0]
        if instance.access
        else legalise(instance, given, deadline=deadline)
    )
    if boxes is None:
        return None
    after = check(problem, found := instance.layout(boxes))
    return found if after.legal and after.cost < before.cost * (1 - _LEAST_GAIN) else None
