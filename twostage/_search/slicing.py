"""Slicing-tree annealing. A slicing tree always tiles the floor, which a full floor needs."""

import math

import numpy as np

from twostage._conic.relations import allowance
from twostage._model.arrays import Floats, Instance, Ints
from twostage._search import dice
from twostage._search.flows import flow_matrix, stake
from twostage._search.partition import SPECK, partition
from twostage._search.schedule import LARGE, between, stages
from twostage._search.slicing_kernel import Pricing, Rules, Tree, Trial, anneal

_FIRST_PRICE = 3.0
_FAULTY = 1.5  # the prices settle where this many departments are misshapen at a time
_MENDING = 0.85  # from this progress on, a walk that needs it attends to its faults
_REACH = 32.0  # on a large floor, moves that shift more area than this are tried less often


def slice_floor(
    instance: Instance,
    start: Floats,
    rng: np.random.Generator,
    moves: float,
    heat: tuple[float, float],
    deadline: float = math.inf,
) -> Floats:
    """Boxes in the best legal cells met, or else in the last ones.

    `heat` is the first and the last temperature, in units of the instance's `stake`.
    """
    n, state, unit = instance.movable, dice.seeded(rng), stake(instance)
    fillers = _fillers(instance)
    if instance.solid + fillers < 2:
        return instance.shaped(np.r_[instance.floor / 2, instance.floor][None])
    rules = _rules(instance, fillers)
    tree, trial = _walk(instance, rules, *partition(instance, start, fillers, rng))
    faulty = min(_FAULTY / instance.solid, 0.3)
    usual = Pricing(math.exp(0.02), math.exp(-0.02 * faulty / (1 - faulty)), 60.0, unit)
    strict = Pricing(1.2, 1.0, 1e5, unit)
    anneal(rules, tree, trial, state, 0, 0.0, usual)
    step = int(min(max(moves / 100, 100), 20_000))
    for progress in stages(moves, step, deadline):
        temperature = between(heat, progress) * unit
        if progress < _MENDING or (n < LARGE and math.isfinite(tree.score[1])):
            anneal(rules, tree, trial, state, step, temperature, usual)
            continue
        for _ in range(5):
            anneal(_focused(rules, tree), tree, trial, state, step // 5, temperature, strict)
    cells = tree.best if math.isfinite(tree.score[1]) else tree.cell[:n]
    return instance.shaped(np.hstack([cells[:, :2] + cells[:, 2:] / 2, cells[:, 2:]]))


def _focused(rules: Rules, tree: Tree) -> Rules:
    """Rules under which the leaves at fault are picked far more often than the others."""
    at_fault = np.flatnonzero(tree.fault).astype(np.uint32)
    often = at_fault.repeat(len(tree.link) // (1 + len(at_fault)))
    return rules._replace(members=np.concatenate([often, rules.members]))


def _fillers(instance: Instance) -> int:
    """How many empty leaves share the spare area."""
    if instance.spare < 0.02:
        return 0
    return min(2 + int(instance.solid * min(0.25, 1.25 * instance.spare / instance.movable)), 40)


def _rules(instance: Instance, fillers: int) -> Rules:
    n, solid, leaves = instance.movable, instance.solid, instance.size + fillers
    slack, obstacles = allowance(instance) / 2, instance.anchored[: solid - n]
    least_area, need, cover = np.full(leaves, SPECK), np.zeros((leaves, 4)), np.zeros((leaves, 4))
    least_area[:solid] = np.concatenate([instance.area, obstacles[:, 2] * obstacles[:, 3]])
    turned = np.where(instance.turnable[:, None], instance.min_size[:, ::-1], instance.min_size)
    need[:n] = np.hstack([instance.min_size, turned]) - slack
    half = obstacles[:, 2:] / 2 - slack
    cover[n:solid] = np.hstack([obstacles[:, :2] - half, 2 * half])
    flows = flow_matrix(instance, leaves + 16).astype(np.float32)
    columns = -(-instance.size // 16) * 16
    dense = flows.nnz * 8 > n * columns
    return Rules(
        movable=n,
        solid=solid,
        leaves=leaves,
        members=np.r_[:solid, instance.size : leaves + solid + fillers - 1].astype(np.uint32),
        least_area=least_area,
        need=need,
        cover=cover,
        first=flows.indptr.astype(np.int64),
        partner=flows.indices.astype(np.uint32),
        weight=flows.data,
        matrix=flows[: leaves * dense, :columns].toarray(),
        apart=np.ascontiguousarray(instance.apart, dtype=np.uint32),
        clearance=instance.clearance - slack,
        euclidean=instance.euclidean,
        trades=0.12 if fillers else 0.0,
        reach=_REACH if n >= LARGE else math.inf,
    )


def _walk(instance: Instance, rules: Rules, link: Ints, area: Floats) -> tuple[Tree, Trial]:
    """A state with all the departments at the origin, for the first `anneal` to lay out."""
    nodes, n = len(link), instance.movable
    cell = np.zeros((nodes, 4))
    cell[link[-1, 0], 2:] = instance.floor
    centres = np.zeros((2, rules.leaves + 16), dtype=np.float32)
    centres[:, n : instance.size] = instance.anchored[:, :2].T
    tree = Tree(
        link=link.astype(np.uint32),
        area=area,
        cell=cell,
        fault=np.zeros(nodes),
        price=np.full(nodes, _FIRST_PRICE),
        xs=centres[0],
        ys=centres[1],
        best=np.zeros((n, 4)),
        score=np.array([instance.cost(centres.T.astype(float)), math.inf, 0.0, _FIRST_PRICE]),
    )
    trial = Trial(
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
    return tree, trial
