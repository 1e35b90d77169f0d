"""Loading kernels before a search, and compiling those that are in no cache, off the clock.

A kernel is loaded by a call that uses it briefly. That must come before the workers start, or each
of them compiles for itself.
"""

import logging
import threading
from collections.abc import Callable, Mapping
from concurrent.futures import FIRST_COMPLETED, Future, wait
from contextlib import AbstractContextManager, suppress
from typing import Any

from numba.core import event
from numba.core.compiler_lock import global_compiler_lock

from twostage._runtime.job import Job
from twostage._runtime.stopping import heed_stop
from twostage._runtime.workers import new_pool, worker_count

Use = Callable[[], object]

log = logging.getLogger("twostage")

_NOTICE = "Compiling the search for this kind of problem. It is kept for later runs."
_GLANCE_SECONDS = 0.1


class _NotCached(BaseException):
    """Not an `Exception`, which Numba would take for a failure to compile."""


class _Refusal(event.Listener):
    """Stops a compilation that the present thread begins."""

    def __init__(self) -> None:
        self._thread = threading.get_ident()

    def on_start(self, _: event.Event) -> None:
        if threading.get_ident() == self._thread:
            raise _NotCached

    def on_end(self, _: event.Event) -> None:
        pass


def loads(use: Use) -> bool:
    """Make the call if it needs no compiler, and say whether it was made."""
    with suppress(_NotCached), event.install_listener("numba:compile", _Refusal()):
        use()
        return True
    return False


def warm_up(use: Use, job: Job) -> None:
    """Load or compile in this process."""
    if not loads(use):
        log.info(_NOTICE)
        with job.uncounted():
            use()


class WarmUp:
    """Several kernels by name, which other processes compile side by side into the cache.

    With one worker, or if those processes fail, `load` compiles in this one.
    """

    def __init__(self, job: Job, workers: int | None) -> None:
        self._job, self.cores = job, min(worker_count(workers), worker_count())
        self._uncached: dict[str, Use] = {}
        self._compiling: dict[str, Future[Any]] = {}
        self._pool: Any = None

    @property
    def pending(self) -> list[str]:
        """What other processes are yet to compile."""
        return [name for name, future in self._compiling.items() if not future.done()]

    def start(self, uses: Mapping[str, Use]) -> None:
        """Load what is cached, and begin to compile the rest in this order. The calls pickle."""
        new = {name: use for name, use in uses.items() if name not in self._uncached}
        new = {name: use for name, use in new.items() if not loads(use)}
        if new and not self._uncached:
            log.info(_NOTICE)
        self._uncached |= new
        if len(new) > 1 and self.cores > 1 and not self._pool:
            # A fork would wait for good for the lock, if another thread held it at that moment.
            with suppress(Exception), global_compiler_lock:  # perhaps no process can start
                self._pool = new_pool(min(self.cores, len(new)))
                self._compiling = {name: self._pool.submit(use) for name, use in new.items()}

    def wait_until(self, done: Callable[[], bool]) -> None:
        while not done():
            with self.uncounted():
                heed_stop()
                wait(
                    [self._compiling[name] for name in self.pending],
                    _GLANCE_SECONDS,
                    FIRST_COMPLETED,
                )

    def load(self, *names: str) -> None:
        """Wait for these kernels, or for all if none is named, and load them."""
        wanted = [name for name in self._uncached if name in names or not names]
        self.wait_until(lambda: not {*wanted} & {*self.pending})
        for name in wanted:
            with self.uncounted():
                self._uncached[name]()
        if not names:
            self.close()

    def uncounted(self) -> AbstractContextManager[None]:
        return self._job.uncounted(list(self._compiling.values()))

    def close(self) -> None:
        if self._pool:
            self._pool.shutdown(kill_workers=True)
