"""One run of the hall search: its start, its annealing, and the cone program."""

import math

import numpy as np

from twostage._block.cone.routed import route
from twostage._block.model.home import at_home, keeping_home, moved
from twostage._block.model.instance import Instance
from twostage._block.search.candidates import Candidate, RunSpec
from twostage._block.search.hall.annealing import HallAnnealing
from twostage._block.search.hall.finish import polished, without_trifles
from twostage._block.search.hall.parameters import HALL
from twostage._block.search.hall.start import existing_aisles, first_aisles
from twostage._block.search.hall.state import Sketch
from twostage._block.search.measuring import Measured
from twostage._block.search.parameters import AISLES, LARGE
from twostage._core.arrays import Floats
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
        away = np.flatnonzero(moved(instance, start.boxes, start.levels) & ~instance.home.misfit)
        if len(away) and (spec.brief or rng.random() < HALL.barring):  # to find other choices
            searched, (boxes, levels) = keeping_home(instance, rng.choice(away)), at_home(instance)
            start = Candidate(boxes, math.inf, levels=levels)
    elif is_legal and not start.sketch and cone:  # the user's layout, or a tree's
        layout = polished(instance, Sketch(start.boxes, start.levels, []), deadlines[0])
        if (cost := layout.cost()) < start.cost * (1 - AISLES.worthwhile_polish):
            return Candidate(layout.boxes, cost, start.circles, levels=layout.levels)
    sketch = start.sketch or first_sketch(instance, start, rng)
    moves = max(spec.effort * HALL.moves * instance.movable, HALL.least_moves)
    moves *= log_uniform(AISLES.brief, rng) if spec.brief else 1
    search = HallAnnealing(searched, sketch, rng)
    if instance.home:
        stiffer = HALL.stiffest ** (rng.random() ** 2 if instance.access else 1)
        warmth = rng.uniform(*HALL.limited_warmth)
        search.cool(HALL.limited_moves * moves, warmth, deadlines[0], stiffer)
    elif not (is_legal or start.sketch):
        search.cool(moves, 1.0 if instance.movable < LARGE else HALL.large_warmth, deadlines[0])
    elif rng.random() < HALL.whole_reheats and instance.movable < LARGE:
        search.cool(moves, rng.uniform(*HALL.reheating), deadlines[0])
    else:
        search.repair(moves, deadlines[0])
        if search.is_legal:
            search.reheat_windows(moves, deadlines[0])
    if not (search.is_legal or instance.home):
        search.repair(HALL.repair_moves * instance.movable, (deadlines[0] + deadlines[1]) / 2)
    sketch, travel, faults = search.result()
    boxes, levels, cost = sketch.boxes, sketch.levels, math.inf
    if travel * (1 - HALL.polish_gain) < spec.cutoff and faults < HALL.repairable:
        hurried = instance.movable >= LARGE and not (faults or spec.parent)  # for a first layout
        layout = Measured(instance, sketch.boxes, sketch.levels)
        layout = polished(instance, sketch, deadlines[1]) if cone and not hurried else layout
        cost = layout.cost()
        if instance.home and cost < spec.cutoff:
            layout, cost = without_trifles(layout, cost)
        boxes, levels = layout.boxes, layout.levels
    if instance.home:  # which departments have moved must not be read from an older sketch
        sketch = Sketch(boxes, levels, sketch.aisles)
    return Candidate(boxes, cost, start.circles, sketch=sketch, levels=levels, faults=faults)


def first_sketch(instance: Instance, start: Candidate, rng: np.random.Generator) -> Sketch:
    """With the aisles that the routes through a layout take, or with new ones if it has none."""
    if not instance.access:
        return Sketch(start.boxes, start.levels, [])
    layout, aisles = Measured(instance, start.boxes, start.levels), []
    for part, nodes in map(layout.storey, layout.all_levels):
        driven = (
            None if start.circles and math.isinf(start.cost) else _driven(part, layout.boxes[nodes])
        )
        aisles.append(first_aisles(part, layout.boxes[nodes], rng) if driven is None else driven)
    return Sketch(start.boxes, start.levels, aisles)


def _driven(instance: Instance, boxes: Floats) -> Floats | None:
    """Besides the existing aisles. None if the routes leave out much of the level."""
    traffic = route(instance, boxes)
    if len(traffic.network.cut_off) > HALL.most_cut_off * instance.movable:
        return None
    low, size = np.hsplit(np.reshape(traffic.aisles, (-1, 4)), 2)
    aisles, slack = np.hstack([low, low + size]), 2 * traffic.network.slack
    beyond = (aisles[:, None] - existing_aisles(instance)) * [-1, -1, 1, 1]
    return aisles[(beyond.max(axis=2) > slack).all(axis=1)]
