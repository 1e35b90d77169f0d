"""What each rule costs: the travel that a search saves once the rule is dropped."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

from twostage._block.model.checker import check
from twostage._block.model.problem import Problem
from twostage._core.settings import Settings
from twostage._runtime.finish import OPTIMALITY_GAP
from twostage._runtime.job import Job, PartOfJob


def solve_with_rule_costs(
    search: Callable[[Problem, Settings, Job], None], problem: Problem, settings: Settings, job: Job
) -> None:
    """Search for half the budget, and share the rest among searches without one rule each.

    Those start from the best layout. One that ends with the rule kept after all may beat it.
    """
    search(problem, settings, PartOfJob(job, job.remaining() / 2))
    rules, costs = list(problem.rules), []
    for k in range(len(rules)) if job.best else ():
        assert job.best
        looser = problem.replace(rules=rules[:k] + rules[k + 1 :])
        seconds = job.remaining() / (len(rules) - k)
        own = job.aside(partial(check, looser), seconds, start=job.best.layout)
        own.offer(job.best.layout)
        runs = settings.runs and max(settings.runs // len(rules), 2)
        search(looser, replace(settings, runs=runs, alternatives=1), own)
        assert own.best
        job.take(own.best.layout)
        costs.append(own.best.cost)
    if job.best:
        best, found = job.best.cost, job.findings
        savings = [best - cost if cost < best * (1 - OPTIMALITY_GAP) else 0.0 for cost in costs]
        found.measures = {"rule_costs": dict(zip(map(str, rules), savings, strict=True))}
