"""Annealing the slicing trees of all levels together, compiled.

The trees hang from a chain of further cuts, the last before the holder, which no move changes. A
move between levels has one of those as its lowest common ancestor. The levels that it alters are
then laid out anew, with their spare areas scaled to fill the floor again.
"""

from typing import Any, NamedTuple

import numpy as np

from twostage._block.search.conditions_kernel import LEVEL, Cells, cell_violation
from twostage._block.search.slicing.annealing_kernel import (
    Proposal,
    SlicingTree,
    accept,
    anneal_with,
)
from twostage._block.search.slicing.cell_kernel import CellModel, Penalties, leaf_violation
from twostage._block.search.slicing.tree_kernel import gather, lay_out
from twostage._block.search.travel_kernel import HEIGHT, WIDTH, X, Y, by_best_lift, distance
from twostage._runtime.by_address import by_address
from twostage._runtime.compilation import Array, inline_kernel, lean_kernel
from twostage._runtime.random_numbers import RandomState

_FAR = np.float32(1e9)
_ROUNDING = 1e-8  # in an area


class Stack(NamedTuple):
    """What the kernel needs besides the arrays for one floor.

    Attributes
    ----------
    given
        By leaf, the level that it must be on, or -1.
    lifts
        Rows (x, y, the way for each level passed).
    zs, new_zs
        By node, its level in the state and in the proposal.
    trips
        Room for the trips from one node to all others.
    """

    levels: int
    floor: Array
    given: Array
    lifts: Array
    zs: Array
    new_zs: Array
    trips: Array


class _Forest(NamedTuple):
    model: CellModel
    stack: Stack


class _Places(NamedTuple):
    xs: Array
    ys: Array
    zs: Array


@inline_kernel
def _to_lift(forest: _Forest, at: tuple[float, float], k: int) -> float:
    lifts = forest.stack.lifts
    return distance(at[0] - lifts[k, X], at[1] - lifts[k, Y], forest.model.flows.euclidean)


@inline_kernel
def _trip(forest: _Forest, x: float, y: float, z: float, to: _Places, j: int) -> float:
    if z == to.zs[j]:
        return distance(x - to.xs[j], y - to.ys[j], forest.model.flows.euclidean)
    there, rises = (to.xs[j], to.ys[j]), forest.stack.lifts[:, 2]
    return by_best_lift(_to_lift, forest, (x, y), there, abs(z - to.zs[j]), rises)


@inline_kernel
def _travel_of(forest: _Forest, places: _Places, share: Array, i: int) -> float:
    """The cost of one node's flows, each times the `share` of its partner."""
    (model, stack), (xs, ys, zs), flows = forest, places, forest.model.flows
    x, y, z, total = xs[i], ys[i], zs[i], np.float32(0)
    if not len(model.dense_flows):
        for e in range(flows.first[i], flows.first[i + 1]):
            j = flows.partner[np.uint32(e)]
            total += flows.weight[np.uint32(e)] * share[j] * _trip(forest, x, y, z, places, j)
        return float(total)
    trips = stack.trips
    for j in range(len(trips)):  # these loops are vectorised
        trips[j] = distance(x - xs[j], y - ys[j], flows.euclidean) + _FAR * abs(z - zs[j])
    for k in range(len(stack.lifts)):
        at_x, at_y, rise = stack.lifts[k, X], stack.lifts[k, Y], stack.lifts[k, 2]
        leg = distance(x - at_x, y - at_y, flows.euclidean)
        for j in range(len(trips)):
            onward = distance(xs[j] - at_x, ys[j] - at_y, flows.euclidean)
            trips[j] = min(trips[j], leg + rise * abs(z - zs[j]) + onward)
    for j in range(len(trips)):
        total += model.dense_flows[i, j] * share[j] * trips[j]
    return float(total)


@inline_kernel
def _guess(forest: _Forest, tree: SlicingTree, a: int, b: int) -> float:
    """As `relocation_cost`, but with the lifts. With many flows it would save no time."""
    (model, stack), cell = forest, tree.cell
    if a >= model.movable or len(model.dense_flows):
        return 0.0
    places, x, y, z = _Places(tree.xs, tree.ys, stack.zs), tree.xs[a], tree.ys[a], stack.zs[a]
    new_x = min(max(x, cell[b, X] + 0.3 * cell[b, WIDTH]), cell[b, X] + 0.7 * cell[b, WIDTH])
    new_y = min(max(y, cell[b, Y] + 0.3 * cell[b, HEIGHT]), cell[b, Y] + 0.7 * cell[b, HEIGHT])
    new: Any = np.float32(new_x), np.float32(new_y), np.float32(cell[b, LEVEL])
    total = 0.0
    for e in range(model.flows.first[a], model.flows.first[a + 1]):
        j = model.flows.partner[np.uint32(e)]
        longer = _trip(forest, new[0], new[1], new[2], places, j) - _trip(
            forest, x, y, z, places, j
        )
        total += model.flows.weight[np.uint32(e)] * longer
    return total - tree.weight[a] * tree.violation[a]


@inline_kernel
def _refill(forest: _Forest, proposal: Proposal, leaves: Array, count: int) -> None:
    """Scale the spare areas of a level's leaves to fill it. If it is too full, scale the rest."""
    least, area, floor = forest.model.least_area, proposal.area, forest.stack.floor
    needed = spare = 0.0
    for k in range(count):
        needed += least[leaves[k]]
        spare += max(area[leaves[k]] - least[leaves[k]], 0.0)
    free = floor[0] * floor[1] - needed
    for k in range(count):
        leaf = leaves[k]
        if free > 0 and spare > _ROUNDING:
            area[leaf] = least[leaf] + max(area[leaf] - least[leaf], 0.0) * free / spare
        else:
            area[leaf] = least[leaf] * (1 + free / needed)


@inline_kernel
def _lay_out_levels(forest: _Forest, tree: SlicingTree, proposal: Proposal) -> tuple[int, int]:
    """Lay out each level that has changed. Returns how many cuts and leaves they have."""
    (model, stack), link = forest, tree.link
    cut_total = leaf_total = 0
    for level in range(stack.levels):
        holder = len(link) - stack.levels + min(level, stack.levels - 2)
        root = link[holder, int(level == stack.levels - 1)]
        cuts, leaves, cut_count, count = (
            proposal.cuts[cut_total:],
            proposal.moved[leaf_total:],
            0,
            1,
        )
        leaves[0] = root
        if root >= model.leaves:
            cut_count, count = gather(link, model.leaves, root, cuts, leaves)
        taken, arrived = 0.0, False
        for k in range(count):
            taken += proposal.area[leaves[k]]
            arrived |= tree.cell[leaves[k], LEVEL] != level
        if not arrived and abs(taken - stack.floor[0] * stack.floor[1]) < _ROUNDING:
            continue
        _refill(forest, proposal, leaves, count)
        cell = proposal.cell
        cell[root, X], cell[root, Y] = 0.0, 0.0
        cell[root, WIDTH], cell[root, HEIGHT] = stack.floor[0], stack.floor[1]
        _lay_out_on(level, tree, proposal, cuts, cut_count, leaves, count)
        cut_total, leaf_total = cut_total + cut_count, leaf_total + count
    return cut_total, leaf_total


@inline_kernel
def _lay_out_on(
    level: float,
    tree: SlicingTree,
    proposal: Proposal,
    cuts: Array,
    cut_count: int,
    leaves: Array,
    count: int,
) -> None:
    lay_out(tree.link, proposal.area, proposal.cell, cuts, cut_count)
    for k in range(cut_count + count):
        proposal.cell[cuts[k] if k < cut_count else leaves[k - cut_count], LEVEL] = level


@inline_kernel
def _missed(forest: _Forest, tree: SlicingTree, proposal: Proposal) -> float:
    """The violation of the conditions, with the limits on trips between levels."""
    (model, stack), conditions = forest, forest.model.conditions
    cells = Cells(model.movable, model.cover, tree.cell, proposal.cell, proposal.share)
    total = cell_violation(conditions, cells, model.flows.euclidean)
    places = _Places(proposal.xs, proposal.ys, stack.new_zs)
    for k in range(len(conditions.most_trips)):
        i, j = conditions.trip_pairs[k, 0], conditions.trip_pairs[k, 1]
        if places.zs[i] != places.zs[j]:
            trip = _trip(forest, places.xs[i], places.ys[i], places.zs[i], places, j)
            total += max(trip - conditions.most_trips[k], 0.0)
    return total


@inline_kernel
def _is_worthwhile(
    forest: _Forest,
    tree: SlicingTree,
    proposal: Proposal,
    count: int,
    limit: float,
    margin: float,
) -> bool:
    """Score the leaves that were laid out. If the move is to be accepted, update the score."""
    (model, stack), cell, score = forest, proposal.cell, tree.score
    room = limit + score.weight * score.violation
    for k in range(count):
        leaf = proposal.moved[k]
        if stack.given[leaf] >= 0 and stack.given[leaf] != cell[leaf, LEVEL]:
            return False
        lacking = max(model.least_area[leaf] - proposal.area[leaf] - _ROUNDING, 0.0)
        proposal.violation[leaf] = leaf_violation(model, cell, leaf) + lacking
        room -= tree.weight[leaf] * (proposal.violation[leaf] - tree.violation[leaf])
    if room < -margin:
        return False
    for k in range(count):
        leaf = proposal.moved[k]
        if leaf < model.movable:
            proposal.xs[leaf] = cell[leaf, X] + cell[leaf, WIDTH] / 2
            proposal.ys[leaf] = cell[leaf, Y] + cell[leaf, HEIGHT] / 2
            stack.new_zs[leaf], proposal.share[leaf] = cell[leaf, LEVEL], 0.5
    old, new = _Places(tree.xs, tree.ys, stack.zs), _Places(proposal.xs, proposal.ys, stack.new_zs)
    extra = 0.0
    for k in range(count):
        i = proposal.moved[k]
        if i < model.movable:
            extra += _travel_of(forest, new, proposal.share, i)
            extra -= _travel_of(forest, old, proposal.share, i)
    if extra >= room:
        return False
    missed = _missed(forest, tree, proposal)
    if extra + score.weight * missed >= room:
        return False
    score.cost, score.violation = score.cost + extra, missed
    return True


@inline_kernel
def _try(
    forest: _Forest,
    tree: SlicingTree,
    proposal: Proposal,
    top: int,
    was: int,
    limit: float,
    margin: float,
) -> bool:
    """As for one floor."""
    (model, stack), link = forest, tree.link
    if top >= len(link) - stack.levels:
        cuts, count = _lay_out_levels(forest, tree, proposal)
    else:
        cuts, count = gather(link, model.leaves, top, proposal.cuts, proposal.moved)
        for column in range(4):
            proposal.cell[top, column] = tree.cell[was, column]
        _lay_out_on(
            tree.cell[was, LEVEL], tree, proposal, proposal.cuts, cuts, proposal.moved, count
        )
    accepted = _is_worthwhile(forest, tree, proposal, count, limit, margin)
    if accepted:
        accept(tree, proposal, cuts, count)
        for k in range(cuts + count):
            node = proposal.cuts[k] if k < cuts else proposal.moved[k - cuts]
            tree.cell[node, LEVEL] = proposal.cell[node, LEVEL]
    for k in range(count):
        leaf = proposal.moved[k]
        if accepted:
            stack.zs[leaf] = stack.new_zs[leaf]
        proposal.xs[leaf], proposal.ys[leaf], proposal.share[leaf] = tree.xs[leaf], tree.ys[leaf], 1
        proposal.area[leaf], stack.new_zs[leaf] = tree.area[leaf], stack.zs[leaf]
    return accepted


@lean_kernel
def anneal(
    model: CellModel,
    stack: Stack,
    tree: SlicingTree,
    proposal: Proposal,
    rng: RandomState,
    moves: int,
    temperature: float,
    penalties: Penalties,
) -> None:
    """`anneal_with`, on all levels."""
    model, stack = by_address(model), by_address(stack)
    tree, proposal = by_address(tree), by_address(proposal)
    forest = _Forest(model, stack)
    anneal_with(_try, _guess, forest, model, tree, proposal, rng, moves, temperature, penalties)
