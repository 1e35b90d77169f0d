"""One level as a linear program, in which departments keep their arrangement and may grow.

The objective is the travel beyond that of the given layout, the departments' movement, and a
linear stand-in for slivers and jogs.
"""

from typing import NamedTuple

import numpy as np

from twostage._block.cone.aisles import travel_on_aisles
from twostage._block.cone.builder import Affine, joined
from twostage._block.cone.direct import ruled_boxes
from twostage._block.cone.margins import relation_margins, total_pull
from twostage._block.cone.routed import route
from twostage._block.cone.simplex import HARD, TrialProgram
from twostage._block.model.instance import Instance, edges_of
from twostage._block.relations.boxes import close_pairs, relate
from twostage._block.search.snap.neatness import SAME, Neatness, neatness
from twostage._core.arrays import OUTWARD, Bools, Floats, Ints

# Prices are in units of the layout's cost per department, and were tuned on the suite `halls`.
JOG_PRICE = 0.2
SLIVER_PRICE = 1.0  # of an area of one mean department
_MOVE_PRICE = 0.01  # of an edge that moves by one mean side
_ROOM_PRICE = 0.5  # of a relative change of area that the grid may need, and would not find
_MOST_TRAVEL = 0.02  # the share that lining up and closing may add to the cost
_WIDTH = 0.15  # in mean sides; without aisles it stands in for their width
_REACH = 0.5  # in mean sides: the furthest that an edge moves from the given layout
_CLOSED = 0.8  # in aisle widths: a narrower gap is drawn shut, and a wider one is opened
_CHORDS = np.array([0.6, 0.75, 0.87, 0.96, 1, 1.04, 1.15, 1.33, 1.67])  # of the present width


class Level(NamedTuple):
    """What is snapped: an instance without levels, and the boxes and the cost that it came with.

    `growth` and `max_aspect` are by movable department. One of a given size has no growth.
    """

    instance: Instance
    given: Floats
    cost: float
    growth: Floats
    max_aspect: Floats

    @property
    def width(self) -> float:
        return self.instance.access.width if self.instance.access else _WIDTH

    @property
    def price_unit(self) -> float:
        return self.cost / len(self.instance.area) or 1.0

    def solids(self) -> Ints:
        """The nodes that no vehicle can cross."""
        access = self.instance.access
        return np.flatnonzero(~access.drivable) if access else np.arange(self.instance.solid)

    def neatness(self, boxes: Floats) -> Neatness:
        edges, n = edges_of(boxes[self.solids()]), self.instance.movable
        return neatness(self.instance.floor, edges[:n], edges[n:], self.width)

    def redrawing(self, boxes: Floats) -> float:
        """The price of the jogs and the slivers."""
        jogs, slivers = self.neatness(boxes)
        return self.price_unit * (JOG_PRICE * len(jogs) + SLIVER_PRICE * slivers)


class LevelProgram(TrialProgram):
    """The program around some legal boxes.

    Attributes
    ----------
    edges, sizes
        The watched rows of each movable department's edges, and of its width and height.
    gaps, steps
        Those of the slivers between facing sides, and of the jogs between neighbours' fronts.
    gap_values, step_values
        The same as expressions, none of which is negative at the start.
    facing
        For each of the `gaps`, the (department, edge) on its two sides. Other solids follow the
        movable departments.
    closed
        Those of the `gaps` and `steps` that are nil at the start.
    """

    def __init__(self, level: Level, boxes: Floats, spare: float = 0.0) -> None:
        """Before the grid, areas keep room for each side to change by `spare`, where they can."""
        super().__init__()
        instance, n = level.instance, level.instance.movable
        self.level, self.nodes = level, ruled_boxes(self, instance, boxes, HARD)
        centres, sizes = self.nodes[:, :2], self.nodes[:, 2:]
        edges = joined([centres - sizes / 2, centres + sizes / 2], axis=1)
        self.edges, self.sizes = self.watch(edges[:n]), self.watch(sizes[:n])
        self._keep_shapes(sizes[:n], boxes, spare)
        moves = self.magnitudes(edges[:n] - edges_of(level.given[:n]))
        self.keep(_REACH - moves)
        self.minimise(_MOVE_PRICE * level.price_unit * moves)
        self._extra_travel = self.slack(1.0, 1)
        self.keep(self._extra_travel + level.cost - self._travel(boxes).ravel()[None].sum())
        if spare:
            self.keep(_MOST_TRAVEL * level.cost - self._extra_travel)
        self._price_neatness(edges, edges_of(boxes))

    @property
    def boxes(self) -> Floats:
        return self.value(self.nodes)

    def score(self) -> float:
        """Of the last solution: the travel that it adds, and the price of its jogs and slivers."""
        return float(self.value(self._extra_travel)[0]) + self.level.redrawing(self.boxes)

    def _keep_shapes(self, sizes: Affine, boxes: Floats, spare: float) -> None:
        """Chords lie above the curve w h = area and a tangent lies below, so both are safe."""
        instance, growth = self.level.instance, self.level.growth
        now, least, free = boxes[: instance.movable, 2:], instance.least_sizes(boxes), growth > 0
        self.keep(sizes - np.where(free[:, None], least, now))
        self.keep((now - sizes)[~free])
        sizes, now, area = sizes[free], now[free], instance.area[free]
        w, h, limited = sizes[:, 0], sizes[:, 1], np.isfinite(self.level.max_aspect[free])
        aspect = self.level.max_aspect[free][limited]
        self.keep(joined([aspect * w[limited] - h[limited], aspect * h[limited] - w[limited]]))
        self.keep(joined([w - _CHORDS[0] * now[:, 0], _CHORDS[-1] * now[:, 0] - w]))
        for left, right in np.lib.stride_tricks.sliding_window_view(_CHORDS, 2):
            a, b = left * now[:, 0], right * now[:, 0]
            self.keep(h + (w - a - b) * (area / a / b))
        scale = np.sqrt(area * (1 + growth[free]) / now.prod(axis=1))
        below = 2 * scale - (sizes / now).sum()
        self.keep(below)
        if spare:
            room, price = spare * (1 / now).sum(axis=1), _ROOM_PRICE * self.level.price_unit
            above = (sizes / now).sum() - 1 - area / now.prod(axis=1)
            self.prefer(joined([below - room, above - room]), price)

    def _travel(self, boxes: Floats) -> Affine:
        """Keep the arrangement. Without aisles, a trip grows by at most the moves of its ends."""
        instance, nodes = self.level.instance, self.nodes
        if instance.access:
            _, travel = travel_on_aisles(self, instance, nodes, boxes, route(instance, boxes), HARD)
            return travel()
        relations = relate(instance, boxes, close_pairs(instance, boxes, 4 * _REACH))
        self.keep(relation_margins(instance, relations).at(nodes))
        n, pull = instance.movable, total_pull(instance)[:, None]
        moves = self.magnitudes(nodes[:n, :2] - self.level.given[:n, :2])
        return joined([(pull / 2 * moves).ravel(), np.array([self.level.cost])])

    def _price_neatness(self, edges: Affine, now: Floats) -> None:
        """For each department and each solid or wall near it: their gap, and their fronts."""
        level, (right, top) = self.level, self.level.instance.floor
        walls = np.array([[-1, 0, 0, top], [0, -1, right, 0], [right, 0, right + 1, top]])
        walls = np.vstack([walls, [0, top, right, top + 1]])
        edges, now = joined([edges[level.solids()], walls]), np.vstack([now[level.solids()], walls])
        n, width = level.instance.movable, level.width
        i, j = np.triu_indices(n, 1, len(now))
        apart = (now[j][:, [2, 3, 0, 1]] - now[i]) * OUTWARD
        edge, gap = apart.argmax(axis=1), apart.max(axis=1)
        along = 1 - edge % 2
        low = np.maximum(now[i, along], now[j, along])
        length = np.minimum(now[i, along + 2], now[j, along + 2]) - low
        near = (length > SAME) & (gap < 1.5 * width)
        i, j, edge, along, gap, length = (v[near] for v in (i, j, edge, along, gap, length))
        gaps = (edges[j, edge ^ 2] - edges[i, edge]) * OUTWARD[edge]
        price, shut = SLIVER_PRICE * level.price_unit * length, gap < _CLOSED * width
        self.minimise((price * gaps)[shut])
        self.prefer((gaps - width)[~shut], price[~shut] * _CLOSED / (1 - _CLOSED))
        self.gap_values = gaps[gap < width - SAME]
        self.gaps = self.watch(self.gap_values)
        self.facing = np.column_stack([i, edge, j, edge ^ 2])[gap < width - SAME].reshape(-1, 2, 2)

        beside = (gap < width - SAME) & (j < len(now) - len(walls))
        i, j, edge = (np.tile(v[beside], 2) for v in (i, j, edge))
        front = np.r_[along[beside], along[beside] + 2]
        step = now[i, front] - now[j, front]
        steps = (edges[i, front] - edges[j, front]) * np.where(step < 0, -1, 1)
        is_open, short = self._is_open(now, i, j, edge, front), np.abs(step) < width - SAME
        self.prefer((steps - width)[is_open & ~short], 5 * JOG_PRICE * level.price_unit / width)
        self.step_values = steps[shown := is_open & short]
        self.steps = self.watch(self.step_values)
        price = JOG_PRICE * level.price_unit / (np.abs(step[shown]) + width / 3)
        self.minimise(price * self.magnitudes(self.step_values))
        sizes = np.r_[gap[gap < width - SAME], np.abs(step[shown])]
        self.closed = np.r_[self.gaps, self.steps][sizes < SAME]

    @staticmethod
    def _is_open(now: Floats, i: Ints, j: Ints, edge: Ints, front: Ints) -> Bools:
        """Whether free floor lies before the one of two neighbours that stands further back."""
        outward, each = OUTWARD[front], np.arange(len(i))
        first = (now[i, front] - now[j, front]) * outward < 0
        back, side = np.where(first, i, j), np.where(first, edge, edge ^ 2)
        spots = np.empty((len(i), 2))
        spots[each, front % 2] = now[back, front] + 10 * SAME * outward
        spots[each, side % 2] = now[back, side] - 10 * SAME * OUTWARD[side]
        covered = (now[:, :2] < spots[:, None]) & (spots[:, None] < now[:, 2:])
        return ~np.any(np.all(covered, axis=2), axis=1)
