"""A limit on moves, as part of an instance."""

import math
from dataclasses import replace

import numpy as np

from twostage._block.model.checker import check
from twostage._block.model.growth import as_grown
from twostage._block.model.instance import Instance
from twostage._block.model.instance_parts import HomeArrays
from twostage._block.model.measured import at_fault
from twostage._block.model.moves import ROUNDING
from twostage._block.model.problem import Problem
from twostage._block.model.renewal import added, roughly_whole
from twostage._core.arrays import Bools, Floats, Ints
from twostage._core.layout import Layout

_UNMOVED = 0.1  # of the slack: well inside what the checker takes for no move


def limited_instance(
    problem: Problem, baseline: Layout, most: int | None, budget: float | None
) -> Instance:
    """Fixed departments that the baseline has elsewhere must move, and use up some of the limit."""
    new_names, baseline = set(added(problem, baseline)), roughly_whole(problem, baseline)
    instance = Instance.of(as_grown(problem, baseline)).posed_as(baseline)
    misfits = at_fault(check(problem, baseline), ("shape", "turn", "floor", "position", "level"))
    departments = [problem.departments[k] for k in np.argsort(instance.nodes)]
    misfit, n = np.array([d.name in misfits for d in departments]), instance.movable
    new, prices = np.array([d.name in new_names for d in departments]), np.zeros(len(departments))
    if budget is not None:
        prices[:] = [math.inf if d.move_cost is None else d.move_cost for d in departments]
    budget = (budget or 0.0) * (1 + ROUNDING)
    prices = prices.clip(max=2 * budget + 1) * ~new  # too dear, but finite
    home = HomeArrays(
        boxes=instance.boxes(baseline)[:n],
        levels=np.array([baseline[d.name].level for d in departments[:n]], dtype=np.int64),
        poses=instance.poses[:n],
        layout=baseline,
        most=(len(departments) if most is None else most) - int(misfit[n:].sum() - new[:n].sum()),
        budget=budget - float(prices[n:] @ misfit[n:]),
        prices=prices[:n],
        misfit=(misfit | new)[:n],
        new=new[:n],
        mends_fixed=bool(misfit[n:].any()),
    )
    return replace(instance, home=home)


def keeping_home(instance: Instance, node: int) -> Instance:
    """With one department barred from moving."""
    assert instance.home
    prices = instance.home.prices.copy()
    prices[node] = 2 * instance.home.budget + 1
    return replace(instance, home=instance.home._replace(prices=prices))


def at_home(instance: Instance) -> tuple[Floats, Ints | None]:
    """The baseline's boxes and levels, with the misfits mended. They go with the `home_poses`."""
    home, n = instance.home, instance.movable
    assert home
    boxes = np.vstack([home.boxes, instance.anchored])
    boxes[:n][home.misfit] = instance.posed(home_poses(instance)).shaped(boxes)[:n][home.misfit]
    return boxes, instance.levels(home.layout)


def home_poses(instance: Instance) -> Ints:
    assert instance.home
    return np.r_[instance.home.poses, instance.poses[instance.movable :]]


def moved(instance: Instance, boxes: Floats, levels: Ints | None) -> Bools:
    """By movable department, whether it has left its home."""
    home, n = instance.home, instance.movable
    assert home
    away = np.abs(boxes[:n] - home.boxes).max(axis=1) > _UNMOVED * instance.slack
    away |= instance.poses[:n] != home.poses
    return away if levels is None else away | (levels[:n] != home.levels)
