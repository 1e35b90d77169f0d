"""The end of a solve: its layouts are made exact, and its bound is held against the best."""

import math
import warnings
from collections.abc import Callable
from itertools import takewhile

from twostage._core.errors import LayoutWarning
from twostage._core.layout import Layout
from twostage._core.result import Scored
from twostage._runtime.job import Job

OPTIMALITY_GAP = 1e-4
"""A layout counts as proven optimal when a valid bound is within this share of its cost."""

_ROUNDING = 1e-12  # a distance that is zero but for rounding
_INEXACT = "A layout is legal only within the checker's tolerance: no exact one lies near it."


def make_exact(job: Job, exact: Callable[[Layout], Layout | None]) -> None:
    """Replace the best layout and the alternatives by those that `Kind.exact` gives.

    A cost may rise by what the checker's tolerance had hidden. The user's start is left as it
    is, and is returned if it is then the best.
    """
    found, best = job.findings, job.best
    if best is None:
        return
    layouts = []
    for scored in [best, *found.alternatives[1:]]:
        layout = scored.layout if scored.layout is job.start else exact(scored.layout)
        if layout is not None and (verdict := job.check(layout)).legal:
            scored = Scored(layout, verdict.cost)
        elif _INEXACT not in found.message:
            add_message(job, _INEXACT)
        layouts.append(scored)
    first = layouts[0]
    layouts.sort(key=lambda scored: scored.cost)
    if job.start and (verdict := job.check(job.start)).legal and verdict.cost < layouts[0].cost:
        layouts[0] = Scored(job.start, verdict.cost)
    job.best = layouts[0]
    if job.best is not first:
        found.circles = None
    if found.alternatives:
        found.alternatives = layouts
    end_history(job)


def end_history(job: Job) -> None:
    """End it at the best layout's cost, which may have risen."""
    assert job.best
    cost = job.best.cost
    earlier = list(takewhile(lambda entry: entry[1] > cost, job.history[:-1]))
    job.history = [*earlier, (job.history[len(earlier)][0], cost)]


def gap_to_bound(job: Job) -> float:
    """How far the best cost is from the bound: 0 within `OPTIMALITY_GAP`, negative if past it."""
    if job.best is None or job.findings.bound is None:
        return math.inf
    layout, cost = job.best
    gap = job.findings.bound - cost if job.maximise else cost - job.findings.bound
    least_flow = min((flow.weight for flow in job.check(layout).flows), default=0.0)
    return 0.0 if abs(gap) <= OPTIMALITY_GAP * abs(cost) + _ROUNDING * least_flow else gap


def discard_false_bound(job: Job) -> None:
    """Drop a bound that a checked layout beats, with a warning."""
    if job.best and gap_to_bound(job) < 0:
        discard_bound(
            job,
            f"the solver's bound of {job.findings.bound:.7g} is beaten by a legal layout "
            f"at {job.best.cost:.7g}",
        )


def discard_bound(job: Job, reason: str) -> None:
    job.findings.bound = None
    text = f"The bound is discarded, since {reason}. Flows or sizes may differ too widely."
    add_message(job, text)
    warnings.warn(text, LayoutWarning, stacklevel=2)


def explain_losses(job: Job, causes: list[str]) -> None:
    """If runs failed and there is no layout, give that as the cause, and not the time limit."""
    if causes and job.best is None and not job.findings.infeasible:
        if not job.findings.runs:
            job.findings.message = "No legal layout was found, since no run succeeded."
        add_message(job, f"Runs that failed: {len(causes)}, the first with: {causes[0]}")


def add_message(job: Job, sentence: str) -> None:
    job.findings.message = "\n".join(filter(None, [job.findings.message, sentence]))
