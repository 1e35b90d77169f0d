"""One run of the search: a pure function of the instance, the settings and a plan."""

import math
import time
from typing import NamedTuple

import numpy as np

from twostage._circles.large import place_many
from twostage._circles.stage import Placed, place_circles
from twostage._conic.legalise import improve_relations, legalise
from twostage._conic.relations import is_legal
from twostage._model.arrays import Floats, Instance
from twostage._search.hopping import hop_about
from twostage._search.slicing import slice_floor
from twostage._settings import Settings

LARGE = 80
"""From this many departments on, the circles decide the layout and the search works locally."""


class Find(NamedTuple):
    """What a run ends with. The cost is infinite unless the boxes are legal."""

    boxes: Floats
    cost: float
    circles: Placed | None = None


class Plan(NamedTuple):
    """What a run does.

    Attributes
    ----------
    search
        ``slicing``, ``hopping``, ``relations``, or ``none`` for the circles alone.
    effort
        The length of the search, where 1 is the usual length for a problem of this size.
    seconds
        The search hurries so as to take no longer.
    parent
        The layout to improve; without one the run starts from circles.
    to_beat
        The cost above which a layout is of no interest, and is not worth finishing.
    """

    search: str
    effort: float
    seconds: float = math.inf
    parent: Find | None = None
    to_beat: float = math.inf
    seed: tuple[int, ...] = (0,)


class Outcome(NamedTuple):
    find: Find
    seconds: float


def run(instance: Instance, settings: Settings, plan: Plan, deadline: float) -> Outcome:
    began, rng = time.time(), np.random.default_rng(plan.seed)
    until = min(began + plan.seconds, deadline - finishing_seconds(instance))
    start = plan.parent or _first_stage(instance, settings, rng, began + (until - began) / 2)
    boxes = start.boxes
    if plan.search == "slicing":
        boxes = _slice(instance, boxes, plan, rng, until)
    elif plan.search == "hopping":
        boxes = _hop(instance, boxes, plan, rng, until)
    options = [boxes] if is_legal(instance, boxes) else []
    if "cone" not in settings.without:
        finished = _finish(instance, boxes, bool(options), plan, settings, deadline)
        options += [] if finished is None else [finished]
    boxes = min(options, key=instance.cost, default=boxes)
    cost = instance.cost(boxes) if options else math.inf
    return Outcome(Find(boxes, cost, start.circles), time.time() - began)


def finishing_seconds(instance: Instance) -> float:
    """A guess at what the cone program takes, to leave that much before a deadline."""
    return 0.03 + 1e-4 * (instance.movable**1.3 + len(instance.pairs))


def _first_stage(
    instance: Instance, settings: Settings, rng: np.random.Generator, deadline: float
) -> Find:
    if "circles" in settings.without:
        return Find(instance.boxes_at(rng.random((instance.movable, 2)) * instance.floor), math.inf)
    if instance.movable >= LARGE:
        circles = place_many(instance, rng, deadline)
    else:
        circles = place_circles(instance, settings, rng, deadline)
    return Find(circles.boxes(instance), math.inf, circles)


def _slice(
    instance: Instance, boxes: Floats, plan: Plan, rng: np.random.Generator, until: float
) -> Floats:
    n = instance.movable
    heat = (rng.uniform(0.1, 0.25) if plan.parent else 0.4, 0.04)
    return slice_floor(instance, boxes, rng, plan.effort * 1000 * n * min(n, LARGE), heat, until)


def _hop(
    instance: Instance, boxes: Floats, plan: Plan, rng: np.random.Generator, until: float
) -> Floats:
    n = instance.movable
    heat, hardness = ((0.1, 0.01), (30.0, 300.0)) if plan.parent else ((1.5, 0.01), (3.0, 200.0))
    return hop_about(instance, boxes, rng, plan.effort * 15 * n * min(n, LARGE), heat, hardness, until)


def _finish(
    instance: Instance, boxes: Floats, legal: bool, plan: Plan, settings: Settings, deadline: float
) -> Floats | None:
    """The cone program's answer, if the boxes show promise."""
    if plan.search == "relations":
        return improve_relations(instance, boxes, math.ceil(8 * plan.effort), deadline)
    gain = 0.005 + instance.spare / instance.floor.prod() if plan.search == "slicing" else 0.005
    if instance.cost(boxes) * (1 - gain) > plan.to_beat:
        return None
    repair = "relations" not in settings.without
    return legalise(instance, boxes, repair=repair, deadline=deadline)
