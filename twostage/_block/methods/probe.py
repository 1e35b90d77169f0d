"""A short search for any legal layout of a looser problem."""

import math
import time
from typing import Any

from twostage._block.model.checker import check
from twostage._block.model.instance import Instance
from twostage._block.model.problem import Problem
from twostage._block.search.candidates import RunSpec
from twostage._block.search.levels.run import run_building
from twostage._block.search.runs import run
from twostage._block.search.scheduler import search_with_aisles
from twostage._core.errors import InputError
from twostage._core.layout import Layout
from twostage._core.settings import Settings


def probe(
    problem: Problem, changes: dict[str, Any], seconds: float, deadline: float
) -> Layout | None:
    """A legal layout of the problem with these changes, if a few runs find one."""
    try:
        problem = problem.replace(**changes)
    except InputError:  # such as a larger floor, whose wall a fixed department no longer touches
        return None
    instance, deadline = Instance.of(problem), min(time.time() + seconds, deadline)
    searches = ("hopping", "slicing") if instance.spare_share > 0.03 else ("slicing", "hopping")
    specs = [RunSpec(search, effort, seconds / 3) for effort in (0.05, 0.5) for search in searches]
    if instance.access or instance.building or instance.equipment:  # few runs may end legal
        if instance.equipment:
            search = "hall"
        else:
            search = "levels" if instance.building else search_with_aisles(instance)
        count = 8 if math.isinf(deadline) else 40
        specs = [RunSpec(search, 0.5, seconds / 2, seed=(seed,)) for seed in range(count)]
    for spec in (spec for spec in specs if time.time() < deadline):
        found = (run_building if instance.building else run)(
            instance, Settings(), spec, deadline
        ).candidate
        if math.isfinite(found.cost):
            layout = found.layout(instance)
            if check(problem, layout).legal:
                return layout
    return None
