"""Process layout: departments made of whole machines, after Bukchin & Tzur (2014)."""

from twostage._core.kind import Kind
from twostage._kinds.process.checker import check
from twostage._kinds.process.picture import draw
from twostage._kinds.process.problem import ProcessProblem

KIND = Kind(
    read=ProcessProblem.from_dict,
    check=check,
    methods={
        "milp-r": "twostage._kinds.process.methods:rectangles",
        "milp-lt": "twostage._kinds.process.methods:l_and_t",
    },
    drawing=draw,
    objectives=dict.fromkeys(("milp-r", "milp-lt"), "travel, with whole machines"),
    as_blocks=ProcessProblem.as_blocks,
)
