"""Local worker processes: how many there are, how they start, and how they end."""

import functools
import gc
import multiprocessing
import os
import signal
import sys
import threading
import time
from collections.abc import Callable, Collection
from concurrent.futures import BrokenExecutor, Future
from contextlib import AbstractContextManager, suppress
from typing import Any

import psutil
from loky import ProcessPoolExecutor as Pool
from loky import cpu_count
from threadpoolctl import ThreadpoolController

from twostage._runtime.stopping import forget_stop

OpenFile = tuple[int, int, int]
"""A descriptor with its device and inode, since the number alone may be used again."""

_IDLE_SECONDS = 300  # a worker that has had no task for so long ends
_PARENT_CHECK_SECONDS = 0.2

_is_worker = False
_kept: list[tuple[tuple[Any, ...], Pool]] = []
if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_kept.clear)


def worker_count(workers: int | None = None) -> int:
    """How many runs go on at once on this machine: as asked, or one for each core.

    A worker of joblib or loky shares the cores with its fellows, so there the default is one.
    """
    if _is_worker or multiprocessing.current_process().daemon:
        return 1
    return workers or (1 if _in_loky_worker() else cpu_count())


def _in_loky_worker() -> bool:
    """By name, since joblib may bring its own copy of loky."""
    return type(multiprocessing.current_process()).__name__.startswith("Loky")


def _forks() -> bool:
    """A fork inherits the imports and the kernels, but is safe on Linux only, and not in loky."""
    return sys.platform == "linux" and not _in_loky_worker()


def one_blas_thread() -> AbstractContextManager[Any]:
    """Limit BLAS to one thread from now on; leaving the returned context undoes it.

    More threads would crowd the other workers, and would round sums differently.
    """
    libraries = _native_libraries(len(sys.modules))
    threaded = [info["filepath"] for info in libraries.info() if info["num_threads"] != 1]
    return libraries.select(filepath=threaded).limit(limits=1)


@functools.lru_cache(maxsize=1)
def _native_libraries(imported_modules: int) -> ThreadpoolController:
    """Finding the libraries is slow, and only an import brings a new one."""
    return ThreadpoolController()


def new_pool(size: int = 1) -> Pool:
    """Processes that start at the first `submit`. In a pool of one, a worker dies alone.

    They let go of the files that they would inherit by a fork.
    """
    unwanted = _open_files() if _forks() else ()
    return Pool(
        size,
        context=multiprocessing.get_context("fork") if _forks() else None,
        timeout=_IDLE_SECONDS,
        initializer=_become_worker,
        initargs=(os.getpid(), unwanted),
    )


def _open_files() -> set[OpenFile]:
    """This process's open files, pipes and sockets besides the standard streams, on Linux.

    In a worker that outlives its solve, they would keep a lock held, a port taken, or the reader
    of a pipe waiting, after the user has closed them.
    """
    files = set()
    with suppress(OSError):
        for descriptor in {*map(int, os.listdir("/proc/self/fd"))} - {0, 1, 2}:
            with suppress(OSError):  # closed meanwhile
                status = os.fstat(descriptor)
                files.add((descriptor, status.st_dev, status.st_ino))
    return files


class Processes:
    """Up to `size` workers. Those of an earlier solve are used, and idle ones kept for the next.

    A worker first receives a task without running it, which makes it import what the task
    needs. Only then is it ready, so no run waits for a slow start or is lost to a failed one.
    """

    name = "worker processes"

    def __init__(self, size: int) -> None:
        self.size, self._state = size, _inherited_state()
        self._starting: dict[Pool, Future[Any]] = {}
        self._ready: dict[Pool, Future[Any]] = {}  # each with its latest task
        self._new: set[Pool] = set()

    @property
    def starting(self) -> list[Future[Any]]:
        """A future for each worker that is not yet ready."""
        return list(self._starting.values())

    def prepare(self, wanted: int, task: object) -> None:
        """Start workers for tasks like this one, until so many are starting or ready."""
        while len(self._starting) + len(self._ready) < min(wanted, self.size):
            if (pool := self._kept_worker()) is None:
                self._new.add(pool := new_pool())
            try:
                self._starting[pool] = pool.submit(callable, task)
            except Exception as error:
                self._discard(pool, error)

    def submit(self, call: Callable[..., Any], task: object) -> Future[Any] | None:
        """Give ``call(task)`` to an idle worker, if there is one."""
        for pool in [pool for pool, latest in self._ready.items() if latest.done()]:
            try:
                self._ready[pool] = pool.submit(call, task)
                return self._ready[pool]
            except BrokenExecutor:
                del self._ready[pool]
                pool.shutdown()
        return None

    def check(self) -> None:
        """Note which workers have become ready; raise the error of a new one that failed to."""
        for pool in [pool for pool, start in self._starting.items() if start.done()]:
            start = self._starting.pop(pool)
            if error := start.exception():
                self._discard(pool, error)
            else:
                self._ready[pool] = start

    def close(self) -> None:
        """End the workers that are at a task, and keep the others."""
        # A process that multiprocessing started would wait for its idle workers before it ends.
        keep = multiprocessing.parent_process() is None
        for pool, latest in (self._starting | self._ready).items():
            if keep and (latest.done() or pool in self._starting):
                _kept.append((self._state, pool))
            else:
                pool.shutdown(kill_workers=True)
        self._starting.clear()
        self._ready.clear()

    def _kept_worker(self) -> Pool | None:
        with suppress(IndexError):  # none is left, perhaps taken by another thread
            while True:
                state, pool = _kept.pop()
                if state == self._state and pool._processes:  # none after `_IDLE_SECONDS`
                    return pool
                pool.shutdown(kill_workers=True)
        return None

    def _discard(self, pool: Pool, error: BaseException) -> None:
        """A kept worker may have died meanwhile, and is simply replaced."""
        pool.shutdown(kill_workers=True)
        if pool in self._new:
            raise error


def _inherited_state() -> tuple[Any, ...]:
    """What a worker takes over from this process. One that started under another is not reused.

    After further imports, to fork again is quicker than to repeat them in an old worker.
    """
    own = [name for name in list(sys.modules) if name.startswith("twostage.")]
    return tuple(sys.path), len(own) if _forks() else None


def dismiss_workers() -> None:
    """End the idle workers of earlier solves."""
    with suppress(IndexError):
        while True:
            _kept.pop()[1].shutdown(kill_workers=True)


def _become_worker(parent: int, unwanted: Collection[OpenFile]) -> None:
    global _is_worker
    _is_worker = True
    forget_stop()
    with open(os.devnull, "r+b") as nothing:  # not a close, since objects still own the numbers
        for descriptor, *_ in _open_files().intersection(unwanted):
            os.dup2(nothing.fileno(), descriptor, inheritable=False)
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is the parent's business
    signal.signal(signal.SIGTERM, signal.SIG_DFL)
    try:
        sys.stderr.fileno()  # loky needs one, for its fault handler
    except (AttributeError, OSError, ValueError):
        sys.stderr = sys.__stderr__ or open(os.devnull, "w")  # noqa: SIM115
    gc.freeze()  # a collection would otherwise copy every page shared with the parent
    threading.Thread(target=_die_with, args=(parent,), daemon=True).start()


def _die_with(parent: int) -> None:
    """Ask after the parent itself, since `os.getppid` keeps its value on Windows."""
    with suppress(psutil.NoSuchProcess):
        process = psutil.Process(parent)
        while process.is_running() and process.status() != psutil.STATUS_ZOMBIE:
            time.sleep(_PARENT_CHECK_SECONDS)
    os._exit(1)
