"""The least change: the new departments placed well, with as few other moves as make room.

It is sought before the method runs, by short searches under one limit on moves after another.
"""

import warnings
from functools import partial

from twostage._block.cone.exact import exact_layout
from twostage._block.methods.auto import solve_within_limit
from twostage._block.model.checker import check, check_within_limit
from twostage._block.model.home import limited_instance
from twostage._block.model.moves import moves_between
from twostage._block.model.problem import Problem
from twostage._block.model.renewal import added, is_renewed, roughly_whole
from twostage._core.errors import LayoutWarning
from twostage._core.layout import Layout
from twostage._core.result import Scored
from twostage._core.settings import Settings
from twostage._runtime.job import Job

_FIRST_RUNS, _FURTHER_RUNS = 3, 20  # under each limit: to find any room, and to do better
_FIRST_SHARE = 0.4  # of the time that is left, the most for the first runs under one limit
_SHARE = 0.4  # of the whole time, after which there are no further runs
_ALONE = 2  # up to this limit the first runs stay in this process, which workers would delay
_CUT_SHORT = (
    "the search for the least change was cut short, so fewer moves may make room; raise the time "
    "limit before you rely on the saving"
)


def make_room(problem: Problem, settings: Settings, job: Job) -> None:
    """Find the baseline and complete the start, where departments have come or gone."""
    today, found, budget = job.baseline, job.findings, settings.move_budget
    if today and is_renewed(problem, today):
        ladder = _Ladder(problem, today, settings, job)
        if not found.baseline and any(map(ladder.find_room, dict.fromkeys([budget, None]))):
            ladder.lessen()
        least = found.baseline and found.baseline.layout
        goes_on = job.start == today or (settings.limits_moves and not job.start)
        job.start = least if goes_on and least and job.check(least).legal else job.start
    if job.start and is_renewed(problem, job.start):
        ladder = _Ladder(problem, job.start, settings, job)
        ladder.find_room(None)
        job.start = ladder.best.layout if ladder.best else roughly_whole(problem, job.start)
    if job.start:
        job.offer(job.start)


class _Ladder:
    """Searches from one layout under several limits. `best` has the fewest moves so far."""

    def __init__(self, problem: Problem, today: Layout, settings: Settings, job: Job) -> None:
        self._problem, self._today, self._job = problem, today, job
        self._seed, self._workers = settings.seed, settings.workers
        self._further = min(2 * (settings.runs or _FURTHER_RUNS) + 2, _FURTHER_RUNS)
        self._until = job.elapsed() + _SHARE * job.remaining()
        self.best: Scored | None = None
        self.budget: float | None = None

    @property
    def _moves(self) -> int:
        assert self.best
        return len(moves_between(self._problem, self._today, self.best.layout))

    def find_room(self, budget: float | None) -> bool:
        """Try no move, then one, and double the limit until a layout is legal."""
        problem, most, self.budget = self._problem, 0, budget
        existing = len(problem.departments) - len(added(problem, self._today))
        while not self._search(most, _FIRST_RUNS, _FIRST_SHARE * self._job.remaining()):
            if most == existing or not self._job.remaining():
                return False
            most = min(max(2 * most, 1), existing)
        return True

    def lessen(self) -> None:
        """Try harder for one move less each time, and then for the least travel."""
        job = self._job
        while self._moves and self._search(
            self._moves - 1, _FIRST_RUNS, _FIRST_SHARE * job.remaining()
        ):
            pass
        if self._moves and self._left() <= 0:
            warnings.warn(_CUT_SHORT, LayoutWarning, stacklevel=2)
        while self._moves and self._search(self._moves - 1, self._further, self._left() / 2):
            pass
        if self._moves or added(self._problem, self._today):
            self._search(self._moves, self._further, self._left(), self.best)

    def _left(self) -> float:
        return self._until - self._job.elapsed()

    def _search(self, most: int, runs: int, seconds: float, start: Scored | None = None) -> bool:
        problem, today, job = self._problem, self._today, self._job
        instance = limited_instance(problem, today, most, self.budget)
        assert instance.home
        if seconds <= 0 or instance.home.most < instance.home.misfit.sum():
            return False
        verdict = partial(check_within_limit, problem, today, most, self.budget)
        own = job.aside(verdict, seconds, start=start and start.layout, baseline=today)
        own.on_best = self._take
        if start:
            own.offer(start.layout)
        workers = 1 if not self.best and most <= _ALONE else self._workers
        settings = Settings(seed=self._seed + job.findings.runs, workers=workers, runs=runs)
        solve_within_limit(problem, instance, settings, own)
        job.findings.runs += own.findings.runs
        if own.best:
            layout = exact_layout(problem, own.best.layout, today) or own.best.layout
            layout = layout if verdict(layout).legal else own.best.layout
            own.best = Scored(layout, check(problem, layout).cost)
            self._take(own)
        return bool(own.best)

    def _take(self, search: Job) -> None:
        """Each improvement at once, so that a checkpoint or Ctrl-C has it."""
        assert search.best
        self.best = search.best
        if self._today is self._job.baseline:
            self._job.findings.baseline = self.best
        self._job.offer(self.best.layout)
