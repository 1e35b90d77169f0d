"""From a slicing tree with aisles to its cells.

An aisle takes width × length from its cell, and its length depends on where the other cuts lie.
So areas are summed up the tree and cells split down it, in turn, until they agree. The spare area
goes to the fillers, by their shares. A cut gives way to the least sizes of what lies on either
side, to obstacles, and as an aisle also to columns.
"""

from typing import NamedTuple

import numpy as np

from twostage._block.search.slicing.cell_kernel import CellModel
from twostage._block.search.slicing.tree_kernel import AISLE, AXIS
from twostage._block.search.travel_kernel import HEIGHT, WIDTH, X, Y
from twostage._runtime.compilation import Array, inline_kernel

TINY = 1e-9
STEP = 0.05
"""What any miss of something that cannot move adds to a violation, so that none is nearly free."""
_STEEPENING = 3.0  # of a department's violation, since one that is crushed shortens many trips


class AisleSite(NamedTuple):
    """What the aisle kernels need besides a `CellModel`.

    Attributes
    ----------
    cover
        By leaf, the edges (left, bottom, right, top) that its cell must contain; for most
        leaves an empty range. An obstacle that a cut must cross is held by several leaves.
    existing
        Rows (leaf, axis) of the existing aisles, with the direction of travel.
    columns
        Their edges.
    turnable
        By movable department.
    radius
        How far beside a target a vehicle's centre may be: half the aisle width for a point.
    is_target
        1 for the nodes that an aisle must reach.
    flows, flow_rows
        The lower triangle of the matrix of flows, flat and by row. Rows are padded to whole vector
        registers.
    held
        Whether cuts give way to obstacles and columns. If not, they are only penalised for them.
    touch
        Gaps below this are rounding.
    fee
        What each aisle adds to the cost, which keeps them few.
    """

    width: float
    floor: Array
    cover: Array
    existing: Array
    columns: Array
    turnable: Array
    radius: Array
    is_target: Array
    flows: Array
    flow_rows: Array
    fee: float
    touch: float
    held: bool


class Geometry(NamedTuple):
    """Working arrays, by node.

    Attributes
    ----------
    demand, share
        The area that a subtree needs, and its share of the spare area.
    overhead
        What a cut needs beyond its two sides: its aisle, and area that it is forced to leave.
    least, cover
        A subtree's least width and height, and the edges around its obstacles.
    cuts, leaves
        The nodes of the tree, parents first.
    """

    cell: Array
    demand: Array
    share: Array
    overhead: Array
    least: Array
    cover: Array
    cuts: Array
    leaves: Array


@inline_kernel
def sum_limits(site: AisleSite, link: Array, geometry: Geometry, count: int) -> float:
    """Work out `least`, `cover` and `share` of each cut.

    Returns by how much the cuts lack room between the obstacles on their two sides.
    """
    least, cover, conflict = geometry.least, geometry.cover, 0.0
    for k in range(count):
        node = geometry.cuts[np.uint32(count - 1 - k)]
        a, b, axis = link[node, 0], link[node, 1], link[node, AXIS]
        other = np.uint32(1 - axis)
        aisle = site.width * link[node, AISLE]
        conflict += max(cover[a, 2 + axis] + aisle - cover[b, axis] - 1e-7, 0.0)
        least[node, axis] = least[a, axis] + least[b, axis] + aisle
        least[node, other] = max(least[a, other], least[b, other])
        geometry.share[node] = geometry.share[a] + geometry.share[b]
        for low in range(2):
            cover[node, low] = min(cover[a, low], cover[b, low])
            cover[node, 2 + low] = max(cover[a, 2 + low], cover[b, 2 + low])
    return conflict


@inline_kernel
def _clear_of_columns(site: AisleSite, cell: Array, node: int, axis: int, at: float) -> float:
    """The nearest position of an aisle beside the first column in its way."""
    other, columns = 1 - axis, site.columns
    start, end = cell[node, other], cell[node, other] + cell[node, WIDTH + other]
    for k in range(len(columns)):
        forward, back = columns[k, 2 + axis] - at, at + site.width - columns[k, axis]
        if min(min(forward, back), min(columns[k, 2 + other] - start, end - columns[k, other])) > 0:
            return at + forward if forward < back else at - back
    return at


@inline_kernel
def lay_out(site: AisleSite, link: Array, geometry: Geometry, count: int) -> float:
    """One pass up and down the tree. Returns how much the overheads changed."""
    cell, demand, share, cuts = geometry.cell, geometry.demand, geometry.share, geometry.cuts
    overhead, least, cover = geometry.overhead, geometry.least, geometry.cover
    for k in range(count):
        node = cuts[np.uint32(count - 1 - k)]
        demand[node] = demand[link[node, 0]] + demand[link[node, 1]] + overhead[node]
    root, change = cuts[0], 0.0
    cell[root, X], cell[root, Y] = 0.0, 0.0
    cell[root, WIDTH], cell[root, HEIGHT] = site.floor[0], site.floor[1]
    for k in range(count):
        node = cuts[k]
        a, b, axis = link[node, 0], link[node, 1], link[node, AXIS]
        other = np.uint32(1 - axis)
        start, length = cell[node, axis], cell[node, WIDTH + axis]
        breadth = max(cell[node, WIDTH + other], TINY)
        aisle = min(site.width * link[node, AISLE], length)
        room, inverse = length - aisle, 1 / breadth
        earliest = cover[a, 2 + axis] if site.held else start
        latest = cover[b, axis] if site.held else start + length
        forced_a = max(least[a, axis], earliest - start)
        forced_b = max(least[b, axis], start + length - latest)
        need_a, need_b = max(demand[a] * inverse, forced_a), max(demand[b] * inverse, forced_b)
        extra = (need_a + need_b + aisle) * breadth - demand[a] - demand[b]
        change += abs(extra - overhead[node])
        overhead[node] = extra
        spare, shares = room - need_a - need_b, share[a] + share[b]
        by_share = (spare > 0) & (shares > 0)
        part = (share[a] if by_share else need_a) / (shares if by_share else need_a + need_b + TINY)
        at = start + need_a + spare * part
        if aisle > 0 and site.held:
            at = _clear_of_columns(site, cell, node, axis, at)
        at = min(max(at, earliest), latest - aisle)
        at = min(max(at, start), start + room)
        cell[a, axis], cell[a, WIDTH + axis] = start, at - start
        cell[b, axis], cell[b, WIDTH + axis] = at + aisle, start + room - at
        cell[a, other] = cell[b, other] = cell[node, other]
        cell[a, WIDTH + other] = cell[b, WIDTH + other] = breadth
    return change


@inline_kernel
def misfit(model: CellModel, site: AisleSite, geometry: Geometry, leaf: int) -> float:
    """How much a leaf's cell is too small for its department, or misses its obstacle."""
    cell, total = geometry.cell, 0.0
    if leaf < model.movable:
        w, h, area = cell[leaf, WIDTH], cell[leaf, HEIGHT], geometry.demand[leaf]
        short = max(geometry.least[leaf, 0] - w, geometry.least[leaf, 1] - h)
        short = max(max(short, (area - w * h) / (w + h + 0.1) * 2), 0.0)
        return short * (1 + _STEEPENING * short)
    for axis in range(2):
        total += max(cell[leaf, axis] - site.cover[leaf, axis] - 1e-7, 0.0)
        total += max(
            site.cover[leaf, 2 + axis] - cell[leaf, axis] - cell[leaf, WIDTH + axis] - 1e-7, 0.0
        )
    return total + STEP * (total > 0) * site.held
