"""A first routing that keeps the capacities (8), or the machine types that are short."""

import numpy as np

from twostage._core.arrays import Floats, Ints
from twostage._core.settings import Settings
from twostage._kinds.machines.workshop import Workshop
from twostage._runtime.job import Job

FULL = 1 + 1e-9
"""The most that a machine may be loaded, as a share of its capacity."""


def first_choice(shop: Workshop, settings: Settings, job: Job) -> Ints | None:
    """Each visit's machine. If there is no such choice, the job's findings say why."""
    choice, reasons = shop.bodies.options[:, 0].copy(), []
    for visits in shop.visits_by_type():
        first, end = shop.bodies.options[visits[0]]
        loads = shop.bodies.loads[visits]
        if (copies := _first_fit(loads, end - first)) is not None:
            choice[visits] += copies
            continue
        outcome: Ints | bool = True
        if loads.max() <= FULL and loads.sum() <= FULL * (end - first):
            from twostage._kinds.machines.assignment import packed  # CVXPY takes a second to load

            outcome = packed(shop, visits, settings, job.deadline)
        if isinstance(outcome, bool):
            reasons.append(_shortage(shop, visits, proven=outcome))
            job.findings.infeasible |= outcome
        else:
            choice[visits] = outcome
    job.findings.message = "; ".join(reasons)
    return None if reasons else choice


def _first_fit(loads: Floats, count: int) -> Ints | None:
    copies, taken = np.zeros(len(loads), dtype=np.int64), np.zeros(count)
    for visit in np.argsort(-loads, kind="stable"):
        fits = taken + loads[visit] <= FULL
        if not fits.any():
            return None
        copies[visit] = fits.argmax()
        taken[copies[visit]] += loads[visit]
    return copies


def _shortage(shop: Workshop, visits: Ints, *, proven: bool) -> str:
    kind = shop.problem.machines[shop.types[shop.bodies.options[visits[0], 0]]]
    shares, capacity = shop.bodies.loads[visits], kind.capacity or 0.0
    demand = f"its products need {shares.sum() * capacity:g} and it has {kind.count} x {capacity:g}"
    if not proven:
        return f"machine type {kind.name!r} may be short: {demand}, and no split was found in time"
    short = f"machine type {kind.name!r} is short"
    if shares.sum() > FULL * kind.count:
        return f"{short}: {demand}"
    if shares.max() > FULL:
        product = list(shop.visits)[visits[shares.argmax()]][0]
        return (
            f"{short}: product {product!r} needs {shares.max() * capacity:g} on one machine, "
            f"whose capacity is {capacity:g}"
        )
    return f"{short}: {demand}, but whole products cannot be shared out within that"
