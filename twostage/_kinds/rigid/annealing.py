"""Annealing runs, and their part in a job."""

import itertools
import math
import time
from collections.abc import Callable
from contextlib import closing
from dataclasses import dataclass
from functools import partial
from typing import Any, Protocol

import numpy as np

from twostage._core.layout import Layout
from twostage._core.settings import Settings
from twostage._kinds.rigid.chain import BEST, TRIAL, Chain
from twostage._kinds.rigid.line import Network
from twostage._runtime.cooling import cooling_steps, geometric, log_uniform
from twostage._runtime.job import Job
from twostage._runtime.random_numbers import seeded
from twostage._runtime.tasks import run_tasks
from twostage._runtime.warm_up import warm_up

# Temperatures, as shares of one rectangle's cost. A run begins between warm and hot: hot runs are
# the more thorough, but they melt a wide loop into a single row.
_COLD, _WARM, _HOT = 0.03, 0.08, 0.5
_FIRST_MOVES = 8  # times the number of rectangles squared; later runs are longer
_DOUBLINGS = 6
_CALL_WORK = 2_000_000  # pairs and links that a kernel visits between looks at the clock


class Space(Protocol):
    """What is searched. It travels to the workers.

    Attributes
    ----------
    arrays
        The first argument of `kernel`, with ``links`` among its fields.
    """

    @property
    def arrays(self) -> Any: ...

    @property
    def kernel(self) -> Callable[..., None]: ...

    def begin(self, rng: np.random.Generator, start: Layout | None) -> Chain: ...

    def layout(self, chain: Chain) -> Layout:
        """The chain's trial as a layout."""


@dataclass(frozen=True)
class Budget:
    """The `share` of the time left that a search may take, and the repeats that end it sooner."""

    share: float = 1.0
    repeats: float = math.inf


def before_proof(size: int) -> Budget:
    """For a search that supplies an exact method's start; `size` counts cells or links.

    The larger the problem, the less a repeat says and the less the exact method can add.
    """
    return Budget(share=0.75, repeats=2 ** max(size - 3, 3))


def search(space: Space, settings: Settings, job: Job, budget: Budget | None = None) -> None:
    """Offer the layouts of independent runs, until the budget is spent or the bound is met."""
    budget = budget or Budget()
    compile_kernel(space, job)
    deadline = time.time() + budget.share * job.remaining()
    start = job.start if job.start and job.check(job.start).legal else None
    indices = range(settings.runs) if settings.runs else itertools.count()
    tasks = (
        partial(anneal, space, settings.seed, index, deadline, None if index % 2 else start)
        for index in indices
    )
    repeats = 0

    def enough(layout: Layout | None) -> bool:
        nonlocal repeats
        job.findings.runs += 1
        if layout is not None:
            before = job.best.cost if job.best else math.inf
            job.offer(layout)
            verdict = job.check(layout)
            if verdict.legal and verdict.cost <= before * (1 + 1e-9):
                repeats = 1 if verdict.cost < before * (1 - 1e-9) else repeats + 1
        return proven(job) or repeats >= budget.repeats

    if enough(next(tasks)()):  # a first layout before any worker has started
        return
    # In order, so that a stop before the deadline does not depend on the number of workers.
    lag = 64 if settings.runs else None
    outcomes = run_tasks(
        tasks, workers=settings.workers, executor=job.executor, deadline=deadline, lag=lag
    )
    with closing(outcomes):
        any(enough(layout) for _, layout in outcomes)


def compile_kernel(space: Space, job: Job) -> None:
    warm_up(partial(anneal, space, 0, 0, 0.0), job)


def proven(job: Job) -> bool:
    """Whether the best layout meets the bound."""
    return job.best is not None and job.best.cost <= (job.findings.bound or 0) * (1 + 1e-9)


def anneal(
    space: Space, seed: int, index: int, deadline: float, start: Layout | None = None
) -> Layout:
    """One run. It cools faster if it would otherwise pass the deadline."""
    rng = np.random.default_rng([seed, index])
    chain = space.begin(rng, start)
    nodes, links = chain.points.shape[2], len(space.arrays.links)
    net = Network.empty(nodes, nodes * (nodes + 3) // 2 + 2 * links)
    advance = partial(space.kernel, space.arrays, chain, net, seeded(rng))
    # Runs grow at first. Then each length gets the same time: twice as long, half as often.
    moves = _FIRST_MOVES * nodes**2 << min(
        (index + 1) // 2, (index & -index).bit_length() + 1, _DOUBLINGS
    )
    stride = max(1, min(moves // 100, _CALL_WORK // (nodes * (nodes**2 + links))))
    if index == 0:  # the first layout comes quickly at any size
        moves = min(moves, 100 * stride)
    ends = _WARM if start else log_uniform((_WARM, _HOT), rng), _COLD
    advance(ends[0] / nodes, stride)  # a layout, even after the deadline
    for progress in itertools.islice(cooling_steps(moves, stride, deadline), 1, None):
        advance(geometric(ends, progress) / nodes, stride)
    chain.points[TRIAL], chain.picks[TRIAL] = chain.points[BEST], chain.picks[BEST]
    advance(0.0, 0)
    return space.layout(chain)
