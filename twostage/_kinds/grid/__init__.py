"""Adjacency on a grid, after Houshyar & White (1993)."""

from twostage._core.kind import Kind
from twostage._kinds.grid.checker import check
from twostage._kinds.grid.picture import draw
from twostage._kinds.grid.problem import GridProblem

KIND = Kind(
    read=GridProblem.from_dict,
    check=check,
    methods={
        "max-adjacency": "twostage._kinds.grid.methods:max_adjacency",
        "min-reciprocal": "twostage._kinds.grid.methods:min_reciprocal",
    },
    drawing=draw,
    maximised={"max-adjacency"},
    objectives={
        "max-adjacency": "flow between neighbours",
        "min-reciprocal": "sum of 1/flow between neighbours",
    },
)
