"""Simulated annealing on a slicing tree, compiled.

Each leaf gets a *cell* of its own area plus a share of the spare area. A move changes the tree
below one node, so only that part is laid out and scored again.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from twostage._block.search.conditions_kernel import Cells, cell_violation
from twostage._block.search.slicing.cell_kernel import (
    CellModel,
    Penalties,
    adapt_weights,
    leaf_violation,
)
from twostage._block.search.slicing.proposal_kernel import nearby, relocation_cost
from twostage._block.search.slicing.tree_kernel import (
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
from twostage._block.search.travel_kernel import HEIGHT, WIDTH, X, Y, distance
from twostage._runtime.by_address import by_address
from twostage._runtime.compilation import Array, inline_kernel, kernel_template, lean_kernel
from twostage._runtime.random_numbers import RandomState, below, uniform

# A uniform draw chooses the move: below the first value it moves a leaf, from the second on it
# changes a cut, and in between it moves any subtree.
_LEAF_MOVES, _RESHAPES = 0.45, 0.88


class SlicingTree(NamedTuple):
    """The state of a run, by node; the `best` legal cells met; and a `SCORE`."""

    link: Array
    area: Array
    cell: Array
    violation: Array
    weight: Array
    xs: Array
    ys: Array
    best: Array
    score: Any


class Proposal(NamedTuple):
    """The move being tried: the state that it would give, and scratch space.

    `cuts` and `moved` list the nodes that it lays out anew. `share` is a half for those leaves
    and 1 for the others, so that a flow between two moved leaves counts once.
    """

    area: Array
    cell: Array
    violation: Array
    xs: Array
    ys: Array
    share: Array
    cuts: Array
    moved: Array
    mark: Array
    log: Array


@inline_kernel
def _growth(tree: SlicingTree, proposal: Proposal, i: int, j: int, euclidean: bool) -> float:
    """How much the distance between two nodes grows; a half of it if both move."""
    dx, dy = proposal.xs[i] - proposal.xs[j], proposal.ys[i] - proposal.ys[j]
    was_x, was_y = tree.xs[i] - tree.xs[j], tree.ys[i] - tree.ys[j]
    return (distance(dx, dy, euclidean) - distance(was_x, was_y, euclidean)) * proposal.share[j]


@inline_kernel
def _extra_cost(model: CellModel, tree: SlicingTree, proposal: Proposal, count: int) -> float:
    total = np.float32(0)
    for k in range(count):
        i = proposal.moved[k]
        if i >= model.movable:  # its cell may change, but a fixed department stays
            continue
        if len(model.dense_flows):
            for j in range(model.dense_flows.shape[1]):  # vectorised
                total += model.dense_flows[i, j] * _growth(
                    tree, proposal, i, j, model.flows.euclidean
                )
        else:
            for e in range(model.flows.first[i], model.flows.first[i + 1]):
                j = model.flows.partner[np.uint32(e)]
                total += model.flows.weight[np.uint32(e)] * _growth(
                    tree, proposal, i, j, model.flows.euclidean
                )
    return float(total)


@inline_kernel
def accept(tree: SlicingTree, proposal: Proposal, cuts: int, count: int) -> None:
    """Make the proposal the state."""
    for k in range(cuts + count):
        node = proposal.cuts[k] if k < cuts else proposal.moved[k - cuts]
        tree.area[node] = proposal.area[node]
        for column in range(4):
            tree.cell[node, column] = proposal.cell[node, column]
    for k in range(count):
        leaf = proposal.moved[k]
        tree.violation[leaf] = proposal.violation[leaf]
        tree.xs[leaf], tree.ys[leaf] = proposal.xs[leaf], proposal.ys[leaf]


@inline_kernel
def _try(
    model: CellModel,
    tree: SlicingTree,
    proposal: Proposal,
    top: int,
    was: int,
    limit: float,
    margin: float,
) -> bool:
    """Lay `top` out in the cell of `was`, and accept if the energy grows by less than `limit`."""
    cuts, count = gather(tree.link, model.leaves, top, proposal.cuts, proposal.moved)
    for column in range(4):
        proposal.cell[top, column] = tree.cell[was, column]
    lay_out(tree.link, proposal.area, proposal.cell, proposal.cuts, cuts)
    penalty = 0.0
    for k in range(count):
        leaf = proposal.moved[k]
        proposal.violation[leaf] = leaf_violation(model, proposal.cell, leaf)
        penalty += tree.weight[leaf] * (proposal.violation[leaf] - tree.violation[leaf])
    if penalty - tree.score.violation * tree.score.weight > limit + margin:
        return False
    for k in range(count):
        leaf = proposal.moved[k]
        if leaf < model.movable:
            proposal.xs[leaf] = proposal.cell[leaf, X] + proposal.cell[leaf, WIDTH] / 2
            proposal.ys[leaf] = proposal.cell[leaf, Y] + proposal.cell[leaf, HEIGHT] / 2
            proposal.share[leaf] = 0.5
    extra = _extra_cost(model, tree, proposal, count)
    room, missed = limit - extra - penalty + tree.score.weight * tree.score.violation, 0.0
    if room > 0:
        cells = Cells(model.movable, model.cover, tree.cell, proposal.cell, proposal.share)
        missed = cell_violation(model.conditions, cells, model.flows.euclidean)
    accepted = tree.score.weight * missed < room
    if accepted:
        accept(tree, proposal, cuts, count)
        tree.score.cost += extra
        tree.score.violation = missed
    for k in range(count):
        leaf = proposal.moved[k]
        proposal.xs[leaf], proposal.ys[leaf], proposal.share[leaf] = tree.xs[leaf], tree.ys[leaf], 1
    return accepted


@inline_kernel
def _keep_if_legal(model: CellModel, tree: SlicingTree) -> None:
    for leaf in range(model.solid):
        if tree.violation[leaf] > 0:
            return
    tree.score.best = tree.score.cost
    for leaf in range(model.movable):
        for column in range(tree.best.shape[1]):
            tree.best[leaf, column] = tree.cell[leaf, column]


@kernel_template
def anneal_with(
    attempt: Any,
    guess: Any,
    context: Any,
    model: CellModel,
    tree: SlicingTree,
    proposal: Proposal,
    rng: RandomState,
    moves: int,
    temperature: float,
    penalties: Penalties,
) -> None:
    """Try some moves at one temperature.

    With no moves, lay the whole tree out and accept it. `attempt` and `guess` are kernels like
    `_try` and `relocation_cost`, with `context` as their first argument. Cuts that come after the
    last of the model's `members` are left alone.
    """
    link, members, holder = tree.link, model.members, len(tree.link) - 1
    last_cut = members[len(members) - 1]
    cut_count = int(np.int64(last_cut)) + 1 - model.leaves
    leaf_count, until_update = len(members) - cut_count, 0
    proposal.mark[:] = 0
    for stamp in range(1, max(moves, 1) + 1):
        until_update -= 1
        if until_update < 0:
            until_update = 10 * leaf_count
            adapt_weights(model, tree.violation, tree.weight, tree.score, penalties)
        kind = uniform(rng)
        a = b = was = link[holder, 0]
        if kind >= _RESHAPES:
            was = np.uint32(model.leaves + below(rng, cut_count))
        elif moves:
            among = leaf_count if kind < _LEAF_MOVES else len(members)
            a = members[below(rng, among)]
            near = below(rng, 2) or model.reach < math.inf
            b = nearby(model, link, rng, a) if near else members[below(rng, among)]
            was = lowest_common_ancestor(link, proposal.mark, stamp, a, b)
        if not moves:
            was = link[holder, 0]
        elif tree.area[was] > model.reach and tree.area[was] * uniform(rng) > model.reach:
            continue
        above, side, logged, traded = link[was, PARENT], side_of(link, was), 0, False
        limit = -temperature * math.log(np.float32(uniform(rng))) if moves else math.inf
        if not moves:
            pass
        elif kind >= _RESHAPES:
            logged = reshape(
                link, model.leaves, proposal.log, proposal.cuts, proposal.moved, rng, was
            )
        elif was == a or b > last_cut:
            continue
        elif kind < model.trade_share:
            spare = tree.area[a] - model.least_area[a]
            if b >= model.leaves or spare <= 0:
                continue
            amount = spare * min(1.4 * uniform(rng) ** 3, 1.0)
            proposal.area[a] = max(tree.area[a] - amount, model.least_area[a])
            proposal.area[b] = tree.area[b] + amount
            traded = True
        elif below(rng, 8) < 3:
            if (
                was == b
                or guess(context, tree, a, b) + guess(context, tree, b, a)
                > limit + penalties.margin
            ):
                continue
            logged = swap(link, proposal.log, a, b)
        elif (
            b == link[a, PARENT]
            or link[a, PARENT] > last_cut
            or guess(context, tree, a, b) > limit + penalties.margin
        ):
            continue
        else:
            logged = graft(link, proposal.log, a, b, below(rng, 4))
        if attempt(context, tree, proposal, link[above, side], was, limit, penalties.margin):
            if tree.score.cost < tree.score.best - 1e-5 and tree.score.violation <= 0:
                _keep_if_legal(model, tree)
            continue
        if traded:
            proposal.area[a], proposal.area[b] = tree.area[a], tree.area[b]
        undo(link, proposal.log, logged)


@lean_kernel
def anneal(
    model: CellModel,
    tree: SlicingTree,
    proposal: Proposal,
    rng: RandomState,
    moves: int,
    temperature: float,
    penalties: Penalties,
) -> None:
    """`anneal_with`, on one floor."""
    model, tree, proposal = by_address(model), by_address(tree), by_address(proposal)
    anneal_with(
        _try, relocation_cost, model, model, tree, proposal, rng, moves, temperature, penalties
    )
