"""Tidy: a legal layout near the draft's that keeps what the user has just done, or why not."""

import math
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress

from twostage._app.editor.draft import Draft
from twostage._block.model.checker import check
from twostage._block.model.measured import broken
from twostage._block.model.moves import moves_between, staying
from twostage._block.search.tidy.nearest import distance_moved, tidy
from twostage._core.errors import InputError
from twostage._core.layout import Layout, Placement
from twostage._core.text import figure, listed, shortened

_SECONDS = 3.0  # for each way of tidying; most end far sooner
_TRAVEL_PRICE = 20.0  # in mean sides of movement: 5% more travel weighs as much as one of those
_NOTICEABLE = 0.05  # a rise in travel that is worth a word


class Tidying:
    """`earlier` are the drafts of the last few steps, the latest first.

    Attributes
    ----------
    undone
        Where the departments stood that the user has moved since the last legal plan. If Tidy is
        `forced`, there are none.
    """

    def __init__(self, draft: Draft, earlier: Sequence[Draft], forced: bool) -> None:
        self.draft, self.problem, self.rough = draft, draft.pinned_problem(), draft.layout
        names = {p.name for p in draft.layout}
        layouts = [d.layout for d in earlier if {p.name for p in d.layout} == names]
        self.legal = next((own for own in layouts if check(draft.scored, own).legal), None)
        before = self.legal or next(iter(layouts), self.rough)
        moves = [
            m for m in moves_between(self.problem, before, self.rough) if m.name not in draft.pins
        ]
        self.undone = {
            m.name: m.before for m in moves if not forced and len(moves) <= max(len(names) / 2, 2)
        }
        self._side = math.sqrt(sum(p.width * p.height for p in self.rough) / len(names))

    def best(self, search: Callable[[], Iterable[Layout]]) -> Layout:
        """`search` gives other legal arrangements. Raises `InputError` with the cause."""
        found = list(self._nearby())
        if not found:
            guide = min(search(), key=self._movement, default=None)
            found = list(self._tidied(self.draft, guide)) if guide else []
        costs = {layout: check(self.problem, layout).cost for layout in found}
        keeping = [layout for layout in found if not self._taken_back(layout)]
        if not keeping:
            raise InputError(self._why_not(found))
        least = min(costs.values()) or 1.0
        return min(
            keeping, key=lambda own: self._movement(own) + _TRAVEL_PRICE * costs[own] / least
        )

    def _nearby(self) -> Iterator[Layout]:
        """Freely; with what was moved held where it is; and along the last legal plan's aisles."""
        yield from self._tidied(self.draft)
        if self.undone:
            found = list(self._tidied(self._holding(self.undone)))
            for name in list(self.undone)[:2] if len(self.undone) > 1 and not found else ():
                found += self._tidied(self._holding([name]))  # a swap's two may overlap each other
            yield from found
        if self.legal and check(self.problem, self.legal).legal:
            yield from self._tidied(self.draft, self.legal)

    def _holding(self, names: Iterable[str]) -> Draft:
        return self.draft.replace(pins=self.draft.pins | set(names))

    def _tidied(self, draft: Draft, guide: Layout | None = None) -> Iterator[Layout]:
        with suppress(InputError):  # the pins cannot hold
            if found := tidy(draft.pinned_problem(), self.rough, time.time() + _SECONDS, guide):
                yield found

    def _movement(self, layout: Layout) -> float:
        return distance_moved(layout, self.rough) / self._side

    def _taken_back(self, layout: Layout) -> list[str]:
        """Those that are nearer to where they were than to where the user has put them."""

        def apart(a: Placement, b: Placement) -> float:
            same = (a.level, a.turn, a.mirrored) == (b.level, b.turn, b.mirrored)
            return distance_moved(Layout([a]), Layout([b])) if same else math.inf

        return [
            name
            for name, old in self.undone.items()
            if apart(layout[name], self.rough[name]) >= apart(layout[name], old)
        ]

    def _why_not(self, found: Sequence[Layout]) -> str:
        pins, pinned = self.draft.pins, []
        for layout in self._tidied(self.draft.replace(pins=frozenset())) if pins else ():
            moved = (move.name for move in moves_between(self.draft.problem, self.rough, layout))
            pinned = [] if self._taken_back(layout) else [name for name in moved if name in pins]
        cause = f"the pin on {listed(pinned)} is in the way" if pinned else ""
        if not found:
            unpin = "unpin something, or " * bool(pins)
            return f"it found no legal plan nearby: {cause or f'{unpin}try Solve'}"
        back = min(map(self._taken_back, found), key=len)
        cause = cause or self._lack_of_room(back)
        return f"it cannot keep {listed(back)} where you put it: {cause}. Tidy again lets it move"

    def _lack_of_room(self, names: Sequence[str]) -> str:
        """What cannot give way, if one of them meets it."""
        firm = self.draft.pins | staying(self.problem, self.rough)
        for fault in broken(self.draft.evaluation, ("zone", "floor", "overlap")):
            others = set(fault.names) - set(names)
            if len(others) == len(fault.names) - 1 and others <= firm:
                return fault
        aisles = " and their aisles" * bool(self.problem.aisle_width)
        return f"no way was found to make room there for the others{aisles}"

    def outcome(self, after: Draft) -> str:
        moves = moves_between(after.problem, self.rough, after.layout)
        if not moves:
            return "Tidy mended what was off by a hair."
        lifted = [
            f"{m.name!r} to level {m.after.level}" for m in moves if m.before.level != m.after.level
        ]
        shifts = {m.name: math.dist(m.before.centre, m.after.centre) for m in moves}
        name = max(shifts, key=shifts.__getitem__)
        quoted, far = repr(shortened(name, 40)), shifts[name] > after.problem.floor.slack
        words = f"moved {quoted} by {figure(shifts[name], 2)}" if far else f"reshaped {quoted}"
        if moves[1:]:
            words = f"moved {len(moves)} departments, at the most {words.removeprefix('moved ')}"
        if lifted:
            words = f"moved {', '.join(lifted)}" + f", and {words}" * (len(moves) > len(lifted))
        old = check(after.scored, self.legal).cost if self.legal else 0
        rise = after.evaluation.cost / old - 1 if old else 0
        travel = f" The travel is {rise:.0%} more than in the last legal plan."
        own = [n for n in self.undone if n != name and shifts.get(n, 0) > after.problem.floor.slack]
        words += "".join(f"; {n!r} gave way by {figure(shifts[n], 2)}" for n in own[:2])
        return f"Tidy {words}.{travel * (rise > _NOTICEABLE)}"
