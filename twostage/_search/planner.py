"""Sharing a budget between the searches, by what has paid on the problem at hand."""

import math
from dataclasses import dataclass, field

import numpy as np

from twostage._model.arrays import Instance
from twostage._search.elite import Elite
from twostage._search.runs import LARGE, Find, Outcome, Plan
from twostage._settings import Settings

_ELITE = 6


@dataclass
class _Arm:
    """One way to spend a run: a search, started afresh or from one of the best layouts."""

    search: str
    improves: bool
    started: int = 0
    finished: int = 0
    spent: float = 0.0
    best: float = math.inf

    def spending(self) -> float:
        """What it has taken, with the runs under way at the mean so far."""
        return self.spent * self.started / self.finished if self.finished else 1e-3 * self.started


@dataclass
class Planner:
    """Makes the plan for each run from the outcomes so far.

    With a number of runs in the settings it never looks at a clock, so that a seed repeats.
    """

    instance: Instance
    settings: Settings
    elite: Elite[Find] = field(init=False)
    illegal_start: Find | None = None

    def __post_init__(self) -> None:
        self.elite = Elite(self.instance, max(_ELITE, self.settings.alternatives))
        self._rng = np.random.default_rng(self.settings.seed)
        searches = [s for s in ("slicing", "hopping") if s not in self.settings.without]
        self._arms = [_Arm(search, False) for search in searches or ["none"]]
        if "improve" not in self.settings.without:
            self._arms += [_Arm(search, True) for search in searches]
        self._polishes = not {"relations", "cone"} & set(self.settings.without)
        self._polished = math.inf
        self._under_way: dict[int, _Arm] = {}

    def plan(self, index: int, progress: float, seconds_left: float) -> Plan:
        """The plan of run `index`, when this share of the budget has gone."""
        seed, members = (self.settings.seed, index), self.elite.members
        if self._polishes and members and progress > 0.3 and members[0].cost < self._polished * (1 - 1e-5):
            self._polished = members[0].cost
            return Plan("relations", 1, parent=members[0], seed=seed)
        arm = min(self._open_arms(progress), key=lambda a: a.spending() / self._weight(a, progress))
        effort = min(0.1 * 2.0**min(arm.started, 9), 1.0)
        parent = self._parent(progress) if arm.improves else None
        self._under_way[index] = arm
        arm.started += 1
        seconds = math.inf if self.settings.runs else min(self.settings.seconds / 10, seconds_left)
        to_beat = members[-1].cost if len(members) == self.elite.room else math.inf
        return Plan(arm.search, effort, seconds, parent, to_beat, seed)

    def learn(self, index: int, outcome: Outcome | None) -> None:
        if outcome and outcome.find.cost < math.inf:
            self.elite.add(outcome.find)
        if arm := self._under_way.pop(index, None):
            arm.finished += 1
            arm.spent += outcome.seconds if outcome and not self.settings.runs else 1.0
            arm.best = min(arm.best, outcome.find.cost if outcome else math.inf)

    def _open_arms(self, progress: float) -> list[_Arm]:
        return [arm for arm in self._arms if not arm.improves or (self.elite.members and progress > 0.3)]

    def _weight(self, arm: _Arm, progress: float) -> float:
        fresh = [a for a in self._arms if not a.improves]
        best = min(a.best for a in fresh)
        own = next(a.best for a in fresh if a.search == arm.search)
        gap = 0.0 if own == best else own / max(best, 1e-12) - 1
        return (0.08 + math.exp(-gap / 0.015)) * (progress if arm.improves else 1.001 - progress / 2)

    def _parent(self, progress: float) -> Find:
        members = self.elite.members
        return members[int(len(members) * self._rng.random() ** (1 + 3 * progress))]
