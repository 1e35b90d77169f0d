"""Block layout as a change to a running plant: the checker and the methods under a baseline."""

import dataclasses
import math
from dataclasses import dataclass
from pkgutil import resolve_name
from typing import Any

from twostage._block.methods.used_settings import used_settings
from twostage._block.model.checker import check
from twostage._block.model.moves import limit_violations, moves_between, total_cost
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


@dataclass(frozen=True, kw_only=True)
class _FewMoves(Kind):
    """Block layout whose one method builds on a baseline."""

    baseline: Layout

    def run(self, method: str, problem: Any, settings: Settings, job: Any) -> None:
        resolve_name(self.methods[method])(problem, self.baseline, settings, job)


def settings_used(problem: Problem, method: str, settings: Settings) -> set[str]:
    """Those of the method, and those on moves and their worth, which suit every method."""
    limited = limit_binds(problem, settings)
    own = {"alternatives"} if limited else used_settings(problem, method, settings)
    return own | {*MOVE_NAMES, *WORTH_NAMES}


def changing(kind: Kind, problem: Problem, settings: Settings, baseline: Scored | None) -> Kind:
    """The block kind for one solve. Under a limit that binds, ``auto`` is the search for moves."""
    kind = dataclasses.replace(kind, check=_Checker(settings, baseline))
    if not baseline or not limit_binds(problem, settings):
        return kind
    methods = {"auto": "twostage._block.methods.few_moves:solve"}
    kind = dataclasses.replace(kind, methods=methods, exact=None)  # `exact` would move the others
    return _FewMoves(**vars(kind), baseline=baseline.layout)


def limit_binds(problem: Problem, settings: Settings) -> bool:
    """Whether the limit on moves forbids moving every department that is not fixed."""
    costs = [d.move_cost for d in problem.departments if not d.position]
    if settings.max_moves is not None and settings.max_moves < len(costs):
        return True
    spent = math.fsum(math.inf if cost is None else cost for cost in costs)
    return settings.move_budget is not None and spent > settings.move_budget
