"""Aisles and doors as a planner would draw them, from the routes that the cost is measured on."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
import shapely

from twostage._block.model.site import Site
from twostage._block.model.traffic import Traffic
from twostage._core.arrays import OUTWARD, Floats, edge_rows
from twostage._core.drawing import Corner
from twostage._core.layout import Layout
from twostage._core.rectangles import Rect, Rectangle, gap

_ONE_DOOR = 3.0  # in aisle widths: doors on one side that are closer are drawn as one
_DEPTH = 0.007  # of a door's bar, in longer sides of the floor


class DrawnDoor(NamedTuple):
    """`bar` is None at a point or a given door. `way` runs from the aisle to the wall."""

    bar: Rect | None
    way: list[Corner]
    traffic: float


def area_of(rectangles: Sequence[Rectangle], margin: float = 0.0) -> Any:
    """The Shapely union of rectangles, each grown by a margin."""
    return shapely.union_all(shapely.box(*(edge_rows(rectangles) + margin * OUTWARD).T))


@lru_cache(maxsize=8)  # each picture and the dimensions ask for those of each level
def lanes(site: Site, layout: Layout, traffic: Traffic) -> Sequence[Rect]:
    """The floor that the vehicles sweep, and the strips that this leaves before the fronts.

    So a lane runs straight from front to front, whatever swerves the shortest routes make in it.
    """
    width, slack = traffic.network.width, site.floor.slack
    swept, nearly = area_of(traffic.aisles, 2 * slack), 0.9 * width
    free = shapely.box(0, 0, site.floor.width, site.floor.height) - area_of(_solids(site, layout))
    rest = free - swept
    strips = (rest - wide_part(rest, nearly)) & swept.buffer(nearly, join_style="mitre")
    whole = swept | wide_part(swept | strips.buffer(2 * slack, join_style="mitre"), nearly)
    parts = [part for part in shapely.get_parts(whole) if part.intersects(swept)]
    return _rectangles(
        shapely.union_all(parts).buffer(-2 * slack, join_style="mitre") & free, slack
    )


def _solids(site: Site, layout: Layout) -> list[Rectangle]:
    return [*layout, *(zone for zone in site.zones if zone.type not in ("aisle", "column"))]


def wide_part(area: Any, width: float) -> Any:
    """What squares of this width can cover."""
    return area.buffer(-width / 2, join_style="mitre").buffer(width / 2, join_style="mitre")


def _rectangles(area: Any, slack: float) -> list[Rect]:
    """Upright strips that make up an area whose edges run along the axes."""
    xs, ys = (np.unique(values) for values in shapely.get_coordinates(area).T)
    xs, ys = (lines[np.diff(lines, prepend=-np.inf) > 5 * slack] for lines in (xs, ys))
    middles = (xs[:-1, None] + xs[1:, None]) / 2, (ys[:-1] + ys[1:]) / 2
    inside = np.pad(shapely.contains_xy(area, *middles), ((0, 0), (1, 1)))
    strip, ends = (found.reshape(-1, 2) for found in np.nonzero(np.diff(inside)))
    rows = np.column_stack([xs[strip[:, 0]], ys[ends[:, 0]], np.diff(xs)[strip[:, 0]]])
    return [Rect(*row) for row in np.column_stack([rows, np.diff(ys[ends])]).tolist()]


def doors(site: Site, layout: Layout, traffic: Traffic) -> Iterator[DrawnDoor]:
    """Of stops that are close together on one side, the busiest gets the door and all the flow."""
    network, sides = traffic.network, defaultdict[Any, list[list[Any]]](list)
    for target, row, load in sorted(traffic.stops, key=lambda stop: -stop.traffic):
        at, edges = traffic.routes.points[row], network.targets[target]
        beyond = np.r_[edges[:2] - at, at - edges[2:]]
        side = sides[target, int(beyond.argmax())]
        near = (s for s in side if np.abs(s[0] - at).max() < _ONE_DOOR * network.width)
        if edges[2] > edges[0] and (same := next(near, None)):
            same[1] += load
        else:
            side.append([at, load])
    columns = [zone for zone in site.zones if zone.type == "column"]
    solids = edge_rows(_solids(site, layout))
    for (target, edge), stops in sides.items():
        low, high = np.split(network.targets[target], 2)
        for at, load in stops:
            wall, bar = at.clip(low, high), None
            if high[0] > low[0]:
                front = _open_front(solids, low, high, edge, at, network.width)
                bar = _bar(site, columns, front, edge, wall)
                along = 1 - edge % 2
                wall[along] = bar[along] + bar[along + 2] / 2
            bend = (wall[0], at[1]) if edge % 2 or not bar else (at[0], wall[1])
            way = [(at[0], at[1]), bend, (wall[0], wall[1])]
            yield DrawnDoor(bar, [(float(x), float(y)) for x, y in way], load)


def _open_front(
    solids: Floats, low: Floats, high: Floats, edge: int, vehicle: Floats, width: float
) -> Rect:
    """The part of a department that has free floor before this edge, around the vehicle."""
    across, along, low, high = edge % 2, 1 - edge % 2, low.copy(), high.copy()
    before = np.abs((solids[:, across] + solids[:, across + 2]) / 2 - vehicle[across])
    before = before < (solids[:, across + 2] - solids[:, across] + 0.99 * width) / 2
    starts, ends = solids[before, along], solids[before, along + 2]
    low[along] = ends[ends <= vehicle[along]].max(initial=low[along])
    high[along] = starts[starts >= vehicle[along]].min(initial=high[along])
    return Rect(*low.tolist(), *(high - low).tolist())


def _bar(site: Site, columns: Sequence[Rectangle], box: Rect, edge: int, wall: Floats) -> Rect:
    """A door in one edge of a department, as near to a spot as the corners and columns allow."""
    across, along = edge % 2, 1 - edge % 2
    width = site.aisle_width or 0.0
    depth = min(_DEPTH * max(site.floor.width, site.floor.height), box[across + 2] / 4, width / 4)
    length = min(0.7 * width, 0.8 * box[along + 2])

    def starting(at: float) -> Rect:
        at = min(max(at, box[along]), box[along] + box[along + 2] - length)
        inner = box[across] + (box[across + 2] - depth) * (edge // 2)
        return Rect(at, inner, length, depth) if across else Rect(inner, at, depth, length)

    wanted = float(wall[along]) - length / 2
    near = [Rect(c.x, c.y, c.width, c.height) for c in columns if gap(c, box) < depth]
    starts = [c[along] + by for c in near for by in (-length - depth / 2, c[along + 2] + depth / 2)]
    bars = map(starting, sorted([wanted, *starts], key=lambda at: abs(at - wanted)))
    return next((b for b in bars if all(gap(b, c) > depth / 4 for c in near)), starting(wanted))
