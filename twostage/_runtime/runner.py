"""The runner, through which every solve goes: from a request to a result."""

import dataclasses
import math
import threading
import time
import warnings
from collections.abc import Callable, Iterator, Mapping, Sequence
from concurrent.futures import Executor, ThreadPoolExecutor
from contextlib import nullcontext, suppress
from functools import partial
from pkgutil import resolve_name
from queue import SimpleQueue

from twostage._core.errors import LayoutWarning
from twostage._core.evaluation import Evaluation
from twostage._core.kind import Kind
from twostage._core.layout import Layout
from twostage._core.problem import AnyProblem
from twostage._core.result import Result, Scored, Status
from twostage._core.settings import Settings
from twostage._runtime.collector import fewer_collections
from twostage._runtime.finish import discard_false_bound, explain_losses, gap_to_bound, make_exact
from twostage._runtime.job import Job
from twostage._runtime.progress import progress_bar
from twostage._runtime.stopping import stoppable
from twostage._runtime.tasks import noting_losses
from twostage._runtime.workers import dismiss_workers


@dataclasses.dataclass(frozen=True)
class Request:
    """A solve whose input has all been read and checked. That has `spent` some of its time.

    Where departments have come or gone, `today` is the layout that was given as the baseline, and
    `baseline` is yet to be found. `renewal` has their names as measures.
    """

    kind: Kind
    problem: AnyProblem
    settings: Settings
    method: str
    start: Layout | None = None
    baseline: Scored | None = None
    spent: float = 0.0
    today: Layout | None = None
    renewal: Mapping[str, Sequence[str]] = dataclasses.field(default_factory=dict)

    def check(self, layout: Layout) -> Evaluation:
        return self.kind.check(self.problem, layout, self.method)


class Runner:
    """One solve, which can be followed and stopped from any thread.

    The time limit counts from `began` and keeps `reserve` seconds back, but however slow the
    start was, the method gets a third of it.
    """

    def __init__(
        self,
        request: Request,
        *,
        executor: Executor | None = None,
        progress: bool = False,
        began: float | None = None,
        reserve: float = 0.0,
    ) -> None:
        self._request, self._progress, self._reserve = request, progress, reserve
        self._listeners: list[Callable[[Callable[[], Result]], None]] = []
        self._stop = threading.Event()
        self._job = Job(
            request.check,
            request.settings.seconds,
            maximise=request.method in request.kind.maximised,
            start=request.start,
            baseline=request.today or (request.baseline.layout if request.baseline else None),
            executor=executor,
            began=began or time.time() - request.spent,
            on_best=self._announce,
        )
        self._job.findings.baseline = request.baseline

    def subscribe(self, listener: Callable[[Callable[[], Result]], None]) -> None:
        """At each improvement, call `listener` with a function that builds the result so far."""
        self._listeners.append(listener)

    def stop(self) -> None:
        """End the solve soon, as Ctrl-C would: with the best layout so far."""
        self._stop.set()

    def run(self) -> Result:
        """Solve in this thread."""
        request, job = self._request, self._job
        if callable(request.settings.first):  # a worker may hold an older version of its module
            dismiss_workers()
        bar = progress_bar(job, request.settings.runs) if self._progress else nullcontext()
        losses: list[str] = []
        try:
            with bar, stoppable(self._stop), noting_losses(losses), fewer_collections():
                if request.start is not None:
                    job.offer(request.start)
                resolve_name(request.kind.methods[request.method])  # imports are part of the start
                size = len(getattr(request.problem, "departments", ()))
                job.seconds -= self._reserve + request.settings.snap_seconds(size)
                job.grant(request.settings.seconds / 3)
                _make_room(request, job)
                request.kind.run(request.method, request.problem, request.settings, job)
        except KeyboardInterrupt:
            return dataclasses.replace(final_result(request, job), interrupted=True)
        explain_losses(job, losses)
        if (path := request.settings.write_model) and "model" not in job.findings.measures:
            text = f"{path} was not written: the problem was settled without a model"
            warnings.warn(text, LayoutWarning, stacklevel=3)
        return final_result(request, job)

    def stream(self) -> Iterator[Result]:
        """Solve in another thread; yield each improvement, then the final result.

        Closing the iterator stops the solve.
        """
        improvements: SimpleQueue[Result | None] = SimpleQueue()
        self.subscribe(lambda snapshot: improvements.put(snapshot()))
        with ThreadPoolExecutor(1) as thread:
            final = thread.submit(self.run)
            final.add_done_callback(lambda _: improvements.put(None))
            try:
                yield from iter(improvements.get, None)
            finally:
                self.stop()
        yield final.result()

    def _announce(self, job: Job) -> None:
        for listener in self._listeners:
            listener(partial(result_of, self._request, job))


def _make_room(request: Request, job: Job) -> None:
    if request.renewal and request.kind.make_room:
        resolve_name(request.kind.make_room)(request.problem, request.settings, job)


def with_room_made(request: Request) -> Request:
    """With its baseline and start complete, for a command that needs them before it solves."""
    job = Job(request.check, request.settings.seconds, start=request.start, baseline=request.today)
    job.findings.baseline = request.baseline
    _make_room(request, job)
    return dataclasses.replace(request, start=job.start, baseline=job.findings.baseline)


def final_result(request: Request, job: Job) -> Result:
    """The result of a job that has ended, with exact layouts and no bound that they beat."""
    if request.kind.exact:
        with suppress(KeyboardInterrupt):  # the layouts are legal as they stand
            exact, given = resolve_name(request.kind.exact), job.baseline or job.start
            make_exact(job, partial(exact, request.problem, given=given))
    if request.kind.snap and request.settings.snap:
        with suppress(KeyboardInterrupt):
            resolve_name(request.kind.snap)(request.problem, request.settings, job)
    discard_false_bound(job)
    return result_of(request, job)


def result_of(request: Request, job: Job) -> Result:
    """The result that a job has reached so far."""
    found, best, bound = job.findings, job.best, job.findings.bound
    if best is None:
        status = Status.INFEASIBLE if found.infeasible else Status.NOT_FOUND
    elif bound is None:
        status = Status.FEASIBLE
    else:
        gap = gap_to_bound(job)
        status = Status.FEASIBLE if gap else Status.OPTIMAL
        bound = None if gap < 0 else (max if job.maximise else min)(bound, best.cost)
    result = Result(
        problem=request.problem,
        status=status,
        layout=best.layout if best else None,
        cost=best.cost if best else math.inf,
        lower_bound=None if job.maximise else bound,
        upper_bound=bound if job.maximise else None,
        method=request.method,
        seed=request.settings.seed,
        seconds=job.elapsed(),
        runs=found.runs,
        message=found.message,
        settings=request.settings.changed(),
        measures={
            **(request.check(best.layout).measures if best else found.if_none),
            **request.renewal,
            **found.measures,
        },
        history=job.history,
        alternatives=found.alternatives,
        baseline=found.baseline or request.baseline,
        today=request.today,
        circles=found.circles,
    )
    return request.kind.describe(result) if request.kind.describe else result
