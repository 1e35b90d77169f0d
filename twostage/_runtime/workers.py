"""Where a run is carried out: in this process, in local processes, or on an executor."""

import functools
import gc
import multiprocessing
import os
import signal
import sys
import threading
import time
import warnings
from collections.abc import Callable, Iterator
from concurrent.futures import BrokenExecutor, Executor, Future
from contextlib import AbstractContextManager, suppress
from typing import Any

import loky
from threadpoolctl import ThreadpoolController

from twostage._core.errors import LayoutWarning
from twostage._runtime.stopping import forget_stop

Task = Callable[[], Any]

_IDLE_SECONDS = 300  # a worker that has had no task for so long ends

_is_worker = False
_waiting: list[tuple[tuple[Any, ...], loky.ProcessPoolExecutor]] = []
if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_waiting.clear)


def worker_count(workers: int | None = None, executor: Executor | None = None) -> int:
    """How many runs go on at once: as asked, or as many as the executor or this machine takes."""
    if executor is not None:
        if client := getattr(executor, "_client", None):  # Dask
            return workers or max(sum(client.nthreads().values()), 1)
        return workers or getattr(executor, "_max_workers", None) or loky.cpu_count()
    if _is_worker or multiprocessing.current_process().daemon:
        return 1
    return workers or loky.cpu_count()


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


def _carry_out(task: Task) -> Any:
    one_blas_thread()
    return task()


class InProcess:
    """Carries out each task as it is submitted."""

    def submit(self, task: Task) -> Future[Any]:
        future: Future[Any] = Future()
        try:
            future.set_result(_carry_out(task))
        except Exception as error:
            future.set_exception(error)
        return future

    def close(self) -> None:
        pass


class Processes:
    """Local workers, started as needed. Each is a pool of its own, so that it dies alone.

    With `keep`, idle workers wait for the next solve, and those of an earlier solve are used.
    """

    def __init__(self, keep: bool = True) -> None:
        self._keep, self._state = keep, _inherited_state()
        self._latest: dict[loky.ProcessPoolExecutor, Future[Any]] = {}

    def submit(self, task: Task) -> Future[Any]:
        for pool in self._idle():
            try:
                return self._submit_to(pool, task)
            except BrokenExecutor:
                self._latest.pop(pool, None)
                pool.shutdown()
        # A fork inherits the imports and the compiled kernels, but is safe on Linux only.
        context = multiprocessing.get_context("fork") if sys.platform == "linux" else None
        pool = loky.ProcessPoolExecutor(
            1,
            context=context,
            timeout=_IDLE_SECONDS,
            initializer=_become_worker,
            initargs=(os.getpid(),),
        )
        return self._submit_to(pool, task)

    def _idle(self) -> Iterator[loky.ProcessPoolExecutor]:
        yield from [pool for pool, future in self._latest.items() if future.done()]
        with suppress(IndexError):  # none is left, perhaps taken by another thread
            while self._keep:
                state, pool = _waiting.pop()
                if state == self._state:
                    yield pool
                else:
                    pool.shutdown(kill_workers=True)

    def _submit_to(self, pool: loky.ProcessPoolExecutor, task: Task) -> Future[Any]:
        self._latest[pool] = future = pool.submit(_carry_out, task)
        return future

    def close(self) -> None:
        """End the workers that are still at a task."""
        for pool, future in self._latest.items():
            if self._keep and future.done():
                _waiting.append((self._state, pool))
            else:
                pool.shutdown(kill_workers=True)
        self._latest.clear()


def _inherited_state() -> tuple[Any, ...]:
    """What a worker takes over from this process. One that started under another is not reused."""
    own = [name for name in list(sys.modules) if name.startswith("twostage.")]
    return os.getpid(), sys.platform, tuple(sys.path), len(own)


def dismiss_workers() -> None:
    """End the idle workers of earlier solves."""
    with suppress(IndexError):
        while True:
            _waiting.pop()[1].shutdown(kill_workers=True)


def _become_worker(parent: int) -> None:
    global _is_worker
    _is_worker = True
    forget_stop()
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is the parent's business
    signal.signal(signal.SIGTERM, signal.SIG_DFL)
    gc.freeze()  # a collection would otherwise copy every page shared with the parent
    threading.Thread(target=_die_with, args=(parent,), daemon=True).start()


def _die_with(parent: int) -> None:
    while os.getppid() == parent:
        time.sleep(0.2)
    os._exit(1)


class Borrowed:
    """The user's executor, which stays open. If it breaks, local processes take over."""

    def __init__(self, executor: Executor) -> None:
        self._executor: Executor | None = executor
        self._instead = Processes()

    def submit(self, task: Task) -> Future[Any]:
        if self._executor is not None:
            try:
                return self._executor.submit(_carry_out, task)
            except Exception as error:
                self._executor = None
                text = f"the executor takes no more runs ({error}); going on locally"
                warnings.warn(text, LayoutWarning, stacklevel=2)
        return self._instead.submit(task)

    def close(self) -> None:
        self._instead.close()
