"""Block layout as a change to a running plant: the checker and the settings under a baseline."""

import dataclasses
import math
from dataclasses import dataclass
from typing import Any

from twostage._block.methods.used_settings import used_settings
from twostage._block.model.checker import check
from twostage._block.model.moves import limit_binds, limit_violations, moves_between, total_cost
from twostage._block.model.problem import Problem
from twostage._block.model.worth import Worth
from twostage._core.evaluation import Evaluation
from twostage._core.kind import Kind
from twostage._core.layout import Layout
from twostage._core.result import Scored
from twostage._core.settings import Settings
from twostage._core.settings.change import MOVE_NAMES, WORTH_NAMES


@dataclass(frozen=True)
class _Checker:
    """The block checker, with the limit on moves, and with measures of what moves and pays."""

    settings: Settings
    baseline: Scored | None

    def __call__(self, problem: Problem, layout: Layout, method: str) -> Evaluation:
        verdict, settings, baseline = check(problem, layout), self.settings, self.baseline
        if not math.isfinite(verdict.cost):
            return verdict
        worth, violations = Worth(problem, settings), list(verdict.violations)
        found: dict[str, Any] = {"year": _year(worth, verdict.cost)}
        if baseline:
            moves = moves_between(problem, baseline.layout, layout)
            violations += limit_violations(moves, settings.max_moves, settings.move_budget)
            outlay = total_cost(moves)
            payback = worth.payback(baseline.cost, verdict.cost, outlay)
            found |= {
                "moved": [move.name for move in moves],
                "move_cost": outlay,
                "baseline_year": _year(worth, baseline.cost),
                "payback_years": None if payback == math.inf else payback,
            }
        measures = {**verdict.measures, **{k: v for k, v in found.items() if v is not None}}
        return dataclasses.replace(verdict, violations=tuple(violations), measures=measures)


def _year(worth: Worth, cost: float) -> dict[str, float] | None:
    year = worth.year(cost)
    return None if year is None else {k: v for k, v in year._asdict().items() if v is not None}


def settings_used(problem: Problem, method: str, settings: Settings) -> set[str]:
    """Those of the method, and those on moves and their worth, which suit every method."""
    limited = limit_binds(problem, settings.max_moves, settings.move_budget)
    own = {"alternatives", "without"} if limited else used_settings(problem, method, settings)
    return own | {*MOVE_NAMES, *WORTH_NAMES}


def changing(kind: Kind, settings: Settings, baseline: Scored | None) -> Kind:
    """The block kind for one solve, whose checker knows the baseline."""
    return dataclasses.replace(kind, check=_Checker(settings, baseline))
