"""Simulated annealing on a slicing tree, compiled.

The tree's nodes are numbered: the instance's nodes (of which the points stay outside the tree),
then the fillers, then the cuts, and last a holder whose first child is the root. Each leaf gets
a *cell* of its own area plus a share of the spare area. A move changes the tree below one node,
so only that part is laid out again; a log of the changed links undoes a rejected move.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from twostage._compiled import inline_kernel, lean_kernel
from twostage._search.dice import State, below, uniform

PARENT, AXIS = 2, 3  # columns of `Tree.link`, after the two children

Array = Any  # a NumPy array, which kernels index freely


class Rules(NamedTuple):
    """The problem, as the kernel reads it.

    `need` holds each leaf's least width and height, twice, for the two ways it may lie;
    `cover`, for an obstacle, the rectangle that its cell must contain.
    Flows stand in lists (`first`, `partner`, `weight`), and for dense problems in `matrix` too.
    """

    movable: int
    solid: int
    leaves: int
    members: Array
    least_area: Array
    need: Array
    cover: Array
    first: Array
    partner: Array
    weight: Array
    matrix: Array
    apart: Array
    clearance: Array
    euclidean: bool
    trades: float
    reach: float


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
def _write(link: Array, log: Array, logged: int, node: int, column: int, value: int) -> int:
    log[logged, 0], log[logged, 1], log[logged, 2] = node, column, link[node, column]
    link[node, column] = value
    return logged + 1


@inline_kernel
def _attach(link: Array, log: Array, logged: int, parent: int, side: int, child: int) -> int:
    logged = _write(link, log, logged, parent, side, child)
    return _write(link, log, logged, child, PARENT, parent)


@inline_kernel
def _side(link: Array, node: int) -> int:
    return np.uint32(link[link[node, PARENT], 1] == node)  # type: ignore[return-value]


@inline_kernel
def _meeting(link: Array, mark: Array, stamp: int, a: Any, b: Any) -> Any:
    """The lowest common ancestor."""
    holder = len(link) - 1
    while a != holder:
        mark[a] = stamp
        a = link[a, PARENT]
    while mark[b] != stamp:
        b = link[b, PARENT]
    return b


@inline_kernel
def _gather(link: Array, leaves: int, top: int, cuts: Array, moved: Array) -> tuple[int, int]:
    """List the cuts under `top`, parents first, and the leaves; without a branch to mispredict."""
    cuts[0], head, tail, count = top, 0, 1, 0
    while head < tail:
        node = cuts[np.uint32(head)]
        head += 1
        for side in range(2):
            child = link[node, side]
            cuts[np.uint32(tail)] = moved[np.uint32(count)] = child
            tail += child >= leaves
            count += child < leaves
    return tail, count


@inline_kernel
def _lay_out(link: Array, area: Array, cell: Array, cuts: Array, count: int) -> None:
    """Sum the areas upwards, then split the first cut's cell downwards."""
    for k in range(count):
        node = cuts[np.uint32(count - 1 - k)]
        area[node] = area[link[node, 0]] + area[link[node, 1]]
    for k in range(count):
        node = cuts[k]
        a, b, upright = link[node, 0], link[node, 1], link[node, AXIS] == 0
        part = area[a] / area[node]
        along_x, along_y = (part, 0.0) if upright else (0.0, part)
        x, y, w, h = cell[node, 0], cell[node, 1], cell[node, 2], cell[node, 3]
        dx, dy = w * along_x, h * along_y
        cell[a, 0], cell[a, 1] = x, y
        cell[a, 2], cell[a, 3] = w * (part if upright else 1.0), h * (1.0 if upright else part)
        cell[b, 0], cell[b, 1], cell[b, 2], cell[b, 3] = x + dx, y + dy, w - dx, h - dy


@inline_kernel
def _fault(rules: Rules, cell: Array, leaf: int) -> float:
    """How much the leaf's cell is too narrow or too low, or misses its obstacle."""
    w, h, need = cell[leaf, 2], cell[leaf, 3], rules.need
    lying = max(need[leaf, 0] - w, 0.0) + max(need[leaf, 1] - h, 0.0)
    turned = max(need[leaf, 2] - w, 0.0) + max(need[leaf, 3] - h, 0.0)
    fault = min(lying, turned)
    if np.uint32(leaf - rules.movable) < rules.solid - rules.movable:
        for axis in range(2):
            low, high = cell[leaf, axis], cell[leaf, axis] + cell[leaf, 2 + axis]
            fault += max(low - rules.cover[leaf, axis], 0.0)
            fault += max(rules.cover[leaf, axis] + rules.cover[leaf, 2 + axis] - high, 0.0)
    return fault


@inline_kernel
def _crowding(rules: Rules, tree: Tree, trial: Trial) -> float:
    """How much the cells fall short of their clearances."""
    total = 0.0
    for k in range(len(rules.clearance)):
        i, j = rules.apart[k, 0], rules.apart[k, 1]
        a = trial.cell if trial.share[i] < 1 else tree.cell
        b = trial.cell if trial.share[j] < 1 else tree.cell
        b = b if j < rules.movable else rules.cover
        gap_x = max(a[i, 0] - b[j, 0] - b[j, 2], b[j, 0] - a[i, 0] - a[i, 2])
        gap_y = max(a[i, 1] - b[j, 1] - b[j, 3], b[j, 1] - a[i, 1] - a[i, 3])
        total += max(rules.clearance[k] - max(gap_x, gap_y), 0.0)
    return total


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
def _reshape(rules: Rules, link: Array, trial: Trial, dice: State, top: int) -> int:
    """Flip a cut or exchange its sides; or mirror or transpose all under it."""
    how, logged = below(dice, 8), 0
    trial.cuts[0] = top
    count = 1 if how < 4 else _gather(link, rules.leaves, top, trial.cuts, trial.moved)[0]
    for k in range(count):
        node = trial.cuts[k]
        a, b, axis = link[node, 0], link[node, 1], link[node, AXIS]
        if how in (2, 3, 7) or how == 4 + axis:
            logged = _write(link, trial.log, logged, node, 0, b)
            logged = _write(link, trial.log, logged, node, 1, a)
        if how in (0, 1, 2, 6, 7):
            logged = _write(link, trial.log, logged, node, AXIS, 1 - axis)
    return logged


@inline_kernel
def _swap(link: Array, log: Array, a: int, b: int) -> int:
    above_a, side_a = link[a, PARENT], _side(link, a)
    logged = _attach(link, log, 0, link[b, PARENT], _side(link, b), a)
    return _attach(link, log, logged, above_a, side_a, b)


@inline_kernel
def _graft(link: Array, log: Array, dice: State, a: int, b: int) -> int:
    """Cut `a` out with its parent, and put the parent above `b`."""
    cut, how = link[a, PARENT], below(dice, 4)
    logged = _attach(link, log, 0, link[cut, PARENT], _side(link, cut), link[cut, 1 - _side(link, a)])
    logged = _attach(link, log, logged, link[b, PARENT], _side(link, b), cut)
    logged = _attach(link, log, logged, cut, how & 1, a)
    logged = _attach(link, log, logged, cut, 1 - (how & 1), b)
    return _write(link, log, logged, cut, AXIS, how >> 1)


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
    cuts, count = _gather(tree.link, rules.leaves, top, trial.cuts, trial.moved)
    for column in range(4):
        trial.cell[top, column] = tree.cell[was, column]
    _lay_out(tree.link, trial.area, trial.cell, trial.cuts, cuts)
    penalty = 0.0
    for k in range(count):
        leaf = trial.moved[k]
        trial.fault[leaf] = _fault(rules, trial.cell, leaf)
        penalty += tree.price[leaf] * (trial.fault[leaf] - tree.fault[leaf])
    if penalty - tree.score[2] * tree.score[3] > limit + hope:
        return False
    for k in range(count):
        leaf = trial.moved[k]
        if leaf < rules.movable:
            trial.xs[leaf] = trial.cell[leaf, 0] + trial.cell[leaf, 2] / 2
            trial.ys[leaf] = trial.cell[leaf, 1] + trial.cell[leaf, 3] / 2
            trial.share[leaf] = 0.5
    extra, crowding = _extra_cost(rules, tree, trial, count), _crowding(rules, tree, trial)
    accepted = extra + penalty + tree.score[3] * (crowding - tree.score[2]) < limit
    if accepted:
        _settle(rules, tree, trial, cuts, count)
        tree.score[0] += extra
        tree.score[2] = crowding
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


@inline_kernel
def _reprice(rules: Rules, tree: Tree, rise: float, fall: float, dearest: float) -> None:
    """Raise the price of each fault that is present, and lower the others a little."""
    for leaf in range(rules.solid):
        price = tree.price[leaf] * (rise if tree.fault[leaf] > 0 else fall)
        tree.price[leaf] = min(max(price, 0.3), dearest)
    tree.score[3] = min(max(tree.score[3] * (rise if tree.score[2] > 0 else fall), 0.3), dearest)


@lean_kernel
def anneal(
    rules: Rules,
    tree: Tree,
    trial: Trial,
    dice: State,
    moves: int,
    temperature: float,
    hope: float,
    rise: float,
    fall: float,
    dearest: float,
) -> None:
    """Try some moves at one temperature.

    A move whose penalty is more than `hope` beyond acceptance is refused without its cost.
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
            _reprice(rules, tree, rise, fall, dearest)
        kind = uniform(dice)
        a = b = was = link[holder, 0]
        if kind >= 0.88:
            was = np.uint32(rules.leaves + below(dice, cut_count))
        elif moves:
            among = leaf_count if kind < 0.62 else len(members)
            a = members[below(dice, among)]
            near = below(dice, 2) or leaf_count > rules.reach * 2
            b = _relative(rules, link, dice, a) if near else members[below(dice, among)]
            was = _meeting(link, trial.mark, stamp, a, b)
        if not moves:
            was = link[holder, 0]
        elif tree.area[was] > rules.reach and tree.area[was] * uniform(dice) > rules.reach:
            continue
        above, side, logged, traded = link[was, PARENT], _side(link, was), 0, False
        if not moves:
            pass
        elif kind >= 0.88:
            logged = _reshape(rules, link, trial, dice, was)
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
        elif below(dice, 16) < 7:
            if was == b:
                continue
            logged = _swap(link, trial.log, a, b)
        elif b == link[a, PARENT]:
            continue
        else:
            logged = _graft(link, trial.log, dice, a, b)
        limit = -temperature * math.log(np.float32(uniform(dice))) if moves else math.inf
        if _judge(rules, tree, trial, link[above, side], was, limit, hope):
            if tree.score[0] < tree.score[1] - 1e-5 and tree.score[2] <= 0:
                _remember(rules, tree)
            continue
        if traded:
            trial.area[a], trial.area[b] = tree.area[a], tree.area[b]
        for k in range(logged):
            entry = np.uint32(logged - 1 - k)
            link[trial.log[entry, 0], trial.log[entry, 1]] = trial.log[entry, 2]
