"""The method ``auto``: circles, local search and the cone program, in many runs.

The first layout does not need SciPy, so the modules that load it are imported after it.
"""

import itertools
import math
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import closing, suppress
from dataclasses import replace
from functools import partial

from twostage._block.methods.few_moves import conclude, settled_without_a_move, tell_fewest_moves
from twostage._block.methods.nearest_miss import show_nearest_miss
from twostage._block.methods.regret import solve_with_regret
from twostage._block.methods.rule_costs import solve_with_rule_costs
from twostage._block.model.home import at_home, limited_instance, moved
from twostage._block.model.instance import Instance
from twostage._block.model.moves import limit_binds
from twostage._block.model.problem import Problem
from twostage._block.search.candidates import Candidate, RunResult
from twostage._block.search.kernels import kernels_for, use_slicing
from twostage._block.search.opening import first_layouts
from twostage._block.search.parameters import LARGE, OPENING, SCHEDULER
from twostage._block.search.scheduler import (
    Scheduler,
    search_with_aisles,
)
from twostage._core.errors import InputError
from twostage._core.layout import Layout
from twostage._core.result import Scored
from twostage._core.settings import Settings
from twostage._runtime.job import Job
from twostage._runtime.stopping import heed_stop
from twostage._runtime.tasks import run_tasks
from twostage._runtime.warm_up import WarmUp, loads
from twostage._runtime.workers import one_blas_thread

_OPENINGS = itertools.count()  # in this process; from the second on, loading the rest pays
_EARLY_RUNS = 2**30  # the number of the first run beside the compiler, which no other run has
_EARLY_SECONDS = 0.7  # the longest such run, since the search proper waits for it


def solve(problem: Problem, settings: Settings, job: Job) -> None:
    if settings.regret:
        solve_with_regret(solve, problem, replace(settings, regret=False), job)
    elif instance := _within_limit(problem, settings, job):
        solve_within_limit(problem, instance, settings, job)
    elif settings.rule_costs:
        solve_with_rule_costs(_solve, problem, settings, job)
    else:
        _solve(problem, settings, job)


def _within_limit(problem: Problem, settings: Settings, job: Job) -> Instance | None:
    """None if there is no limit on moves, or if it lets everything move."""
    if not (job.baseline and settings.limits_moves):
        return None
    limit = settings.max_moves, settings.move_budget
    instance = limited_instance(problem, job.baseline, *limit)
    assert instance.home
    return instance if limit_binds(problem, *limit) or instance.home.mends_fixed else None


def solve_within_limit(problem: Problem, instance: Instance, settings: Settings, job: Job) -> None:
    assert instance.home
    job.offer(instance.home.layout)
    job.offer(instance.layout(*at_home(instance)))  # with the fixed departments in their places
    miss = None
    if not settled_without_a_move(instance.home, job):
        miss = _search_and_list(instance, settings, job)
        conclude(instance.home, job)
    tell_fewest_moves(problem, job)
    show_nearest_miss(miss, job)


def _solve(problem: Problem, settings: Settings, job: Job) -> None:
    instance = Instance.of(problem)
    if not instance.movable:
        job.offer(instance.layout(instance.anchored))
        job.findings.bound = job.best.cost if job.best else None  # there is no other layout
        return
    needs_trees = instance.building or (instance.access and search_with_aisles(instance) != "hall")
    if needs_trees and not instance.equipment and "slicing" in settings.without:
        what = "shares out the levels" if instance.building else "places aisles on an open floor"
        raise InputError(f"the search cannot do without slicing: no other {what}")
    miss = _search_and_list(instance, settings, job)
    if not job.best:
        from twostage._block.methods.diagnosis import diagnose

        words, closest = diagnose(problem, settings, job)
        job.findings.message = "" if job.best else f"No legal layout was found. {words}"
        show_nearest_miss(closest or miss, job)


def _search_and_list(instance: Instance, settings: Settings, job: Job) -> Layout | None:
    """Search, and list the alternatives. Returns the nearest miss if no layout is legal."""
    scheduler = Scheduler(instance, settings, _given_start(instance, job))
    try:
        opens = not (settings.runs or job.best) and instance.movable < LARGE
        with closing(WarmUp(job, settings.workers)) as kernels:
            if not (opens and _open(instance, settings, job, scheduler, kernels)):
                _load_kernels(instance, settings, job, scheduler, kernels)
                _search(instance, settings, job, scheduler)
    finally:
        if settings.alternatives > 1 and job.best:
            _list_alternatives(instance, settings.alternatives, job, scheduler.elite.members)
    miss = None if job.best else scheduler.nearest_miss
    if not miss:
        return None
    return miss._replace(boxes=instance.posed(miss.poses).shaped(miss.boxes)).layout(instance)


def _open(
    instance: Instance, settings: Settings, job: Job, scheduler: Scheduler, kernels: WarmUp
) -> bool:
    """Offer a first layout from this process, if a short slicing run finds one.

    If the time is too short to load the rest, use it for more such runs, and say that it is up.
    """
    if "slicing" not in scheduler.fresh_searches or callable(settings.first):
        return False  # an error in the user's own objective should cost a run, and not the solve
    if not loads(use_slicing):
        kernels.start(kernels_for(instance))
        kernels.load("slicing")
    unloaded = not next(_OPENINGS) and "scipy.sparse" not in sys.modules
    hurried = unloaded and job.remaining() < OPENING.loading_seconds
    for candidate in first_layouts(instance, settings, job.deadline, go_on=hurried):
        job.findings.runs += hurried
        if scheduler.elite.add(_checked(instance, candidate, math.inf, job)) and not hurried:
            break
    return hurried and bool(job.best)


def _load_kernels(
    instance: Instance, settings: Settings, job: Job, scheduler: Scheduler, kernels: WarmUp
) -> None:
    """While the last ones compile, a search that is ready runs here on a spare core.

    If there is a layout by then, that counts as one worker's part of the time, up to half of it.
    """

    def ready() -> list[str]:
        pending = kernels.pending
        has_core = len(pending) < kernels.cores
        return [name for name in scheduler.fresh_searches if has_core and name not in pending]

    kernels.start(kernels_for(instance))
    kernels.wait_until(lambda: bool(ready()))
    if kernels.pending and not (settings.runs or instance.building):
        from twostage._block.search.runs import run

        kernels.load(search := ready()[0])
        began, indices = time.time(), itertools.count(_EARLY_RUNS)
        # An error will recur in the search proper, which tells of it.
        with kernels.uncounted(), one_blas_thread(), suppress(Exception):
            while kernels.pending:
                heed_stop()
                spec = scheduler.next_run(index := next(indices), 0.0, only=search)
                outcome = run(instance, settings, spec, time.time() + _EARLY_SECONDS)
                _learn(instance, job, scheduler, index, outcome)
        if job.best:
            job.count(min((time.time() - began) / kernels.cores, job.remaining() / 2))
    kernels.load()


def _learn(
    instance: Instance, job: Job, scheduler: Scheduler, index: int, outcome: RunResult | None
) -> None:
    if outcome:
        job.findings.runs += 1
        candidate = _checked(instance, outcome.candidate, scheduler.elite.cutoff, job)
        outcome = outcome._replace(candidate=candidate)
    scheduler.learn(index, outcome)


def _search(instance: Instance, settings: Settings, job: Job, scheduler: Scheduler) -> None:
    from twostage._block.search.runs import finishing_seconds, run

    if instance.building:
        from twostage._block.search.levels.run import run_building as run

    # However long the loading took, the search gets a share of the limit, and some least seconds.
    share, least = (1 / 8, 0.12) if job.best else (1 / 3, 0.2)
    job.grant(min(max(share * settings.seconds, least), 0.7))
    began, budget = job.elapsed(), job.remaining()

    def tasks() -> Iterator[Callable[[], RunResult]]:
        for index in range(settings.runs) if settings.runs else itertools.count():
            progress = index / settings.runs if settings.runs else (job.elapsed() - began) / budget
            deadline = job.deadline
            if _is_worth_explaining(instance, settings, job):
                deadline -= (1 - SCHEDULER.giving_up) * budget
                if progress > SCHEDULER.giving_up - SCHEDULER.last_chance:
                    return
            if job.best and job.remaining() < finishing_seconds(instance):
                return
            yield partial(run, instance, settings, scheduler.next_run(index, progress), deadline)

    lag = min(max(2, settings.runs // 4), 64) if settings.runs else None
    outcomes = run_tasks(
        tasks(), workers=settings.workers, executor=job.executor, deadline=job.deadline, lag=lag
    )
    with closing(outcomes):
        for index, outcome in outcomes:
            _learn(instance, job, scheduler, index, outcome)
            if job.best and job.best.cost == 0 and settings.alternatives == 1:
                job.findings.bound = 0.0  # no cost is negative
                return


def _is_worth_explaining(instance: Instance, settings: Settings, job: Job) -> bool:
    """Whether so many runs have failed that the time left is better spent on finding out why."""
    if job.best or settings.runs or instance.home:
        return False
    enough = SCHEDULER.runs_for_rules if instance.conditions.has_rules else SCHEDULER.telling_runs
    return job.findings.runs >= enough


def _checked(instance: Instance, candidate: Candidate, cutoff: float, job: Job) -> Candidate:
    """Offer a candidate that could join the elite, and give it the cost that the checker finds.

    So one that the checker refuses displaces nothing.
    """
    if candidate.cost >= cutoff:
        return candidate
    verdict = job.check(layout := candidate.layout(instance))
    if not verdict.legal:
        return candidate._replace(cost=math.inf)
    if not job.best or verdict.cost < job.best.cost:
        job.findings.circles = candidate.circles.record(instance) if candidate.circles else None
        job.offer(layout)
    return candidate._replace(cost=verdict.cost / instance.cost_unit)


def _given_start(instance: Instance, job: Job) -> Candidate | None:
    if job.start is None:
        return None
    layout = job.best.layout if instance.home and job.best else job.start
    instance = instance.posed_as(layout)
    given = instance.boxes(layout)
    boxes = instance.shaped(given)
    if instance.home:  # what stays is taken as it stands
        stays = ~moved(instance, given, instance.levels(layout)) & ~instance.home.misfit
        boxes[: instance.movable][stays] = instance.home.boxes[stays]
    cost = job.best.cost / instance.cost_unit if job.best else math.inf
    return Candidate(boxes, cost, levels=instance.levels(layout), poses=instance.poses)


def _list_alternatives(instance: Instance, wanted: int, job: Job, elite: list[Candidate]) -> None:
    if instance.home:  # the baseline is no alternative
        elite = elite[:1] + [m for m in elite[1:] if m.moved(instance).any()]
    layouts = [member.layout(instance) for member in elite[1:wanted]]
    others = [Scored(layout, job.check(layout).cost) for layout in layouts]
    job.findings.alternatives = found = [job.best, *others] if job.best else []
    if len(found) < wanted:
        what = "different choices of moves" if instance.home else "layouts that really differ"
        job.findings.message = f"Of {wanted} {what}, {len(found)} turned up."
