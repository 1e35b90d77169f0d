"""Spreading runs over workers, so that a failure costs one run and the deadline holds."""

import logging
import math
import time
import warnings
from collections.abc import Callable, Generator, Iterable, Iterator
from concurrent.futures import Executor
from contextlib import closing, contextmanager
from contextvars import ContextVar
from typing import Any, TypeVar

from twostage._core.errors import LayoutWarning
from twostage._runtime.workers import one_blas_thread
from twostage._runtime.workforce import Failure, Workforce

T = TypeVar("T")

log = logging.getLogger("twostage")

_MOST_WARNINGS = 5

_losses: ContextVar[list[str] | None] = ContextVar("losses", default=None)


@contextmanager
def noting_losses(causes: list[str]) -> Iterator[None]:
    """Append the cause of each run that `run_tasks` loses in this thread."""
    token = _losses.set(causes)
    try:
        yield
    finally:
        _losses.reset(token)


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
    Only an `InputError` is passed on. If the executor or the workers fail, `Workforce` moves on.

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
    source = enumerate(tasks)
    finished: dict[int, Any] = {}
    causes = noted if (noted := _losses.get()) is not None else []

    def wants_task() -> bool:
        taken = len(workforce.unfinished) + len(finished)
        return taken < (lag or workforce.size) and time.time() < deadline

    with one_blas_thread(), closing(Workforce(workers, executor, deadline)) as workforce:
        while True:
            while wants_task() and (entry := next(source, None)):
                workforce.add(*entry)
            workforce.dispatch()
            first = min(finished, default=None)
            if first is not None and (lag is None or all(first < i for i in workforce.unfinished)):
                yield first, _unless_lost(first, finished.pop(first), causes)
            elif outcome := workforce.next_outcome():
                finished.update([outcome])
            else:
                break
        for index in sorted(finished):  # held back by an abandoned task
            yield index, _unless_lost(index, finished[index], causes)


def _unless_lost(index: int, outcome: Any, causes: list[str]) -> Any:
    """The outcome, or None for a failure, with a warning for each of the first few."""
    if not isinstance(outcome, Failure):
        return outcome
    log.debug("run %d failed: %s", index + 1, outcome.details or outcome.cause)
    causes.append(outcome.cause)
    if len(causes) <= _MOST_WARNINGS:
        last = "; further losses are not reported" if len(causes) == _MOST_WARNINGS else ""
        text = f"run {index + 1} is lost ({outcome.cause}){last}"
        warnings.warn(text, LayoutWarning, stacklevel=3)
    return None
