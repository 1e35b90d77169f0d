"""The checker, for layouts with or without a routing."""

import math

from twostage._core.checks import name_violations
from twostage._core.evaluation import Evaluation
from twostage._core.layout import Layout
from twostage._kinds.machines import checker
from twostage._kinds.machines.problem import MachineProblem


def check(problem: MachineProblem, layout: Layout, method: str = "milp") -> Evaluation:
    """The checker's verdict. A layout that names no routing is given its cheapest."""
    if "routing" not in layout.details and not name_violations(list(problem.type_of), layout):
        from twostage._kinds.machines.routing import routed  # loads CVXPY

        if isinstance(outcome := routed(problem, layout), str):
            return Evaluation(math.inf, (outcome,))
        layout = outcome
    return checker.check(problem, layout, by_type=method == "process-layout")
