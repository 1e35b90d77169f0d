"""What takes a while: Solve, Tidy, Snap, and finding a least change for the baseline."""

import dataclasses
import time
from collections.abc import Generator, Sequence
from contextlib import closing
from threading import Event

from twostage._api.solve import prepare, request_for
from twostage._app.editor.draft import Draft
from twostage._app.editor.history import Baseline
from twostage._app.editor.solver import Solver
from twostage._block.model.growth import SNAP_GROWTH
from twostage._block.model.moves import moves_between, staying
from twostage._block.model.problem import Problem
from twostage._core.errors import InputError
from twostage._core.layout import Layout
from twostage._core.settings import Settings
from twostage._core.text import counted, figure
from twostage._runtime.runner import Request, with_room_made

LEAST_CHANGE = "the least change from "

_TOUCH_UP_SECONDS = 1.0
_SEARCH_SECONDS = 5.0  # for Tidy's search, if the cone programs fail
_SNAP_SECONDS = 20.0
_LEAST_CHANGE_RUNS = 4


def repeatable(settings: Settings) -> Settings:
    """For a least change. With runs and no time limit, the same input gives the same baseline."""
    return dataclasses.replace(settings, runs=_LEAST_CHANGE_RUNS, time_limit=None)


class Task:
    """One that is under way.

    Attributes
    ----------
    before
        The draft that it starts from.
    notice
        What there is to say meanwhile, and at the end why nothing was found.
    improvements
        How many layouts it has put on the page.
    """

    name: str

    def __init__(self, before: Draft, settings: Settings, solver: Solver) -> None:
        self.before, self.settings, self._solver = before, settings, solver
        self.began, self.stop = time.monotonic(), Event()
        self.notice, self.improvements = "", 0

    def layouts(self) -> Generator[Layout]:
        """Each is legal, and takes the place of the one before."""
        raise NotImplementedError

    def outcome(self, after: Draft) -> str:
        """A sentence on what it has done, if it has put a layout on the page."""
        raise NotImplementedError

    def words(self, after: Draft) -> str:
        if self.improvements:
            return self.outcome(after)
        if self.stop.is_set():
            return "Stopped."
        limited = self.settings.limits_moves
        if self.before.pins and self.notice.startswith("No legal"):
            # The solver takes pins for fixed departments, and so would blame the floor.
            pins, more = counted(len(self.before.pins), "pin"), "moves" if limited else "time"
            return (
                f"No legal plan was found with the {pins}. Unpin something, or allow more {more}."
            )
        return self.notice.partition("\n")[0] or "No better plan was found."

    def _solved(self, request: Request) -> Generator[Layout]:
        with closing(self._solver.solve(request, self.stop)) as reports:
            for kind, value in reports:
                self.notice = "" if kind == "layout" else value
                if kind == "layout":
                    yield value


class Solve(Task):
    """With ``max_moves`` in the settings, all but so many stay where the baseline has them."""

    name = "Solve"

    def __init__(
        self, before: Draft, settings: Settings, solver: Solver, baseline: Baseline | None
    ) -> None:
        super().__init__(before, settings, solver)
        self._problem, self._today = before.pinned_problem(), None
        if settings.max_moves is None:
            request = request_for(self._problem, settings)
            self._request = dataclasses.replace(request, start=before.layout or None)
            return
        if not baseline:
            raise InputError("a limit on moves needs a baseline: keep a variant, and make it one")
        self._today = baseline.existing
        self._request = prepare(self._problem, settings, baseline=self._today)
        if self._request.check(before.layout).legal:
            self._request = dataclasses.replace(self._request, start=before.layout)

    def layouts(self) -> Generator[Layout]:
        request = self._request
        if self._today:
            if (
                request.start not in (None, self.before.layout)
                and request.check(request.start).legal
            ):
                yield request.start
            yield from self._solved(request)
            return
        best = request.start
        for best in self._touched_up(request.start):
            yield best
        for best in self._solved(dataclasses.replace(request, start=best)):  # noqa: B020
            yield best
        if self.before.pins:  # the search seldom finds a swap between pins on a full floor
            yield from self._touched_up(best)

    def _touched_up(self, layout: Layout | None) -> Generator[Layout]:
        from twostage._block.search.tidy.touch_up import touched_up

        if layout and not self.stop.is_set():
            deadline = time.time() + _TOUCH_UP_SECONDS
            yield from touched_up(self._problem, layout, deadline, swaps=bool(self.before.pins))

    def outcome(self, after: Draft) -> str:
        old, new = self.before.evaluation, after.evaluation
        words = "Stopped" if self.stop.is_set() else "Solved"
        if self._today:
            moves = len(moves_between(after.problem, self._today, after.layout))
            return f"{words}: {counted(moves, 'move')} from the baseline."
        if old.legal and old.cost:
            return f"{words}: {1 - new.cost / old.cost:.1%} less travel than before."
        return f"{words}, at a cost of {figure(new.cost)}."


class Tidy(Task):
    name = "Tidy"

    def __init__(
        self,
        before: Draft,
        settings: Settings,
        solver: Solver,
        earlier: Sequence[Draft],
        forced: bool,
    ) -> None:
        from twostage._app.editor.tidying import Tidying

        super().__init__(before, settings, solver)
        self._tidying = Tidying(before, earlier, forced)

    def layouts(self) -> Generator[Layout]:
        yield self._tidying.best(self._search_nearby)

    def _search_nearby(self) -> Generator[Layout]:
        from twostage._block.search.tidy.nearest import tethered

        problem: Problem = self._tidying.problem
        nearby = problem if problem.aisle_width else tethered(problem, self.before.layout)
        request = request_for(
            nearby, dataclasses.replace(self.settings, time_limit=_SEARCH_SECONDS)
        )
        self.notice = "Small moves are not enough. Searching for a legal plan nearby…"
        yield from self._solved(dataclasses.replace(request, start=self.before.layout))

    def outcome(self, after: Draft) -> str:
        return self._tidying.outcome(after)


class LeastChange(Task):
    """Gives a baseline that lacks new departments the fewest moves that make room for them."""

    name = "Completing the baseline"
    found: Baseline | None = None

    def __init__(
        self, before: Draft, settings: Settings, solver: Solver, baseline: Baseline
    ) -> None:
        super().__init__(before, settings, solver)
        self._baseline = baseline
        problem = before.scored.checked()
        self._request = prepare(problem, repeatable(settings), baseline=baseline.existing)

    def layouts(self) -> Generator[Layout]:
        self.notice = "Placing the new departments in the baseline…"
        if not (least := with_room_made(self._request).baseline):
            raise InputError("no way was found to make room for the new departments")
        name = LEAST_CHANGE * (not self._baseline.today) + self._baseline.name
        self.found = Baseline(name, least.layout, today=self._request.today)
        self.notice = f"The saving is measured against {name}."
        yield from ()


class Snap(Task):
    """It leaves what is pinned; and with `today`, what stands as it does there."""

    name = "Snap"

    def __init__(
        self, before: Draft, settings: Settings, solver: Solver, today: Layout | None
    ) -> None:
        if before.problem.growth is None:
            before = before.replace(problem=before.problem.changed(growth=SNAP_GROWTH))
        super().__init__(before, settings, solver)
        self._problem = before.scored.checked()
        if violations := before.evaluation.violations:
            raise InputError(f"only a legal plan can be snapped, but {violations[0]}: press Tidy")
        self._held = staying(self._problem, before.layout, today) | before.pins

    def layouts(self) -> Generator[Layout]:
        from twostage._block.search.snap.run import snapped

        layout, deadline = self.before.layout, time.time() + _SNAP_SECONDS
        found = snapped(self._problem, layout, self.settings.snap or 1, self._held, deadline)
        if found is layout:
            self.notice = "There is nothing to snap, or no room for it. The plan is as it was."
        else:
            yield found

    def outcome(self, after: Draft) -> str:
        from twostage._block.search.snap.run import share_on_grid

        free = [p for p in after.layout if p.name not in self._held]
        share, old = share_on_grid(free, self.settings.snap or 1), self.before.evaluation.cost
        return (
            f"Snapped: {share:.0%} of the coordinates and sides are on the grid, for "
            f"{after.evaluation.cost / old - 1 if old else 0:+z.1%} in travel. "
            f"Areas may be up to {after.problem.growth or 0:.0%} larger than listed."
        )
