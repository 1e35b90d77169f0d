"""Sharing a budget between the searches, by what has paid on the problem at hand."""

import math
from dataclasses import dataclass

import numpy as np

from twostage._block.model.instance import Instance
from twostage._block.relations.boxes import violation_depths
from twostage._block.search.runs import Candidate, RunResult, RunSpec
from twostage._core.settings import Settings
from twostage._runtime.cooling import LARGE
from twostage._runtime.elite import Elite

_ELITE = 10
_EXPLORING = 0.15  # the share of the budget before any layout is improved
_LONGEST_RUN = 0.1  # as a share of the budget


@dataclass
class _Arm:
    """One way to spend a run: a search, started afresh or from one of the best layouts."""

    search: str
    improves: bool
    started: int = 0
    finished: int = 0
    spent: float = 0.0
    best: float = math.inf
    success: float = 0.5  # a running mean of how often it improves what it is given

    def spending(self) -> float:
        """What it has taken, with the runs under way at the mean so far.

        A fresh start begins in debt, so that its weight also decides how soon it is first tried.
        """
        mean = self.spent / self.finished if self.finished else 0.05
        return mean * self.started + (0 if self.improves else 0.04)


def suits_mosaics(instance: Instance) -> bool:
    return 2 < instance.solid < LARGE and instance.spare_share < 0.04


def _first_hopes(instance: Instance) -> dict[str, float]:
    """How likely each search is to improve a layout, before any has been tried."""
    full = instance.spare_share < 0.01
    if instance.movable >= LARGE:  # where cone programs are too slow to search with
        return {"slicing": 0.25} | ({} if full else {"hopping": 0.6})
    hopes = {"slicing": 0.25, "hopping": 0.0 if full else 0.6, "relations": 0.1 if full else 0.4}
    return hopes | ({"mosaic": 0.6} if suits_mosaics(instance) else {})


class Scheduler:
    """Makes the plan for each run from the outcomes so far.

    With a number of runs in the settings it heeds no clock, so that a seed repeats.
    """

    def __init__(
        self, instance: Instance, settings: Settings, start: Candidate | None = None
    ) -> None:
        self.elite: Elite[Candidate] = Elite(instance, max(_ELITE, settings.alternatives))
        self._instance, self._settings, self._start = instance, settings, start
        self._nearest: tuple[float, Candidate | None] = math.inf, start  # while none is legal
        self._rng = np.random.default_rng(settings.seed)
        off = set(settings.without)
        hopes = _first_hopes(instance)
        searches: list[str] = [s for s in ("slicing", "hopping") if s in hopes and s not in off]
        self._fresh = [_Arm(search, False) for search in searches or ["none"]]
        off |= {"relations"} if "cone" in off else set()
        off |= {"slicing", "hopping"} if "improve" in off else set()
        self._arms = self._fresh + [_Arm(s, True, success=hopes[s]) for s in hopes if s not in off]
        self._polished: list[Candidate] = []
        self._under_way: dict[int, tuple[_Arm, Candidate | None]] = {}
        if start and math.isfinite(start.cost):
            self.elite.add(start)

    def plan(self, index: int, progress: float) -> RunSpec:
        """The plan of run `index`, when this share of the budget has gone."""
        arms = [arm for arm in self._arms if self._is_open(arm, progress)]
        arm = min(arms, key=lambda arm: arm.spending() / self._weight(arm, progress))
        parent, members = self._parent(arm, progress), self.elite.members
        self._under_way[index] = arm, parent
        arm.started += 1
        longest = max(_LONGEST_RUN * self._settings.seconds, 1.5e-3 * self._instance.movable)
        return RunSpec(
            arm.search,
            self._effort(arm),
            math.inf if self._settings.runs else longest,
            parent,
            members[-1].cost if len(members) == self.elite.room else math.inf,
            (self._settings.seed, index),
            brief=self._settings.alternatives > 1 and self._rng.random() < 0.5,
        )

    def learn(self, index: int, outcome: RunResult | None) -> None:
        """Take in how a run ended; None if it was lost."""
        arm, parent = self._under_way.pop(index)
        cost = outcome.find.cost if outcome else math.inf
        arm.finished += 1
        arm.best = min(arm.best, cost)
        if self._settings.runs:
            arm.spent += 1
        elif outcome:
            arm.spent += outcome.seconds
        if parent:
            arm.success += 0.15 * ((cost < parent.cost * (1 - 2e-4)) - arm.success)
        if outcome and math.isfinite(cost):
            self.elite.add(outcome.find)
            if arm.search == "relations":
                self._polished.append(outcome.find)
        elif outcome and not self.elite.members:
            depth = violation_depths(self._instance, outcome.find.boxes).sum()
            if depth < 1.5 * self._nearest[0]:  # with some slack, to leave a dead end
                self._nearest = depth, outcome.find

    def _is_open(self, arm: _Arm, progress: float) -> bool:
        if arm.search == "relations":
            return progress > _EXPLORING and bool(self._unpolished())
        ready = self._start or (progress > _EXPLORING and (self.elite.members or self._nearest[1]))
        return not arm.improves or bool(ready)

    def _weight(self, arm: _Arm, progress: float) -> float:
        """The arm's due share of the spending so far, up to a common factor."""
        if arm.search == "relations":
            return 0.15 * progress * (0.2 + 2 * arm.success) * (1 + 9 * (progress > 0.9))
        if arm.improves:
            rivals = [a for a in self._arms if a.improves and a.search != "relations"]
            share = (arm.success + 0.02) / sum(a.success + 0.02 for a in rivals)
            return 2 * share * max(progress, 0.5 if self._start else 0.01) ** 2
        best = min(a.best for a in self._fresh)
        gap = 0.0 if arm.best == best else arm.best / max(best, 1e-12) - 1
        weight = max(0.03, 0.7 / (1 + arm.finished), math.exp(-gap / 0.015))
        if arm.search == "hopping" and self._instance.spare_share < 0.002:
            weight /= 5  # soft rectangles seldom tile a floor
        return weight / 4 if self._instance.movable >= LARGE else weight

    def _effort(self, arm: _Arm) -> float:
        """Short at first, for an early layout; then of mixed lengths that grow with the budget."""
        if arm.search == "relations":
            return 1.0
        usual = (arm.started / 8) ** 0.25 * 2 ** self._rng.uniform(-1, 1)
        if arm.improves:
            return usual / 2
        return usual * (1 if self._settings.runs else 2.0 ** min(arm.started - 4, 0))

    def _parent(self, arm: _Arm, progress: float) -> Candidate | None:
        members = self.elite.members
        if not arm.improves:
            return None
        if arm.search == "relations":
            self._polished.append(self._unpolished()[0])
            return self._polished[-1]
        if self._start and arm.started < 2:
            return self._start
        if not members:
            return self._nearest[1]
        return members[int(len(members) * self._rng.random() ** (1 + 4 * progress**2))]

    def _unpolished(self) -> list[Candidate]:
        """The elite whose relations are yet to be searched."""
        done = np.array([find.cost for find in self._polished])
        return [m for m in self.elite.members if not np.isclose(done, m.cost, 1e-6, 0).any()]
