"""What takes a while: Solve and Tidy, which yield layouts, and Save."""

import dataclasses
import time
from collections.abc import Collection, Generator
from contextlib import closing
from dataclasses import dataclass, field
from pathlib import Path
from threading import Event

from twostage._api.solve import prepare, request_for
from twostage._app.editor.draft import Draft
from twostage._app.editor.history import Baseline
from twostage._app.editor.solver import Solver
from twostage._app.editor.view import cost_of
from twostage._block.model.checker import check
from twostage._block.model.problem import Problem
from twostage._core.errors import InputError
from twostage._core.layout import Layout
from twostage._core.result import Scored
from twostage._core.settings import Settings
from twostage._core.text import figure, shortened
from twostage._io.files import fresh_folder
from twostage._runtime.job import Job
from twostage._runtime.runner import Request, final_result

_TIDY_SECONDS = 6.0  # for the cone programs; most tidying ends far sooner
_TOUCH_UP_SECONDS = 1.0
_SEARCH_SECONDS = 5.0  # for the search, if they fail


@dataclass
class Task:
    """A Solve or a Tidy under way.

    Attributes
    ----------
    before
        The draft that it started from.
    request
        That draft for the solvers, with its pinned departments fixed.
    earlier
        The layouts of the last few steps.
    notice
        What there is to say meanwhile, and at the end why nothing was found.
    improvements
        How many layouts it has put on the page.
    """

    name: str
    before: Draft
    request: Request
    earlier: Collection[Layout] = ()
    began: float = field(default_factory=time.monotonic)
    stop: Event = field(default_factory=Event)
    notice: str = ""
    improvements: int = 0

    @classmethod
    def of(
        cls, name: str, draft: Draft, settings: Settings, earlier: Collection[Layout] = ()
    ) -> "Task":
        request = request_for(draft.pinned_problem(), settings)
        return cls(name, draft, dataclasses.replace(request, start=draft.layout or None), earlier)

    def layouts(self, solver: Solver) -> Generator[Layout]:
        """Each is legal, and better than the one before."""
        return self._tidied(solver) if self.name == "Tidy" else self._improved(solver)

    def _improved(self, solver: Solver) -> Generator[Layout]:
        from twostage._block.search.tidy.touch_up import touched_up

        request, deadline = self.request, time.time() + _TOUCH_UP_SECONDS
        if request.start and (layout := touched_up(self._problem, request.start, deadline)):
            request = dataclasses.replace(request, start=layout)
            yield layout
        yield from self._solved(solver, request)

    @property
    def _problem(self) -> Problem:
        assert isinstance(self.request.problem, Problem)
        return self.request.problem

    def _solved(self, solver: Solver, request: Request) -> Generator[Layout]:
        with closing(solver.solve(request, self.stop)) as reports:
            for kind, value in reports:
                self.notice = "" if kind == "layout" else value
                if kind == "layout":
                    yield value

    def _tidied(self, solver: Solver) -> Generator[Layout]:
        """By the cone programs alone, or else arranged like an earlier or a searched layout."""
        from twostage._block.search.tidy.nearest import distance_moved, tidy

        problem, rough = self._problem, self.before.layout

        def tidied(guide: Layout | None = None) -> Layout | None:
            return tidy(problem, rough, time.time() + _TIDY_SECONDS, guide)

        def moved(layout: Layout) -> float:
            """Squares prefer several small moves to taking back what the user has just done."""
            return distance_moved(layout, rough, 2)

        layout = tidied()
        guides = [earlier for earlier in self.earlier if check(problem, earlier).legal]
        if layout is None:
            self.notice = "Small moves are not enough. Searching for a legal plan nearby…"
            guides += self._solved(solver, self._search_nearby(problem))
        guide = min(guides, key=moved, default=None)
        if guide and not self.stop.is_set() and (layout is None or moved(guide) < moved(layout)):
            layout = tidied(guide)
        if layout:
            yield layout

    def _search_nearby(self, problem: Problem) -> Request:
        from twostage._block.search.tidy.nearest import tethered

        settings = dataclasses.replace(self.request.settings, time_limit=_SEARCH_SECONDS)
        nearby = problem if problem.aisle_width else tethered(problem, self.before.layout)
        return dataclasses.replace(self.request, problem=nearby, settings=settings)

    def outcome(self, after: Draft) -> str:
        """A sentence on what it has done."""
        if not self.improvements:
            if self.stop.is_set():
                return "Stopped."
            if self.before.evaluation.legal:
                return "No better plan was found."
            return self.notice or "No legal plan was found. Unpin something, or allow more time."
        if self.name == "Tidy":
            return _moves(self.before, after)
        old, new = self.before.evaluation, after.evaluation
        words = "Stopped" if self.stop.is_set() else "Solved"
        if old.legal and old.cost:
            return f"{words}: {1 - new.cost / old.cost:.1%} less travel than before."
        return f"{words}, at a cost of {figure(new.cost)}."


def _moves(before: Draft, after: Draft) -> str:
    shifts = {
        p.name: abs(p.centre[0] - q.centre[0]) + abs(p.centre[1] - q.centre[1])
        for p in after.layout
        if p != (q := before.layout[p.name])
    }
    name = max(shifts, key=shifts.__getitem__)
    furthest = f"{shortened(name, 40)!r} by {figure(shifts[name], 2)}"
    if len(shifts) == 1:
        return f"Tidy moved {furthest}."
    return f"Tidy moved {len(shifts)} departments, at the most {furthest}."


def save_draft(draft: Draft, baseline: Baseline | None, settings: Settings) -> Path:
    """Write a legal draft's result into a new folder, and return that."""
    from twostage._api.save import save

    if not len(draft.layout):
        raise InputError("there is no plan to save yet")
    if violations := draft.evaluation.violations:
        raise InputError(f"only a legal plan can be saved, but {violations[0]}: press Tidy")
    reported = baseline and baseline.chosen and cost_of(draft.problem, baseline.layout)
    given = (baseline.today or baseline.layout) if baseline and reported else None
    request = prepare(draft.problem, settings, baseline=given)
    if baseline and request.today:
        least = Scored(baseline.layout, check(draft.problem, baseline.layout).cost)
        request = dataclasses.replace(request, baseline=least)
    job = Job(request.check, 0, start=draft.layout)
    job.offer(draft.layout)
    result = dataclasses.replace(
        final_result(request, job), seconds=0, history=(), message="Arranged in the editor."
    )
    save(result, folder := fresh_folder(draft.problem.name))
    return folder
