"""Simulated annealing on a slicing tree with aisles.

A move can change the length of every aisle, so the whole tree is laid out again. It is scored in
order of expense, and refused as soon as it is hopeless: first the fit of the cells, then the
access to the aisles, and last the trips.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from twostage._block.search.aisles.geometry_kernel import (
    AisleSite,
    Geometry,
    lay_out,
    misfit,
    sum_limits,
)
from twostage._block.search.aisles.trips_kernel import (
    TripTables,
    find_doors,
    join,
    list_aisles,
    trip_cost,
)
from twostage._block.search.conditions_kernel import Cells, cell_violation
from twostage._block.search.slicing.cell_kernel import CellModel, Penalties, adapted
from twostage._block.search.slicing.proposal_kernel import nearby, relocation_cost
from twostage._block.search.slicing.tree_kernel import (
    AISLE,
    AXIS,
    PARENT,
    gather,
    graft,
    lowest_common_ancestor,
    reshape,
    side_of,
    swap,
    undo,
    write_link,
)
from twostage._block.search.travel_kernel import HEIGHT, WIDTH, X, Y, distance
from twostage._runtime.by_address import by_address
from twostage._runtime.compilation import Array, inline_kernel, lean_kernel
from twostage._runtime.random_numbers import RandomState, below, uniform

_PASSES = 5
_TOLERANCE = 1e-3  # what the passes leave unsettled in a length; the cone program removes it
_SETTLED = 2e-3  # a change in the overheads, per cut's square root, that needs no further pass
_OUT_OF_REACH = 0.3  # what any gap between a target and the aisles adds to its violation


class Odds(NamedTuple):
    """A uniform draw chooses the first move whose limit it is below, or else moves a leaf.

    The moves: pass spare area on; open or close an aisle; turn a machine; flip or mirror a cut;
    rotate the tree at a cut; move a subtree.
    """

    trade: float
    toggle: float
    turn: float
    reshape: float
    rotate: float
    subtree: float


class Screening(NamedTuple):
    """What is passed over.

    A move is refused unscored if its penalty, with its change in straight-line travel, is
    `straight_margin` beyond acceptance. A violation below `slight` raises no weight.
    """

    straight_margin: float
    slight: float


class TreeState(NamedTuple):
    """All that defines a layout: the tree, and those fields of its `Geometry` that moves set."""

    link: Array
    share: Array
    least: Array
    overhead: Array


class AisleTree(NamedTuple):
    """The state of a run, with the `best` legal choices met, and their cells.

    The choices in force are in `link` and the `Geometry`. `straight.cost` is the travel in
    straight lines. The other fields are as in a `SlicingTree` and its `Proposal`.
    """

    link: Array
    cell: Array
    overhead: Array
    violation: Array
    weight: Array
    xs: Array
    ys: Array
    best: TreeState
    best_cell: Array
    score: Any
    straight: Any
    trial_violation: Array
    trial_xs: Array
    trial_ys: Array
    mark: Array
    log: Array


@inline_kernel
def _fit_penalty(model: CellModel, site: AisleSite, tree: AisleTree, geometry: Geometry) -> float:
    total = 0.0
    for leaf in range(model.leaves):
        in_tree = leaf < model.solid or leaf >= model.leaves - _fillers(model, tree)
        tree.trial_violation[leaf] = misfit(model, site, geometry, leaf) if in_tree else 0.0
        total += tree.weight[leaf] * tree.trial_violation[leaf]
    return total


@inline_kernel
def _fillers(model: CellModel, tree: AisleTree) -> int:
    return len(tree.link) - model.leaves - model.solid


@inline_kernel
def _straight_cost(model: CellModel, site: AisleSite, tree: AisleTree, cell: Array) -> float:
    """The travel if there were nothing to drive around."""
    xs, ys, total = tree.trial_xs, tree.trial_ys, np.float32(0)
    for i in range(model.movable):
        xs[i], ys[i] = cell[i, X] + cell[i, WIDTH] / 2, cell[i, Y] + cell[i, HEIGHT] / 2
    for j in range(len(site.flow_rows)):
        flows, x, y = site.flow_rows[j], xs[j], ys[j]
        for i in range(min((j | 31) + 1, len(flows))):
            total += flows[i] * distance(xs[i] - x, ys[i] - y, False)
    return float(total)


@inline_kernel
def _try(
    model: CellModel,
    site: AisleSite,
    tree: AisleTree,
    geometry: Geometry,
    aisles: TripTables,
    limit: float,
    margin: float,
    straight_margin: float,
) -> float:
    """Score the tree as it stands, and accept it if its energy is below `limit`.

    Returns its penalty, or a negative number if it is refused.
    """
    link, cell, score = tree.link, geometry.cell, tree.score
    count = gather(link, model.leaves, link[len(link) - 1, 0], geometry.cuts, geometry.leaves)[0]
    missed = sum_limits(site, link, geometry, count)
    hopeless, penalty = limit - score.cost + margin, 0.0
    if score.weight * missed > hopeless:
        return -1.0
    for done in range(_PASSES if limit < math.inf else 10 * _PASSES):
        change = lay_out(site, link, geometry, count)
        settled = change * change < _SETTLED * _SETTLED * count and limit < math.inf
        if done == 1 or (settled and not done):
            penalty = _fit_penalty(model, site, tree, geometry) / (1 if settled else 2)
            if penalty > hopeless:
                return -1.0
            longer = _straight_cost(model, site, tree, cell) - tree.straight.cost
            if penalty + longer > limit - score.cost + straight_margin:
                return -1.0
        if settled:
            break
    missed += list_aisles(site, link, geometry, count, aisles)
    cells = Cells(model.movable, model.cover, cell, cell, tree.weight)
    missed += cell_violation(model.conditions, cells, False)
    penalty = _fit_penalty(model, site, tree, geometry) + score.weight * missed
    if penalty > hopeless or not aisles.size.aisles:
        return -1.0
    for i in range(model.movable):
        for axis in range(2):
            aisles.places[axis, i] = cell[i, axis]
            aisles.places[2 + axis, i] = cell[i, axis] + cell[i, WIDTH + axis]
    main = join(site, aisles)
    find_doors(site, aisles, main)
    for i in range(len(site.is_target)):
        if site.is_target[i] and aisles.nearest[i] > site.touch:
            tree.trial_violation[i] += _OUT_OF_REACH + aisles.nearest[i]
            penalty += tree.weight[i] * (_OUT_OF_REACH + aisles.nearest[i])
    if penalty > hopeless:
        return -1.0
    cost = trip_cost(site, aisles, main) + site.fee * aisles.size.aisles
    for k in range(len(model.conditions.most_trips)):
        i, j = model.conditions.trip_pairs[k, 0], model.conditions.trip_pairs[k, 1]
        beyond = max(aisles.trips[j, i] - model.conditions.most_trips[k], 0.0)
        missed, penalty = missed + beyond, penalty + score.weight * beyond
    if cost + penalty >= limit:
        return -1.0
    score.cost, score.violation = cost, missed
    tree.straight.cost = _straight_cost(model, site, tree, cell)
    _accept(model, tree, geometry)
    return penalty


@inline_kernel
def _accept(model: CellModel, tree: AisleTree, geometry: Geometry) -> None:
    for node in range(len(tree.link)):
        tree.overhead[node] = geometry.overhead[node]
        for column in range(4):
            tree.cell[node, column] = geometry.cell[node, column]
    for leaf in range(model.leaves):
        tree.violation[leaf] = tree.trial_violation[leaf]
    for i in range(model.movable):
        tree.xs[i] = tree.cell[i, X] + tree.cell[i, WIDTH] / 2
        tree.ys[i] = tree.cell[i, Y] + tree.cell[i, HEIGHT] / 2


@inline_kernel
def _is_legal(model: CellModel, tree: AisleTree) -> bool:
    worst = 0.0
    for leaf in range(model.leaves):
        worst = max(worst, tree.violation[leaf])
    return worst < _TOLERANCE and tree.score.violation == 0


@inline_kernel
def _keep(tree: AisleTree, geometry: Geometry) -> None:
    tree.score.best = tree.score.cost
    for node in range(len(tree.link)):
        tree.best.share[node], tree.best.overhead[node] = geometry.share[node], tree.overhead[node]
        for column in range(AISLE + 1):
            tree.best.link[node, column] = tree.link[node, column]
        for column in range(4):
            tree.best_cell[node, column] = tree.cell[node, column]
        for axis in range(2):
            tree.best.least[node, axis] = geometry.least[node, axis]


@inline_kernel
def _update_weights(
    model: CellModel, tree: AisleTree, penalties: Penalties, slight: float
) -> float:
    """Adapt the weights, and return the penalty that they give."""
    tree.score.weight = adapted(tree.score.weight, tree.score.violation, penalties)
    penalty = tree.score.weight * tree.score.violation
    for leaf in range(model.leaves):
        tree.weight[leaf] = adapted(
            tree.weight[leaf], tree.violation[leaf] - max(slight, _TOLERANCE), penalties
        )
        penalty += tree.weight[leaf] * tree.violation[leaf]
    return penalty


@inline_kernel
def _turn(least: Array, leaf: int) -> None:
    least[leaf, 0], least[leaf, 1] = least[leaf, 1], least[leaf, 0]


@inline_kernel
def _relocate(
    model: CellModel, tree: AisleTree, rng: RandomState, a: Any, stamp: int, allowed: float
) -> int:
    """Swap `a` with another node or graft it there. Returns the log's length; 0 for no move."""
    link, members = tree.link, model.members
    near = below(rng, 4) or model.reach < math.inf
    b = nearby(model, link, rng, a) if near else members[below(rng, len(members))]
    top = lowest_common_ancestor(link, tree.mark, stamp, a, b)
    if top == a:
        return 0
    if below(rng, 2):
        both = relocation_cost(model, tree, a, b) + relocation_cost(model, tree, b, a)
        return 0 if top == b or both > allowed else swap(link, tree.log, a, b)
    cut = link[a, PARENT]
    if b == cut or relocation_cost(model, tree, a, b) > allowed:
        return 0
    logged = graft(link, tree.log, a, b, below(rng, 4))
    keeps_aisle = link[cut, AISLE] and below(rng, 2)
    return write_link(
        link, tree.log, logged, cut, AISLE, 1 if keeps_aisle or not below(rng, 8) else 0
    )


@inline_kernel
def _rotate(model: CellModel, tree: AisleTree, rng: RandomState, a: Any) -> int:
    """Move the cut beside `a` one level up or down, which makes it longer or shorter."""
    link, side = tree.link, side_of(tree.link, a)
    cut = link[a, PARENT]
    if cut == len(link) - 1:
        return 0
    sibling = link[cut, 1 - side]
    if below(rng, 2):
        b = link[cut, PARENT]
    elif sibling >= model.leaves:
        b = link[sibling, side if link[sibling, AXIS] == link[cut, AXIS] else below(rng, 2)]
    else:
        return 0
    return graft(link, tree.log, a, b, side + 2 * link[cut, AXIS]) if b < len(link) - 1 else 0


@inline_kernel
def _opens_aisle(tree: AisleTree, entry: int) -> bool:
    node, column, old = tree.log[entry, 0], tree.log[entry, 1], tree.log[entry, 2]
    return column == AISLE and tree.link[node, AISLE] > old


@lean_kernel
def anneal(
    model: CellModel,
    site: AisleSite,
    tree: AisleTree,
    geometry: Geometry,
    aisles: TripTables,
    rng: RandomState,
    moves: int,
    temperature: float,
    penalties: Penalties,
    odds: Odds,
    screening: Screening,
) -> None:
    """Try some moves at one temperature. With no moves, lay the tree out and accept it."""
    model, site, tree = by_address(model), by_address(site), by_address(tree)
    geometry, aisles = by_address(geometry), by_address(aisles)
    link, members, share = tree.link, model.members, geometry.share
    cut_count, fillers = len(link) - 1 - model.leaves, _fillers(model, tree)
    leaf_count, penalty = len(members) - cut_count, 0.0
    tree.mark[:] = 0
    for move in range(max(moves, 1)):
        if move % (10 * leaf_count) == 0:
            penalty = _update_weights(model, tree, penalties, screening.slight)
        allowed = -temperature * math.log(uniform(rng)) if moves else math.inf
        kind, logged, turned = uniform(rng), 0, -1
        giver = model.leaves - 1 - below(rng, fillers)
        taker = model.leaves - 1 - below(rng, fillers)
        shares = share[giver], share[taker]
        cut: Any = np.uint32(model.leaves + below(rng, cut_count))
        if not moves:
            pass
        elif kind < odds.trade:
            amount = share[giver] * min(1.4 * uniform(rng) ** 3, 1.0)
            if giver == taker or amount <= 0:
                continue
            share[giver], share[taker] = share[giver] - amount, share[taker] + amount
        elif kind < odds.toggle:
            logged = write_link(link, tree.log, 0, cut, AISLE, 1 - link[cut, AISLE])
        elif kind < odds.turn:
            turned = below(rng, model.movable)
            if not site.turnable[turned]:
                continue
            _turn(geometry.least, turned)
        elif kind < odds.reshape:
            logged = reshape(link, model.leaves, tree.log, geometry.cuts, geometry.leaves, rng, cut)
        elif kind < odds.rotate:
            logged = _rotate(model, tree, rng, members[below(rng, len(members))])
            if not logged:
                continue
        else:
            a = members[below(rng, len(members) if kind < odds.subtree else leaf_count)]
            logged = _relocate(model, tree, rng, a, move + 1, allowed + penalties.margin)
            if not logged:
                continue
            if a < model.movable and site.turnable[a] and below(rng, 2):
                turned = int(np.int64(a))
                _turn(geometry.least, turned)
        opens = logged > 0 and _opens_aisle(tree, logged - 1)
        straight = screening.straight_margin * (
            4 if opens else 1
        )  # a new aisle shortens only the trips
        limit = tree.score.cost + penalty + allowed
        outcome = _try(model, site, tree, geometry, aisles, limit, penalties.margin, straight)
        if outcome >= 0:
            penalty = outcome
            if tree.score.cost < tree.score.best and _is_legal(model, tree):
                _keep(tree, geometry)
            continue
        undo(link, tree.log, logged)
        share[giver], share[taker] = shares
        if turned >= 0:
            _turn(geometry.least, turned)
        for node in range(model.leaves, len(link)):
            geometry.overhead[node] = tree.overhead[node]
