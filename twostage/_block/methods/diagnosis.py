"""Why no layout was found: relax one kind of limit at a time, and see which gives one."""

import math
from collections.abc import Iterator
from dataclasses import replace
from functools import partial

from twostage._block.methods.conflicts import Finding, explain_rules
from twostage._block.methods.probe import probe
from twostage._block.model.constraints import Effort, Relaxation
from twostage._block.model.parts import Department
from twostage._block.model.problem import Problem
from twostage._block.search.parameters import LARGE, SCHEDULER
from twostage._core.settings import Settings
from twostage._core.text import counted
from twostage._runtime.job import Job
from twostage._runtime.tasks import run_tasks


def diagnose(problem: Problem, settings: Settings, job: Job) -> Finding:
    """A few sentences for the user, from short searches in the time that is left.

    A few failed runs prove little: a looser problem is solved sooner even if only time is short.
    """
    runs, more = job.findings.runs, "the number of runs" if settings.runs else "the time limit"
    few = runs < SCHEDULER.telling_runs
    advice = f"After only {counted(runs, 'run')}, first raise {more}. " * few
    plain_advice = f"First raise {more}. " * (not few)
    if math.isinf(job.deadline) and len(problem.departments) >= LARGE:
        return Finding(advice + plain_advice + _guess(problem), None)
    looser = problem
    if problem.rules and (found := explain_rules(problem, job)):
        if found.words:
            return found._replace(words=advice + found.words)
        advice += "None was found without the rules either. "
        looser = problem.replace(rules=())
    causes = "" if few and not settings.runs else _relax(looser, settings, job)
    return Finding(advice + (causes or plain_advice + _guess(problem)), None)


def _relax(problem: Problem, settings: Settings, job: Job) -> str:
    ladders: dict[str, list[Relaxation]] = {}
    for relaxation in _relaxations(problem):
        ladders.setdefault(relaxation.cause, []).append(relaxation)
    # For each cause, try its strongest relaxation. If that helps, bisect for the mildest that does.
    mildest: dict[str, Relaxation] = {}
    untried = dict(ladders)
    while untried and job.remaining():
        probes = [(c, len(r) // 2 if c in mildest else len(r) - 1) for c, r in untried.items()]
        seconds = job.remaining() / max(4, len(probes))
        tasks = [
            partial(probe, problem, untried[cause][k].changes, seconds, job.deadline)
            for cause, k in probes
        ]
        verdicts = run_tasks(
            tasks, workers=settings.workers, executor=job.executor, deadline=job.deadline
        )
        for index, found in list(verdicts):
            cause, k = probes[index]
            if found:
                mildest[cause] = untried[cause][k]
            untried[cause] = untried[cause][:k] if found else untried[cause][k + 1 :]
        untried = {cause: rest for cause, rest in untried.items() if rest}
    if not mildest:
        return ""
    first, *others = (mildest[cause] for cause in ladders if cause in mildest)
    text = f"The likely cause is {first.cause}: a layout exists with {first.advice}."
    return " ".join([text, *(f"One also exists with {other.advice}." for other in others)])


def _guess(problem: Problem) -> str:
    """What can be said without a search."""
    causes = ["the rules"] * bool(problem.rules) + [r.cause for r in _relaxations(problem)]
    others = ", or ".join(dict.fromkeys(causes))
    return f"If that does not help, relax {others}. The floor is {problem.fill:.0%} full."


def _relaxations(problem: Problem) -> list[Relaxation]:
    """For each cause its relaxations from the mildest on; the easiest to make come first."""
    departments = {d.name: d for d in problem.departments}
    found = [r for rule in problem.constraints for r in rule.relaxations(departments)]
    found += [r for of in (_aspect_limits, _least_sides, _fixed_sizes, _floor) for r in of(problem)]
    return sorted(found, key=lambda relaxation: relaxation.effort)


def _aspect_limits(problem: Problem) -> Iterator[Relaxation]:
    limits = [d.max_aspect for d in problem.departments if d.max_aspect and not d.size]
    for factor in (1.25, 1.5, 2, 4, 25) if limits else ():
        limit = round(min(limits) * factor, 2)
        departments = [
            replace(d, max_aspect=max(d.max_aspect, limit)) if d.max_aspect and not d.size else d
            for d in problem.departments
        ]
        cause = f"the aspect limit (max_aspect {min(limits):g})"
        yield Relaxation(
            cause, f"max_aspect raised to {limit:g}", {"departments": departments}, Effort.SHAPE
        )


def _least_sides(problem: Problem) -> Iterator[Relaxation]:
    limited = any(d.min_side and not d.size for d in problem.departments)
    for share in (0.9, 0.75, 0.5, 0.1) if limited else ():
        departments = [
            replace(d, min_side=d.min_side and d.min_side * share) for d in problem.departments
        ]
        advice = f"each min_side cut to {share:.0%}"
        yield Relaxation(
            "the minimum sides (min_side)", advice, {"departments": departments}, Effort.SHAPE
        )


def _fixed_sizes(problem: Problem) -> Iterator[Relaxation]:
    sized = {d.name for d in problem.departments if d.size and not d.position}
    if any(not d.rotate for d in problem.departments if d.name in sized):
        turning = [replace(d, rotate=True) for d in problem.departments]
        yield Relaxation(
            "the fixed sizes", "rotation allowed", {"departments": turning}, Effort.SIZE
        )
    if sized:
        free = [
            Department(d.name, d.footprint, level=d.level) if d.name in sized else d
            for d in problem.departments
        ]
        yield Relaxation(
            "the fixed sizes", "areas in place of the sizes", {"departments": free}, Effort.SIZE
        )


def _floor(problem: Problem) -> Iterator[Relaxation]:
    for factor in (1.02, 1.05, 1.1, 1.15, 1.25, 1.5, 2):
        width, height = problem.floor.width * factor, problem.floor.height * factor
        advice = f"a floor of {width:.5g} x {height:.5g}"
        yield Relaxation("the size of the floor", advice, {"floor": (width, height)}, Effort.FLOOR)
