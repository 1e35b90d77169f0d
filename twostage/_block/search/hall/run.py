"""One run of the hall search: its start, its annealing, and the cone program."""

import math
from dataclasses import replace

import numpy as np

from twostage._block.cone.routed import route
from twostage._block.model.home import at_home, keeping_home
from twostage._block.model.instance import Instance
from twostage._block.search.candidates import Candidate, RunSpec
from twostage._block.search.hall.annealing import HallAnnealing
from twostage._block.search.hall.finish import polished, without_trifles
from twostage._block.search.hall.parameters import HALL
from twostage._block.search.hall.start import existing_aisles, first_aisles
from twostage._block.search.hall.state import Sketch
from twostage._block.search.measuring import Measured
from twostage._block.search.parameters import AISLES, LARGE
from twostage._core.arrays import OUTWARD, Bools, Floats
from twostage._runtime.cooling import log_uniform


def run_in_hall(
    instance: Instance,
    start: Candidate,
    spec: RunSpec,
    cone: bool,
    rng: np.random.Generator,
    deadlines: tuple[float, float],
) -> Candidate:
    """The deadlines are for the annealing and for the whole."""
    searched, is_legal = instance, math.isfinite(start.cost)
    if instance.home:
        away = np.flatnonzero(start.moved(instance) & ~instance.home.misfit)
        if len(away) and (spec.brief or rng.random() < HALL.barring):  # to find other choices
            searched, (boxes, levels) = keeping_home(instance, rng.choice(away)), at_home(instance)
            start = Candidate(boxes, math.inf, levels=levels)
    elif is_legal and not start.sketch and cone:  # the user's layout, or a tree's
        layout = polished(
            instance, Sketch(start.boxes, start.levels, [], start.poses), deadlines[0]
        )
        if (cost := layout.cost()) < start.cost * (1 - AISLES.worthwhile_polish):
            return Candidate(
                layout.boxes, cost, start.circles, levels=layout.levels, poses=start.poses
            )
    sketch = start.sketch or first_sketch(instance, start, rng)
    search = HallAnnealing(searched, sketch, rng)
    _anneal(search, instance, spec, is_legal or bool(start.sketch), rng, deadlines[0])
    if not (search.is_legal or instance.home):
        search.repair(HALL.repair_moves * instance.movable, (deadlines[0] + deadlines[1]) / 2)
    sketch, travel, faults = search.result()
    boxes, levels, cost = sketch.boxes, sketch.levels, math.inf
    poses = instance.posed(sketch.poses).poses
    if travel * (1 - HALL.polish_gain) < spec.cutoff and faults < HALL.repairable:
        can_wait = instance.movable < LARGE or faults or spec.parent  # a first layout cannot
        if cone and can_wait:
            layout = polished(instance, sketch, deadlines[1])
        else:
            layout = Measured(instance.posed(poses), boxes, levels)
        if instance.home and layout.cost() < spec.cutoff:
            layout = without_trifles(layout)
        boxes, levels, poses, cost = (
            layout.boxes,
            layout.levels,
            layout.instance.poses,
            layout.cost(),
        )
    if instance.home:  # a later run must not find the undone moves again
        sketch = sketch.changed_to(boxes, levels, poses)
    return Candidate(
        boxes, cost, start.circles, sketch=sketch, levels=levels, faults=faults, poses=poses
    )


def _anneal(
    search: HallAnnealing,
    instance: Instance,
    spec: RunSpec,
    improves: bool,
    rng: np.random.Generator,
    deadline: float,
) -> None:
    moves = max(spec.effort * HALL.moves * instance.movable, HALL.least_moves)
    moves *= log_uniform(AISLES.brief, rng) if spec.brief else 1
    is_large = instance.movable >= LARGE
    if instance.home:
        is_soft = instance.access and rng.random() < HALL.soft_runs
        stiffer = 1 if is_soft else log_uniform(HALL.stiffer, rng)
        warmth = rng.uniform(*HALL.limited_warmth)
        search.cool(HALL.limited_moves * moves, warmth, deadline, stiffer)
    elif not improves:
        search.cool(moves, HALL.large_warmth if is_large else 1.0, deadline)
    elif rng.random() < HALL.whole_reheats and not is_large:
        search.cool(moves, rng.uniform(*HALL.reheating), deadline)
    else:
        search.repair(moves, deadline)
        if search.is_legal:
            search.reheat_windows(moves, deadline)


def first_sketch(instance: Instance, start: Candidate, rng: np.random.Generator) -> Sketch:
    """With the aisles that the routes through a layout take, or with new ones if it has none."""
    if not instance.access:
        return Sketch(start.boxes, start.levels, [], start.poses)
    layout, aisles = Measured(instance.posed(start.poses), start.boxes, start.levels), []
    of_circles = start.circles and math.isinf(start.cost)
    unplaced = np.zeros(instance.size, dtype=bool)
    if instance.home and math.isinf(start.cost):
        unplaced[: instance.movable] = instance.home.new
    for part, nodes in map(layout.storey, layout.all_levels):
        driven = (
            None if of_circles else _driven(_without(part, unplaced[nodes]), layout.boxes[nodes])
        )
        aisles.append(first_aisles(part, layout.boxes[nodes], rng) if driven is None else driven)
    return Sketch(start.boxes, start.levels, aisles, start.poses)


def _without(instance: Instance, absent: Bools) -> Instance:
    """For the routes: with some departments neither in the way nor to be reached."""
    access, conditions = instance.access, instance.conditions
    assert access
    flows, limits = (
        ~absent[pairs].any(axis=1) for pairs in (instance.pairs, conditions.trip_pairs)
    )
    return replace(
        instance,
        pairs=instance.pairs[flows],
        weights=instance.weights[flows],
        conditions=conditions._replace(
            trip_pairs=conditions.trip_pairs[limits], most_trips=conditions.most_trips[limits]
        ),
        access=access._replace(
            targets=access.targets[~absent[access.targets]],
            drivable=access.drivable | absent[: instance.solid],
        ),
    )


def _driven(instance: Instance, boxes: Floats) -> Floats | None:
    """Besides the existing aisles. None if the routes leave out much of the level."""
    traffic = route(instance, boxes)
    if len(traffic.network.cut_off) > HALL.most_cut_off * instance.movable:
        return None
    low, size = np.hsplit(np.reshape(traffic.aisles, (-1, 4)), 2)
    aisles, slack = np.hstack([low, low + size]), 2 * traffic.network.slack
    beyond = (aisles[:, None] - existing_aisles(instance)) * OUTWARD
    return aisles[(beyond.max(axis=2) > slack).all(axis=1)]
