"""Adjacency on a grid, after Houshyar & White (1993)."""

from twostage._core.kind import Kind
from twostage._core.settings import Settings
from twostage._core.settings.exact import exact_settings
from twostage._kinds.grid.checker import check
from twostage._kinds.grid.picture import draw
from twostage._kinds.grid.problem import GridProblem


def _uses(problem: GridProblem, method: str, settings: Settings) -> set[str]:
    return exact_settings(settings)


KIND = Kind(
    read=GridProblem.from_dict,
    check=check,
    methods={
        "max-adjacency": "twostage._kinds.grid.methods:max_adjacency",
        "min-reciprocal": "twostage._kinds.grid.methods:min_reciprocal",
    },
    drawing=draw,
    uses=_uses,
    maximised={"max-adjacency"},
    objectives={
        "max-adjacency": "flow between neighbours",
        "min-reciprocal": "sum of 1/flow between neighbours",
    },
)
