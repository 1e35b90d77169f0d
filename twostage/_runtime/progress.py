"""Progress on standard error, with the best cost: a bar in a terminal, and else plain lines."""

import math
import sys
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager

from twostage._runtime.background import repeating
from twostage._runtime.job import Job

_USUAL_COMPILING = 15  # seconds


def progress_bar(job: Job, runs: int | None) -> AbstractContextManager[None]:
    """Follow a job from a thread of its own, since a solver may not return for minutes."""
    return _bar(job, runs) if sys.stderr.isatty() else _lines(job)


@contextmanager
def _bar(job: Job, runs: int | None) -> Iterator[None]:
    from tqdm import tqdm

    bar = tqdm(total=100, bar_format="{percentage:3.0f}%|{bar:30}| {desc}", file=sys.stderr)

    def show() -> None:
        if parts := job.compiling():
            bar.n = 100 * _share_compiled(*parts)
            bar.set_description_str(_compiling(job, *parts))
            return
        by_time = job.elapsed() / job.seconds if math.isfinite(job.seconds) else 0
        bar.n = min(100 * max(by_time, job.findings.runs / (runs or math.inf)), 100)
        bar.set_description_str(_state(job))

    try:
        with repeating(show, 0.2):
            yield
        bar.n = 100
    finally:
        bar.set_description_str(_state(job))
        bar.close()


@contextmanager
def _lines(job: Job) -> Iterator[None]:
    """For logs and notebooks: a line every two seconds while compiling or improving."""
    shown = -1

    def show() -> None:
        nonlocal shown
        if parts := job.compiling():
            print(_compiling(job, *parts), file=sys.stderr, flush=True)
        elif shown != len(job.history):
            shown = len(job.history)
            print(_state(job), file=sys.stderr, flush=True)

    with repeating(show, 2):
        yield
    show()


def _share_compiled(done: int, parts: int, seconds: float) -> float:
    """The compiler tells nothing within a part, so the bar also creeps on with the time."""
    return 1 - (1 - done / parts) * math.exp(-seconds / _USUAL_COMPILING)


def _compiling(job: Job, done: int, parts: int, seconds: float) -> str:
    count = f", {done} of {parts} parts done" if parts > 1 else ""
    best = f", best cost {job.best.cost:.7g}" if job.best else ""
    return f"compiling for {seconds:.0f} s{count}{best}"


def _state(job: Job) -> str:
    best = f"best cost {job.best.cost:.7g}" if job.best else "no legal layout yet"
    return f"{job.elapsed():.0f} s, {best}"
