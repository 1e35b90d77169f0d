"""The stages of the two-stage method, one by one."""

from typing import Any

import numpy as np

from twostage._api.load import load
from twostage._api.solve import prepare, read_settings
from twostage._block.circles.parameters import with_ranges
from twostage._block.circles.stage import Placed
from twostage._block.methods import two_stage, two_stage_run
from twostage._block.model.instance import Instance
from twostage._block.model.problem import Problem
from twostage._block.relations.positions import position_matrix
from twostage._core import fields
from twostage._core.arrays import Ints
from twostage._core.circles import Circles
from twostage._core.errors import InputError
from twostage._core.result import Result
from twostage._runtime.job import Job
from twostage._runtime.runner import Request, final_result


def first_stage(problem: Any, **settings: Any) -> Circles:
    """Solve a circle model once: the first run of ``solve(problem, method="two-stage")``.

    Parameters
    ----------
    problem
        A block-layout problem, or one source that `load` takes.
    **settings
        ``first``, ``alpha``, ``k``, ``phi``, ``seed`` and the others of `solve`. ``first`` may be
        an objective of your own: a function of ``(D, c, t, alpha, k)`` that returns a term for
        each pair of circles, from its squared distance, flow and squared sum of radii.
    """
    request, _, instance = _prepared(problem, settings)
    placed = two_stage_run.first_stage(instance, with_ranges(instance, request.settings), 0)
    return placed.record(instance)


def relative_positions(problem: Any, circles: Circles) -> Ints:
    """The relative position matrix of some circles, in the order of the problem's departments.

    Entry (i, j) is 11 if i is left of j, 12 if right of it, 21 if above and 22 if below it. It
    is 0 unless i and j are both movable and are neighbours in the Delaunay triangulation.
    """
    instance = _prepared(problem, {})[2]
    placed = _placed(circles, instance)
    matrix = np.pad(position_matrix(placed.centres, placed.radii), (0, len(instance.anchored)))
    return matrix[np.ix_(instance.nodes, instance.nodes)]


def second_stage(problem: Any, circles: Circles, **settings: Any) -> Result:
    """Turn circles into a checked layout; the result's status says if there is none.

    Parameters
    ----------
    circles
        From `first_stage`, or from a method of your own.
    **settings
        ``second``, ``form``, ``solver``, ``repair``, ``max_aspect`` and ``time_limit``, as for
        `solve`.
    """
    request, problem, instance = _prepared(problem, settings)
    placed, job = _placed(circles, instance), Job(request.check, request.settings.seconds)
    outcome = two_stage_run.second_stage(instance, placed, request.settings, deadline=job.deadline)
    if not two_stage.hand_in(instance, outcome, job):
        job.findings.message = two_stage.advice(problem, request.settings, int(job.remaining() > 0))
    return final_result(request, job)


def _prepared(problem: Any, settings: dict[str, Any]) -> tuple[Request, Problem, Instance]:
    chosen = read_settings(None, settings | {"method": "two-stage", "runs": 1})
    request = prepare(load(problem), chosen)
    assert isinstance(request.problem, Problem)  # no other kind has this method
    return request, request.problem, two_stage.instance_of(request.problem)


def _placed(circles: Circles, instance: Instance) -> Placed:
    if not isinstance(circles, Circles):
        raise fields.refuse("circles", "a Circles", circles)
    if len(circles.centres) != len(instance.names):
        raise InputError(
            f"there are {len(circles.centres)} circles for {len(instance.names)} departments"
        )
    fields.positive(float(np.min(circles.radii)), "circles: each radius")
    return Placed.of(circles, instance)
