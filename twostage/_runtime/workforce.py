"""Where runs are carried out: on an executor, else in local processes, else in this process."""

import math
import time
import traceback
import warnings
from collections import deque
from collections.abc import Callable
from concurrent.futures import FIRST_COMPLETED, Executor, Future, wait
from typing import Any, NamedTuple

from twostage._core.errors import InputError, LayoutWarning
from twostage._runtime.borrowed import Borrowed
from twostage._runtime.stopping import heed_stop
from twostage._runtime.workers import Processes, one_blas_thread, worker_count

Task = Callable[[], Any]

GRACE_SECONDS = 0.4
"""How long after the deadline a run may still hand in its outcome."""

_GLANCE_SECONDS = 0.1  # a stop does not end a wait, nor does Ctrl-C on every platform
_TRIAL_RUNS = 3  # a place is given up if its first runs all fail
_DEATHS = ("TerminatedWorkerError", "KilledWorker")  # loky's and Dask's, by name


class Failure(NamedTuple):
    """The outcome of a task that raised an error or killed its worker."""

    cause: str
    details: str = ""


class Workforce:
    """The tasks that are waiting or running, and the places that can carry them out.

    When a place fails, its tasks move to the next with a warning. The last is this process,
    which under a time limit also works while the first local worker is starting.
    """

    def __init__(self, workers: int | None, executor: Executor | None, deadline: float) -> None:
        self._places: list[Borrowed | Processes] = [Borrowed(executor, workers)] if executor else []
        local = worker_count(workers)
        if (local := min(local, worker_count()) if executor else local) > 1:
            self._places.append(Processes(local))
        self._waiting: deque[tuple[int, Task]] = deque()
        self._running: dict[Future[Any], tuple[int, Task]] = {}
        self._deadline, now = deadline, time.time()
        self._help_from = math.inf
        if deadline < math.inf:  # forked or kept workers are ready before this
            self._help_from = now + min(_GLANCE_SECONDS, (deadline - now) / 4)
        self._failures, self._succeeded = 0, False

    @property
    def size(self) -> int:
        """How many tasks run at once."""
        return self._places[0].size if self._places else 1

    @property
    def unfinished(self) -> list[int]:
        return [index for index, _ in (*self._waiting, *self._running.values())]

    def add(self, index: int, task: Task) -> None:
        self._waiting.append((index, task))

    def dispatch(self) -> None:
        """Give waiting tasks to the workers that are free."""
        while self._places:
            try:
                return self._dispatch_to(self._places[0])
            except Exception as error:
                self._give_up(_cause(error))
        return None

    def next_outcome(self) -> tuple[int, Any] | None:
        """Wait or work until a task ends; None if no more will, by the deadline and its grace."""
        while True:
            heed_stop()
            self.dispatch()
            for future in [future for future in self._running if future.done()]:
                if finished := self._collect(future):
                    return finished
            now = time.time()
            can_start = bool(self._waiting) and now < self._deadline
            left = self._deadline + GRACE_SECONDS - now
            if not can_start and not (self._running and left > 0):
                return None
            if not self._running and (not self._places or now >= self._help_from):
                index, task = self._waiting.popleft()
                return index, _carry_out(task)
            if now < self._help_from:
                left = min(left, self._help_from - now)
            futures = [*self._running, *self._places[0].starting]
            wait(futures, min(left, _GLANCE_SECONDS), FIRST_COMPLETED)

    def close(self) -> None:
        for place in self._places:
            place.close()

    def _dispatch_to(self, place: Borrowed | Processes) -> None:
        place.check()
        while self._waiting and len(self._running) < place.size and time.time() < self._deadline:
            task = self._waiting[0][1]
            if (future := place.submit(_carry_out, task)) is None:
                place.prepare(len(self.unfinished), task)
                return
            self._running[future] = self._waiting.popleft()

    def _collect(self, future: Future[Any]) -> tuple[int, Any] | None:
        """A finished task's outcome; None if the place failed, and the task must run again."""
        if future not in self._running:
            return None
        if future.cancelled():
            self._give_up("a run was cancelled")
            return None
        if isinstance(error := future.exception(), InputError):
            raise error
        if error and type(error).__name__ not in _DEATHS:
            self._give_up(_cause(error))
            return None
        outcome = Failure(_cause(error)) if error else future.result()
        index, _ = self._running.pop(future)
        if not isinstance(outcome, Failure):
            self._succeeded = True
        elif not self._succeeded:
            self._failures += 1
            if self._failures == _TRIAL_RUNS:
                self._give_up(f"the first {_TRIAL_RUNS} runs failed: {outcome.cause}")
        return index, outcome

    def _give_up(self, cause: str) -> None:
        place = self._places.pop(0)
        place.close()
        self._waiting = deque(sorted([*self._running.values(), *self._waiting]))
        self._running.clear()
        self._failures, self._succeeded = 0, False
        where = "locally" if isinstance(place, Borrowed) else "in this process"
        text = f"cannot use {place.name} ({cause}); going on {where}"
        warnings.warn(text, LayoutWarning, stacklevel=2)


def _carry_out(task: Task) -> Any:
    """The task's own error is returned, so that one which is raised is the place's."""
    one_blas_thread()
    try:
        return task()
    except InputError:
        raise
    except Exception as error:
        return Failure(_cause(error), traceback.format_exc())


def _cause(error: BaseException) -> str:
    """One line on an error. Where loky has wrapped another, its traceback ends in the cause."""
    if type(error).__name__ in _DEATHS:
        return "its worker died"
    if isinstance(error, ConnectionError) and str(error):
        return str(error)
    if type(error.__cause__).__name__ == "_RemoteTraceback":
        return str(error.__cause__).strip('"\n ').splitlines()[-1]
    return f"{type(error).__name__}: {error}"
