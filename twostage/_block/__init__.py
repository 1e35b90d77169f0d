"""Block layout: rectangular departments on a floor.

The folders, in the order of the pipeline. Each imports only from those before it.

1. `model`: the problem, its site, its rules, and the checker.
2. `picture`: the drawing of a layout.
3. `circles`: first stages, which place the departments as circles.
4. `relations`: which department lies left of or below which.
5. `cone`: second stages, which make exact rectangles.
6. `search`: local search, and the scheduler that shares the time between its runs.
7. `methods`: ``auto``, ``two-stage`` and ``milp``.

`change.py` adapts the checker to a solve with a baseline, and `figures.py` adds to a result the
measures that the checker does not need.
"""

from twostage._block.change import settings_used
from twostage._block.figures import described
from twostage._block.methods.support import require_support
from twostage._block.model.checker import check
from twostage._block.model.problem import Problem
from twostage._block.picture.layout import plan
from twostage._core.kind import Kind

KIND = Kind(
    read=Problem.from_dict,
    check=check,
    methods={
        "auto": "twostage._block.methods.auto:solve",
        "two-stage": "twostage._block.methods.two_stage:solve",
        "milp": "twostage._block.methods.milp:solve",
    },
    require=require_support,
    drawing=plan,
    uses=settings_used,
    exact="twostage._block.cone.exact:exact_layout",
    make_room="twostage._block.methods.least_change:make_room",
    snap="twostage._block.methods.snapping:snap",
    describe=described,
)
