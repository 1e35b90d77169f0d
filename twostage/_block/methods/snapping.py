"""The setting ``snap``: the last step of a solve, whatever its method."""

import math
import time

from twostage._block.model.moves import unmoved
from twostage._block.model.problem import Problem
from twostage._block.search.snap.run import share_on_grid, snapped
from twostage._core.layout import Layout
from twostage._core.result import Scored
from twostage._core.settings import Settings
from twostage._runtime.finish import add_message, end_history
from twostage._runtime.job import Job

_LEAST_SECONDS = 0.6  # within what a command may exceed its time limit by


def snap(problem: Problem, settings: Settings, job: Job) -> None:
    """Snap the best layout and the alternatives. Under a limit on moves, what stays is held."""
    if not (job.best and (grid := settings.snap)):
        return
    layouts, found = [job.best, *job.findings.alternatives[1:]], dict[Scored, Scored]()
    seconds = max(settings.snap_seconds(len(problem.departments)), _LEAST_SECONDS)
    end = time.time() + (seconds if math.isfinite(settings.seconds) else math.inf)

    def held(layout: Layout) -> set[str]:
        today = job.baseline if settings.limits_moves else None
        fixed = {d.name for d in problem.departments if d.position}
        return fixed | (unmoved(problem, today, layout) if today else set())

    for k, before in enumerate(layouts):
        deadline = time.time() + (end - time.time()) / (len(layouts) - k)
        layout = snapped(problem, before.layout, grid, held(before.layout), deadline)
        verdict = job.check(layout)
        found[Scored(layout, verdict.cost) if verdict.legal else before] = before
    ranked = sorted(found, key=lambda scored: scored.cost)
    best, before = ranked[0], found[ranked[0]]
    job.findings.circles = job.findings.circles if before is job.best else None
    job.best, job.findings.alternatives = best, ranked if job.findings.alternatives else ()
    end_history(job)
    kept = held(before.layout)
    share = share_on_grid([p for p in best.layout if p.name not in kept], grid)
    if best.layout is before.layout and share < 1:
        late = time.time() > end
        cause = "time to snap the layout; raise the limit" if late else "room to snap the layout"
        add_message(job, f"There is no {cause}. It is as the search left it.")
    elif len(kept) < len(best.layout):
        own = {"grid": grid, "on_grid": share, "cost_before": before.cost}
        job.findings.measures = {**job.findings.measures, "snap": own}
