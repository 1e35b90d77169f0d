"""The method ``auto``: all four stages, in many runs."""

import itertools
import math
from collections.abc import Callable, Iterator
from contextlib import closing
from functools import partial

import numpy as np

from twostage._compiled import warm_up
from twostage._kinds.block.diagnosis import diagnose
from twostage._model.arrays import Instance
from twostage._model.parts import Department, Floor
from twostage._model.problem import Problem
from twostage._model.result import Scored
from twostage._run.job import Job
from twostage._run.pool import spread
from twostage._search.hopping import hop_about
from twostage._search.mosaic import retile
from twostage._search.planner import Planner, suits_mosaics
from twostage._search.runs import Find, Outcome, finishing_seconds, run
from twostage._search.schedule import LARGE
from twostage._search.slicing import slice_floor
from twostage._settings import Settings

_GIVING_UP = 0.8  # without a layout by this share of the time, the rest goes to finding out why


def solve(problem: Problem, settings: Settings, job: Job) -> None:
    instance = Instance.of(problem)
    if not instance.movable:
        job.offer(instance.layout(instance.anchored))
        job.findings.bound = job.best.cost if job.best else None  # there is no other layout
        return
    warm_up(partial(_use_kernels, suits_mosaics(instance)), job.uncounted)
    job.grant(min(max(settings.seconds / 3, 0.2), 0.7))  # loading the kernels takes time too
    planner = Planner(instance, settings, _given_start(instance, job))
    try:
        _search(instance, settings, job, planner)
    finally:
        if settings.alternatives > 1 and job.best:
            _list_alternatives(instance, settings.alternatives, job, planner.elite.members)
    if not job.best:
        job.findings.message = "No legal layout was found. " + diagnose(problem, settings, job)


def _search(instance: Instance, settings: Settings, job: Job, planner: Planner) -> None:
    patience = math.inf if settings.runs or instance.movable >= LARGE else _GIVING_UP
    began, budget = job.elapsed(), job.remaining()

    def tasks() -> Iterator[Callable[[], Outcome]]:
        for index in range(settings.runs) if settings.runs else itertools.count():
            progress = index / settings.runs if settings.runs else (job.elapsed() - began) / budget
            if progress > patience and not job.best:
                return
            if job.best and job.remaining() < finishing_seconds(instance):
                return
            yield partial(run, instance, settings, planner.plan(index, progress), job.deadline)

    lag = min(max(2, settings.runs // 4), 64) if settings.runs else None
    outcomes = spread(
        tasks(), workers=settings.workers, executor=job.executor, deadline=job.deadline, lag=lag
    )
    with closing(outcomes):
        for index, outcome in outcomes:
            planner.learn(index, outcome)
            job.findings.runs += outcome is not None
            best = next(iter(planner.elite.members), None)
            if outcome and outcome.find is best:
                job.findings.circles = best.circles.record(instance) if best.circles else None
                job.offer(instance.layout(best.boxes))
            if job.best and job.best.cost == 0 and settings.alternatives == 1:
                job.findings.bound = 0.0  # no cost is negative
                return


def _given_start(instance: Instance, job: Job) -> Find | None:
    if job.start is None:
        return None
    boxes = instance.shaped(instance.boxes(job.start))
    return Find(boxes, instance.cost(boxes) if job.best else math.inf)


def _list_alternatives(instance: Instance, wanted: int, job: Job, elite: list[Find]) -> None:
    layouts = [instance.layout(find.boxes) for find in elite[1:wanted]]
    checked = [(layout, job.check(layout)) for layout in layouts]
    others = [Scored(layout, verdict.cost) for layout, verdict in checked if verdict.legal]
    job.findings.alternatives = found = [job.best, *others] if job.best else []
    if len(found) < wanted:
        job.findings.message = f"Of {wanted} layouts that really differ, {len(found)} turned up."


def _use_kernels(mosaics: bool) -> None:
    pair = Instance.of(Problem(Floor(2, 2), [Department("a", 1), Department("b", 1)]))
    boxes, rng = pair.boxes_at(np.eye(2)), np.random.default_rng(0)
    slice_floor(pair, boxes, rng, 1, (1.0, 1.0))
    hop_about(pair, boxes, rng, 1, (1.0, 1.0), (1.0, 1.0))
    if mosaics:
        retile(pair, boxes, None, rng, 1, (1.0, 1.0))
