"""A progress bar that shows the best cost, on standard error."""

import math
import sys
from collections.abc import Iterator
from contextlib import contextmanager

from twostage._run.background import repeating
from twostage._run.job import Job

_SECONDS_BETWEEN_LOG_LINES = 2.0


@contextmanager
def progress_bar(job: Job, runs: int | None) -> Iterator[None]:
    """Follow a job from a thread of its own, since a solver may not return for minutes."""
    from tqdm import tqdm

    bar = tqdm(total=100, bar_format="{percentage:3.0f}%|{bar:30}| {desc}", file=sys.stderr)

    def show(least: float = 0) -> None:
        by_time = job.elapsed() / job.seconds if math.isfinite(job.seconds) else 0
        bar.n = min(100 * max(least, by_time, job.findings.runs / (runs or math.inf)), 100)
        best = f"best cost {job.best.cost:.7g}" if job.best else "no legal layout yet"
        bar.set_description_str(f"{job.elapsed():.0f} s, {best}")

    try:
        with repeating(show, 0.2 if sys.stderr.isatty() else _SECONDS_BETWEEN_LOG_LINES):
            yield
    finally:
        show(least=1)
        bar.close()
