"""Slicing-tree annealing. A slicing tree always tiles the floor, which a full floor needs."""

import math
import time
from collections.abc import Callable

import numpy as np

from twostage._block.model.instance import Instance
from twostage._block.search.flows import temperature_unit
from twostage._block.search.parameters import LARGE, PENALTY, SLICING
from twostage._block.search.slicing.annealing_kernel import Proposal, SlicingTree, anneal
from twostage._block.search.slicing.cell_kernel import CellModel, Penalties
from twostage._block.search.slicing.cells import (
    boxes_in,
    cell_model,
    first_score,
    repair_penalties,
    usual_penalties,
)
from twostage._block.search.slicing.partition import partition
from twostage._core.arrays import Floats, Ints
from twostage._runtime import random_numbers
from twostage._runtime.cooling import Ends, cooling_steps, geometric


def anneal_slicing(
    instance: Instance,
    start: Floats,
    rng: np.random.Generator,
    moves: float,
    temperatures: Ends,
    deadline: float = math.inf,
) -> Floats:
    """Boxes in the best legal cells met, or else in the last ones.

    `temperatures` are the first and the last, in the `temperature_unit`. A large
    run, or one that has met no legal cells, spends its last part on repairing its violations.
    """
    state, fillers = random_numbers.seeded(rng), filler_count(instance)
    if instance.solid + fillers < 2:
        return boxes_in(instance, np.r_[0, 0, instance.floor][None])
    model = cell_model(instance, fillers, rng)
    tree, proposal = first_state(instance, model, *partition(instance, start, fillers, rng))

    def make_moves(model: CellModel, count: int, temperature: float, penalties: Penalties) -> None:
        anneal(model, tree, proposal, state, count, temperature, penalties)

    return boxes_in(
        instance, cool(instance, model, tree, make_moves, moves, temperatures, deadline)
    )


def cool(
    instance: Instance,
    model: CellModel,
    tree: SlicingTree,
    make_moves: Callable[[CellModel, int, float, Penalties], None],
    moves: float,
    temperatures: Ends,
    deadline: float,
) -> Floats:
    """The schedule of a run. Returns the best legal cells, or else the last ones."""
    n, unit = instance.movable, temperature_unit(instance)
    usual, strict = usual_penalties(instance, unit), repair_penalties(unit)
    make_moves(model, 0, 0.0, usual)
    affordable = min(moves, 1e6 * max(deadline - time.time(), 1e-3))  # a million a second
    repair_from = SLICING.repair_from
    if n >= LARGE:
        repair_from = max(0.2, min(1 - SLICING.repair_moves * n / affordable, repair_from))
    step = int(min(max(moves / 100, 100), 20_000))
    for progress in cooling_steps(moves, step, deadline):
        temperature = geometric(temperatures, progress) * unit
        if progress < repair_from or (n < LARGE and math.isfinite(tree.score.best)):
            make_moves(model, step, temperature, usual)
            continue
        for _ in range(5):
            make_moves(_focused(model, tree), step // 5, temperature, strict)
    return tree.best if math.isfinite(tree.score.best) else tree.cell[:n]


def _focused(model: CellModel, tree: SlicingTree) -> CellModel:
    """A model in which the leaves in violation are picked far more often than the others."""
    violating = np.flatnonzero(tree.violation).astype(np.uint32)
    often = violating.repeat(len(tree.link) // (1 + len(violating)))
    return model._replace(members=np.concatenate([often, model.members]))


def filler_count(instance: Instance) -> int:
    """How many empty leaves share the spare area."""
    if instance.spare < 0.02:
        return 0
    for_each_leaf = min(0.25, 1.25 * instance.spare / instance.movable)
    return min(2 + int(instance.solid * for_each_leaf), SLICING.most_fillers)


def first_state(
    instance: Instance, model: CellModel, link: Ints, area: Floats
) -> tuple[SlicingTree, Proposal]:
    """A state with all the departments at the origin, for the first `anneal` to lay out."""
    nodes, n = len(link), instance.movable
    cell = np.zeros((nodes, model.cover.shape[1]))
    cell[link[-1, 0], 2:4] = instance.floor
    centres = np.zeros((2, model.leaves + 16), dtype=np.float32)
    centres[:, n : instance.size] = instance.anchored[:, :2].T
    tree = SlicingTree(
        link=link.astype(np.uint32),
        area=area,
        cell=cell,
        violation=np.zeros(nodes),
        weight=np.full(nodes, PENALTY.first_weight),
        xs=centres[0],
        ys=centres[1],
        best=np.zeros_like(cell[:n]),
        score=first_score(instance.cost(centres.T.astype(float))),
    )
    proposal = Proposal(
        area=area.copy(),
        cell=cell.copy(),
        violation=np.zeros(nodes),
        xs=centres[0].copy(),
        ys=centres[1].copy(),
        share=np.ones_like(centres[0]),
        cuts=np.zeros(nodes, dtype=np.uint32),
        moved=np.zeros(nodes, dtype=np.uint32),
        mark=np.zeros(nodes, dtype=np.uint32),
        log=np.zeros((3 * nodes + 16, 3), dtype=np.uint32),
    )
    return tree, proposal
