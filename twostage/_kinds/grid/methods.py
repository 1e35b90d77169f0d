"""The methods ``max-adjacency`` and ``min-reciprocal``."""

import time

import numpy as np

from twostage._core.errors import InputError
from twostage._core.settings import Settings
from twostage._kinds.grid.blocks import Blocks
from twostage._kinds.grid.model import GridModel
from twostage._kinds.grid.problem import GridProblem
from twostage._kinds.grid.tiling import tilings
from twostage._mip.pieces import dense_flows
from twostage._mip.program import Program
from twostage._mip.prove import prove
from twostage._runtime.job import Job


def max_adjacency(problem: GridProblem, settings: Settings, job: Job) -> None:
    _solve(problem, settings, job, "max-adjacency")


def min_reciprocal(problem: GridProblem, settings: Settings, job: Job) -> None:
    if problem.spare:
        raise InputError(
            f"min-reciprocal needs a full grid, but {problem.spare} cells are spare: it would "
            "only push the departments apart; use --method max-adjacency"
        )
    _solve(problem, settings, job, "min-reciprocal")


def _solve(problem: GridProblem, settings: Settings, job: Job, method: str) -> None:
    blocks = Blocks.of(problem)
    if len(blocks.names) == 1:
        job.offer(blocks.layout(np.array([0]), method))
        job.findings.bound = 0.0
        return
    if not settings.cold:
        rng, until = np.random.default_rng(settings.seed), time.time() + job.remaining() / 5
        for chosen in tilings(blocks, rng, len(blocks.names) ** 3, until):
            job.offer(blocks.layout(chosen, method))
    model = GridModel(blocks, settings.cuts)
    weights = dense_flows(blocks.names, problem.flows)[*model.pairs.T]
    if not job.maximise:  # a contact without flow must cost more than all the others together
        np.reciprocal(weights, out=weights, where=weights > 0)
        weights[weights == 0] = 2 * weights.sum() or 1.0
    program = Program(*(model.maximising if job.maximise else model.minimising)(weights), settings)
    start = None
    if job.best:
        taken = blocks.chosen(job.best.layout, model.pivot)
        start = {model.take: np.isin(np.arange(model.take.size), taken)}
    prove(
        job,
        program,
        lambda: blocks.layout(model.chosen(), method),
        start=start,
        infeasible="the departments cannot be packed on this grid; add a row or a column",
    )
