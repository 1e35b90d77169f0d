"""The study behind ``twostage tradeoff``: one solve for each limit on the moves."""

import dataclasses
import logging
import math
import warnings
from typing import Any

from twostage._api.solve import prepare
from twostage._block.model.moves import moves_between
from twostage._block.model.problem import Problem
from twostage._core import fields
from twostage._core.errors import InputError, LayoutWarning
from twostage._core.problem import AnyProblem
from twostage._core.result import Result
from twostage._core.settings import Settings
from twostage._core.text import figure
from twostage._runtime.runner import Request, Runner, with_room_made

SECONDS = 5.0
"""For each step, unless a time limit or a number of runs is given."""
STEPS = 6
MOST_STEPS = 24
_EACH_COUNT = 12  # up to so many moves, each number of them gets its step

_log = logging.getLogger("twostage")


def requests(
    problem: AnyProblem, baseline: Any, settings: Settings, by_cost: bool, steps: int | None
) -> list[Request]:
    """A checked request for each step. What the baseline calls for is said once."""
    if not isinstance(problem, Problem):
        raise InputError(f"tradeoff applies to block layouts, not to a {problem.kind} problem")
    if steps is not None and fields.whole(steps, "--steps") > MOST_STEPS:
        raise fields.refuse("--steps", f"at most {MOST_STEPS}", steps)
    if not (settings.time_limit or settings.runs):
        settings = dataclasses.replace(settings, time_limit=SECONDS)
    limits = (_budgets if by_cost else _counts)(problem, settings, steps)
    first = with_room_made(
        prepare(problem, dataclasses.replace(settings, **limits[0]), None, baseline)
    )
    today = first.today or (first.baseline and first.baseline.layout)
    assert today and isinstance(first.problem, Problem)
    if first.today and first.baseline and not by_cost:
        least = len(moves_between(first.problem, today, first.baseline.layout))
        limits = _counts(problem, settings, steps, least, len(first.renewal["added"]))
    # The first request's problem has the aspect limits and the measured sizes already.
    own = [dataclasses.replace(settings, max_aspect=None, as_measured=False, **x) for x in limits]
    with warnings.catch_warnings(action="ignore", category=LayoutWarning):
        each = [prepare(first.problem, step, None, today) for step in own]
    each[0] = dataclasses.replace(
        each[0], settings=dataclasses.replace(first.settings, **limits[0])
    )
    return [dataclasses.replace(request, baseline=first.baseline) for request in each]


def _counts(
    problem: Problem, settings: Settings, steps: int | None, least: int = 0, new: int = 0
) -> list[dict[str, Any]]:
    """Up to `max_moves`, evenly; without it, one by one from the `least`, and lastly all."""
    free = max(sum(not d.position for d in problem.departments) - new, least)
    if settings.max_moves is None:
        counts = [*range(least + 1, min(least + (steps or STEPS), free)), free + new]
    else:
        most = min(settings.max_moves, free)
        more = max(most - least, 0)
        steps = min(steps or (more if more <= _EACH_COUNT else STEPS), more) or 1
        counts = [most - more + math.ceil(more * step / steps) for step in range(1, steps + 1)]
    return [{"max_moves": count} for count in counts]


def _budgets(problem: Problem, settings: Settings, steps: int | None) -> list[dict[str, Any]]:
    """Evenly up to the budget, or to what it costs to move everything."""
    most = math.fsum(d.move_cost or 0 for d in problem.departments if not d.position)
    most, steps = (
        most if settings.move_budget is None else min(settings.move_budget, most),
        steps or STEPS,
    )
    return [{"move_budget": most * (step / steps)} for step in range(1, steps + 1)]


def solve_steps(steps: list[Request], progress: bool = False) -> list[Result]:
    """Each step starts from the one before, so none is worse. Ctrl-C ends with those so far."""
    results: list[Result] = []
    try:
        for number, request in enumerate(steps, 1):
            _log.info("Step %d of %d: %s", number, len(steps), _limit(request.settings))
            start = (results[-1].layout if results else None) or request.start
            results.append(
                Runner(dataclasses.replace(request, start=start), progress=progress).run()
            )
            if results[-1].interrupted:
                break
    except KeyboardInterrupt:
        if not results:
            raise
    return results


def _limit(settings: Settings) -> str:
    count, budget = settings.max_moves, settings.move_budget
    limits = [f"at most {count} move{'s' * (count != 1)}"] * (count is not None)
    return " and ".join(limits + [f"a budget of {figure(budget or 0)}"] * (budget is not None))


def distinct(results: list[Result]) -> list[Result]:
    """Those with a layout; of several in a row that move the same departments, the last."""
    found = [result for result in results if result.layout]
    moved = [result.measures["moved"] for result in found]
    kept = [r for k, r in enumerate(found) if moved[k] not in moved[k + 1 : k + 2]]
    return [result for result in kept if result.measures["moved"]] or kept
