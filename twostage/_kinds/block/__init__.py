"""Block layout: rectangular departments on a floor."""

from twostage._kinds.kind import Kind
from twostage._model.checker import check
from twostage._model.problem import Problem

KIND = Kind(
    read=Problem.from_dict,
    check=lambda problem, layout, method: check(problem, layout),
    methods={
        "auto": "twostage._kinds.block.auto:solve",
        "two-stage": "twostage._kinds.block.two_stage:solve",
        "milp": "twostage._kinds.block.milp:solve",
    },
    picture="twostage._plot.plan:draw_plan",
    summary=lambda problem: f"{len(problem.departments)} departments, {problem.fill:.0%} full",
)
