"""What a method is handed, and what it hands back."""

import logging
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from concurrent.futures import Executor, Future
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Any

from twostage._core.circles import Circles
from twostage._core.evaluation import Evaluation
from twostage._core.layout import Layout
from twostage._core.result import Scored

log = logging.getLogger("twostage")


@dataclass
class Findings:
    """What a method knows besides its best layout. It fills this in as it goes.

    Attributes
    ----------
    bound
        A proven bound on the objective. The status is ``optimal`` when the best layout meets it.
    infeasible
        It is proven that no legal layout exists.
    baseline
        What the saving is measured against, which may have to be searched for.
    if_none
        Measures that are only reported if no layout is found.
    """

    bound: float | None = None
    infeasible: bool = False
    message: str = ""
    runs: int = 0
    alternatives: Sequence[Scored] = ()
    circles: Circles | None = None
    baseline: Scored | None = None
    measures: Mapping[str, Any] = field(default_factory=dict)
    if_none: Mapping[str, Any] = field(default_factory=dict)


class Job:
    """One solve in progress: its clock, and the best checked layout so far.

    `offer` is the only way for a layout to reach the user. A method offers each good layout as
    soon as it has it, so that Ctrl-C and checkpoints keep it.
    """

    def __init__(
        self,
        check: Callable[[Layout], Evaluation],
        seconds: float,
        *,
        maximise: bool = False,
        start: Layout | None = None,
        baseline: Layout | None = None,
        executor: Executor | None = None,
        began: float | None = None,
        on_best: Callable[["Job"], None] = lambda job: None,
    ) -> None:
        self.check = lru_cache(maxsize=1)(check)  # a method often checks what it then offers
        self.seconds, self.maximise = seconds, maximise
        self.start, self.baseline = start, baseline
        self.executor, self.on_best = executor, on_best
        self.began = time.time() if began is None else began
        self.best: Scored | None = None
        self.history: list[tuple[float, float]] = []
        self.findings = Findings()
        self._paused_at: float | None = None
        self._paused = 0.0
        self._parts: Sequence[Future[Any]] = ()

    @property
    def deadline(self) -> float:
        """When to stop, by `time.time`, which other processes share; may be infinite."""
        return self.began + self.seconds

    def elapsed(self) -> float:
        return max((self._paused_at or time.time()) - self.began, 0.0)

    def remaining(self) -> float:
        return max(self.seconds - self.elapsed(), 0.0)

    def grant(self, seconds: float) -> None:
        """Extend the limit, if a slow start has left less than this."""
        self.seconds = max(self.seconds, self.elapsed() + seconds)

    @contextmanager
    def uncounted(self, parts: Sequence[Future[Any]] = ()) -> Iterator[None]:
        """Stop the clock for compilation, of which these `parts` go on in other processes."""
        self._paused_at = paused_at = time.time()
        self._parts = parts
        try:
            yield
        finally:
            self.began += (seconds := time.time() - paused_at)
            self._paused_at, self._paused = None, self._paused + seconds

    def count(self, seconds: float) -> None:
        """Count some time of a pause after all."""
        self.began -= seconds

    def compiling(self) -> tuple[int, int, float] | None:
        """While the clock is stopped: the parts done, all parts, and the seconds so far."""
        done, since = sum(part.done() for part in self._parts), self._paused_at
        parts = max(len(self._parts), 1)
        return (done, parts, self._paused + time.time() - since) if since else None

    def offer(self, layout: Layout) -> bool:
        """Check a layout, keep it if it is legal and the best so far, and say whether it was."""
        verdict = self.check(layout)
        if not verdict.legal:
            log.debug("layout refused: %s", verdict.violations[0])
            return False
        sign = -1 if self.maximise else 1
        if self.best and sign * verdict.cost >= sign * self.best.cost:
            return False
        self.best = Scored(layout, verdict.cost)
        self.history.append((self.elapsed(), verdict.cost))
        self.on_best(self)
        return True

    def take(self, layout: Layout) -> None:
        """Offer a layout from another search, after this job's own has ended."""
        if self.offer(layout) and self.best:
            found = self.findings
            found.circles = None
            found.alternatives = [self.best, *found.alternatives[1:]] if found.alternatives else []

    def aside(
        self,
        check: Callable[[Layout], Evaluation],
        seconds: float,
        start: Layout | None,
        baseline: Layout | None = None,
    ) -> "Job":
        """The next seconds, for a search on another question. Only the pauses pass through."""
        return _Aside(self, check, seconds, start, baseline)


class _Aside(Job):
    def __init__(
        self,
        job: Job,
        check: Callable[[Layout], Evaluation],
        seconds: float,
        start: Layout | None,
        baseline: Layout | None,
    ) -> None:
        super().__init__(check, seconds, start=start, baseline=baseline, executor=job.executor)
        self._whole = job

    @contextmanager
    def uncounted(self, parts: Sequence[Future[Any]] = ()) -> Iterator[None]:
        with self._whole.uncounted(parts), super().uncounted(parts):
            yield

    def count(self, seconds: float) -> None:
        self._whole.count(seconds)
        super().count(seconds)


class PartOfJob(_Aside):
    """The next seconds of a job, for another method. Layouts, findings and pauses pass through."""

    def __init__(self, job: Job, seconds: float) -> None:
        super().__init__(job, job.check, seconds, job.start, job.baseline)
        self.best, self.findings = job.best, job.findings

    def offer(self, layout: Layout) -> bool:
        self._whole.offer(layout)
        return super().offer(layout)
