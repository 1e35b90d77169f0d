"""The regret: what the common layout loses against the best one for each forecast alone."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

from twostage._block.model.checker import check_within_limit
from twostage._block.model.problem import Problem
from twostage._core.settings import Settings
from twostage._runtime.job import Job, PartOfJob


def solve_with_regret(
    search: Callable[[Problem, Settings, Job], None], problem: Problem, settings: Settings, job: Job
) -> None:
    """Search for half the budget, and share the rest among searches for one forecast each.

    Those start from the common layout, and keep the same limit on moves.
    """
    search(problem, settings, PartOfJob(job, job.remaining() / 2))
    count, bests = len(problem.forecasts), {}
    runs = settings.runs and max(settings.runs // count, 2)
    for k, forecast in enumerate(problem.forecasts) if job.best else ():
        assert job.best
        alone, seconds = problem.replace(flows=forecast.flows), job.remaining() / (count - k)
        limit = job.baseline, settings.max_moves, settings.move_budget
        verdict = partial(check_within_limit, alone, *limit)
        own = job.aside(verdict, seconds, start=job.best.layout, baseline=job.baseline)
        own.offer(job.best.layout)
        search(alone, replace(settings, runs=runs, alternatives=1, rule_costs=False), own)
        assert own.best
        bests[forecast.name] = own.best.cost
        job.findings.measures = {**job.findings.measures, "regret": bests}
        job.take(own.best.layout)
