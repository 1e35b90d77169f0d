"""The method ``auto`` under a limit on moves: many short runs of the search for few moves."""

import itertools
import math
from collections.abc import Callable, Iterator
from contextlib import closing
from functools import partial
from importlib import import_module

import numpy as np

from twostage._block.model.moves import moves_between
from twostage._block.model.problem import Problem
from twostage._block.search.few_moves.parameters import BARRED, CONTINUED, LONGEST
from twostage._block.search.few_moves.plant import Plant
from twostage._block.search.few_moves.run import Bar, Outcome, annealed, run
from twostage._core.layout import Layout
from twostage._core.result import Scored
from twostage._core.settings import Settings
from twostage._runtime.compilation import warm_up
from twostage._runtime.job import Job
from twostage._runtime.tasks import run_tasks

_KNOWN = 20  # a run is told the costs of so many choices
_OPENING = 0.05  # seconds for the first run
_AVOIDED = (
    2  # a barred run differs from up to so many of the best choices, or from all alternatives
)
_PARENTS = 5  # a run that continues takes one of so many of the best choices


def solve(problem: Problem, baseline: Layout, settings: Settings, job: Job) -> None:
    job.offer(baseline)
    plant = Plant.of(problem, baseline, settings)
    choices: dict[frozenset[str], Outcome] = {}
    if job.best:
        moved = frozenset(m.name for m in moves_between(problem, baseline, job.best.layout))
        choices[moved] = Outcome(*job.best, moved)
    if not (plant.home.most and len(plant.home.movable)):
        job.findings.bound = job.best.cost if job.best else None  # there is no other layout
        job.findings.infeasible = not job.best
        job.findings.message = "The limit allows no move." + _faults(baseline, job)
        return
    warm_up(partial(annealed, plant, baseline, np.random.default_rng(0), 1), job.uncounted)
    if not settings.runs:  # a first saving need not wait for CVXPY
        _keep(
            run(
                plant,
                baseline,
                (settings.seed, 0),
                Bar(math.inf, {}, polish=False),
                _OPENING,
                job.deadline,
            ),
            job,
            choices,
        )
    import_module("twostage._block.search.few_moves.polish")  # once, and not in each worker
    job.grant(min(max(settings.seconds / 3, 0.2), 0.7))  # loading the kernels takes time too
    try:
        _search(plant, settings, job, choices)
    finally:
        _conclude(baseline, settings.alternatives, job, _ranked(choices))


def _search(
    plant: Plant, settings: Settings, job: Job, choices: dict[frozenset[str], Outcome]
) -> None:
    """Keep the best layout for each choice of departments in `choices`."""
    rng, seconds = np.random.default_rng(settings.seed), LONGEST * settings.seconds
    wanted = settings.alternatives

    def tasks() -> Iterator[Callable[[], Outcome]]:
        for index in range(settings.runs) if settings.runs else itertools.count():
            ranked, own, start = _ranked(choices), plant, plant.baseline
            if (wanted > 1 and index % 2) or rng.random() < BARRED:
                avoided = ranked[: rng.integers(1, max(wanted, _AVOIDED + 1))]
                best = (sorted(outcome.moved) for outcome in avoided if outcome.moved)
                own = plant.keeping({names[rng.integers(len(names))] for names in best})
            elif ranked and rng.random() < CONTINUED:
                start = ranked[int(min(len(ranked), _PARENTS) * rng.random() ** 2)].layout
            cutoff = ranked[wanted - 1].cost if len(ranked) >= wanted else math.inf
            bar = Bar(cutoff, {outcome.moved: outcome.cost for outcome in ranked[:_KNOWN]})
            yield partial(run, own, start, (settings.seed, index), bar, seconds, job.deadline)

    lag = min(max(2, settings.runs // 4), 64) if settings.runs else None
    outcomes = run_tasks(
        tasks(), workers=settings.workers, executor=job.executor, deadline=job.deadline, lag=lag
    )
    with closing(outcomes):
        for _, found in outcomes:
            if found:
                _keep(found, job, choices)


def _keep(found: Outcome, job: Job, choices: dict[frozenset[str], Outcome]) -> None:
    job.findings.runs += 1
    known = choices[found.moved].cost if found.moved in choices else math.inf
    if found.cost < known and job.check(found.layout).legal:
        choices[found.moved] = found
        job.offer(found.layout)


def _ranked(choices: dict[frozenset[str], Outcome]) -> list[Outcome]:
    return sorted(choices.values(), key=lambda outcome: outcome.cost)


def _conclude(baseline: Layout, wanted: int, job: Job, ranked: list[Outcome]) -> None:
    """List the alternatives, each of which moves other departments, and say what is lacking."""
    found = job.findings
    if not job.best:
        found.message = "No legal layout was found within the limit on moves." + _faults(
            baseline, job
        )
    elif job.best.layout == baseline:
        found.message = "No moves were found within the limit that shorten the travel."
    elif wanted > 1:
        others = [Scored(o.layout, o.cost) for o in ranked if o.moved and o.layout != job.best[0]]
        found.alternatives = [job.best, *others[: wanted - 1]]
        if (count := len(found.alternatives)) < wanted:
            found.message = f"Of {wanted} different choices of moves, {count} turned up."


def _faults(baseline: Layout, job: Job) -> str:
    faults = job.check(baseline).violations
    listed = "; ".join(faults[:5]) + "; ..." * (len(faults) > 5)
    return f" Allow more, or mend the baseline, in which {listed}." * bool(faults)
