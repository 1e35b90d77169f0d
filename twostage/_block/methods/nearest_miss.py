"""The layout that came nearest to legal, for a solve that has found none."""

from twostage._core.layout import Layout
from twostage._runtime.finish import add_message
from twostage._runtime.job import Job

_MOST_LISTED = 5


def show_nearest_miss(layout: Layout | None, job: Job) -> None:
    """Put it among the measures and list its faults."""
    if layout is None or job.best:
        return
    if job.offer(layout):
        job.findings.message = ""
        return
    faults = list(map(str, job.check(layout).violations))
    stored = {"violations": faults, **layout.to_dict()}
    job.findings.if_none = {**job.findings.if_none, "not_legal": stored}
    if rest := faults[_MOST_LISTED:]:
        faults = [*faults[:_MOST_LISTED], f"and {len(rest)} more"]
    add_message(
        job, "\n  ".join(["The closest layout found is NOT LEGAL (not_legal.png):", *faults])
    )
