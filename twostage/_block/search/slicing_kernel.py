"""Simulated annealing on a slicing tree, compiled.

Each leaf gets a *cell* of its own area plus a share of the spare area. A move changes the tree
below one node, so only that part is laid out and scored again.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from twostage._block.search.cell_kernel import Pricing, Rules, fault_of, gap_violation, reprice
from twostage._block.search.tree_kernel import (
    PARENT,
    gather,
    graft,
    lay_out,
    lowest_common_ancestor,
    reshape,
    side_of,
    swap,
    undo,
)
from twostage._runtime.compilation import Array, inline_kernel, lean_kernel
from twostage._runtime.random_numbers import RandomState, below, uniform

_LEAF_MOVES, _RESHAPES = 0.45, 0.88  # a draw below the one picks leaves, above the other a cut


class SlicingTree(NamedTuple):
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


class Proposal(NamedTuple):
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
def _longer(tree: SlicingTree, proposal: Proposal, i: int, j: int, euclidean: bool) -> float:
    """How much the distance between two nodes grows; a half of it if both move."""
    dx, dy = proposal.xs[i] - proposal.xs[j], proposal.ys[i] - proposal.ys[j]
    was_x, was_y = tree.xs[i] - tree.xs[j], tree.ys[i] - tree.ys[j]
    if euclidean:
        growth = np.sqrt(dx * dx + dy * dy) - np.sqrt(was_x * was_x + was_y * was_y)
    else:
        growth = abs(dx) + abs(dy) - abs(was_x) - abs(was_y)
    return growth * proposal.share[j]


@inline_kernel
def _extra_cost(rules: Rules, tree: SlicingTree, proposal: Proposal, count: int) -> float:
    total = np.float32(0)
    for k in range(count):
        i = proposal.moved[k]
        if len(rules.matrix):
            for j in range(rules.matrix.shape[1]):  # vectorised
                total += rules.matrix[i, j] * _longer(tree, proposal, i, j, rules.euclidean)
        else:
            for e in range(rules.first[i], rules.first[i + 1]):
                j = rules.partner[np.uint32(e)]
                total += rules.weight[np.uint32(e)] * _longer(tree, proposal, i, j, rules.euclidean)
    return float(total)


@inline_kernel
def _relative(rules: Rules, link: Array, rng: RandomState, a: Any) -> Any:
    """A node near `a`: a flow partner, or one a few steps up and down the tree."""
    flows = rules.first[a + 1] - rules.first[a] if a < rules.movable else 0
    if flows and below(rng, 2):
        b = rules.partner[rules.first[a] + below(rng, flows)]
        if b < rules.solid:
            return b if below(rng, 4) else link[b, PARENT]
    steps = below(rng, 1 << 24)
    for _ in range(2 + steps % 3):
        a = link[a, PARENT] if link[link[a, PARENT], PARENT] != len(link) else a
    for _ in range(1 + (steps >> 4) % 4):
        steps >>= 1
        a = link[a, (steps >> 8) & 1] if a >= rules.leaves else a
    return a


@inline_kernel
def _detour(rules: Rules, tree: SlicingTree, a: int, b: int) -> float:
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
def _settle(rules: Rules, tree: SlicingTree, proposal: Proposal, cuts: int, count: int) -> None:
    """Make the proposal the state."""
    for k in range(cuts + count):
        node = proposal.cuts[k] if k < cuts else proposal.moved[k - cuts]
        tree.area[node] = proposal.area[node]
        for column in range(4):
            tree.cell[node, column] = proposal.cell[node, column]
    for k in range(count):
        leaf = proposal.moved[k]
        tree.fault[leaf] = proposal.fault[leaf]
        tree.xs[leaf], tree.ys[leaf] = proposal.xs[leaf], proposal.ys[leaf]


@inline_kernel
def _judge(
    rules: Rules,
    tree: SlicingTree,
    proposal: Proposal,
    top: int,
    was: int,
    limit: float,
    hope: float,
) -> bool:
    """Lay `top` out in the cell of `was`, and accept if the energy grows by less than `limit`."""
    cuts, count = gather(tree.link, rules.leaves, top, proposal.cuts, proposal.moved)
    for column in range(4):
        proposal.cell[top, column] = tree.cell[was, column]
    lay_out(tree.link, proposal.area, proposal.cell, proposal.cuts, cuts)
    penalty = 0.0
    for k in range(count):
        leaf = proposal.moved[k]
        proposal.fault[leaf] = fault_of(rules, proposal.cell, leaf)
        penalty += tree.price[leaf] * (proposal.fault[leaf] - tree.fault[leaf])
    if penalty - tree.score[2] * tree.score[3] > limit + hope:
        return False
    for k in range(count):
        leaf = proposal.moved[k]
        if leaf < rules.movable:
            proposal.xs[leaf] = proposal.cell[leaf, 0] + proposal.cell[leaf, 2] / 2
            proposal.ys[leaf] = proposal.cell[leaf, 1] + proposal.cell[leaf, 3] / 2
            proposal.share[leaf] = 0.5
    extra = _extra_cost(rules, tree, proposal, count)
    crowded = gap_violation(rules, tree.cell, proposal.cell, proposal.share)
    accepted = extra + penalty + tree.score[3] * (crowded - tree.score[2]) < limit
    if accepted:
        _settle(rules, tree, proposal, cuts, count)
        tree.score[0] += extra
        tree.score[2] = crowded
    for k in range(count):
        leaf = proposal.moved[k]
        proposal.xs[leaf], proposal.ys[leaf], proposal.share[leaf] = tree.xs[leaf], tree.ys[leaf], 1
    return accepted


@inline_kernel
def _remember(rules: Rules, tree: SlicingTree) -> None:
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
    tree: SlicingTree,
    proposal: Proposal,
    rng: RandomState,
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
    proposal.mark[:] = 0
    for stamp in range(1, max(moves, 1) + 1):
        until_repricing -= 1
        if until_repricing < 0:
            until_repricing = 10 * leaf_count
            reprice(rules, tree.fault, tree.price, tree.score, pricing)
        kind = uniform(rng)
        a = b = was = link[holder, 0]
        if kind >= _RESHAPES:
            was = np.uint32(rules.leaves + below(rng, cut_count))
        elif moves:
            among = leaf_count if kind < _LEAF_MOVES else len(members)
            a = members[below(rng, among)]
            near = below(rng, 2) or rules.reach < math.inf
            b = _relative(rules, link, rng, a) if near else members[below(rng, among)]
            was = lowest_common_ancestor(link, proposal.mark, stamp, a, b)
        if not moves:
            was = link[holder, 0]
        elif tree.area[was] > rules.reach and tree.area[was] * uniform(rng) > rules.reach:
            continue
        above, side, logged, traded = link[was, PARENT], side_of(link, was), 0, False
        limit = -temperature * math.log(np.float32(uniform(rng))) if moves else math.inf
        if not moves:
            pass
        elif kind >= _RESHAPES:
            logged = reshape(
                link, rules.leaves, proposal.log, proposal.cuts, proposal.moved, rng, was
            )
        elif was == a:
            continue
        elif kind < rules.trades:
            spare = tree.area[a] - rules.least_area[a]
            if b >= rules.leaves or spare <= 0:
                continue
            amount = spare * min(1.4 * uniform(rng) ** 3, 1.0)
            proposal.area[a] = max(tree.area[a] - amount, rules.least_area[a])
            proposal.area[b] = tree.area[b] + amount
            traded = True
        elif below(rng, 8) < 3:
            if (
                was == b
                or _detour(rules, tree, a, b) + _detour(rules, tree, b, a) > limit + pricing.hope
            ):
                continue
            logged = swap(link, proposal.log, a, b)
        elif b == link[a, PARENT] or _detour(rules, tree, a, b) > limit + pricing.hope:
            continue
        else:
            logged = graft(link, proposal.log, rng, a, b)
        if _judge(rules, tree, proposal, link[above, side], was, limit, pricing.hope):
            if tree.score[0] < tree.score[1] - 1e-5 and tree.score[2] <= 0:
                _remember(rules, tree)
            continue
        if traded:
            proposal.area[a], proposal.area[b] = tree.area[a], tree.area[b]
        undo(link, proposal.log, logged)
