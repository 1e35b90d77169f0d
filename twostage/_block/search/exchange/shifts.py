"""Shifting departments along the rows or the columns of a layout."""

import math
from dataclasses import replace

import numpy as np

from twostage._block.model.instance import Instance, edges_of
from twostage._block.relations.boxes import allowance
from twostage._block.search.exchange.metropolis_kernel import GAIN
from twostage._block.search.exchange.scope import unbound
from twostage._block.search.exchange.shift_kernel import TRIES, Rows, Sequence, anneal
from twostage._block.search.flows import flow_graph, temperature_unit
from twostage._block.search.parameters import EXCHANGE
from twostage._block.search.travel_kernel import FlowGraph
from twostage._core.arrays import Bools, Floats, Ints
from twostage._runtime import random_numbers
from twostage._runtime.compilation import scalars
from twostage._runtime.cooling import Ends, cooling_steps, geometric


def find_rows(instance: Instance, boxes: Floats, axis: int) -> list[Ints]:
    """Departments that touch end to end on one centre line, and may stand on it in any order."""
    slack, free = allowance(instance) / 4, np.flatnonzero(unbound(instance))
    across, depth, edges = boxes[:, 1 - axis], boxes[:, 3 - axis], edges_of(boxes)
    if len(free) < 2:
        return []
    free = free[np.argsort(across[free], kind="stable")]
    line = np.r_[0, np.cumsum(np.diff(across[free]) > slack)]
    order = free[np.lexsort((boxes[free, axis], line))]
    apart = np.abs(edges[order[1:], axis] - edges[order[:-1], axis + 2]) > slack
    rows = []
    for row in _split(order, apart | (np.diff(line) > 0)):
        steps = np.abs(np.diff(depth[row])) > slack
        if steps.any():  # the deepest needs room along the whole row
            low, high = edges[row, :2].min(axis=0) + slack, edges[row, 2:].max(axis=0) - slack
            solid = edges[: instance.solid]
            steps &= ((solid[:, :2] < high) & (solid[:, 2:] > low)).all(axis=1).sum() > len(row)
        rows += _split(row, steps)
    return rows


def anneal_shifts(
    instance: Instance,
    boxes: Floats,
    axis: int,
    rng: np.random.Generator,
    sweeps: float,
    temperatures: Ends,
    deadline: float = math.inf,
) -> Floats:
    """The cheapest boxes met, which are as legal as the given ones.

    A sweep tries one shift for each department in a row. `temperatures` are the first and the
    last, in the `temperature_unit` times the mean length of those departments; and times a factor
    that is 1 for rows of four, and grows as the square root of their number of departments.
    """
    if not (found := find_rows(instance, boxes, axis)):
        return boxes
    order, counts = np.concatenate(found), [len(row) for row in found]
    row_of = -1 - np.arange(instance.size)
    row_of[order] = np.repeat(np.arange(len(found)), counts)
    i, j = instance.pairs.T
    inner, ends = row_of[i] == row_of[j], np.cumsum(counts)
    along, length = boxes[:, axis].copy(), boxes[:, axis + 2].copy()
    rows = Rows(
        first=np.repeat(ends - counts, counts),
        last=np.repeat(ends - 1, counts),
        length=length,
        across=boxes[:, 1 - axis].copy(),
        inner=_some_flows(instance, inner),
        outer=_some_flows(instance, ~inner),
        reach=EXCHANGE.row_reach if len(found) == 1 else EXCHANGE.rows_reach,
    )
    # Summed from the kernel's own rounded flows, so that the balances do not drift.
    forward = (instance.weights.astype(np.float32) * np.sign(along[j] - along[i]) * inner).tolist()
    balance = np.bincount(j, forward, instance.size) - np.bincount(i, forward, instance.size)
    scratch, best = np.zeros(instance.size), along[: instance.movable].copy()
    state = Sequence(
        order.astype(np.uint32), along, balance.astype(float), scratch, best, scalars(GAIN)
    )
    numbers = random_numbers.seeded(rng)
    unit = temperature_unit(instance) * length[order].mean() * math.sqrt(np.mean(counts) / 4)
    outer_flows = np.diff(rows.outer.first)[order].mean()  # each slows a move down
    rounds = sweeps / TRIES / (1 + outer_flows / 4)
    step = math.ceil(min(rounds / 100, EXCHANGE.step_moves / TRIES / len(order)))
    for progress in cooling_steps(rounds, step, deadline):
        anneal(rows, state, numbers, step, geometric(temperatures, progress) * unit)
    anneal(rows, state, numbers, min(step, EXCHANGE.quench), 0.0)
    shifted = boxes.copy()
    for row in found:  # packed anew, since the kernel's sums gather rounding errors
        start, ordered = boxes[row[0], axis] - length[row[0]] / 2, row[np.argsort(best[row])]
        shifted[ordered, axis] = start + length[ordered].cumsum() - length[ordered] / 2
    return shifted


def _split(nodes: Ints, breaks: Bools) -> list[Ints]:
    """The stretches of two or more nodes between the breaks."""
    return [part for part in np.split(nodes, np.flatnonzero(breaks) + 1) if len(part) > 1]


def _some_flows(instance: Instance, chosen: Bools) -> FlowGraph:
    pairs, weights = instance.pairs[chosen], instance.weights[chosen]
    return flow_graph(replace(instance, pairs=pairs, weights=weights))
