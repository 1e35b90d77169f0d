"""The methods ``milp-r`` and ``milp-lt``: a search for a good start, then the whole model."""

import math
import time
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from twostage._core.errors import InputError
from twostage._core.layout import Layout
from twostage._core.settings import Settings
from twostage._kinds.process.anneal import anneal
from twostage._kinds.process.catalogue import Catalogue, Design
from twostage._kinds.process.checker import check
from twostage._kinds.process.model import ShapeModel, heaviest_pair
from twostage._kinds.process.printed import PrintedModel
from twostage._kinds.process.problem import ProcessProblem
from twostage._mip.program import Program
from twostage._mip.prove import prove
from twostage._runtime.elite import Elite
from twostage._runtime.job import Job
from twostage._runtime.stopping import heed_stop
from twostage._runtime.warm_up import warm_up

_SEARCH_SHARE = 0.8  # of the time, at most; the search also ends when it stalls
_RECTANGLE_SHARE = 0.1
_MOVES = 15_000  # of one annealing run, for each department
_SECONDS_A_TERM = 3e-8  # of one move, for each department
_LEAST_SECONDS = 0.3  # for a first layout, even if loading the libraries took all the time
_FROM_ELITE = 0.6  # the share of the runs that start from a good design
_PROMISING = 1.02  # a design is made legal if its energy is within this factor of the elite's


class _Member(NamedTuple):
    cost: float
    design: Design


def rectangles(problem: ProcessProblem, settings: Settings, job: Job) -> None:
    _solve(Catalogue.of(problem, "milp-r"), settings, job)


def l_and_t(problem: ProcessProblem, settings: Settings, job: Job) -> None:
    _solve(Catalogue.of(problem, "milp-lt"), settings, job)


def _solve(catalogue: Catalogue, settings: Settings, job: Job) -> None:
    if len(catalogue.flows) == 1:
        corner = -catalogue.offset[:1].min(axis=1)
        job.offer(catalogue.layout(Design(np.array([0]), corner, np.zeros((1, 2)))))
        job.findings.bound = 0.0
        return
    split = catalogue.method == "milp-lt"
    formulation = PrintedModel if split and settings.formulation == "printed" else ShapeModel
    model = formulation(catalogue, settings.cuts)
    if not settings.cold:
        search = _Search(catalogue, settings, job)
        if split:
            search.split_rectangles()
        search.run(patience=len(catalogue.flows) ** (4 if split else 3))
    prove(
        job,
        Program(model.objective, model.constraints, settings),
        model.layout,
        start=job.best and model.start(catalogue.design(_mirrored(catalogue, job.best.layout))),
        unit=catalogue.unit * catalogue.flow_unit,
        heuristics=settings.cold or not job.best,
        infeasible="the departments cannot be packed; enlarge the floor or relax the shape limits",
    )


class _Search:
    """Short annealing runs, fresh or from a good design, each made legal by a linear program."""

    def __init__(self, catalogue: Catalogue, settings: Settings, job: Job) -> None:
        self.catalogue, self.settings, self.job = catalogue, settings, job
        self.model = ShapeModel(catalogue, cuts=())
        self.program = Program(self.model.objective, self.model.constraints, settings)
        self.rng = np.random.default_rng(settings.seed)
        self.elite = Elite[_Member](len(catalogue.flows), lambda a, b: abs(a.cost - b.cost) < 1e-7)
        warm_up(lambda: anneal(catalogue, np.random.default_rng(0), 0), job)
        self.deadline = time.time() + max(_SEARCH_SHARE * job.remaining(), _LEAST_SECONDS)
        if job.start:
            self.legalise(catalogue.design(job.start))

    def split_rectangles(self) -> None:
        """Start from the layout of MILP-R, with an L or T inside each rectangle."""
        problem, seconds = self.catalogue.problem, _RECTANGLE_SHARE * self.job.remaining()

        def split(job: Job) -> None:
            if job.best:
                self.legalise(self.catalogue.design(job.best.layout))

        rectangular = Job(partial(check, problem, method="milp-r"), seconds, on_best=split)
        runs = self.settings.runs and math.ceil(_RECTANGLE_SHARE * self.settings.runs)
        with suppress(InputError):  # a department may have an L but no regular rectangle
            rectangles(problem, replace(self.settings, runs=runs, write_model=None), rectangular)

    def run(self, patience: int) -> None:
        """Search until so many runs in a row have failed, or for the number of runs set."""
        count, found, failures = len(self.catalogue.flows), self.job.findings, 0
        while found.runs < self.settings.runs if self.settings.runs else failures < patience:
            heed_stop()
            if (left := self.deadline - time.time()) <= 0:
                break
            moves = min(_MOVES * count, int(min(left / 2, 1) / (_SECONDS_A_TERM * count)))
            start = None
            if self.elite.members and self.rng.random() < _FROM_ELITE:
                start = self.elite.pick(self.rng, greed=2).design
            design, energy = anneal(self.catalogue, self.rng, max(moves, 10_000), start)
            promising = energy < _PROMISING * self.elite.cutoff
            failures = 0 if promising and self.legalise(design) else failures + 1
            found.runs += 1

    def legalise(self, design: Design) -> bool:
        """Offer the best layout with the design's shapes and relative positions; is it a record?"""
        apart = self.model.apart
        fixed = {
            **self.model.start(design),
            apart.side: apart.sides_of(*self.catalogue.corners(design)),
        }
        value = self.program.solve(self.deadline + _LEAST_SECONDS, fixed=fixed).value
        if value is None or not self.elite.add(_Member(value, self.model.design())):
            return False
        return self.job.offer(self.model.layout())


def _mirrored(catalogue: Catalogue, layout: Layout) -> Layout:
    """The mirror image that symmetry breaking allows."""
    floor, centroid = catalogue.problem.floor, catalogue.design(layout).centroid
    p, q = heaviest_pair(catalogue.flows)
    across, up = centroid[p] > centroid[q]
    boxes = [
        replace(
            box,
            x=floor.width - box.x - box.width if across else box.x,
            y=floor.height - box.y - box.height if up else box.y,
        )
        for box in layout
    ]
    return Layout(boxes, layout.details)
