"""One run of the search in a building: the forest, or another search on each level in turn."""

import math
import time
from dataclasses import replace

import numpy as np

from twostage._block.model.instance import Instance
from twostage._block.model.storeys import (
    by_centres,
    storey,
    storeys_of,
    straight_legs,
    straight_trips,
)
from twostage._block.search.candidates import Candidate, RunResult, RunSpec
from twostage._block.search.levels.assignment import assign_levels
from twostage._block.search.levels.forest import anneal_forest
from twostage._block.search.levels.swaps import swap_twins
from twostage._block.search.measuring import Measured
from twostage._block.search.parameters import FINISH, LEVELS, SCHEDULER, SLICING
from twostage._block.search.runs import first_stage, last_temperature, run
from twostage._block.search.scheduler import search_with_aisles, suits_mosaics
from twostage._core.arrays import Ints
from twostage._core.settings import Settings
from twostage._runtime.cooling import log_uniform


def run_building(
    instance: Instance, settings: Settings, spec: RunSpec, deadline: float
) -> RunResult:
    """As `run`. While the parent is not legal, only the levels at fault are searched."""
    began, rng, start = time.time(), np.random.default_rng(spec.seed), spec.parent
    until = min(began + spec.seconds, deadline)
    if spec.search == "hall":  # which knows levels itself
        stand_in = _without_aisles(by_centres(instance), rng)
        if not (start or instance.home):
            start = _first_levels(stand_in, settings, rng, began + (until - began) / 4)
            start = start._replace(boxes=instance.shaped(start.boxes))
        found = run(instance, settings, spec._replace(parent=start), deadline).candidate
        return RunResult(found, time.time() - began)
    if spec.search == "levels":
        share = LEVELS.forest_share_with_aisles if instance.access else LEVELS.forest_share
        start = _forest(instance, settings, spec, rng, began + share * (until - began))
    assert start
    building = _Building(instance, start)
    if building.could_be_legal():
        _search_levels(building, settings, spec, rng, (until, deadline))
    return RunResult(building.candidate(), time.time() - began)


def _first_levels(
    instance: Instance, settings: Settings, rng: np.random.Generator, deadline: float
) -> Candidate:
    """A level for each department, and the circles of each level."""
    levels = assign_levels(instance, rng)
    boxes = instance.boxes_at(np.tile(instance.floor / 2, (instance.movable, 1)))
    for part, nodes in storeys_of(instance, boxes, levels):
        if part.movable:
            boxes[nodes] = first_stage(part, settings, rng, deadline).boxes
    return Candidate(boxes, math.inf, levels=levels)


def _forest(
    instance: Instance, settings: Settings, spec: RunSpec, rng: np.random.Generator, until: float
) -> Candidate:
    """With aisles, the levels that keep their departments also keep their plans."""
    assert instance.building
    n, parent, stand_in = instance.movable, spec.parent, _without_aisles(instance, rng)
    cold = last_temperature(instance)
    if parent:
        start, hot = parent, cold * log_uniform(LEVELS.reheating, rng)
    else:
        start = _first_levels(stand_in, settings, rng, time.time() + (until - time.time()) / 3)
        hot = log_uniform(LEVELS.first_temperature, rng)
    boxes, levels = start.boxes, start.levels
    assert levels is not None
    moves = max(spec.effort * LEVELS.moves * n * min(n, SLICING.size_cap), LEVELS.least_moves)
    moves *= log_uniform(SLICING.brief, rng) if spec.brief else 1
    moves *= LEVELS.forest_share_with_aisles if instance.access else 1
    cells, found = anneal_forest(stand_in, boxes, levels, rng, moves, (hot, cold), until)
    if "exchange" not in settings.without:
        hot = log_uniform(LEVELS.swap_temperature, rng)
        temperatures = hot, hot / LEVELS.swap_cooling
        place = swap_twins(
            stand_in,
            cells,
            found,
            rng,
            moves / n,
            temperatures,
            max(until, time.time() + LEVELS.least_seconds),
        )
        cells, found = cells[place], found[place]
    boxes, parts = cells.copy(), list[Candidate | None]()
    for level in range(instance.building.levels):
        part, nodes = storey(instance, found, straight_legs(instance, cells), level)
        kept = parent if instance.access and ((found == level) == (levels == level)).all() else None
        boxes[nodes] = kept.boxes[nodes] if kept else part.shaped(cells[nodes])
        parts.append(kept.parts[level] if kept and kept.parts else None)
    return Candidate(boxes, math.inf, levels=found, parts=parts)


def _without_aisles(instance: Instance, rng: np.random.Generator) -> Instance:
    """A stand-in whose departments are larger by their share of the aisles."""
    if not instance.access:
        return instance
    width, conditions = instance.access.width, instance.conditions
    extra = log_uniform(LEVELS.frontage, rng) * width * np.sqrt(instance.area)
    extra *= min(LEVELS.most_of_spare * instance.spare / extra.sum(), 1)
    # A driven trip is longer by the way to and from the aisle, but in some layouts hardly so.
    detour = (width + 1) * max(rng.uniform(-0.5, 1), 0)
    most = np.maximum(conditions.most_trips - detour, conditions.most_trips / 2)
    conditions = conditions._replace(most_trips=most)
    return replace(instance, area=instance.area + extra, conditions=conditions, access=None)


def _search_levels(
    building: "_Building",
    settings: Settings,
    spec: RunSpec,
    rng: np.random.Generator,
    deadlines: tuple[float, float],
) -> None:
    """Each level gets a share of the time that is left, by its number of departments."""
    instance, (until, deadline) = building.instance, deadlines
    order = rng.permutation(np.flatnonzero(building.counts)).tolist()
    at_fault, search = building.at_fault(), spec.search
    if search == "levels":
        gain = min(FINISH.least_gain + instance.spare_share, FINISH.most_gain)
        trips = straight_trips(instance, building.boxes, building.levels, instance.pairs)
        if instance.weights @ trips * (1 - gain) > spec.cutoff:
            return
        roomy = instance.spare_share > SCHEDULER.full_spare and "hopping" not in settings.without
        search = "aisles" if instance.access else "hopping" if roomy else "none"
    if at_fault and (instance.access or spec.search != "levels"):
        order = [level for level in order if level in at_fault]
    after_forest = search == "hopping" and spec.search == "levels"
    effort = spec.effort * (LEVELS.hopping_effort if after_forest else 1)
    for attempt in range(LEVELS.attempts):
        for done, level in enumerate(order):
            share = building.counts[level] / building.counts[order[done:]].sum()
            seconds = max(share * (until - time.time()), LEVELS.least_seconds)
            own = RunSpec(search, effort, seconds, seed=(*spec.seed, level, attempt))
            if time.time() < (deadline if attempt < 2 else until):
                building.improve(level, settings, own, deadline)
        order = [level for level in building.at_fault() if building.counts[level]]
        search = "aisles" if instance.access else "slicing"


class _Building(Measured):
    """With what the last search on each level ended with."""

    levels: Ints

    def __init__(self, instance: Instance, start: Candidate) -> None:
        super().__init__(instance, start.boxes, start.levels)
        self.counts = np.bincount(self.levels[: instance.movable], minlength=len(self.all_levels))
        self._parts = list(start.parts or [None for _ in self.all_levels])

    def at_fault(self) -> list[int]:
        return np.flatnonzero(np.isinf(self.level_costs())).tolist()

    def improve(self, level: int, settings: Settings, spec: RunSpec, deadline: float) -> None:
        """Search one level, and keep what is found unless it is worse than a legal plan."""
        part, nodes = self.storey(level)
        boxes = self.boxes[nodes]
        cost = self.cost_on(level)
        parent = (self._parts[level] or Candidate(boxes, cost))._replace(boxes=boxes, cost=cost)
        if math.isinf(cost) and np.random.default_rng(spec.seed).random() < LEVELS.afresh:
            parent = Candidate(boxes, cost)
        if spec.search == "mosaic" and not suits_mosaics(part):
            spec = spec._replace(search="slicing")
        if part.access:
            spec = spec._replace(search=search_with_aisles(part))
        found = run(part, settings, spec._replace(parent=parent, cutoff=cost), deadline).candidate
        if found.cost <= cost:
            self._parts[level] = found
            self.change(level, found.boxes)

    def candidate(self) -> Candidate:
        """Its `faults` count the levels that are not legal."""
        costs = self.level_costs() if self.could_be_legal() else [math.inf] * (len(self.counts) + 1)
        cost, faults = sum(costs) + self.in_lifts(), costs.count(math.inf)
        return Candidate(self.boxes, cost, levels=self.levels, parts=self._parts, faults=faults)
