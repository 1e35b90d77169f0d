"""Quick gains on a layout that was arranged by hand, before any search has ended."""

import time
from collections.abc import Iterator

import numpy as np

from twostage._block.cone.legalise import legalise
from twostage._block.cone.routed import polish
from twostage._block.model.checker import check
from twostage._block.model.instance import Instance
from twostage._block.model.problem import Problem
from twostage._block.search.parameters import LARGE
from twostage._core.arrays import Floats
from twostage._core.layout import Layout

_LEAST_GAIN = 1e-4  # of the cost; less is the conic solver's error


def touched_up(problem: Problem, layout: Layout, deadline: float, swaps: bool) -> Iterator[Layout]:
    """Ever cheaper legal layouts: by one cone program, and then by `swaps` of two departments.

    It is not tried on several levels or on a large problem, where it would delay the search.
    """
    if problem.levels > 1 or len(problem.departments) >= LARGE:
        return
    instance = Instance.of(problem).posed_as(layout)
    if not instance.movable or not (verdict := check(problem, layout)).legal:
        return
    cost, best = verdict.cost, instance.boxes(layout)
    trials = [best, *(_swapped(instance, best) if swaps else ())]
    while trials and time.time() < deadline:
        trial = trials.pop(0)
        if instance.access:
            boxes: Floats | None = polish(instance, trial, 1, deadline)[0]
        else:
            boxes = legalise(instance, trial, deadline=deadline)
        if boxes is None:
            continue
        verdict = check(problem, found := instance.layout(boxes))
        if verdict.legal and verdict.cost < cost * (1 - _LEAST_GAIN):
            cost, trials = verdict.cost, _swapped(instance, boxes) if swaps else []
            yield found


def _swapped(instance: Instance, boxes: Floats) -> list[Floats]:
    """With two in each other's places, for each pair that gains by straight trips; best first.

    A pair of unlike areas counts for less, since it seldom fits.
    """
    found, cost = [], instance.cost(boxes)
    for i, j in zip(*np.triu_indices(instance.movable, 1), strict=True):
        trial = boxes.copy()
        trial[[i, j]] = boxes[[j, i]]
        likeness = instance.area[[i, j]].min() / instance.area[[i, j]].max()
        if (gain := cost - instance.cost(trial)) > _LEAST_GAIN * cost:
            found.append((gain * likeness**4, trial))
    return [trial for _, trial in sorted(found, key=lambda entry: -entry[0])]
