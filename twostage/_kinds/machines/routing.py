"""Routing alone, with the machines where they stand (Solimanpur & Jafari 2008, Section 7)."""

from functools import lru_cache
from typing import Any

import cvxpy as cp
import numpy as np

from twostage._core.evaluation import Evaluation
from twostage._core.layout import Layout
from twostage._core.settings import Settings
from twostage._kinds.machines.assignment import Assignment, sums, trip_count
from twostage._kinds.machines.capacity import first_choice
from twostage._kinds.machines.checker import check
from twostage._kinds.machines.problem import MachineProblem
from twostage._kinds.machines.workshop import Workshop
from twostage._mip.limits import refuse_if_large
from twostage._mip.program import Program
from twostage._mip.prove import prove
from twostage._runtime.job import Job


@lru_cache(maxsize=4)
def routed(problem: MachineProblem, layout: Layout) -> Layout | str:
    """The layout, legal or not, with the best routing found in the default time; or why none is."""
    settings = Settings()
    job = Job(lambda candidate: Evaluation(check(problem, candidate).cost), settings.seconds)
    reroute(Workshop(problem), layout, settings, job)
    return job.best.layout if job.best else job.findings.message


def reroute(shop: Workshop, layout: Layout, settings: Settings, job: Job) -> None:
    """Offer the cheapest routing for the positions of a layout."""
    refuse_if_large(
        3 * trip_count(shop), shop.problem.summary(), "give the routing in the layout's details"
    )
    if (choice := first_choice(shop, settings, job)) is None:
        return

    def with_choice(machines: Any) -> Layout:
        return Layout(layout.placements, {"routing": shop.routing(machines)})

    job.offer(with_choice(choice))
    assignment = Assignment(shop, shop.visits_by_type(), in_order=False)
    links, ends = assignment.trips()
    if not len(links):
        job.findings.bound = 0.0
        return
    centres = shop.centres(layout)[assignment.machines[ends]]
    prices = shop.bodies.weights[links] * np.abs(centres[:, 0] - centres[:, 1]).sum(axis=1)
    taken = cp.Variable(len(links), nonneg=True)  # the product Z * Z of (1)
    constraints = list(assignment.constraints)
    for binaries in ends.T:
        keys = links * len(assignment.visits) + binaries
        one_each = np.unique(keys, return_index=True)[1]
        constraints.append(sums(keys) @ taken == assignment.used[binaries[one_each]])
    prove(
        job,
        Program(cp.Minimize(prices @ taken), constraints, settings),
        lambda: with_choice(assignment.choice()),
        start={assignment.used: assignment.values(choice)},
        unit=shop.cost_unit,
    )
