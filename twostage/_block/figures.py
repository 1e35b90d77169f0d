"""The measures of a finished block layout that the checker does not need.

They are worked out once for a result, and not for each layout that a search offers.
"""

import dataclasses
import math
from collections.abc import Mapping, Sequence
from typing import Any

from twostage._block.model.empty_runs import EmptyTravel, empty_travel
from twostage._block.model.growth import growth_may_pay
from twostage._block.model.moves import extra_outlay, moves_between, total_cost
from twostage._block.model.problem import Problem
from twostage._block.model.stretches import busiest_stretches
from twostage._block.model.worth import Worth
from twostage._core.rectangles import TOLERANCE
from twostage._core.result import Result, Scored, Status

_NO_PROOF = (
    "What was proven holds for the listed areas only: with growth, a department may reach a wall "
    "or a neighbour from further off."
)
_NO_BASELINE = (
    "No least change was found in the time, so there is no saving to give; raise the time limit."
)


def described(result: Result) -> Result:
    """With the measures of its moves, its year, its empty runs and its busiest stretches."""
    problem, layout = result.problem, result.layout
    assert isinstance(problem, Problem)
    result = _without_proof(result) if growth_may_pay(problem) else result
    if layout is None:
        return result
    result, worth = _with_least_change(result), Worth.of(problem, result.settings)
    baseline, outlay = result.baseline, None
    found = layout_measures(worth, Scored(layout, result.cost))
    if today := result.today or (baseline and baseline.layout):
        moves = moves_between(problem, today, layout)
        found |= {"moved": [move.name for move in moves], "move_cost": total_cost(moves)}
        outlay = baseline and extra_outlay(problem, today, baseline.layout, layout)
    if baseline:
        found |= _against(worth, baseline.cost, result.cost, outlay)
    if baseline and worth.given.empty_runs:
        found["baseline_empty_travel"] = empty_travel(problem, baseline.layout)._asdict()
        ends = worth.travels(baseline), worth.travels(Scored(layout, result.cost))
        for key, before, after in zip(found.get("with_empty_runs", ()), *ends, strict=False):
            found["with_empty_runs"][key] |= _against(worth, before, after, outlay)
    measures = {**result.measures, **_known(found)}
    if "forecasts" in measures:
        measures["forecasts"] = _with_bests(measures["forecasts"], measures.pop("regret", {}))
    return dataclasses.replace(result, measures=measures)


def layout_measures(worth: Worth, scored: Scored) -> dict[str, Any]:
    """Those that need no baseline."""
    problem, found = worth.problem, dict[str, Any](year=_year(worth, scored.cost))
    found["busiest_stretches"] = [
        _known({**stretch._asdict(), "box": None, "trips_an_hour": worth.an_hour(stretch.traffic)})
        for stretch in busiest_stretches(problem, scored.layout)
    ] or None
    if worth.given.empty_runs:
        found["empty_travel"] = empty_travel(problem, scored.layout)._asdict()
    if worth.given.empty_runs and worth.periods:
        years = ({"year": _year(worth, travel)} for travel in worth.travels(scored))
        found["with_empty_runs"] = dict(zip(EmptyTravel._fields, years, strict=True))
    return _known(found)


def _without_proof(result: Result) -> Result:
    """Only the trivial proofs hold: that no cost is negative, and that nothing may move."""
    proven = result.lower_bound or result.status == Status.INFEASIBLE
    if not proven or result.settings.keys() & {"max_moves", "move_budget"}:
        return result
    status = Status.FEASIBLE if result.layout else Status.NOT_FOUND
    message = f"{result.message}\n{_NO_PROOF}".strip()
    return dataclasses.replace(result, status=status, lower_bound=None, message=message)


def _with_least_change(result: Result) -> Result:
    """The search may have found a lesser change than the baseline, or a better one as small."""
    problem, today, layout = result.problem, result.today, result.layout
    if not (today and layout and isinstance(problem, Problem)):
        return result
    if not result.baseline and moves_between(problem, today, layout):
        return dataclasses.replace(result, message=f"{result.message}\n{_NO_BASELINE}".strip())
    options = [*filter(None, [result.baseline]), Scored(layout, result.cost)]
    least = min(options, key=lambda own: (len(moves_between(problem, today, own.layout)), own.cost))
    return dataclasses.replace(result, baseline=least)


def _against(worth: Worth, before: float, after: float, outlay: float | None) -> dict[str, Any]:
    payback = worth.payback(before, after, outlay)
    payback = None if payback == math.inf else payback
    return _known({"baseline_year": _year(worth, before), "payback_years": payback})


def _with_bests(
    forecasts: Sequence[Mapping[str, Any]], bests: Mapping[str, float]
) -> list[dict[str, Any]]:
    """The common layout is one for each forecast too, so no best is above its cost."""
    found = [dict(own) for own in forecasts]
    for own in (own for own in found if own["name"] in bests):
        best = bests[own["name"]]
        own["best"] = best if best < own["cost"] * (1 - TOLERANCE) else own["cost"]
    return found


def _year(worth: Worth, cost: float) -> dict[str, float] | None:
    year = worth.year(cost)
    return None if year is None else _known(year._asdict())


def _known(values: Mapping[str, Any]) -> dict[str, Any]:
    return {key: value for key, value in values.items() if value is not None}
