"""Simulated annealing on a slicing tree, compiled.

Each leaf gets a *cell* of its own area plus a share of the spare area. A move changes the tree
below one node, so only that part is laid out and scored again.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from twostage._compiled import Array, inline_kernel, lean_kernel
from twostage._search.cell_kernel import Pricing, Rules, crowding, fault_of, reprice
from twostage._search.dice import State, below, uniform
from twostage._search.tree_kernel import (
    PARENT,
    gather,
    graft,
    lay_out,
    meeting,
    reshape,
    side_of,
    swap,
    undo,
)

_LEAF_MOVES, _RESHAPES = 0.45, 0.88  # a draw below the one picks leaves, above the other a cut


class Tree(NamedTuple):
    """The state of the walk. Cells are (x, y, width, height); `price` weighs each `fault`."""

    link: Array
    area: Array
    cell: Array
    fault: Array
    price: Array
    xs: Array
    ys: Array
    best: Array
    score: Array  # the cost now, the best legal cost, the clearance fault, and its price


class Trial(NamedTuple):
    """Scratch space for the move being tried. `share` is a half for the leaves that it moves."""

    area: Array
    cell: Array
    fault: Array
    xs: Array
    ys: Array
    share: Array
    cuts: Array
    moved: Array
    mark: Array
    log: Array


@inline_kernel
def _longer(tree: Tree, trial: Trial, i: int, j: int, euclidean: bool) -> float:
    """How much the distance between two nodes grows; a half of it if both move."""
    dx, dy = trial.xs[i] - trial.xs[j], trial.ys[i] - trial.ys[j]
    was_x, was_y = tree.xs[i] - tree.xs[j], tree.ys[i] - tree.ys[j]
    if euclidean:
        growth = np.sqrt(dx * dx + dy * dy) - np.sqrt(was_x * was_x + was_y * was_y)
    else:
        growth = abs(dx) + abs(dy) - abs(was_x) - abs(was_y)
    return growth * trial.share[j]


@inline_kernel
def _extra_cost(rules: Rules, tree: Tree, trial: Trial, count: int) -> float:
    total = np.float32(0)
    for k in range(count):
        i = trial.moved[k]
        if len(rules.matrix):
            for j in range(rules.matrix.shape[1]):  # vectorised
                total += rules.matrix[i, j] * _longer(tree, trial, i, j, rules.euclidean)
        else:
            for e in range(rules.first[i], rules.first[i + 1]):
                j = rules.partner[np.uint32(e)]
                total += rules.weight[np.uint32(e)] * _longer(tree, trial, i, j, rules.euclidean)
    return float(total)


@inline_kernel
def _relative(rules: Rules, link: Array, dice: State, a: Any) -> Any:
    """A node near `a`: a flow partner, or one a few steps up and down the tree."""
    flows = rules.first[a + 1] - rules.first[a] if a < rules.movable else 0
    if flows and below(dice, 2):
        b = rules.partner[rules.first[a] + below(dice, flows)]
        if b < rules.solid:
            return b if below(dice, 4) else link[b, PARENT]
    steps = below(dice, 1 << 24)
    for _ in range(2 + steps % 3):
        a = link[a, PARENT] if link[link[a, PARENT], PARENT] != len(link) else a
    for _ in range(1 + (steps >> 4) % 4):
        steps >>= 1
        a = link[a, (steps >> 8) & 1] if a >= rules.leaves else a
    return a


@inline_kernel
def _detour(rules: Rules, tree: Tree, a: int, b: int) -> float:
    """A hopeful guess at what it costs to take `a` to the place of `b`, if it is a department."""
    if a >= rules.movable:
        return 0.0
    x, y, cell = tree.xs[a], tree.ys[a], tree.cell
    new_x = np.float32(min(max(x, cell[b, 0] + 0.3 * cell[b, 2]), cell[b, 0] + 0.7 * cell[b, 2]))
    new_y = np.float32(min(max(y, cell[b, 1] + 0.3 * cell[b, 3]), cell[b, 1] + 0.7 * cell[b, 3]))
    total = np.float32(0)
    for e in range(rules.first[a], rules.first[a + 1]):
        j = rules.partner[np.uint32(e)]
        to_x, to_y = tree.xs[j], tree.ys[j]
        longer = abs(new_x - to_x) + abs(new_y - to_y) - abs(x - to_x) - abs(y - to_y)
        total += rules.weight[np.uint32(e)] * longer
    return total - tree.price[a] * tree.fault[a]


@inline_kernel
def _settle(rules: Rules, tree: Tree, trial: Trial, cuts: int, count: int) -> None:
    """Make the trial the state."""
    for k in range(cuts + count):
        node = trial.cuts[k] if k < cuts else trial.moved[k - cuts]
        tree.area[node] = trial.area[node]
        for column in range(4):
            tree.cell[node, column] = trial.cell[node, column]
    for k in range(count):
        leaf = trial.moved[k]
        tree.fault[leaf] = trial.fault[leaf]
        tree.xs[leaf], tree.ys[leaf] = trial.xs[leaf], trial.ys[leaf]


@inline_kernel
def _judge(
    rules: Rules, tree: Tree, trial: Trial, top: int, was: int, limit: float, hope: float
) -> bool:
    """Lay `top` out in the cell of `was`, and accept if the energy grows by less than `limit`."""
    cuts, count = gather(tree.link, rules.leaves, top, trial.cuts, trial.moved)
    for column in range(4):
        trial.cell[top, column] = tree.cell[was, column]
    lay_out(tree.link, trial.area, trial.cell, trial.cuts, cuts)
    penalty = 0.0
    for k in range(count):
        leaf = trial.moved[k]
        trial.fault[leaf] = fault_of(rules, trial.cell, leaf)
        penalty += tree.price[leaf] * (trial.fault[leaf] - tree.fault[leaf])
    if penalty - tree.score[2] * tree.score[3] > limit + hope:
        return False
    for k in range(count):
        leaf = trial.moved[k]
        if leaf < rules.movable:
            trial.xs[leaf] = trial.cell[leaf, 0] + trial.cell[leaf, 2] / 2
            trial.ys[leaf] = trial.cell[leaf, 1] + trial.cell[leaf, 3] / 2
            trial.share[leaf] = 0.5
    extra = _extra_cost(rules, tree, trial, count)
    crowded = crowding(rules, tree.cell, trial.cell, trial.share)
    accepted = extra + penalty + tree.score[3] * (crowded - tree.score[2]) < limit
    if accepted:
        _settle(rules, tree, trial, cuts, count)
        tree.score[0] += extra
        tree.score[2] = crowded
    for k in range(count):
        leaf = trial.moved[k]
        trial.xs[leaf], trial.ys[leaf], trial.share[leaf] = tree.xs[leaf], tree.ys[leaf], 1
    return accepted


@inline_kernel
def _remember(rules: Rules, tree: Tree) -> None:
    """Keep the cells if they are legal."""
    for leaf in range(rules.solid):
        if tree.fault[leaf] > 0:
            return
    tree.score[1] = tree.score[0]
    for leaf in range(rules.movable):
        for column in range(4):
            tree.best[leaf, column] = tree.cell[leaf, column]


@lean_kernel
def anneal(
    rules: Rules,
    tree: Tree,
    trial: Trial,
    dice: State,
    moves: int,
    temperature: float,
    pricing: Pricing,
) -> None:
    """Try some moves at one temperature.

    With no moves, lay the whole tree out and accept it.
    """
    link, members, holder = tree.link, rules.members, len(tree.link) - 1
    cut_count = holder - rules.leaves
    leaf_count, until_repricing = len(members) - cut_count, 0
    trial.mark[:] = 0
    for stamp in range(1, max(moves, 1) + 1):
        until_repricing -= 1
        if until_repricing < 0:
            until_repricing = 10 * leaf_count
            reprice(rules, tree.fault, tree.price, tree.score, pricing)
        kind = uniform(dice)
        a = b = was = link[holder, 0]
        if kind >= _RESHAPES:
            was = np.uint32(rules.leaves + below(dice, cut_count))
        elif moves:
            among = leaf_count if kind < _LEAF_MOVES else len(members)
            a = members[below(dice, among)]
            near = below(dice, 2) or rules.reach < math.inf
            b = _relative(rules, link, dice, a) if near else members[below(dice, among)]
            was = meeting(link, trial.mark, stamp, a, b)
        if not moves:
            was = link[holder, 0]
        elif tree.area[was] > rules.reach and tree.area[was] * uniform(dice) > rules.reach:
            continue
        above, side, logged, traded = link[was, PARENT], side_of(link, was), 0, False
        limit = -temperature * math.log(np.float32(uniform(dice))) if moves else math.inf
        if not moves:
            pass
        elif kind >= _RESHAPES:
            logged = reshape(link, rules.leaves, trial.log, trial.cuts, trial.moved, dice, was)
        elif was == a:
            continue
        elif kind < rules.trades:
            spare = tree.area[a] - rules.least_area[a]
            if b >= rules.leaves or spare <= 0:
                continue
            amount = spare * min(1.4 * uniform(dice) ** 3, 1.0)
            trial.area[a] = max(tree.area[a] - amount, rules.least_area[a])
            trial.area[b] = tree.area[b] + amount
            traded = True
        elif below(dice, 8) < 3:
            if (
                was == b
                or _detour(rules, tree, a, b) + _detour(rules, tree, b, a) > limit + pricing.hope
            ):
                continue
            logged = swap(link, trial.log, a, b)
        elif b == link[a, PARENT] or _detour(rules, tree, a, b) > limit + pricing.hope:
            continue
        else:
            logged = graft(link, trial.log, dice, a, b)
        if _judge(rules, tree, trial, link[above, side], was, limit, pricing.hope):
            if tree.score[0] < tree.score[1] - 1e-5 and tree.score[2] <= 0:
                _remember(rules, tree)
            continue
        if traded:
            trial.area[a], trial.area[b] = tree.area[a], tree.area[b]
        undo(link, trial.log, logged)
