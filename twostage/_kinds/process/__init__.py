"""Process layout: departments made of whole machines, after Bukchin & Tzur (2014)."""

from twostage._core.kind import Kind
from twostage._core.settings import Settings
from twostage._core.settings.exact import exact_settings
from twostage._kinds.process.checker import check
from twostage._kinds.process.picture import draw
from twostage._kinds.process.problem import ProcessProblem


def _uses(problem: ProcessProblem, method: str, settings: Settings) -> set[str]:
    return exact_settings(settings) | ({"formulation"} if method == "milp-lt" else set())


KIND = Kind(
    read=ProcessProblem.from_dict,
    check=check,
    methods={
        "milp-r": "twostage._kinds.process.methods:rectangles",
        "milp-lt": "twostage._kinds.process.methods:l_and_t",
    },
    drawing=draw,
    uses=_uses,
    objectives=dict.fromkeys(("milp-r", "milp-lt"), "travel, with whole machines"),
    as_blocks=ProcessProblem.as_blocks,
)
