"""One run of the search: a pure function of the instance, the settings and a `RunSpec`."""

import math
import time

import numpy as np

from twostage._block.circles.large import place_many
from twostage._block.circles.stage import place_circles
from twostage._block.cone.legalise import improve_relations, legalise
from twostage._block.model.home import at_home
from twostage._block.model.instance import Instance
from twostage._block.model.plain import is_plain
from twostage._block.model.storeys import by_centres
from twostage._block.relations.boxes import is_legal, violation_depths
from twostage._block.search.aisles.run import run_with_aisles
from twostage._block.search.candidates import Candidate, RunResult, RunSpec
from twostage._block.search.exchange.corridor import anneal_corridor
from twostage._block.search.exchange.run import exchange
from twostage._block.search.flows import smoothness
from twostage._block.search.hall.finish import polished
from twostage._block.search.hall.run import run_in_hall
from twostage._block.search.hall.state import Sketch
from twostage._block.search.hopping.hops import basin_hopping
from twostage._block.search.measuring import Measured
from twostage._block.search.mosaic.annealing import anneal_mosaic
from twostage._block.search.parameters import (
    AISLES,
    CORRIDOR,
    FINISH,
    HOPPING,
    LARGE,
    MOSAIC,
    SLICING,
)
from twostage._block.search.slicing.annealing import anneal_slicing
from twostage._block.search.slicing.cells import needs_exact_fits
from twostage._core.arrays import Floats, Ints
from twostage._core.settings import Settings
from twostage._runtime.cooling import log_uniform

_WITHOUT_CONE = ("slicing", "exchange", "aisles", "hall")  # these can end legal without it


def run(instance: Instance, settings: Settings, spec: RunSpec, deadline: float) -> RunResult:
    began, rng = time.time(), np.random.default_rng(spec.seed)
    reserve = finishing_seconds(instance)
    deadline = min(deadline, began + 2 * (spec.seconds + reserve))
    if reserve > (deadline - began) / 2 and spec.search in _WITHOUT_CONE:
        reserve = 0.1 * (deadline - began)
    until = min(began + spec.seconds, max(deadline - reserve, (began + deadline) / 2))
    if spec.search == "corridor":
        candidate = _in_two_rows(
            instance, spec, "cone" not in settings.without, rng, (until, deadline)
        )
        return RunResult(candidate, time.time() - began)
    start = spec.parent or first_stage(instance, settings, rng, began + (until - began) / 3)
    if spec.search == "hall":
        cone = "cone" not in settings.without
        candidate = run_in_hall(instance, start, spec, cone, rng, (until, deadline))
        return RunResult(candidate, time.time() - began)
    if spec.search == "aisles":
        rounds = 0 if "cone" in settings.without else AISLES.polish_rounds
        candidate = run_with_aisles(instance, start, spec, rounds, rng, (until, deadline))
        return RunResult(candidate, time.time() - began)
    boxes, walls = start.boxes, start.walls if spec.search == "relations" else None
    if spec.search == "slicing":
        boxes = _slice(instance, boxes, spec, rng, until)
    elif spec.search == "hopping":
        boxes = _hop(instance, boxes, spec, rng, until)
    elif spec.search == "mosaic":
        boxes, walls = _mosaic(instance, start, spec, rng, until)
    elif spec.search == "exchange":
        boxes = exchange(instance, boxes, spec, rng, until)
    options = [boxes] if is_legal(instance, boxes) else []
    if "cone" not in settings.without:
        finished = _finish(instance, boxes, bool(options), spec, settings, deadline)
        options += [] if finished is None else [finished]
    boxes = min(options, key=instance.cost, default=boxes)
    cost = instance.cost(boxes) if options else math.inf
    return RunResult(Candidate(boxes, cost, start.circles, walls), time.time() - began)


def finishing_seconds(instance: Instance) -> float:
    """What the cone program takes, by a fit to measured times, to leave it that much time."""
    seconds = 0.02 + 2e-4 * instance.movable**1.3 + 5e-5 * len(instance.pairs)
    return 3 * seconds if instance.access else seconds


def first_stage(
    instance: Instance, settings: Settings, rng: np.random.Generator, deadline: float
) -> Candidate:
    if instance.home:
        boxes, levels = at_home(instance)
        return Candidate(boxes, math.inf, levels=levels)
    instance = by_centres(instance)
    if "circles" in settings.without:
        return Candidate(
            instance.boxes_at(rng.random((instance.movable, 2)) * instance.floor), math.inf
        )
    if instance.movable >= LARGE:
        circles = place_many(instance, rng, deadline)
    else:
        circles = place_circles(instance, settings, rng, deadline)
    return Candidate(circles.boxes(instance), math.inf, circles)


def _in_two_rows(
    instance: Instance,
    spec: RunSpec,
    cone: bool,
    rng: np.random.Generator,
    deadlines: tuple[float, float],
) -> Candidate:
    """The cone program then opens the gaps that pay."""
    moves = spec.effort * CORRIDOR.moves * instance.movable**2
    boxes, poses = anneal_corridor(instance, rng, moves, deadlines[0])
    layout = Measured(instance.posed(poses), boxes, None)
    if cone:
        layout = polished(instance, Sketch(boxes, None, [], poses), deadlines[1])
    return Candidate(layout.boxes, layout.cost(), poses=poses)


def _slice(
    instance: Instance, boxes: Floats, spec: RunSpec, rng: np.random.Generator, until: float
) -> Floats:
    n, cold = instance.movable, last_temperature(instance)
    if spec.parent:
        hot = cold * log_uniform(SLICING.reheating, rng)
    else:
        hot = log_uniform(SLICING.first_temperature, rng)
        if needs_exact_fits(instance):
            hot, cold = SLICING.exact_heating * hot, SLICING.exact_heating * cold
    size = min(n, SLICING.size_cap if n < LARGE else SLICING.large_size_cap)
    moves = max(spec.effort * SLICING.moves * n * size, SLICING.least_moves * min(n, 12))
    moves *= log_uniform(SLICING.brief, rng) if spec.brief and n < LARGE else 1
    return anneal_slicing(instance, boxes, rng, moves, (hot, cold), until)


def _mosaic(
    instance: Instance, start: Candidate, spec: RunSpec, rng: np.random.Generator, until: float
) -> tuple[Floats, Ints]:
    n, cold = instance.movable, last_temperature(instance)
    moves = spec.effort * MOSAIC.moves * n * min(n, MOSAIC.size_cap)
    temperatures = cold * log_uniform(MOSAIC.reheating, rng), cold / 2
    return anneal_mosaic(instance, start.boxes, start.walls, rng, moves, temperatures, until)


def _hop(
    instance: Instance, boxes: Floats, spec: RunSpec, rng: np.random.Generator, until: float
) -> Floats:
    n, small = instance.movable, instance.movable < LARGE
    tight = min(max(math.log(HOPPING.roomy / max(instance.spare_share, 1e-9), 4), 0), 1)
    if small:  # now and then, treat a roomy floor as a tight one
        tight += (1 - tight) * rng.random() ** 4
    if spec.parent:
        hot = log_uniform(HOPPING.reheating, rng)
        soft = log_uniform(HOPPING.improving_weight, rng) * HOPPING.improving_stiffening**tight
    else:
        hot = HOPPING.large_first_temperature
        if small:
            cooler = min(spec.effort, 1) ** HOPPING.short_cooling
            hot = cooler * log_uniform(HOPPING.first_temperature, rng)
        soft = HOPPING.first_weight * HOPPING.first_stiffening**tight
    hard = HOPPING.last_weight * HOPPING.last_stiffening**tight
    size = min(n, HOPPING.size_cap if small else HOPPING.large_size_cap)
    hops = spec.effort * HOPPING.hops * n * size
    hops *= log_uniform(HOPPING.brief, rng) if spec.brief and small else 1
    temperatures = hot, HOPPING.last_temperature
    return basin_hopping(instance, boxes, rng, hops, temperatures, (soft, hard), until)


def _finish(
    instance: Instance,
    boxes: Floats,
    legal: bool,
    spec: RunSpec,
    settings: Settings,
    deadline: float,
) -> Floats | None:
    """The cone program's answer, if the boxes show promise."""
    if deadline - time.time() < finishing_seconds(instance) / 2:
        return None
    if spec.search == "relations":
        return improve_relations(
            instance, boxes, math.ceil(FINISH.patience * spec.effort), deadline
        )
    spare, tiled = instance.spare_share, spec.search in ("slicing", "mosaic", "exchange")
    gain = min(FINISH.least_gain + spare, FINISH.most_gain) if tiled else FINISH.least_gain
    if spec.search != "none" and instance.cost(boxes) * (1 - gain) > spec.cutoff:
        return None
    if legal and instance.movable >= LARGE and spec.effort < 0.1:
        return None  # the first layout should not wait
    if tiled and spare < 1e-5 and (not legal or instance.movable >= LARGE or is_plain(instance)):
        return None  # a tiling leaves nothing to decide
    repairable = FINISH.repairable_depth + spare * (3 if tiled else 1)
    if spec.search != "none" and violation_depths(instance, boxes).max(initial=0) > repairable:
        return None  # too deep to repair
    repair = "relations" not in settings.without
    return legalise(instance, boxes, repair=repair, deadline=deadline)


def last_temperature(instance: Instance) -> float:
    return SLICING.last_temperature * smoothness(instance)
