"""The setting ``snap``: the last step of a solve, whatever its method."""

import math
import time

from twostage._block.model.moves import staying
from twostage._block.model.problem import Problem
from twostage._block.search.snap.run import share_on_grid, snapped
from twostage._core.layout import Layout
from twostage._core.result import Scored
from twostage._core.settings import Settings
from twostage._runtime.finish import add_message, end_history
from twostage._runtime.job import Job

_FAIR_SHARE = 0.75  # of the coordinates and sides; fewer on the grid are worth a word
_LEAST_SECONDS = 0.6  # within what a command may exceed its time limit by


def snap(problem: Problem, settings: Settings, job: Job) -> None:
    """Snap the best layout and the alternatives. Under a limit on moves, what stays is held."""
    if not (job.best and (grid := settings.snap)):
        return
    layouts, found = [job.best, *job.findings.alternatives[1:]], dict[Scored, Scored]()
    seconds = max(settings.snap_seconds(len(problem.departments)), _LEAST_SECONDS)
    end = time.time() + (seconds if math.isfinite(settings.seconds) else math.inf)

    def held(layout: Layout) -> set[str]:
        return staying(problem, layout, job.baseline if settings.limits_moves else None)

    for k, before in enumerate(layouts):
        deadline = time.time() + (end - time.time()) / (len(layouts) - k)
        layout = snapped(problem, before.layout, grid, held(before.layout), deadline)
        verdict = job.check(layout)
        found[Scored(layout, verdict.cost) if verdict.legal else before] = before
    ranked = sorted(found, key=lambda scored: scored.cost)
    best, before = ranked[0], found[ranked[0]]

    def share(layout: Layout) -> float:
        kept = held(layout)
        return share_on_grid([p for p in layout if p.name not in kept], grid)

    # A baseline under a limit on moves has nothing to snap, so it counts as wholly on the grid.
    start = job.start if job.start and share(job.start) >= share(best.layout) else None
    if start and (own := job.check(start)).legal and own.cost < best.cost:
        job.best = Scored(start, own.cost)
        job.findings.circles, job.findings.alternatives = None, ()
        end_history(job)
        add_message(job, "Once snapped, no layout that was found beats the given one.")
        return
    job.findings.circles = job.findings.circles if before is job.best else None
    job.best, job.findings.alternatives = best, ranked if job.findings.alternatives else ()
    end_history(job)
    lack = "no room, or too little time," if time.time() > end else "no room"
    if best.layout is before.layout and share(best.layout) < 1:
        add_message(job, f"There is {lack} to snap the layout. It is as the search left it.")
    elif len(held(best.layout)) < len(best.layout):
        figures = {"grid": grid, "on_grid": share(best.layout), "cost_before": before.cost}
        job.findings.measures = {**job.findings.measures, "snap": figures}
        if figures["on_grid"] < _FAIR_SHARE:
            add_message(job, f"There is {lack} to put more on the grid. A finer grid needs less.")
