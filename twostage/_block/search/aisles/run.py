"""One run of the search with aisles: a tree, its annealing, and the cone program."""

import math

import numpy as np

from twostage._block.cone.routed import polish
from twostage._block.model.instance import Instance
from twostage._block.model.symmetry import is_free
from twostage._block.search.aisles.annealing import anneal_aisles, first_skeleton, skeleton_of
from twostage._block.search.candidates import Candidate, RunSpec
from twostage._block.search.flows import smoothness
from twostage._block.search.parameters import AISLES, LARGE
from twostage._runtime.cooling import log_uniform


def run_with_aisles(
    instance: Instance,
    start: Candidate,
    spec: RunSpec,
    rounds: int,
    rng: np.random.Generator,
    deadlines: tuple[float, float],
) -> Candidate:
    """`rounds` limits the cone programs. The deadlines are for the annealing and for the whole."""
    n, skeleton = instance.movable, start.skeleton
    if not skeleton and math.isfinite(start.cost):  # a legal layout that the user gave
        boxes, cost = polish(instance, start.boxes, rounds, deadlines[0])
        if cost < start.cost * (1 - AISLES.worthwhile_polish):
            return Candidate(boxes, cost)
        skeleton = skeleton_of(instance, start.boxes, rng)
    # With many small flows an aisle concerns more of them, so the structure freezes earlier.
    heating = smoothness(instance) ** -0.5
    cold = AISLES.last_temperature * heating**2
    floats = not is_free(instance) and (not skeleton or rng.random() < AISLES.refloating)
    if skeleton:
        hot = cold * log_uniform(AISLES.reheating, rng) * heating
    else:
        first = AISLES.first_temperature if n < LARGE else AISLES.large_first_temperature
        hot, skeleton = (
            log_uniform(first, rng) * heating,
            first_skeleton(instance, start.boxes, rng),
        )
    moves = max(spec.effort * AISLES.moves * _size(instance), AISLES.least_moves)
    moves *= log_uniform(AISLES.brief, rng) if spec.brief else 1
    floating_share = log_uniform(AISLES.floating_share, rng) if floats else 0.0
    found = anneal_aisles(instance, skeleton, rng, moves, (hot, cold), deadlines[0], floating_share)
    boxes, cost = instance.shaped(found.cells), math.inf
    if found.cells[:n, 2:].min() > 0 and found.cost * (1 - AISLES.polish_gain) < spec.cutoff:
        boxes, cost = polish(instance, found.cells, rounds, deadlines[1])
    return Candidate(boxes, cost, start.circles, skeleton=found.skeleton)


def _size(instance: Instance) -> int:
    """What the length of a run is in proportion to: about the square of the departments."""
    n, conditions = instance.movable, instance.conditions
    demands = len(instance.anchored) + len(conditions.edges) + conditions.choices.direct
    plain = n * min(n, AISLES.size_cap if n < LARGE else AISLES.large_size_cap)
    return max(plain, min(n + 2 * demands, 3 * n, AISLES.demanding_size) ** 2)
