"""Slicing-tree annealing. A slicing tree always tiles the floor, which a full floor needs."""

import math

import numpy as np

from twostage._conic.relations import allowance
from twostage._model.arrays import Floats, Instance
from twostage._search import dice
from twostage._search.flows import flow_matrix
from twostage._search.partition import SPECK, partition
from twostage._search.schedule import between, stages
from twostage._search.slicing_kernel import Rules, Tree, Trial, anneal

P = dict(hope=1.0, rise=0.02, faulty=1.0, dearest=100.0, price=3.0, reach=24.0, trades=0.2, fill=0.25, dense=8)


def slice_floor(
    instance: Instance,
    start: Floats,
    rng: np.random.Generator,
    moves: float,
    heat: tuple[float, float],
    deadline: float = math.inf,
) -> Floats:
    """Boxes in the best legal cells met, or else in the last ones.

    `heat` is the first and the last temperature, as shares of the cost of one department.
    """
    if instance.solid < 2:
        return start
    n, state = instance.movable, dice.seeded(rng)
    fillers = 0 if instance.spare < 0.02 else min(2 + int(P["fill"] * instance.solid * min(1, 5 * instance.spare / n)), 40)
    rules = _rules(instance, fillers)
    tree, trial = _walk(instance, rules, *partition(instance, start, fillers, rng))
    anneal(rules, tree, trial, state, 0, 0.0, 0.0, 1.0, 1.0, P["dearest"])
    step = int(min(max(moves / 100, 100), 20_000))
    for progress in stages(moves, step, deadline):
        share = max(tree.score[0], 1e-3) / n
        faulty = min(P["faulty"] / instance.solid, 0.3)
        rise, fall = math.exp(P["rise"]), math.exp(-P["rise"] * faulty / (1 - faulty))
        temperature = between(heat, progress) * share
        anneal(rules, tree, trial, state, step, temperature, P["hope"] * share, rise, fall, P["dearest"])
    cells = tree.best if math.isfinite(tree.score[1]) else tree.cell[:n]
    return instance.shaped(np.hstack([cells[:, :2] + cells[:, 2:] / 2, cells[:, 2:]]))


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
    dense = flows.nnz * P["dense"] > n * columns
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
        trades=P["trades"] if fillers else 0.0,
        reach=P["reach"] if n > 70 else math.inf,
    )


def _walk(instance: Instance, rules: Rules, link: np.ndarray, area: Floats) -> tuple[Tree, Trial]:
    nodes, n = len(link), instance.movable
    cell = np.zeros((nodes, 4))
    cell[link[-1, 0], 2:] = instance.floor
    half = instance.anchored[:, 2:] / 2
    cell[n : instance.size] = np.hstack([instance.anchored[:, :2] - half, 2 * half])
    centres = np.zeros((2, rules.leaves + 16), dtype=np.float32)
    centres[:, n : instance.size] = instance.anchored[:, :2].T
    cost = instance.cost(centres.T.astype(float))
    tree = Tree(
        link.astype(np.uint32),
        area,
        cell,
        np.zeros(nodes),
        np.full(nodes, P["price"]),
        *centres,
        np.zeros((n, 4)),
        np.array([cost, math.inf, 0.0, P["price"]]),
    )
    trial = Trial(
        area.copy(),
        cell.copy(),
        np.zeros(nodes),
        *centres.copy(),
        np.ones(centres.shape[1], dtype=np.float32),
        *np.zeros((3, nodes + 2), dtype=np.uint32),
        np.zeros((3 * nodes + 16, 3), dtype=np.uint32),
    )
    return tree, trial
