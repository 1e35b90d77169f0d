"""One run of the search: a pure function of the instance, the settings and a plan.

The lengths and temperatures here were fitted to the built-in and to generated instances, in the
units of `Instance`. Each run draws from a range, since no one value suits every problem.
"""

import math
import time
from typing import NamedTuple

import numpy as np

from twostage._block.circles.large import place_many
from twostage._block.circles.stage import Placed, place_circles
from twostage._block.cone.legalise import improve_relations, legalise
from twostage._block.model.instance import Instance
from twostage._block.relations.boxes import is_legal, violation_depths
from twostage._block.search.cells import needs_exact_fits
from twostage._block.search.hopping import basin_hopping
from twostage._block.search.mosaic import anneal_mosaic
from twostage._block.search.slicing import anneal_slicing
from twostage._core.arrays import Floats, Ints
from twostage._core.settings import Settings
from twostage._runtime.cooling import LARGE, between


class Candidate(NamedTuple):
    """What a run ends with. The cost is infinite unless the boxes are legal."""

    boxes: Floats
    cost: float
    circles: Placed | None = None
    walls: Ints | None = None  # of the mosaic that it came from


class RunSpec(NamedTuple):
    """What a run does.

    Attributes
    ----------
    search
        ``slicing``, ``hopping``, ``mosaic``, ``relations``, or ``none`` for the circles alone.
    effort
        The length of the search, where 1 is the usual length for a problem of this size.
    seconds
        The search hurries so as to take no longer.
    parent
        The layout to improve; without one the run starts from circles.
    to_beat
        The cost above which a layout is of no interest, and is not worth finishing.
    brief
        Cut the search short, for variety: long runs tend to end in the same few layouts.
    """

    search: str
    effort: float
    seconds: float = math.inf
    parent: Candidate | None = None
    to_beat: float = math.inf
    seed: tuple[int, ...] = (0,)
    brief: bool = False


class RunResult(NamedTuple):
    find: Candidate
    seconds: float


def run(instance: Instance, settings: Settings, plan: RunSpec, deadline: float) -> RunResult:
    began, rng = time.time(), np.random.default_rng(plan.seed)
    reserve = finishing_seconds(instance)
    deadline = min(deadline, began + 2 * (plan.seconds + reserve))
    if reserve > (deadline - began) / 2 and plan.search == "slicing":
        reserve = 0.1 * (deadline - began)  # slicing can do without the cone program
    until = min(began + plan.seconds, max(deadline - reserve, (began + deadline) / 2))
    start = plan.parent or _first_stage(instance, settings, rng, began + (until - began) / 3)
    boxes, walls = start.boxes, start.walls if plan.search == "relations" else None
    if plan.search == "slicing":
        boxes = _slice(instance, boxes, plan, rng, until)
    elif plan.search == "hopping":
        boxes = _hop(instance, boxes, plan, rng, until)
    elif plan.search == "mosaic":
        boxes, walls = _retile(instance, start, plan, rng, until)
    options = [boxes] if is_legal(instance, boxes) else []
    if "cone" not in settings.without:
        finished = _finish(instance, boxes, bool(options), plan, settings, deadline)
        options += [] if finished is None else [finished]
    boxes = min(options, key=instance.cost, default=boxes)
    cost = instance.cost(boxes) if options else math.inf
    return RunResult(Candidate(boxes, cost, start.circles, walls), time.time() - began)


def finishing_seconds(instance: Instance) -> float:
    """A guess at what the cone program takes, to leave that much before a deadline."""
    return 0.02 + 2e-4 * instance.movable**1.3 + 5e-5 * len(instance.pairs)


def _first_stage(
    instance: Instance, settings: Settings, rng: np.random.Generator, deadline: float
) -> Candidate:
    if "circles" in settings.without:
        return Candidate(
            instance.boxes_at(rng.random((instance.movable, 2)) * instance.floor), math.inf
        )
    if instance.movable >= LARGE:
        circles = place_many(instance, rng, deadline)
    else:
        circles = place_circles(instance, settings, rng, deadline)
    return Candidate(circles.boxes(instance), math.inf, circles)


def _slice(
    instance: Instance, boxes: Floats, plan: RunSpec, rng: np.random.Generator, until: float
) -> Floats:
    n, cold = instance.movable, _cold(instance)
    hot = cold * _draw(rng, 1.5, 4) if plan.parent else _draw(rng, 0.2, 0.45)
    if needs_exact_fits(instance) and not plan.parent:
        hot, cold = 1.5 * hot, 1.5 * cold
    moves = max(plan.effort * 1500 * n * min(n, 35 if n < LARGE else 10), 4000 * min(n, 12))
    moves *= _draw(rng, 0.01, 0.3) if plan.brief and n < LARGE else 1
    return anneal_slicing(instance, boxes, rng, moves, (hot, cold), until)


def _retile(
    instance: Instance, start: Candidate, plan: RunSpec, rng: np.random.Generator, until: float
) -> tuple[Floats, Ints]:
    n, cold = instance.movable, _cold(instance)
    moves, heat = plan.effort * 500 * n * min(n, 20), (cold * _draw(rng, 1.2, 3.5), cold / 2)
    return anneal_mosaic(instance, start.boxes, start.walls, rng, moves, heat, until)


def _hop(
    instance: Instance, boxes: Floats, plan: RunSpec, rng: np.random.Generator, until: float
) -> Floats:
    """Soft rectangles move best, but the fuller the floor, the less they may overlap."""
    n = instance.movable
    tight = min(max(math.log(0.12 / max(instance.spare_share, 1e-9), 4), 0), 1)
    if n < LARGE:
        tight += (1 - tight) * rng.random() ** 4
    if plan.parent:
        hot, soft = _draw(rng, 0.05, 0.35), _draw(rng, 10, 50) * 40**tight
    else:
        hot, soft = _draw(rng, 0.4, 1.5) if n < LARGE else 0.3, 8 * 25**tight
    hops = plan.effort * 12 * n * min(n, 35 if n < LARGE else 10)
    hops *= _draw(rng, 0.05, 0.3) if plan.brief and n < LARGE else 1
    return basin_hopping(instance, boxes, rng, hops, (hot, 0.006), (soft, 700 * 14**tight), until)


def _finish(
    instance: Instance,
    boxes: Floats,
    legal: bool,
    plan: RunSpec,
    settings: Settings,
    deadline: float,
) -> Floats | None:
    """The cone program's answer, if the boxes show promise."""
    if deadline - time.time() < finishing_seconds(instance) / 2:
        return None
    if plan.search == "relations":
        return improve_relations(instance, boxes, math.ceil(8 * plan.effort), deadline)
    spare, tiled = instance.spare_share, plan.search in ("slicing", "mosaic")
    gain = min(0.002 + spare, 0.1) if tiled else 0.002
    if plan.search != "none" and instance.cost(boxes) * (1 - gain) > plan.to_beat:
        return None
    if legal and instance.movable >= LARGE and plan.effort < 0.1:
        return None  # the first layout should not wait
    if tiled and spare < 1e-5 and (not legal or instance.movable >= LARGE):
        return None  # a tiling leaves nothing to decide
    repairable = 0.003 + spare * (3 if tiled else 1)
    if plan.search != "none" and violation_depths(instance, boxes).max(initial=0) > repairable:
        return None  # too deep to repair
    repair = "relations" not in settings.without
    return legalise(instance, boxes, repair=repair, deadline=deadline)


def _cold(instance: Instance) -> float:
    """Where a walk over cells freezes: lower where many small flows make a smooth landscape."""
    partners = 2 * len(instance.pairs) / instance.movable
    return 0.06 * math.sqrt(6 / max(partners, 6))


def _draw(rng: np.random.Generator, low: float, high: float) -> float:
    return between((low, high), rng.random())
