"""Slicing-tree annealing. A slicing tree always tiles the floor, which a full floor needs."""

import math
import time

import numpy as np

from twostage._block.model.instance import Instance
from twostage._block.search.cell_kernel import Pricing, Rules
from twostage._block.search.cells import FIRST_PRICE, boxes_in, rules_of, usual_pricing
from twostage._block.search.flows import temperature_unit
from twostage._block.search.partition import partition
from twostage._block.search.slicing_kernel import Proposal, SlicingTree, anneal
from twostage._core.arrays import Floats, Ints
from twostage._runtime import random_numbers
from twostage._runtime.cooling import LARGE, between, stages


def anneal_slicing(
    instance: Instance,
    start: Floats,
    rng: np.random.Generator,
    moves: float,
    heat: tuple[float, float],
    deadline: float = math.inf,
) -> Floats:
    """Boxes in the best legal cells met, or else in the last ones.

    `heat` is the first and the last temperature, in the `temperature_unit`. A large
    walk, or one that has met no legal cells, spends its last part on mending its faults.
    """
    n, state, unit = instance.movable, random_numbers.seeded(rng), temperature_unit(instance)
    fillers = _fillers(instance)
    if instance.solid + fillers < 2:
        return boxes_in(instance, np.r_[0, 0, instance.floor][None])
    rules = rules_of(instance, fillers, rng)
    tree, proposal = _walk(instance, rules, *partition(instance, start, fillers, rng))
    usual, strict = usual_pricing(instance, unit), Pricing(1.2, 1.0, 1e5, unit)
    anneal(rules, tree, proposal, state, 0, 0.0, usual)
    affordable = min(moves, 1e6 * max(deadline - time.time(), 1e-3))
    mending = 0.85 if n < LARGE else max(0.2, min(1 - 150 * n / affordable, 0.85))
    step = int(min(max(moves / 100, 100), 20_000))
    for progress in stages(moves, step, deadline):
        temperature = between(heat, progress) * unit
        if progress < mending or (n < LARGE and math.isfinite(tree.score[1])):
            anneal(rules, tree, proposal, state, step, temperature, usual)
            continue
        for _ in range(5):
            anneal(_focused(rules, tree), tree, proposal, state, step // 5, temperature, strict)
    return boxes_in(instance, tree.best if math.isfinite(tree.score[1]) else tree.cell)


def _focused(rules: Rules, tree: SlicingTree) -> Rules:
    """Rules under which the leaves at fault are picked far more often than the others."""
    at_fault = np.flatnonzero(tree.fault).astype(np.uint32)
    often = at_fault.repeat(len(tree.link) // (1 + len(at_fault)))
    return rules._replace(members=np.concatenate([often, rules.members]))


def _fillers(instance: Instance) -> int:
    """How many empty leaves share the spare area."""
    if instance.spare < 0.02:
        return 0
    return min(2 + int(instance.solid * min(0.25, 1.25 * instance.spare / instance.movable)), 40)


def _walk(
    instance: Instance, rules: Rules, link: Ints, area: Floats
) -> tuple[SlicingTree, Proposal]:
    """A state with all the departments at the origin, for the first `anneal` to lay out."""
    nodes, n = len(link), instance.movable
    cell = np.zeros((nodes, 4))
    cell[link[-1, 0], 2:] = instance.floor
    centres = np.zeros((2, rules.leaves + 16), dtype=np.float32)
    centres[:, n : instance.size] = instance.anchored[:, :2].T
    tree = SlicingTree(
        link=link.astype(np.uint32),
        area=area,
        cell=cell,
        fault=np.zeros(nodes),
        price=np.full(nodes, FIRST_PRICE),
        xs=centres[0],
        ys=centres[1],
        best=np.zeros((n, 4)),
        score=np.array([instance.cost(centres.T.astype(float)), math.inf, 0.0, FIRST_PRICE]),
    )
    proposal = Proposal(
        area=area.copy(),
        cell=cell.copy(),
        fault=np.zeros(nodes),
        xs=centres[0].copy(),
        ys=centres[1].copy(),
        share=np.ones_like(centres[0]),
        cuts=np.zeros(nodes, dtype=np.uint32),
        moved=np.zeros(nodes, dtype=np.uint32),
        mark=np.zeros(nodes, dtype=np.uint32),
        log=np.zeros((3 * nodes + 16, 3), dtype=np.uint32),
    )
    return tree, proposal
