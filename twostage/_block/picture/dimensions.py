"""What a builder measures on one level: the column grid, chains of dimensions and aisle widths."""

import math
from collections.abc import Iterable, Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import shapely

from twostage._block.model.problem import Problem, total_flows
from twostage._block.model.site import Site
from twostage._block.picture.aisles import area_of, lanes
from twostage._core.arrays import edge_rows
from twostage._core.drawing import Corner
from twostage._core.layout import Layout
from twostage._core.rectangles import Rect, Rectangle
from twostage._core.units import METRES

_MOST_LINES = 60  # a chain or a grid with more could not be read
_LEAST_LANE = 2.5  # in aisle widths: a shorter aisle gets no dimension


class Dimension(NamedTuple):
    """The distance between two points. Its line is drawn `tier` steps off, towards `side`."""

    start: Corner
    end: Corner
    side: tuple[int, int]
    tier: int


def decimals(problem: Problem) -> int:
    """Enough for four digits of the floor; with a unit, for three and for a centimetre."""
    digits = math.floor(math.log10(max(problem.floor.width, problem.floor.height)))
    if not problem.unit:
        return max(3 - digits, 0)
    return max(2 + math.ceil(math.log10(METRES[problem.unit]) - 1e-9), 2 - digits, 0)


def column_grid(site: Site) -> tuple[list[float], list[float]]:
    """The x and the y of the lines through the columns' centres."""
    columns = [zone for zone in site.zones if zone.type == "column"]
    apart = max((max(c.width, c.height) for c in columns), default=0) / 2
    xs = _distinct((c.x + c.width / 2 for c in columns), site.floor.width, apart)
    ys = _distinct((c.y + c.height / 2 for c in columns), site.floor.height, apart)
    return (xs, ys) if max(len(xs), len(ys)) <= _MOST_LINES else ([], [])


def _distinct(values: Iterable[float], most: float, apart: float) -> list[float]:
    found: list[float] = []
    for value in sorted(min(max(value, 0), most) for value in values):
        if not found or value - found[-1] > apart:
            found.append(value)
    return found


def dimensions(problem: Problem, layout: Layout) -> list[list[Dimension]]:
    """Those of each level, in its own coordinates."""
    least, site = 0.5 * 10 ** -decimals(problem), problem.site
    legs = site.flows_by_level(layout, total_flows(problem))
    found = []
    for (own, part), flows in zip(site.by_level(layout), legs, strict=True):
        found.append(list(_chains(own, part, least)))
        if own.aisle_width and len(part) and (traffic := own.traffic(part, flows)).aisles:
            found[-1] += _aisle_widths(own, traffic.aisles, lanes(own, part, traffic))
    return found


def _chains(site: Site, layout: Layout, least: float) -> Iterator[Dimension]:
    """On each side the corners in sight of it; beyond them the whole floor, or the grid."""
    sides, grid = (site.floor.width, site.floor.height), column_grid(site)
    solids: list[Rectangle] = [*layout, *(z for z in site.zones if z.type in (None, "outdoors"))]
    edges = edge_rows(solids)
    for axis, far in ((0, 0), (1, 0), (0, 1), (1, 1)):
        low, high = edges[:, axis], edges[:, axis + 2]
        depth = sides[1 - axis] - edges[:, 3 - axis] if far else edges[:, 1 - axis]
        within, own = np.r_[low + least, high - least][:, None], np.tile(depth, 2)
        hidden = ((low < within) & (within < high) & (depth < own[:, None])).any(axis=1)
        seen = np.r_[low, high][~hidden & (own < sides[1 - axis] / 2)].tolist()
        wall, outward = far * sides[1 - axis], 2 * far - 1
        for tier, stops in enumerate((seen, grid[axis] if far else [0]), 1):
            chain = _distinct([0, *stops, sides[axis]], sides[axis], least)
            for a, b in pairwise(chain) if stops and len(chain) <= _MOST_LINES + 2 else ():
                if axis:
                    yield Dimension((wall, a), (wall, b), (outward, 0), tier)
                else:
                    yield Dimension((a, wall), (b, wall), (0, outward), tier)


def _aisle_widths(site: Site, aisles: Sequence[Rect], drawn: Sequence[Rect]) -> list[Dimension]:
    """Each long aisle's clear width where it is narrowest, as near to its middle as that is."""
    width, slack, found = site.aisle_width or 0.0, site.floor.slack, list[Dimension]()
    clear = area_of(drawn, slack) - area_of([z for z in site.zones if z.type == "column"])
    clear |= area_of([z for z in site.zones if z.type == "aisle"])
    for aisle in sorted(aisles, key=lambda r: -max(r.width, r.height)):
        along = int(aisle.height > aisle.width)
        if aisle[along + 2] < _LEAST_LANE * width:
            break
        spots = np.tile(np.add(aisle[:2], np.divide(aisle[2:], 2)), (13, 1))
        spots[:, along] += np.linspace(-0.5, 0.5, 13) * (aisle[along + 2] - width)
        reach = 2 * width * np.eye(2)[1 - along]
        cuts = shapely.intersection(clear, shapely.linestrings(spots[:, None] + [-reach, reach]))
        parts, spot = shapely.get_parts(cuts, return_index=True)
        own = shapely.distance(parts, shapely.points(spots[spot])) < slack
        lengths = np.where(own, (shapely.length(parts) / width).round(3), np.inf)
        best = np.lexsort((np.abs(spot - 5), lengths))[:1]
        for left, bottom, right, top in shapely.bounds(parts[best[lengths[best] < 2]]).tolist():
            new = Dimension((left, bottom), (right, top), (-1, 0) if along == 0 else (0, 1), 0)
            alike = (old for old in found if old.side == new.side)
            if all(_apart(old, new, along) > width for old in alike):
                found.append(new)
    return found


def _apart(old: Dimension, new: Dimension, along: int) -> float:
    """Widths of one lane count as close over a longer way than those of lanes side by side."""
    return max(
        abs(old.start[along] - new.start[along]) / 5,
        abs(old.start[1 - along] - new.start[1 - along]),
    )
