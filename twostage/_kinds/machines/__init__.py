"""Machines with copies, capacities and product routes, after Solimanpur & Jafari (2008)."""

import math

from twostage._core.checks import roll_call
from twostage._core.evaluation import Evaluation
from twostage._core.kind import Kind
from twostage._core.layout import Layout
from twostage._kinds.machines import checker
from twostage._kinds.machines.problem import MachineProblem

_METHODS = "twostage._kinds.machines.methods"


def check(problem: MachineProblem, layout: Layout, method: str = "milp") -> Evaluation:
    """The checker's verdict. A layout that names no routing is given its cheapest."""
    if "routing" not in layout.details and not roll_call(list(problem.type_of), layout):
        from twostage._kinds.machines.routing import routed  # loads CVXPY

        if isinstance(outcome := routed(problem, layout), str):
            return Evaluation(math.inf, (outcome,))
        layout = outcome
    return checker.check(problem, layout, by_type=method == "process-layout")


KIND = Kind(
    read=MachineProblem.from_dict,
    check=check,
    methods={
        "milp": f"{_METHODS}:milp",
        "branch-and-bound": f"{_METHODS}:branch_and_bound",
        "search": f"{_METHODS}:search_alone",
        "process-layout": f"{_METHODS}:process_layout",
        "routing": f"{_METHODS}:routing_alone",
    },
    picture="twostage._kinds.machines.picture:draw",
    summary=MachineProblem.summary,
)
