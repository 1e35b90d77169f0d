"""The user's executor as a place for runs, and noticing when a Dask cluster is gone."""

import time
from collections.abc import Callable, Sequence
from concurrent.futures import Executor, Future
from contextlib import suppress
from typing import Any

import loky

SILENCE_SECONDS = 30.0
"""How long a Dask scheduler may give no answer, or have lost all its workers."""

_ASKING_SECONDS = 1.0  # between two questions to the scheduler


class Borrowed:
    """An executor that stays open, and takes `size` tasks at once: as asked, or all it can."""

    name = "the executor"
    starting: Sequence[Future[Any]] = ()

    def __init__(self, executor: Executor, workers: int | None = None) -> None:
        self._executor, self._futures = executor, list[Future[Any]]()
        client = getattr(executor, "_client", None)
        self._dask = _DaskWatch(client) if hasattr(client, "nthreads") else None
        capacity = self._dask.threads if self._dask else getattr(executor, "_max_workers", None)
        self.size: int = workers or (loky.cpu_count() if capacity is None else max(capacity, 1))

    def prepare(self, wanted: int, task: object) -> None:
        """The executor starts its own workers."""

    def submit(self, call: Callable[..., Any], task: object) -> Future[Any]:
        self._futures = [future for future in self._futures if not future.done()]
        self._futures.append(self._executor.submit(call, task))
        return self._futures[-1]

    def check(self) -> None:
        """Raise `ConnectionError` if the cluster is gone: its tasks would then never end."""
        if self._dask and (fault := self._dask.fault()):
            raise ConnectionError(fault)

    def close(self) -> None:
        """Cancel what is under way. A Dask client without its scheduler cannot."""
        if not (self._dask and self._dask.fault()):
            for future in self._futures:
                future.cancel()


class _DaskWatch:
    """Asks a scheduler for its threads now and then, without waiting for the answer."""

    def __init__(self, client: Any) -> None:
        self._client, self.threads = client, 0
        self._asked = self._answered = self._staffed = time.time()
        self._question: Future[Any] | None = None
        if client.status == "running":
            with suppress(Exception):  # `fault` will say why
                self.threads = sum(client.nthreads(callback_timeout=SILENCE_SECONDS).values())

    def fault(self) -> str | None:
        import asyncio  # slow to load, and only Dask needs it

        if self._client.status != "running":
            return "the connection to the Dask scheduler is lost"
        now = time.time()
        if self._question is None:
            if now > self._asked + _ASKING_SECONDS:
                loop, self._asked = self._client.loop.asyncio_loop, now
                self._question = asyncio.run_coroutine_threadsafe(self._ask(), loop)
        elif self._question.done():
            self._question = None
        elif now > self._asked + SILENCE_SECONDS:
            return f"the Dask scheduler has not answered for {SILENCE_SECONDS:g} s"
        if self._answered > self._staffed + SILENCE_SECONDS:
            return f"the Dask scheduler has had no workers for {SILENCE_SECONDS:g} s"
        return None

    async def _ask(self) -> None:
        threads = sum((await self._client.scheduler.ncores()).values())
        if threads or not self.threads:  # a cluster that never had workers may yet get some
            self._staffed = time.time()
        self.threads, self._answered = max(self.threads, threads), time.time()
