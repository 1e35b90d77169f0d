"""Machines with copies, capacities and product routes, after Solimanpur & Jafari (2008)."""

from twostage._core.checks import name_violations as name_violations
from twostage._core.evaluation import Evaluation as Evaluation
from twostage._core.kind import Kind
from twostage._core.layout import Layout as Layout
from twostage._kinds.machines.picture import draw
from twostage._kinds.machines.problem import MachineProblem
from twostage._kinds.machines.verdict import check

_METHODS = "twostage._kinds.machines.methods"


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
    drawing=draw,
)
