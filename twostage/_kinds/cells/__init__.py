"""Cells in the open field (Das 1993) or along a closed loop (Niroomand & Vizvári 2012)."""

from twostage._core.evaluation import Evaluation
from twostage._core.kind import Kind
from twostage._core.layout import Layout
from twostage._core.settings import Settings
from twostage._core.settings.exact import exact_settings
from twostage._kinds.cells.checker import check
from twostage._kinds.cells.picture import draw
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


def _check(problem: CellProblem, layout: Layout, method: str) -> Evaluation:
    return check(problem, layout, SHAPES[method])


def _uses(problem: CellProblem, method: str, settings: Settings) -> set[str]:
    return exact_settings(settings) if method == SHAPES[method] else set()


KIND = Kind(
    read=CellProblem.from_dict,
    check=_check,
    methods={
        method: f"twostage._kinds.cells.methods:{'milp' if method == shape else 'search_alone'}"
        for method, shape in SHAPES.items()
    },
    drawing=draw,
    uses=_uses,
    objectives={method: _OBJECTIVES[shape] for method, shape in SHAPES.items()},
)
