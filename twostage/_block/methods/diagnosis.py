"""Why no layout was found: relax one kind of limit at a time, and see which gives one."""

import math
import time
from collections.abc import Callable, Iterator
from contextlib import closing
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

from twostage._block.model.instance import Instance
from twostage._block.model.parts import Department
from twostage._block.model.problem import Problem
from twostage._block.search.runs import RunSpec, run
from twostage._core.settings import Settings
from twostage._runtime.job import Job
from twostage._runtime.tasks import run_tasks


class _Remedy(NamedTuple):
    cause: str
    advice: str
    changes: dict[str, Any]


def diagnose(problem: Problem, settings: Settings, job: Job) -> str:
    """A few sentences for the user, from short searches in the time that is left."""
    remedies = [remedy for ladder in _LADDERS for remedy in ladder(problem)]
    strongest = list({remedy.cause: remedy for remedy in remedies}.values())
    queue = strongest + [remedy for remedy in remedies if remedy not in strongest]
    tried: list[_Remedy] = []
    helped: list[_Remedy] = []
    hopeless: set[str] = set()

    def tasks() -> Iterator[Callable[[], bool]]:
        for remedy in queue:
            if remedy.cause not in hopeless:
                tried.append(remedy)
                seconds = job.remaining() / 4
                yield partial(_has_layout, problem, remedy.changes, seconds, job.deadline)

    verdicts = run_tasks(
        tasks(), workers=settings.workers, executor=job.executor, deadline=job.deadline, lag=2
    )
    with closing(verdicts):
        for index, found in verdicts:
            if found:
                helped.append(tried[index])
            elif index < len(strongest):
                hopeless.add(tried[index].cause)
    mildest = {remedy.cause: remedy for remedy in reversed(remedies) if remedy in helped}
    if not mildest:
        return _guess(problem, [remedy.cause for remedy in strongest])
    first, *others = reversed(mildest.values())
    text = f"The likely cause is {first.cause}: a layout exists with {first.advice}."
    return " ".join([text, *(f"One also exists with {other.advice}." for other in others)])


def _guess(problem: Problem, causes: list[str]) -> str:
    """What can be said without a search."""
    return (
        f"The floor is {problem.fill:.0%} full. The likely cause is too little time, so raise the "
        f"time limit; if that does not help, relax {', or '.join(causes)}."
    )


def _has_layout(problem: Problem, changes: dict[str, Any], seconds: float, deadline: float) -> bool:
    instance = Instance.of(problem.replace(**changes))
    deadline = min(time.time() + seconds, deadline)
    searches = ("hopping", "slicing") if instance.spare_share > 0.03 else ("slicing", "hopping")
    plans = [RunSpec(search, effort, seconds / 3) for effort in (0.05, 0.5) for search in searches]
    outcomes = (run(instance, Settings(), p, deadline) for p in plans if time.time() < deadline)
    return any(math.isfinite(outcome.find.cost) for outcome in outcomes)


def _clearances(problem: Problem) -> Iterator[_Remedy]:
    given = problem.clearances
    if len(given) == 1:
        what = f"the clearance {given[0].distance:g} between {given[0][0]!r} and {given[0][1]!r}"
    else:
        what = "the clearances"
    for share in (0.75, 0.5, 0.25, 0) if given else ():
        advice = f"{what} cut to {share:.0%}" if share else f"{what} dropped"
        shorter = [(a, b, distance * share) for a, b, distance in given]
        yield _Remedy(what, advice, {"clearances": shorter})


def _aspect_limits(problem: Problem) -> Iterator[_Remedy]:
    limits = [d.max_aspect for d in problem.departments if d.max_aspect and not d.size]
    for factor in (1.25, 1.5, 2, 4, 25) if limits else ():
        limit = round(min(limits) * factor, 2)
        departments = [
            replace(d, max_aspect=max(d.max_aspect, limit)) if d.max_aspect and not d.size else d
            for d in problem.departments
        ]
        cause = f"the aspect limit (max_aspect {min(limits):g})"
        yield _Remedy(cause, f"max_aspect raised to {limit:g}", {"departments": departments})


def _least_sides(problem: Problem) -> Iterator[_Remedy]:
    limited = any(d.min_side and not d.size for d in problem.departments)
    for share in (0.9, 0.75, 0.5, 0.1) if limited else ():
        departments = [
            replace(d, min_side=d.min_side and d.min_side * share) for d in problem.departments
        ]
        advice = f"each min_side cut to {share:.0%}"
        yield _Remedy("the minimum sides (min_side)", advice, {"departments": departments})


def _fixed_positions(problem: Problem) -> Iterator[_Remedy]:
    fixed = [d.name for d in problem.departments if d.position]
    groups = [[name] for name in fixed[:4]] + [fixed] * (len(fixed) > 1)
    for names in groups:
        departments = [
            replace(d, x=None, y=None) if d.name in names else d for d in problem.departments
        ]
        advice = f"{names[0]!r} free to move" if len(names) == 1 else "no fixed positions"
        yield _Remedy("the fixed positions", advice, {"departments": departments})


def _fixed_sizes(problem: Problem) -> Iterator[_Remedy]:
    sized = {d.name for d in problem.departments if d.size and not d.position}
    if any(not d.rotate for d in problem.departments if d.name in sized):
        turning = [replace(d, rotate=True) for d in problem.departments]
        yield _Remedy("the fixed sizes", "rotation allowed", {"departments": turning})
    if sized:
        free = [
            Department(d.name, d.footprint) if d.name in sized else d for d in problem.departments
        ]
        yield _Remedy("the fixed sizes", "areas in place of the sizes", {"departments": free})


def _blocked_zones(problem: Problem) -> Iterator[_Remedy]:
    if problem.blocked:
        yield _Remedy("the blocked zones", "the blocked zones cleared", {"blocked": ()})


def _floor(problem: Problem) -> Iterator[_Remedy]:
    for factor in (1.02, 1.05, 1.1, 1.25, 1.5):
        width, height = problem.floor.width * factor, problem.floor.height * factor
        advice = f"a floor of {width:.5g} x {height:.5g}"
        yield _Remedy("the size of the floor", advice, {"floor": (width, height)})


# Each yields its remedies from the mildest on; the cheapest limits to change come first.
_LADDERS = (
    *(_clearances, _aspect_limits, _least_sides, _fixed_positions, _fixed_sizes),
    *(_floor, _blocked_zones),
)
