"""Sharing a budget between the searches, by what has paid on the problem at hand."""

import math
from dataclasses import dataclass

import numpy as np

from twostage._block.model.instance import Instance
from twostage._block.model.plain import is_plain
from twostage._block.relations.boxes import violation_depths
from twostage._block.search.candidates import Candidate, RunResult, RunSpec
from twostage._block.search.exchange.scope import exchangeable
from twostage._block.search.exchange.start import can_pack, is_assignment
from twostage._block.search.parameters import (
    AISLES,
    EXCHANGE,
    HOPPING,
    LARGE,
    MOSAIC,
    PENALTY,
    SCHEDULER,
)
from twostage._block.search.similarity import Similarity
from twostage._core.settings import Settings
from twostage._runtime.elite import Elite

_FRESH = ("exchange", "slicing", "hopping", "hall", "aisles", "levels")
"""The searches that can start from circles."""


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

    def spending(self, usual: float) -> float:
        """What it has taken, with the runs under way at the mean so far.

        `usual` is the length of a run of any search.
        """
        if self.improves and not self.started:
            return SCHEDULER.first_share * usual
        mean = self.spent / self.finished if self.finished else SCHEDULER.assumed_seconds
        return mean * self.started + (0 if self.improves else SCHEDULER.first_debt)


def suits_mosaics(instance: Instance) -> bool:
    full = instance.spare_share < MOSAIC.most_spare
    return full and 2 < instance.solid < LARGE and not instance.access


def suits_exchange(instance: Instance) -> bool:
    return int(exchangeable(instance).sum()) >= EXCHANGE.least_members or can_pack(instance)


def suits_corridor(instance: Instance) -> bool:
    if not instance.equipment:
        return False
    from twostage._block.search.exchange.corridor import row_plan

    return row_plan(instance) is not None


def search_with_aisles(instance: Instance) -> str:
    """The tree for an open floor, and the hall search where something stands in the way."""
    assert instance.access
    stands = len(instance.obstacles) or len(instance.access.columns)
    return "hall" if stands or instance.equipment else "aisles"


def uses_hall_search(instance: Instance) -> bool:
    """In a building with zones it also mends the sharing of the levels, with or without aisles."""
    if instance.home or instance.equipment or (instance.building and len(instance.obstacles)):
        return True
    return bool(instance.access) and search_with_aisles(instance) == "hall"


def _favours_hopping(instance: Instance) -> bool:
    """Whether soft rectangles have so much room that they nearly always beat slicing."""
    free = is_plain(instance) and not len(instance.anchored) and instance.movable < LARGE
    return free and instance.spare_share > SCHEDULER.hopping_spare


def _priors(instance: Instance, off: set[str]) -> dict[str, float]:
    """How likely each search is to improve a layout, before any has been tried."""
    if instance.home or instance.equipment:
        return {"hall": SCHEDULER.prior}
    moving = {"levels": SCHEDULER.prior} if instance.building else {}
    if instance.building and uses_hall_search(instance):
        moving["hall"] = SCHEDULER.prior if instance.access else SCHEDULER.mending_prior
    return _priors_on_a_floor(instance, off) | moving


def _priors_on_a_floor(instance: Instance, off: set[str]) -> dict[str, float]:
    if instance.access:
        in_hall = search_with_aisles(instance) == "hall" and not instance.building
        has_tree = not in_hall or (instance.movable < LARGE and "slicing" not in off)
        return dict.fromkeys(["hall"] * in_hall + ["aisles"] * has_tree, SCHEDULER.prior)
    full, priors = instance.spare_share < SCHEDULER.full_spare, {"slicing": SCHEDULER.slicing_prior}
    if suits_exchange(instance) and "exchange" not in off:
        if is_assignment(instance):
            return {"exchange": SCHEDULER.prior}
        helps = instance.movable >= LARGE or can_pack(instance)
        prior = SCHEDULER.prior if helps else SCHEDULER.exchange_prior
        priors["exchange"] = prior * float(exchangeable(instance).mean())
    levels = instance.building.levels if instance.building else 1
    if instance.movable >= LARGE * levels:  # where cone programs are too slow to search with
        return priors | ({} if full else {"hopping": SCHEDULER.prior})
    if instance.spare_share > HOPPING.roomy and is_plain(instance):
        priors["slicing"] = SCHEDULER.roomy_slicing_prior
    priors["hopping"] = 0.0 if full else SCHEDULER.prior
    priors["relations"] = SCHEDULER.full_relations_prior if full else SCHEDULER.relations_prior
    return priors | ({"mosaic": SCHEDULER.prior} if suits_mosaics(instance) else {})


class Scheduler:
    """Chooses each run from the outcomes so far, like a multi-armed bandit.

    With a number of runs in the settings it heeds no clock, so that a seed repeats.
    """

    def __init__(
        self, instance: Instance, settings: Settings, start: Candidate | None = None
    ) -> None:
        capacity = (AISLES if instance.access and not instance.home else SCHEDULER).elite
        capacity = max(capacity, settings.alternatives + bool(instance.home))  # and the baseline
        self.elite = Elite[Candidate](capacity, Similarity(instance))
        self._instance, self._settings, self._start = instance, settings, start
        self._nearest: tuple[float, Candidate | None] = math.inf, start  # while none is legal
        self._closest = self._nearest  # which, unlike it, never gives way to a worse one
        self._is_plain = is_plain(instance)
        self._rng = np.random.default_rng(settings.seed)
        off = set(settings.without)
        priors = _priors(instance, off)
        searches: list[str] = [s for s in _FRESH if s in priors and s not in off]
        if instance.building:
            searches = [s for s in searches if s in ("hall", "levels")]
        if "exchange" in searches and not can_pack(instance):
            searches.remove("exchange")
        if "exchange" not in off and suits_corridor(instance):
            searches.insert(0, "corridor")
        self._is_hall = "hall" in searches and not instance.building
        self._fresh = [_Arm(search, False) for search in searches or ["none"]]
        off |= {"relations"} if "cone" in off else set()
        off |= set(_FRESH) if "improve" in off else set()
        self._outsider = "aisles" if self._is_hall else ""
        if _favours_hopping(instance) and "hopping" in searches and "cone" not in off:
            self._outsider = "slicing"
            off |= {"slicing"} if "exchange" in searches else {"slicing", "exchange"}
        self._arms = self._fresh + [
            _Arm(s, True, success=priors[s]) for s in priors if s not in off
        ]
        self._polished: list[Candidate] = []
        self._under_way: dict[int, tuple[_Arm, Candidate | None]] = {}
        if start and math.isfinite(start.cost):
            self.elite.add(start)

    @property
    def fresh_searches(self) -> list[str]:
        """The searches that may start from circles."""
        return [arm.search for arm in self._fresh]

    @property
    def nearest_miss(self) -> Candidate | None:
        """While no layout is legal, the one that came nearest."""
        return self._closest[1]

    def next_run(self, index: int, progress: float, only: str = "") -> RunSpec:
        """What run `index` is to do, when this share of the budget has gone.

        `only` names the one fresh search that can run as yet.
        """
        arms = [arm for arm in self._fresh if arm.search == only]
        arms = arms or [arm for arm in self._arms if self._is_open(arm, progress)]
        usual = sum(a.spent for a in self._arms) / max(sum(a.finished for a in self._arms), 1)
        arm = min(arms, key=lambda arm: arm.spending(usual) / self._weight(arm, progress))
        parent = self._parent(arm, progress)
        self._under_way[index] = arm, parent
        arm.started += 1
        share = (AISLES if self._instance.access else SCHEDULER).longest_run
        longest = max(
            share * self._settings.seconds,
            SCHEDULER.run_seconds * self._instance.movable,
        )
        return RunSpec(
            arm.search,
            self._effort(arm),
            math.inf if self._settings.runs else longest,
            parent,
            self.elite.cutoff,
            (self._settings.seed, index),
            brief=self._settings.alternatives > 1 and self._rng.random() < 0.5,
        )

    def learn(self, index: int, outcome: RunResult | None) -> None:
        """Take in how a run ended; None if it was lost."""
        arm, parent = self._under_way.pop(index)
        cost = outcome.candidate.cost if outcome else math.inf
        arm.finished += 1
        arm.best = min(arm.best, cost)
        if self._settings.runs:
            arm.spent += 1
        elif outcome:
            arm.spent += outcome.seconds
        if parent:
            improved = cost < parent.cost * (1 - SCHEDULER.least_improvement)
            arm.success += SCHEDULER.learning_rate * (improved - arm.success)
        if outcome and math.isfinite(cost):
            self.elite.add(outcome.candidate)
            if arm.search == "relations":
                self._polished.append(outcome.candidate)
        elif outcome and not self.elite.members:
            found = outcome.candidate
            depth = (
                found.faults
                or violation_depths(self._instance.posed(found.poses), found.boxes).sum()
            )
            if depth < SCHEDULER.nearest_slack * self._nearest[0]:
                self._nearest = depth, found
            self._closest = min(self._closest, (depth, found), key=lambda miss: miss[0])

    def _is_open(self, arm: _Arm, progress: float) -> bool:
        if arm.search == "relations":
            return progress > SCHEDULER.exploring and bool(self._unpolished())
        if arm.search == "aisles" and self._is_hall:
            if arm.improves:
                return progress > SCHEDULER.exploring and bool(self._trees())
            return (
                bool(self.elite.members) or self._fresh[0].finished >= 2
            )  # not to delay the first
        ready = self._start or (
            progress > SCHEDULER.exploring and (self.elite.members or self._nearest[1])
        )
        return not arm.improves or bool(ready)

    def _weight(self, arm: _Arm, progress: float) -> float:
        """The arm's due share of the spending so far, up to a common factor."""
        if arm.search == "relations":
            urgency = 10.0 if progress > SCHEDULER.final_stretch else 1
            if self._instance.spare_share < SCHEDULER.full_spare and self._is_plain:
                urgency /= 10  # few relations of a tiling can change
            return SCHEDULER.relations_weight * progress * (0.2 + 2 * arm.success) * urgency
        if arm.improves:
            rivals = [a for a in self._arms if a.improves and a.search != "relations"]
            extra = SCHEDULER.least_success
            share = (arm.success + extra) / sum(a.success + extra for a in rivals)
            share *= self._haste(progress)
            progress = max(progress, 0.5 if self._start else 0.01)  # a start is improved at once
            return SCHEDULER.improving_weight * share * progress**2
        best = min(a.best for a in self._fresh)
        gap = 0.0 if arm.best == best else arm.best / max(best, 1e-12) - 1
        untried = SCHEDULER.untried_weight / (1 + arm.finished)
        untried *= SCHEDULER.outsider if arm.search == self._outsider else 1
        weight = max(SCHEDULER.least_weight, untried, math.exp(-gap / SCHEDULER.gap_scale))
        if arm.search == "hopping" and self._instance.spare_share < PENALTY.exact_spare:
            tiled = self._is_plain and not len(self._instance.anchored) and self.elite.members
            weight /= 25 if tiled else 5  # soft rectangles seldom tile a floor
        return weight / 4 if self._instance.movable >= LARGE else weight

    def _haste(self, progress: float) -> float:
        """Above 1 if the budget holds so few runs that the best layouts need most of them."""
        if self._instance.movable >= LARGE or not self._is_plain:
            return 1.0
        runs = sum(arm.started for arm in self._arms) / max(progress, 0.01)
        return min(max(SCHEDULER.ample_runs / max(runs, 1), 1), SCHEDULER.most_haste)

    def _effort(self, arm: _Arm) -> float:
        """Short at first, for an early layout; then of mixed lengths that grow with the budget."""
        if arm.search == "relations":
            return 1.0
        usual = (arm.started / 8) ** 0.25 * 2 ** self._rng.uniform(-1, 1)
        if arm.improves:
            return usual / 2
        opened = self._is_plain and self._instance.movable < LARGE and bool(self.elite.members)
        short_runs = SCHEDULER.short_runs_after_opening if opened else SCHEDULER.short_runs
        return usual * (1 if self._settings.runs else 2.0 ** min(arm.started - short_runs, 0))

    def _parent(self, arm: _Arm, progress: float) -> Candidate | None:
        members = self.elite.members
        if not arm.improves:
            return None
        if arm.search == "relations":
            self._polished.append(self._unpolished()[0])
            return self._polished[-1]
        if arm.search == "aisles" and self._is_hall:
            return self._trees()[0]
        if self._start and arm.started < 2:
            return self._start
        if not members:
            return self._nearest[1]
        parent = self.elite.pick(self._rng, 1 + SCHEDULER.greed * progress**2)
        is_far = parent.cost > members[0].cost * (1 + SCHEDULER.hasty_gap)
        is_hasty = self._haste(progress) > 1 and self._settings.alternatives == 1
        return members[0] if is_far and is_hasty else parent

    def _trees(self) -> list[Candidate]:
        return [member for member in self.elite.members if member.skeleton]

    def _unpolished(self) -> list[Candidate]:
        """The elite whose relations are yet to be searched."""
        done = np.array([candidate.cost for candidate in self._polished])
        members = self.elite.members
        if members and self._settings.alternatives == 1:
            most = members[0].cost * (1 + SCHEDULER.relations_gap)
            members = [member for member in members if member.cost <= most]
        return [m for m in members if not np.isclose(done, m.cost, 1e-6, 0).any()]
