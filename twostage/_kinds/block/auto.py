"""The method ``auto``: all four stages, in many runs."""

import itertools
import math
from collections.abc import Callable, Iterator
from contextlib import closing
from functools import partial

import numpy as np

from twostage._compiled import warm_up
from twostage._model.arrays import Instance
from twostage._model.problem import Problem
from twostage._model.result import Scored
from twostage._run.job import Job
from twostage._run.pool import spread
from twostage._search.hopping import hop_about
from twostage._search.planner import Planner
from twostage._search.runs import Find, Outcome, run
from twostage._search.slicing import slice_floor
from twostage._settings import Settings


def solve(problem: Problem, settings: Settings, job: Job) -> None:
    instance = Instance.of(problem)
    if not instance.movable:
        job.offer(instance.layout(instance.anchored))
        job.findings.bound = job.best.cost if job.best else None  # there is no other layout
        return
    warm_up(_use_kernels, job.uncounted)
    planner = Planner(instance, settings)
    if job.start is not None and job.best:
        boxes = instance.shaped(instance.boxes(job.start))
        planner.elite.add(Find(boxes, instance.cost(boxes)))

    def tasks() -> Iterator[Callable[[], Outcome]]:
        for index in range(settings.runs) if settings.runs else itertools.count():
            progress = index / settings.runs if settings.runs else job.elapsed() / job.seconds
            plan = planner.plan(index, min(progress, 1), job.remaining())
            yield partial(run, instance, settings, plan, job.deadline)

    lag = max(2, settings.runs // 8) if settings.runs else None
    outcomes = spread(
        tasks(), workers=settings.workers, executor=job.executor, deadline=job.deadline, lag=lag
    )
    with closing(outcomes):
        for index, outcome in outcomes:
            planner.learn(index, outcome)
            job.findings.runs += outcome is not None
            if outcome and planner.elite.members and planner.elite.members[0] is outcome.find:
                job.offer(instance.layout(outcome.find.boxes))


def _use_kernels() -> None:
    pair = Instance.of(Problem((2, 2), [{"name": "a", "area": 1}, {"name": "b", "area": 1}]))
    boxes, rng = pair.boxes_at(np.eye(2)), np.random.default_rng(0)
    slice_floor(pair, boxes, rng, 1, (1.0, 1.0))
    hop_about(pair, boxes, rng, 1, (1.0, 1.0), (1.0, 1.0))
