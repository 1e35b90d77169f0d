"""Block layout as a change to a running plant: the checker and the settings under a baseline."""

import dataclasses
from functools import partial

from twostage._block.methods.used_settings import used_settings
from twostage._block.model.checker import check_within_limit
from twostage._block.model.moves import limit_binds
from twostage._block.model.problem import Problem
from twostage._core.evaluation import Evaluation
from twostage._core.kind import Kind
from twostage._core.layout import Layout
from twostage._core.settings import Settings
from twostage._core.settings.change import MOVE_NAMES, WORTH_NAMES


def settings_used(problem: Problem, method: str, settings: Settings) -> set[str]:
    """Those of the method; and those on snapping, moves and worth, which suit every method."""
    limited = limit_binds(problem, settings.max_moves, settings.move_budget)
    own = {"alternatives", "without"} if limited else used_settings(problem, method, settings)
    own |= {"regret"} if method == "auto" and problem.forecasts else set()
    return own | {"snap", *MOVE_NAMES, *WORTH_NAMES}


def changing(kind: Kind, settings: Settings, today: Layout) -> Kind:
    """The block kind for one solve, whose checker keeps the limit on the moves from a layout."""
    limit = today, settings.max_moves, settings.move_budget
    return dataclasses.replace(kind, check=partial(_check, limit))


def _check(
    limit: tuple[Layout, int | None, float | None], problem: Problem, layout: Layout, method: str
) -> Evaluation:
    return check_within_limit(problem, *limit, layout)
