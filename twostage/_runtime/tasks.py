"""Spreading runs over workers, so that a failure costs one run and the deadline holds."""

import logging
import math
import time
import warnings
from collections import deque
from collections.abc import Callable, Generator, Iterable
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, Executor, Future, wait
from typing import Any, TypeVar

from twostage._core.errors import InputError, LayoutWarning
from twostage._runtime.stopping import heed_stop
from twostage._runtime.workers import (
    Borrowed,
    InProcess,
    Processes,
    Task,
    one_blas_thread,
    worker_count,
)

T = TypeVar("T")

log = logging.getLogger("twostage")

GRACE_SECONDS = 0.4
"""How long after the deadline a run may still hand in its outcome."""

_MOST_WARNINGS = 5


def run_tasks(
    tasks: Iterable[Callable[[], T]],
    *,
    workers: int | None = None,
    executor: Executor | None = None,
    deadline: float = math.inf,
    lag: int | None = None,
) -> Generator[tuple[int, T | None], None, None]:
    """Carry out tasks and yield (index, outcome) as they finish. Close it to stop early.

    A task that raises, or whose worker dies, has the outcome None and gives a warning.
    Only an `InputError` is passed on.

    Parameters
    ----------
    tasks
        Picklable callables. One is taken whenever a worker is free.
    workers
        How many tasks run at once; by default one for each core, or what the executor takes.
        One worker is this process.
    deadline
        By `time.time`. No task starts after it, and other processes' tasks that are still
        running `GRACE_SECONDS` later are abandoned.
    lag
        Yield in index order, and take task k just after yielding outcome k - lag. A task may
        then depend on earlier outcomes without depending on the number of workers.
    """
    count = worker_count(workers, executor)
    workforce = Borrowed(executor) if executor else Processes() if count > 1 else InProcess()
    source = enumerate(tasks)
    taken: deque[tuple[int, Task]] = deque()
    running: dict[Future[Any], int] = {}
    finished: dict[int, Future[Any]] = {}
    outcome = _Outcomes()

    def wants_task() -> bool:
        return len(taken) + len(running) + len(finished) < (lag or count)

    def start_taken() -> None:
        while taken and len(running) < count and time.time() < deadline:
            index, task = taken.popleft()
            running[workforce.submit(task)] = index

    try:
        with one_blas_thread():
            while True:
                while wants_task() and time.time() < deadline and (entry := next(source, None)):
                    taken.append(entry)
                if not isinstance(workforce, InProcess) or not finished:
                    start_taken()
                first = min(finished, default=None)
                if first is not None and (lag is None or all(first < i for i in running.values())):
                    yield first, outcome(first, finished.pop(first))
                    continue
                if not (done := _first_done(running, deadline + GRACE_SECONDS)):
                    break
                finished.update({running.pop(future): future for future in done})
            for index in sorted(finished):  # held back by an abandoned task
                yield index, outcome(index, finished[index])
    finally:
        workforce.close()
        for future in running:
            future.cancel()


def _first_done(running: Iterable[Future[Any]], until: float) -> set[Future[Any]]:
    """The futures that finish first, or none by that time."""
    while running:
        heed_stop()
        left = until - time.time()
        # Short waits, since a stop does not end a wait, nor does Ctrl-C on every platform.
        done, _ = wait(running, min(max(left, 0), 0.1), FIRST_COMPLETED)
        if done or left <= 0:
            return done
    return set()


class _Outcomes:
    """Turns futures into outcomes, with a warning for each of the first few failures."""

    def __init__(self) -> None:
        self._failures = 0

    def __call__(self, index: int, future: Future[Any]) -> Any:
        if future.cancelled():
            cause = "it was cancelled"
        elif (error := future.exception()) is None:
            return future.result()
        elif isinstance(error, InputError):
            raise error
        else:
            log.debug("run %d failed", index + 1, exc_info=error)
            died = isinstance(error, BrokenExecutor)
            cause = "its worker died" if died else f"{type(error).__name__}: {error}"
        self._failures += 1
        if self._failures <= _MOST_WARNINGS:
            last = "; further losses are not reported" if self._failures == _MOST_WARNINGS else ""
            warnings.warn(f"run {index + 1} is lost ({cause}){last}", LayoutWarning, stacklevel=3)
        return None
