"""Cells in the open field (Das 1993) or along a closed loop (Niroomand & Vizvári 2012)."""

from twostage._core.kind import Kind
from twostage._kinds.cells.checker import check
from twostage._kinds.cells.problem import CellProblem

SHAPES = {
    "closed-loop": "closed-loop",
    "open-field": "open-field",
    "search": "closed-loop",
    "open-field-search": "open-field",
    "spine": "spine",
}
"""The shape of layout that each method looks for."""

_OBJECTIVES = {
    "closed-loop": "travel along the loop",
    "open-field": "travel between pick-up points",
    "spine": "travel along a straight track",
}

KIND = Kind(
    read=CellProblem.from_dict,
    check=lambda problem, layout, method: check(problem, layout, SHAPES[method]),
    methods={
        method: f"twostage._kinds.cells.methods:{'milp' if method == shape else 'search_alone'}"
        for method, shape in SHAPES.items()
    },
    picture="twostage._kinds.cells.picture:draw",
    summary=CellProblem.summary,
    objectives={method: _OBJECTIVES[shape] for method, shape in SHAPES.items()},
)
