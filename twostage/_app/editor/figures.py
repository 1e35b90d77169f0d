"""The figures beside the plan: the baseline's cost, and the headlines."""

import dataclasses
import math
from functools import lru_cache
from typing import Any

from twostage._app.editor.draft import Draft
from twostage._app.editor.history import Baseline
from twostage._block.model.checker import check
from twostage._block.model.problem import Problem
from twostage._block.model.renewal import added, removed
from twostage._core.layout import Layout
from twostage._core.result import Scored, scored_result
from twostage._core.text import listed, printable
from twostage._draw.headlines import SCORE, headlines

_SHOWN_APART = ("Saving in distance", "Worse by", "Fewest moves")


@lru_cache(maxsize=2)
def measured_baseline(problem: Problem, baseline: Baseline) -> tuple[Scored | None, str]:
    """On the problem as it is now, if it has a cost; and what is wrong with it, if anything."""
    if lacking := added(problem, baseline.layout):
        return None, f"lacks {listed(lacking, 2)}"
    gone = set(removed(problem, baseline.layout))
    layout = Layout([p for p in baseline.layout if p.name not in gone])
    if not math.isfinite((verdict := check(problem, layout)).cost):
        return None, "has no route now"
    note = "" if verdict.legal else f"is not legal now: {verdict.violations[0]}"
    return Scored(layout, verdict.cost), note


def figures(
    draft: Draft, baseline: Baseline | None, settings: dict[str, Any] | None
) -> dict[str, Any]:
    """`settings` are those for hours and money. Without them, the headlines are left out."""
    scored, note = measured_baseline(draft.scored, baseline) if baseline else (None, "")
    against = baseline and {
        "name": baseline.name,
        "cost": scored and scored.cost,
        "note": printable(note),
    }
    if settings is None:
        return {"baseline": against}
    lines = []
    if len(draft.layout) and draft.evaluation.legal and not draft.problem.faults:
        result = scored_result(draft.scored, draft.layout, draft.evaluation, "", settings)
        if baseline and scored and baseline.chosen:
            result = dataclasses.replace(result, baseline=scored, today=baseline.today)
        lines = [h for h in headlines(result) if h.topic != SCORE and h.title not in _SHOWN_APART]
    return {"baseline": against, "measures": [(h.title, h.value, h.remark) for h in lines]}
