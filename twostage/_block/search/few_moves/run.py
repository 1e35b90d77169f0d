"""One run of the search for few moves: an annealing, and the polish if it is promising."""

import math
import time
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from twostage._block.model.checker import check
from twostage._block.model.moves import moves_between
from twostage._block.search.few_moves.annealing_kernel import SCORE, Walk, anneal
from twostage._block.search.few_moves.arrays import Roads, Room
from twostage._block.search.few_moves.parameters import (
    COLD,
    HOT,
    MOST_FREE,
    POLISH_AGAIN,
    STEPS,
    WORTH_POLISH,
)
from twostage._block.search.few_moves.plant import Plant
from twostage._core.checks import overlap_violations
from twostage._core.layout import Layout
from twostage._runtime.compilation import scalars
from twostage._runtime.cooling import cooling_steps, geometric, log_uniform
from twostage._runtime.random_numbers import seeded

_STEPS_A_CALL = 50
_FAULT_PRICE = 1e4  # in the plant's unit of cost, far above what a layout can save
_MOVE_PRICE = 1e-5  # so that a move which saves nothing is not made
_TRIFLE_OF_SAVING, _TRIFLE_OF_COST = 5e-3, 5e-4  # the most that undone moves may lose together
_DOORS = 12  # room for so many doors a node


class Outcome(NamedTuple):
    """A run's layout, the checker's cost (infinite unless it is legal), and what has moved."""

    layout: Layout
    cost: float
    moved: frozenset[str]


class Bar(NamedTuple):
    """The costs to beat: that of the last layout to be reported, and that of each known choice."""

    cutoff: float
    known: Mapping[frozenset[str], float]
    polish: bool = True


def run(
    plant: Plant,
    start: Layout,
    seed: tuple[int, int],
    bar: Bar,
    seconds: float,
    deadline: float,
) -> Outcome:
    """Anneal for at most `seconds`, and polish unless that could hardly clear the bar."""
    rng = np.random.default_rng(seed)
    steps = log_uniform(STEPS, rng) * len(plant.home.movable)
    found = _judged(plant, annealed(plant, start, rng, steps, min(time.time() + seconds, deadline)))
    hope = WORTH_POLISH * (3 if plant.site.aisle else 1)
    known = bar.known.get(found.moved, math.inf)
    worth = min(bar.cutoff * (1 + hope), known * (1 + hope * POLISH_AGAIN))
    if bar.polish and found.moved and found.cost < worth and not math.isclose(found.cost, known):
        from twostage._block.search.few_moves.polish import polished  # loads CVXPY

        other = _judged(plant, polished(plant.problem, found.layout, found.moved, deadline))
        found = min(found, other, key=lambda outcome: outcome.cost)
    return _without_trifles(plant, found) if found.cost < bar.cutoff else found


def _without_trifles(plant: Plant, found: Outcome) -> Outcome:
    """Undo the moves that nobody would make for what they save."""
    saving = plant.unit * len(plant.baseline) - found.cost
    allowed = found.cost + min(_TRIFLE_OF_SAVING * saving, _TRIFLE_OF_COST * found.cost)
    for name in sorted(found.moved) if saving > 0 else ():
        layout = Layout([plant.baseline[name] if p.name == name else p for p in found.layout])
        if not any(overlap_violations(layout.placements, plant.site.slack)):
            other = _judged(plant, layout)
            found = other if other.cost <= allowed else found
    return found


def annealed(
    plant: Plant, start: Layout, rng: np.random.Generator, steps: float, deadline: float = math.inf
) -> Layout:
    walk, random = new_walk(plant, start), seeded(rng)
    prices = {"fault_price": _FAULT_PRICE * plant.unit, "move_price": _MOVE_PRICE * plant.unit}
    score = scalars(SCORE, now=math.inf, best=math.inf, **prices)
    arrays, ends = (plant.site, plant.needs, plant.flows, plant.home), (log_uniform(HOT, rng), COLD)
    for progress in cooling_steps(steps, _STEPS_A_CALL, deadline):
        anneal(*arrays, walk, score, _STEPS_A_CALL, plant.unit * geometric(ends, progress), random)
    return plant.layout(walk.best)


def new_walk(plant: Plant, start: Layout) -> Walk:
    site, routed = plant.site, bool(plant.site.aisle)
    nodes = len(plant.home.level)
    solids = routed * (nodes + len(site.zones))
    spots, rows = 4 * solids + _DOORS * nodes * routed, 4 * solids + nodes * routed
    roads = Roads(
        grown=np.empty((solids, 4)),
        spots=np.empty((spots, 2)),
        rays=np.empty((spots, 4)),
        owner=np.empty(spots, dtype=np.int64),
        part=np.empty(spots, dtype=np.int64),
        reach=np.empty(spots, dtype=np.int64),
        table=np.empty((rows, rows)),
        between=np.empty((site.levels * routed, nodes, nodes)),
    )
    now, trial, best = (plant.state(start) for _ in range(3))
    room = Room(np.zeros(len(site.lanes), dtype=bool), np.empty((MOST_FREE, 4)), np.empty((4, 2)))
    lifted, changed = np.zeros(nodes, dtype=np.int64), np.zeros(nodes, dtype=bool)
    return Walk(now, trial, best, lifted, changed, room, roads)


def _judged(plant: Plant, layout: Layout) -> Outcome:
    verdict = check(plant.problem, layout)
    moved = frozenset(move.name for move in moves_between(plant.problem, plant.baseline, layout))
    return Outcome(layout, verdict.cost if verdict.legal else math.inf, moved)
